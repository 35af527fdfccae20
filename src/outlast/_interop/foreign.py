"""A frozen SciPy distribution as one of ours."""

import importlib
import math
import sys
from collections.abc import Callable
from operator import methodcaller
from typing import Any, Self

import numpy as np

from outlast._core.adapters import as_distribution
from outlast._core.distribution import Distribution
from outlast._core.tabulated import Tabulated
from outlast._interop.foreign_family import ForeignFamily, quietly
from outlast._interop.foreign_tails import CheckedTails
from outlast._lib import arguments as check
from outlast._lib.arrays import Floats
from outlast._lib.sharing import cached_property
from outlast._numerics.axis import Axis, AxisTimes, Times
from outlast._numerics.precision import Estimate, Precision
from outlast._numerics.segment import Segment

MAX_MASS_BELOW_ZERO = 3e-7  # a normal law has 2.9e-7 beyond five deviations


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
    quartiles = family("ppf", np.array([0.25, 0.75]))
    chances = family("cdf", family.median + np.ptp(quartiles) * np.array([-30.0, -3, 3, 30]))
    if (wrong := chances[np.abs(chances - 0.5) > 0.5 + 1e-6]).size:
        raise ValueError(
            f"{name} is no distribution on the line: its cdf reaches {wrong[0]:.3g}; for a "
            "circular one such as scipy.stats.vonmises, use vonmises_line"
        )


class _Call:
    """Is pickled as the result of a call."""

    def __init__(self, function: Callable[[Any], Any], argument: object) -> None:
        self._function, self._argument = function, argument

    def __reduce__(self) -> tuple[Callable[..., Any], tuple[Any, ...]]:
        return self._function, (self._argument,)


class FrozenScipy(Tabulated):
    """Tabulated from checked tails, and conditioned on being positive."""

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
        return as_distribution, (_Call(freeze, _Call(importlib.import_module, "scipy.stats")),)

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
        bins: Floats = np.asarray(getattr(self._frozen.dist, "_hbins", ()), dtype=float)
        return self._loc + self._scale * bins[1:-1]

    def _build_segments(self, precision: Precision) -> tuple[Segment, ...]:
        axis = Axis.over(*self._support, self._scale * self._checked.axis.unit)
        return (
            Segment.of_function(
                lambda times: self._checked.at(axis.coordinate(times)),
                axis,
                precision,
                np.append(self._kinks(), axis.time(self._checked.line_starts)),
            ),
        )

    def _log_density(self, times: Times) -> Estimate:
        if not self._family.has_density:
            return super()._log_density(times)
        logs = self._family("logpdf", (times.t - self._loc) / self._scale)
        logs -= math.log(self._scale) + math.log1p(-self._below_zero)
        logs[
            (times.t < self._support[0]) | (times.t > self._support[1]) | (times.t == math.inf)
        ] = -math.inf
        error = np.zeros(logs.size)
        low, high = self._support
        is_inside = (times.t > low) & (times.t < high)
        is_lost = ~(logs > -700) & is_inside
        if is_lost.any():
            # SciPy may have taken the log of a density that underflows; or there is a gap.
            from_table = super()._log_density(times.where(is_lost))
            level = self._log_tails(times.where(is_lost)).log_odds
            is_kept = np.isfinite(logs[is_lost]) & (logs[is_lost] < -746) | (np.abs(level) < 30)
            logs[is_lost] = np.where(is_kept, logs[is_lost], from_table.value)
            if from_table.error is not None:
                error[is_lost] = np.where(is_kept, 0.0, from_table.error)
        # These times know their distance from an end, which SciPy rounds away, as it does in
        # taking off a loc that is far larger.
        nearest = np.minimum(times.t - low if not self._below_zero else math.inf, high - times.t)
        is_exact = isinstance(times, AxisTimes) | (times.t < 1e-3 * abs(self._loc))
        is_blurred = is_inside & is_exact & (nearest < 1e-6 * np.maximum(times.t, abs(self._loc)))
        if is_blurred.any():
            logs[is_blurred], found = super()._log_density(times.where(is_blurred))
            error[is_blurred] = 0 if found is None else found
        return Estimate(logs, error)

    def _log_hazard(self, times: Times) -> Estimate:
        if not self._family.has_density:
            return super()._log_hazard(times)
        # SciPy's density is better than the slope of the table.
        return super(Tabulated, self)._log_hazard(times)

    def _draw(self, generator: np.random.Generator, count: int) -> Floats:
        if not self._family.can_draw:
            return super()._draw(generator, count)
        values = np.full(count, -1.0)
        while (negative := np.flatnonzero(values < 0)).size:
            values[negative] = self._family.draw(generator, negative.size) * self._scale + self._loc
        return values
