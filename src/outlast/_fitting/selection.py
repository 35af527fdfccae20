"""Fits each family that is asked for, and ranks them by Akaike's information criterion (AIC)."""

import contextlib
import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from outlast._data.life_data import LifeData
from outlast._fitting.maximum_likelihood import MaximumLikelihood, NoMaximumError
from outlast._fitting.parametrizations import FAMILIES, PARAMETRIZATIONS
from outlast._fitting.sample import Sample
from outlast._lib import arguments as check

_MIN_SHAPE = 1e-100  # and its reciprocal is the greatest, so that a shape's square stays a float


class ModelSelection(NamedTuple):
    """The families that were tried: those that fit, best first, and why the others do not."""

    fits: dict[str, MaximumLikelihood]
    refusals: dict[str, str]
    data: LifeData

    @property
    def family(self) -> str:
        return next(iter(self.fits))

    @property
    def best(self) -> MaximumLikelihood:
        return self.fits[self.family]


def select_model(data: LifeData | ArrayLike, family: object, shape: object) -> ModelSelection:
    family = check.one_of("family", family.lower() if isinstance(family, str) else family, FAMILIES)
    known = None if shape is None else check.positive("shape", shape)
    if known is not None:
        _check_family_has_shape(family)
    if known is not None and not _MIN_SHAPE <= known <= 1 / _MIN_SHAPE:
        allowed = f"from {_MIN_SHAPE:g} to {1 / _MIN_SHAPE:g}"
        raise ValueError(check.refusal("shape", allowed, shape))
    data = checked_data(data)
    _check_scale_is_identifiable(data)
    fits, refusals = {}, {}
    with np.errstate(all="ignore"):
        sample = Sample.of(data)
        for name in PARAMETRIZATIONS if family == "best" else [family]:
            held = 1.0 if name == "exponential" else known
            try:
                _check_shape_is_identifiable(data, name, held)
                fits[name] = MaximumLikelihood(PARAMETRIZATIONS[name], sample, held)
            except NoMaximumError as error:
                refusals[name] = str(error)
    if not fits:
        reasons = (f"no {name} distribution fits best: {why}" for name, why in refusals.items())
        raise ValueError("; ".join(reasons))
    return ModelSelection(dict(sorted(fits.items(), key=lambda item: item[1].aic)), refusals, data)


def select_model_within(data: LifeData, family: str, shapes: object) -> ModelSelection:
    """The best with a shape in a range. If that is at an end of it, the shape counts as known."""
    low, high = checked_shapes(family, shapes)
    at_ends = [select_model(data, family, end) for end in (low, high)]
    found = max(at_ends, key=lambda selection: selection.best.log_likelihood)
    with contextlib.suppress(ValueError):  # then the likelihood rises towards an end
        free = select_model(data, family, None)
        if low < free.best.family.shape(free.best.spread) < high:
            found = free
    found.best.confine_shape(low, high)
    return found


def checked_shapes(family: str, shapes: object) -> tuple[float, float]:
    """The ends of a range, which are the same for a known shape."""
    allowed = "a number above 0, or two of them with the lower first"
    ends = check.sequence("shape", shapes, allowed) if check.is_sequence(shapes) else [shapes] * 2
    found = [check.number("shape", end, allowed, lambda x: 0 < x < math.inf) for end in ends]
    if len(found) != 2 or found[0] > found[1]:
        raise ValueError(check.refusal("shape", allowed, shapes))
    _check_family_has_shape(family)
    return found[0], found[1]


def checked_data(data: LifeData | ArrayLike) -> LifeData:
    if isinstance(data, str):
        raise TypeError(f"data must be LifeData or times, got text; use read_life_data({data!r})")
    return data if isinstance(data, LifeData) else LifeData(data)


def _check_family_has_shape(family: str) -> None:
    if family in ("exponential", "best"):
        raise ValueError(f"shape needs the family weibull, gamma or lognormal, got {family!r}")


def _check_scale_is_identifiable(data: LifeData) -> None:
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


def check_failures_at_zero(data: LifeData, family: str, shape: float | None) -> None:
    has_constant_hazard = shape == 1 and family != "lognormal"
    if data.upper[data.counts > 0].min(initial=math.inf) == 0 and not has_constant_hazard:
        raise NoMaximumError(
            "a failure at time 0 has a density of 0 or infinity; leave out units that never "
            "worked, or give each an upper time by which it had failed"
        )


def _check_shape_is_identifiable(data: LifeData, family: str, shape: float | None) -> None:
    check_failures_at_zero(data, family, shape)
    times, upper = data.times[data.counts > 0], data.upper[data.counts > 0]
    if shape is None and times.max() <= upper.min():
        low, high = times.max(), upper.min()
        if (times == upper).any():
            reason = f"the failure times are all equal ({high:g}), and no unit lasted longer"
        else:
            reason = f"one interval, from {low:g} to {high:g}, can hold every failure"
        raise NoMaximumError(
            f"{reason}, so a narrower distribution always fits better; give shape= if it is known"
        )
