"""A SciPy family with its shapes, called so that nothing it does at extreme arguments gets out."""

import math
import sys
from collections.abc import Callable
from typing import Any

import numpy as np

from outlast._lib.arrays import Flags, Floats, least_float
from outlast._lib.foreign_warnings import ignoring_warnings
from outlast._numerics.precision import RTOL

# A float whose log is above the first has all its digits. Below the second it would be 0.
LOG_NORMAL, LOG_ZERO = -700, -746

_SOLVE_FOR_QUANTILES = {"ksone", "kstwo"}  # their own `_ppf` takes milliseconds for each value

# The search for an end of the support that SciPy does not state.
_DISTANCES = 2.0 ** np.arange(12)  # from the median, as multiples of a quartile's
_PROBES = np.array([1e-5, 1e-6, 1e-7])  # distances from the end, as shares of the median's
_POWER_TOLERANCE = 0.02  # a smooth factor changes the power far less between the probes
_MIN_TAIL_POWER, _MIN_DENSITY_POWER = 0.01, 0.5  # a flatter one may be level, as before a gap


def quietly(function: Callable[..., Any], *arguments: Any) -> Any:
    """SciPy's complaints about extreme arguments are answered by our own checks.

    They may be addressed to any module on the way, such as NumPy's or this one.
    """
    with np.errstate(all="ignore"), ignoring_warnings():
        return function(*arguments)


def _is_power(logs: Floats, least: float) -> bool:
    """Whether values at the probes fall as one power of the distance."""
    powers = np.diff(logs) / np.diff(np.log(_PROBES))
    return bool(powers.min() > least and np.ptp(powers) < _POWER_TOLERANCE * powers.max())


class ForeignFamily:
    """Without loc and scale, so that its own arithmetic near an end is exact."""

    def __init__(self, family: Any, shapes: list[float]) -> None:
        self._family, self._shapes = family, shapes
        # Where one of these is missing, SciPy puts in a quadrature or a difference quotient.
        self.has_cdf = self.defines("_cdf")
        self.has_density = self.defines("_pdf") or self.defines("_logpdf")
        has_quantiles = self.defines("_ppf") and family.name not in _SOLVE_FOR_QUANTILES
        self.can_draw = self.defines("_rvs") or has_quantiles  # else a root for each value
        self.median = math.nan  # a call that fails looks at it
        self.quartiles = self("ppf", np.array([0.25, 0.5, 0.75]))
        self.median = float(self.quartiles[1])
        self.kinks: Floats = np.asarray(getattr(family, "_hbins", ()), float)[1:-1]  # a histogram's

    def defines(self, name: str) -> bool:
        generic = sys.modules["scipy.stats"].rv_continuous
        return getattr(type(self._family), name) is not getattr(generic, name)

    def __call__(self, name: str, x: Floats) -> Floats:
        """NaN where SciPy raises, as Boost does on an overflow within a formula."""
        try:
            return np.array(quietly(getattr(self._family, name), x, *self._shapes), float)
        except ArithmeticError:
            if x.size == 1:
                return np.full(x.shape, math.nan)
        # In order of size, the arguments that fail lie together.
        order, values = np.argsort(x, axis=None), np.empty(x.size)
        for half in np.array_split(order, 2):
            ends = x.flat[half[[0, -1]]]
            is_in_a_tail = half.size > 2 and not ends[0] <= self.median <= ends[1]
            is_lost = is_in_a_tail and np.isnan(self(name, ends)).all()
            values[half] = math.nan if is_lost else self(name, x.flat[half])
        return values.reshape(x.shape)

    def draw(self, generator: np.random.Generator, count: int) -> Floats:
        """Here too loc is ours to add: SciPy wraps a von Mises draw round after adding it."""
        return np.array(self._family.rvs(*self._shapes, size=count, random_state=generator), float)

    def support(self) -> tuple[float, float]:
        """SciPy's, or narrower: some families state the whole line whatever their shapes."""
        low, high = map(float, quietly(self._family.support, *self._shapes))
        with np.errstate(all="ignore"):
            return self._end(low, -1), self._end(high, 1)

    def _end(self, stated: float, side: int) -> float:
        """Where the density stops, if the tail falls to that point as a power of the distance.

        A tail that only underflows, or is lost to rounding, does not.
        """
        distances = abs(self.quartiles[1 + side] - self.median) * _DISTANCES
        places = self.median + side * distances
        if math.isfinite(stated) or not np.isfinite(places).all():
            return stated
        name, nothing = "logpdf", -math.inf
        if not self.has_density:
            name, nothing = "sf" if side > 0 else "cdf", 0.0

        def is_past(distance: Floats) -> Flags:
            return ~(self(name, self.median + side * distance) > nothing)

        if not is_past(distances)[-1]:
            return stated
        reach = float(least_float(is_past, 0, distances[-1], 1)[0])
        end = self.median + side * reach
        probes = end - side * reach * _PROBES
        tails = self("sf" if side > 0 else "cdf", probes)
        # The tail may be lost to rounding where the density is not; but at a gap, mass is left.
        is_spent = self.has_density and tails[-1] < RTOL
        is_end = _is_power(np.log(tails), _MIN_TAIL_POWER) or (
            is_spent and _is_power(self("logpdf", probes), _MIN_DENSITY_POWER)
        )
        return self._last_float(end, side, name, nothing) if is_end else stated

    def _last_float(self, near: float, side: int, name: str, nothing: float) -> float:
        """A sum with the median has rounded the end. An infinite density is at it, not inside."""
        places = near + side * np.arange(-16, 17) * math.ulp(max(abs(near), abs(self.median))) / 2
        values = self(name, places)
        is_inside = (values > nothing) & (values < math.inf)
        return float(
            places[min(int(np.flatnonzero(is_inside).max(initial=-1)) + 1, places.size - 1)]
        )
