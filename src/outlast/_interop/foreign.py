"""A frozen SciPy distribution as one of ours."""

import importlib
import math
import sys
from collections.abc import Callable
from operator import methodcaller
from typing import Any, Self

import numpy as np

from outlast._core.adapters import as_distribution
from outlast._core.curve_distribution import CurveDistribution
from outlast._core.distribution import Distribution
from outlast._interop.foreign_family import LOG_NORMAL, LOG_ZERO, ForeignFamily, quietly
from outlast._interop.foreign_tails import CheckedTails
from outlast._lib import arguments as check
from outlast._lib.arrays import Floats
from outlast._lib.sharing import cached_property
from outlast._numerics.axis import Axis, AxisTimes, Times
from outlast._numerics.precision import Estimate, Precision
from outlast._numerics.segment import Segment

MAX_MASS_BELOW_ZERO = 3e-7  # a normal distribution has 2.9e-7 beyond five deviations
_CDF_PROBES = np.array([-30.0, -3, 3, 30])  # from the median, in interquartile ranges
_CDF_TOLERANCE = 1e-6  # wide enough for a cdf that comes from a quadrature
_MAX_GAP_LOG_ODDS = 30  # with more mass than this on both sides, a density of 0 is a gap
_NEAR_END = 1e-6  # relatively; nearer, rounding leaves the distance fewer than ten digits
_FAR_BELOW_LOC = 1e-3  # a time that is this share of loc loses three digits in the subtraction


def split_parameters(name: str, frozen: Any) -> tuple[list[float], float, float]:
    """The shapes, loc and scale."""
    names = (frozen.dist.shapes or "").replace(",", " ").split()
    given = dict(zip([*names, "loc", "scale"], frozen.args, strict=False)) | frozen.kwds
    shapes = [
        check.number(f"{key} of {name}", given[key], "one number", lambda x: not math.isnan(x))
        for key in names
    ]
    loc = check.finite(f"loc of {name}", given.get("loc", 0))
    scale = check.positive(f"scale of {name}", given.get("scale", 1))
    if math.isnan(quietly(frozen.support)[0]):
        raise ValueError(f"{name} has parameters that {frozen.dist.name} does not allow: {given}")
    return shapes, loc, scale


def _refuse_improper(name: str, family: ForeignFamily) -> None:
    cdf = family("cdf", family.median + np.ptp(family.quartiles) * _CDF_PROBES)
    if (wrong := cdf[np.abs(cdf - 0.5) > 0.5 + _CDF_TOLERANCE]).size:
        raise ValueError(
            f"{name} is no distribution on the line: its cdf reaches {wrong[0]:.3g}; for a "
            "circular one such as scipy.stats.vonmises, use vonmises_line"
        )


class PickledCall:
    """Is pickled as the result of a call."""

    def __init__(self, function: Callable[[Any], Any], argument: object) -> None:
        self._function, self._argument = function, argument

    def __reduce__(self) -> tuple[Callable[..., Any], tuple[Any, ...]]:
        return self._function, (self._argument,)


class FrozenScipy(CurveDistribution):
    """Curves fitted to checked tails, given that the life is positive."""

    _frozen: Any
    _shapes: list[float]
    _loc: float
    _scale: float
    _below_zero: float
    _family: ForeignFamily
    _ends: tuple[float, float]  # without loc and scale
    _support: tuple[float, float]

    def __init__(self, frozen: Any, name: str) -> None:
        shapes, loc, scale = split_parameters(name, frozen)
        family = ForeignFamily(frozen.dist, shapes)
        self._set(_frozen=frozen, _shapes=shapes, _loc=loc, _scale=scale, _family=family)
        _refuse_improper(name, family)
        self._refuse_own_scaling(name)
        low, high = family.support()
        start = -loc / scale
        below_zero = float(family("cdf", np.array([start]))[0]) if loc + scale * low < 0 else 0.0
        if not below_zero <= MAX_MASS_BELOW_ZERO:
            raise ValueError(
                f"{name} has probability {below_zero:.3g} below zero, and at most "
                f"{MAX_MASS_BELOW_ZERO:g} is allowed; to cut it off at zero, use "
                f"{self._cut_at_zero()}"
            )
        self._set(_below_zero=below_zero, _ends=(start if loc + scale * low < 0 else low, high))
        self._set(_support=(max(loc + scale * low, 0.0), loc + scale * high))

    def _refuse_own_scaling(self, name: str) -> None:
        """We apply loc and scale ourselves, but the scale of levy_stable(1, beta) shifts it too."""
        if self._family.defines("cdf"):
            ours = self._family("cdf", self._family.quartiles)
            theirs = quietly(self._frozen.cdf, self._loc + self._scale * self._family.quartiles)
            if np.abs(ours - theirs).max() > _CDF_TOLERANCE:
                raise ValueError(
                    f"{name} has a cdf that does not follow loc and scale as its quantiles do; "
                    'for scipy.stats.levy_stable, set its parameterization to "S0"'
                )

    def _cut_at_zero(self) -> str:
        """The call that makes the same distribution, given that it is positive."""
        family, loc, scale = self._frozen.dist, self._loc, self._scale
        if not self._is_scipys_own:
            return "scipy.stats.truncate(x, lb=0), where x is it as a new-style distribution"
        if family.name == "norm":
            return f'scipy.stats.truncnorm({-loc / scale!r}, float("inf"), {loc!r}, {scale!r})'
        names = (family.shapes or "").replace(",", " ").split()
        shapes = ", ".join(f"{k}={v!r}" for k, v in zip(names, self._shapes, strict=True))
        variable = f"scipy.stats.make_distribution(scipy.stats.{family.name})({shapes})"
        return f"scipy.stats.truncate({variable} * {scale!r} + {loc!r}, lb=0)"

    @cached_property
    def _is_scipys_own(self) -> bool:
        """Whether its name and its parameters say all, as they do not for a histogram."""
        family = self._frozen.dist
        own: Any = getattr(sys.modules["scipy.stats"], str(family.name), None)
        if type(own) is not type(family) or not type(own).__module__.startswith("scipy."):
            return False
        has_settings = hasattr(own, "parameterization")  # levy_stable's, which a program may change
        return not has_settings and own.support(*self._shapes) == family.support(*self._shapes)

    def __repr__(self) -> str:
        arguments = [*map(repr, self._shapes), f"loc={self._loc!r}", f"scale={self._scale!r}"]
        return f"as_distribution(scipy.stats.{self._frozen.dist.name}({', '.join(arguments)}))"

    def __reduce__(self) -> tuple[Callable[..., Any], tuple[Any, ...]]:
        """No foreign object goes into a pickle, since some come out as another distribution."""
        if not self._is_scipys_own:
            return as_distribution, (self._table,)
        freeze = methodcaller(self._frozen.dist.name, *self._shapes, self._loc, self._scale)
        return as_distribution, (
            PickledCall(freeze, PickledCall(importlib.import_module, "scipy.stats")),
        )

    @cached_property
    def _table(self) -> Distribution:
        return self.tabulate()

    def __copy__(self) -> Self:
        return self

    def __deepcopy__(self, memo: object) -> Self:
        return self

    def support(self) -> tuple[float, float]:
        return self._support

    def _arguments(self) -> dict[str, Any]:
        return {
            "family": type(self._frozen.dist) if self._is_scipys_own else id(self._frozen),
            "parameters": (*self._shapes, self._loc, self._scale),
        }

    @cached_property
    def _checked(self) -> CheckedTails:
        return CheckedTails(self._family, *self._ends, self._below_zero)

    def _kinks(self) -> Floats:
        return self._loc + self._scale * self._family.kinks

    def _build_segments(self, precision: Precision) -> tuple[Segment, ...]:
        axis = Axis.over(*self._support, self._scale * self._checked.axis.unit)
        return (
            Segment.of_function(
                lambda times: self._checked.at(axis.coordinate(times)),
                axis,
                precision,
                np.append(self._kinks(), axis.time(self._checked.kinks)),
            ),
        )

    def _log_density(self, times: Times) -> Estimate:
        if not self._family.has_density:
            return super()._log_density(times)
        logs = self._family("logpdf", (times.t - self._loc) / self._scale)
        logs -= math.log(self._scale) + math.log1p(-self._below_zero)
        t, (low, high) = times.t, self._support
        logs[(t < low) | (t > high) | (t == math.inf)] = -math.inf
        is_inside = (t > low) & (t < high)
        # SciPy may have taken the log of a density that underflows; or there is a gap.
        from_table = is_inside & ~(logs > LOG_NORMAL) & ~(np.isfinite(logs) & (logs < LOG_ZERO))
        if from_table.any():
            log_odds = self._log_tails(times.where(from_table)).log_odds
            from_table[from_table] = ~(np.abs(log_odds) < _MAX_GAP_LOG_ODDS)
        # These times know their distance from an end, which SciPy rounds away, as it does in
        # taking off a loc that is far larger.
        distance = np.minimum(t - low if not self._below_zero else math.inf, high - t)
        is_exact = isinstance(times, AxisTimes) | (t < _FAR_BELOW_LOC * abs(self._loc))
        from_table |= is_inside & is_exact & (distance < _NEAR_END * np.maximum(t, abs(self._loc)))
        error = np.zeros(logs.size)
        if from_table.any():
            logs[from_table], found = super()._log_density(times.where(from_table))
            error[from_table] = 0 if found is None else found
        return Estimate(logs, error)

    def _log_hazard(self, times: Times) -> Estimate:
        if not self._family.has_density:
            return super()._log_hazard(times)
        # SciPy's density is better than the slope of the table.
        return super(CurveDistribution, self)._log_hazard(times)

    def _draw(self, generator: np.random.Generator, count: int) -> Floats:
        if not self._family.can_draw:
            return super()._draw(generator, count)
        values = np.full(count, -1.0)
        while (negative := np.flatnonzero(values < 0)).size:
            values[negative] = self._family.draw(generator, negative.size) * self._scale + self._loc
        return values
