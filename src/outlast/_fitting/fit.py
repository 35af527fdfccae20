"""`fit`: the law that makes the observed lives most likely."""

import warnings
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from outlast._core.adapters import HoldsDistribution
from outlast._core.distribution import Distribution
from outlast._data.life_data import LifeData
from outlast._fitting.doubts import doubts_of
from outlast._fitting.forms import FORMS
from outlast._fitting.sample import Sample
from outlast._fitting.search import NoMaximumError, Summit
from outlast._lib import arguments as check
from outlast._lib.errors import DataWarning

FAMILIES = (*FORMS, "best")

_MIN_SHAPE = 1e-100


@dataclass(frozen=True)
class Fit(HoldsDistribution):
    """A fitted law. It is accepted wherever a distribution is.

    `intervals` takes each fitted parameter's name to its 95% profile-likelihood bounds. A bound
    that the data do not set is 0 or infinite.
    """

    __module__ = "outlast"
    distribution: Distribution
    log_likelihood: float
    aic: float
    intervals: dict[str, tuple[float, float]]


class Contest(NamedTuple):
    """The families that were tried: those that fit, best first, and why the others do not."""

    summits: dict[str, Summit]
    refusals: dict[str, str]
    data: LifeData

    @property
    def family(self) -> str:
        return next(iter(self.summits))

    def fit(self) -> Fit:
        best = self.summits[self.family]
        with np.errstate(all="ignore"):
            return Fit(best.distribution, best.log_likelihood, best.aic, best.intervals())

    def doubts(self) -> list[str]:
        with np.errstate(all="ignore"):
            return doubts_of(self.data, self.summits[self.family].distribution)

    def plausible(self, side: int) -> list[Distribution | None]:
        with np.errstate(all="ignore"):
            return self.summits[self.family].plausible(side)


def fit(data: LifeData | ArrayLike, family: str = "weibull", *, shape: float | None = None) -> Fit:
    """The maximum-likelihood fit.

    Args:
        data: `LifeData`, or plain times of failure.
        family: "weibull", "exponential", "gamma" or "lognormal"; or "best", for the one with the
            least AIC among those that have a maximum.
        shape: A known shape, which is held fixed. For a lognormal it is sigma.

    Raises:
        ValueError: If the likelihood has no finite maximum. The message gives the reason.

    Warns:
        DataWarning: If the data plainly do not follow the family, or the fit is all extrapolation.
    """
    families = contest(data, family, shape)
    for doubt in families.doubts():
        warnings.warn(doubt, DataWarning, stacklevel=2)
    return families.fit()


def contest(data: LifeData | ArrayLike, family: object, shape: object) -> Contest:
    family = check.one_of("family", family.lower() if isinstance(family, str) else family, FAMILIES)
    known = None if shape is None else check.positive("shape", shape)
    if known is not None and family in ("exponential", "best"):
        raise ValueError(f"shape needs the family weibull, gamma or lognormal, got {family!r}")
    if known is not None and not _MIN_SHAPE <= known <= 1 / _MIN_SHAPE:
        allowed = f"from {_MIN_SHAPE:g} to {1 / _MIN_SHAPE:g}"
        raise ValueError(check.refusal("shape", allowed, shape))
    if isinstance(data, str):
        raise TypeError(f"data must be LifeData or times, got text; use read_life_data({data!r})")
    data = data if isinstance(data, LifeData) else LifeData(data)
    _check_scale_is_settled(data)
    summits, refusals = {}, {}
    with np.errstate(all="ignore"):
        sample = Sample.of(data)
        for name in FORMS if family == "best" else [family]:
            held = 1.0 if name == "exponential" else known
            try:
                _check_shape_is_settled(data, held, is_constant=held == 1 and name != "lognormal")
                summits[name] = Summit(FORMS[name], sample, held)
            except NoMaximumError as error:
                refusals[name] = str(error)
    if not summits:
        raise ValueError(
            "; ".join(f"no {name} law fits best: {why}" for name, why in refusals.items())
        )
    return Contest(dict(sorted(summits.items(), key=lambda item: item[1].aic)), refusals, data)


def _check_scale_is_settled(data: LifeData) -> None:
    if not data.failures:
        raise ValueError(
            f"the data hold no failure ({data.survivors:,} survivors), so a longer life always "
            "fits better and there is no maximum"
        )
    if not ((data.times > data.entry) & (data.counts > 0)).any():
        raise ValueError(
            "every unit failed in its first interval, and none is known to have lasted at all, "
            "so a shorter life always fits better and there is no maximum"
        )


def _check_shape_is_settled(data: LifeData, shape: float | None, is_constant: bool) -> None:
    times, upper = data.times[data.counts > 0], data.upper[data.counts > 0]
    if upper.min() == 0 and not is_constant:
        raise NoMaximumError(
            "a failure at time 0 has a density of 0 or infinity; leave out units that never "
            "worked, or give each an upper time by which it had failed"
        )
    if shape is None and times.max() <= upper.min():
        if (times == upper).any():
            reason = f"the failure times are all equal ({upper.min():g}), and no unit lasted longer"
        else:
            reason = (
                f"one interval, from {times.max():g} to {upper.min():g}, can hold every failure"
            )
        raise NoMaximumError(
            f"{reason}, so a narrower law always fits better; give shape= if it is known"
        )
