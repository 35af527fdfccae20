"""A frozen SciPy distribution as one of ours."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from outlast import _arguments as check
from outlast._arrays import Floats
from outlast._distributions.axis import Axis, AxisTimes, Times
from outlast._distributions.foreign_tails import CheckedTails, quietly
from outlast._distributions.precision import Estimate, Precision
from outlast._distributions.segment import Segment
from outlast._distributions.tabulated import Tabulated
from outlast._sharing import cached_property

MOST_MASS_BELOW_ZERO = 3e-7  # a normal law has 2.9e-7 beyond five deviations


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


class FrozenScipy(Tabulated):
    """Tabulated from checked tails, and conditioned on being positive."""

    _frozen: Any
    _shapes: list[float]
    _loc: float
    _scale: float
    _below_zero: float

    def __init__(self, frozen: Any, name: str) -> None:
        shapes, loc, scale = split_parameters(name, frozen)
        low, high = map(float, frozen.support())
        below_zero = float(quietly(frozen.cdf, 0)) if low < 0 else 0.0
        if not below_zero <= MOST_MASS_BELOW_ZERO:
            raise ValueError(
                f"{name} has probability {below_zero:.3g} below zero, and at most "
                f"{MOST_MASS_BELOW_ZERO:g} is allowed; use a positive law such as Weibull, Gamma "
                "or Lognormal, or cut this one at zero (scipy.stats.truncnorm for a normal)"
            )
        self._set(_frozen=frozen, _shapes=shapes, _loc=loc, _scale=scale, _below_zero=below_zero)
        self._set(_support=(max(low, 0.0), high), _is_cut=low < 0)

    _support: tuple[float, float]
    _is_cut: bool

    def __repr__(self) -> str:
        arguments = [*map(repr, self._shapes), f"loc={self._loc!r}", f"scale={self._scale!r}"]
        return f"as_distribution(scipy.stats.{self._frozen.dist.name}({', '.join(arguments)}))"

    def __reduce__(self) -> tuple[Callable[..., Any], tuple[Any, ...]]:
        # Through the public function, which is above this module and so is looked up by name.
        return __import__("outlast").as_distribution, (self._frozen,)

    def support(self) -> tuple[float, float]:
        return self._support

    def _arguments(self) -> dict[str, Any]:
        family = self._frozen.dist
        # A histogram or a user's class holds data that its parameters do not show.
        is_plain = type(family).__name__ == f"{family.name}_gen"
        is_plain = is_plain and type(family).__module__.startswith("scipy.")
        return {
            "family": type(family) if is_plain else id(self._frozen),
            "parameters": (*self._shapes, self._loc, self._scale),
        }

    @cached_property
    def _checked(self) -> CheckedTails:
        family = self._frozen.dist
        low, high = map(float, family.support(*self._shapes))
        if self._is_cut:
            low = -self._loc / self._scale
        return CheckedTails(family, self._shapes, low, high, self._below_zero)

    def _kinks(self) -> Floats:
        bins: Floats = np.asarray(getattr(self._frozen.dist, "_hbins", ()), dtype=float)
        return self._loc + self._scale * bins[1:-1]

    def _build_segments(self, precision: Precision) -> tuple[Segment, ...]:
        axis = Axis.over(*self._support, self._scale * self._checked.axis.unit)
        return (
            Segment.of_function(
                lambda times: self._checked.at(axis.coordinate(times)),
                axis,
                precision,
                self._kinks(),
            ),
        )

    def _log_density(self, times: Times) -> Estimate:
        logs = np.array(quietly(self._frozen.logpdf, times.t)) - math.log1p(-self._below_zero)
        logs[(times.t < 0) | (times.t == math.inf)] = -math.inf
        error = np.zeros(logs.size)
        low, high = self._support
        is_inside = (times.t > low) & (times.t < high)
        is_lost = ~(logs > -700) & is_inside
        if is_lost.any():
            # SciPy may have taken the log of a density that underflows; or there is a gap.
            from_table = super()._log_density(times.where(is_lost))
            level = self._log_tails(times.where(is_lost)).level
            is_kept = np.isfinite(logs[is_lost]) & (logs[is_lost] < -746) | (np.abs(level) < 30)
            logs[is_lost] = np.where(is_kept, logs[is_lost], from_table.value)
            if from_table.error is not None:
                error[is_lost] = np.where(is_kept, 0.0, from_table.error)
        is_blurred = is_inside & (np.minimum(times.t - low, high - times.t) < 1e-6 * times.t)
        if isinstance(times, AxisTimes) and is_blurred.any():
            # These times know their distance from the end, which SciPy's rounded ones have lost.
            logs[is_blurred], found = super()._log_density(times.where(is_blurred))
            error[is_blurred] = 0 if found is None else found
        return Estimate(logs, error)

    def _log_hazard(self, times: Times) -> Estimate:
        # SciPy's density is better than the slope of the table.
        return super(Tabulated, self)._log_hazard(times)

    def _draw(self, generator: np.random.Generator, count: int) -> Floats:
        values = np.array(self._frozen.rvs(size=count, random_state=generator), dtype=float)
        while (negative := np.flatnonzero(values < 0)).size:
            values[negative] = self._frozen.rvs(size=negative.size, random_state=generator)
        return values
