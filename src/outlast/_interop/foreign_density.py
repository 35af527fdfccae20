"""The density of a SciPy family over an axis, and its integrals from the two ends."""

import math
from typing import NamedTuple

import numpy as np

from outlast._interop.foreign_family import LOG_NORMAL, LOG_ZERO, ForeignFamily
from outlast._lib.arrays import EPSILON, Flags, Floats
from outlast._lib.sharing import cached_property
from outlast._numerics.axis import Axis, Times
from outlast._numerics.density_integral import DensityIntegral

ERROR_MARGIN = 2  # an integral's error may be this many times its estimate
FORMULA_ERROR = 1e-8  # what a series that SciPy cuts short may add to the total mass, or take
# The first panels grow by this factor from the median outward; by the second if they miss more
# than that, which must then lie in a narrow peak.
_GROWTH, _FINE_GROWTH = 3.0, 1.05

# SciPy is asked no nearer to an end than 256 floats, and within the range of floats by a margin.
_MIN_RELATIVE_DISTANCE, _MIN_DISTANCE, _MAX_LOG_TIME = 2.0**-44, 1e-290, 660
_RETREATS = 0.8 ** np.arange(30)[:, None]  # shares of that coordinate, tried where SciPy fails
_SLOPE_STEP = 2.0  # in u: long enough for rounding not to show in a slope
_PURE_POWER = 1e-12  # the most that the slope may change at a point that was retreated to
_NEAR_END, _MAX_POWER = 5, 1e3  # the least |u| at which a power holds, and the steepest one


class _End(NamedTuple):
    """Past `u`, SciPy is not asked, and the log density goes on at this slope, if it is not NaN."""

    u: float
    slope: float = math.nan
    slope_error: float = 0.0


class ForeignDensity:
    """A `side` is -1 below the median and 1 above it. `median` is a coordinate, as is any `u`."""

    def __init__(self, family: ForeignFamily, low: float, high: float, below_zero: float) -> None:
        self._family, self._below_zero = family, below_zero
        self.axis = axis = Axis.over(low, high, family.median - low if family.median > low else 1.0)
        first, median, third = axis.coordinate(Times(family.quartiles))
        self.median = float(np.nan_to_num(median, posinf=30, neginf=LOG_NORMAL))
        self._spread = float(third - first) if 0 < third - first < math.inf else 1.0
        log_unit = math.log(axis.unit)
        bottom, top = (
            math.log(max(abs(end) * _MIN_RELATIVE_DISTANCE, _MIN_DISTANCE)) - log_unit
            for end in (low, high)
        )
        top = -top if axis.is_bounded else _MAX_LOG_TIME - max(log_unit, 0)
        self._ends = {-1: self._end(bottom, -1), 1: self._end(top, 1)}

    def _rounded(self, u: Floats) -> tuple[Floats, Floats]:
        """The nearest float times, and their own coordinates."""
        x = self.axis.time(u)
        return x, self.axis.coordinate(Times(x))

    def _sample(self, u: Floats) -> tuple[Floats, Floats, Floats]:
        """At the nearest floats: their coordinates, and the log density in u and in time."""
        x, u = self._rounded(u)
        log_pdf = self._family("logpdf", x)
        return u, log_pdf + self.axis.log_jacobian(u), log_pdf

    def _end(self, limit: float, side: int) -> _End:
        """The outermost point up to `limit` at which SciPy's density has all its digits."""
        if not self._family.has_density:
            return _End(limit)
        points = limit * _RETREATS - side * _SLOPE_STEP * np.arange(4)
        u, logs, log_pdf = self._sample(points)
        # A log beyond the range of floats was computed as a log, and has lost nothing.
        is_sound = (np.abs(log_pdf) < -LOG_NORMAL).all(axis=1) | (np.abs(log_pdf[:, 0]) > -LOG_ZERO)
        is_sound &= np.isfinite(log_pdf).all(axis=1)
        slopes = np.diff(logs, axis=1) / np.diff(u, axis=1)
        # A smooth factor beside the power fades like the distance; extrapolate it away.
        limits = slopes[:, :-1] - np.diff(slopes, axis=1) / math.expm1(_SLOPE_STEP)
        rounding = 8 * EPSILON * (np.abs(logs[:, 0]) + np.abs(u[:, 0]))
        errors = np.maximum(np.abs(limits[:, 0] - limits[:, 1]) - rounding, 0)
        row = is_sound.argmax()
        if is_sound[row] and (row == 0 or errors[row] < _PURE_POWER):
            return _End(points[row, 0], limits[row, 0], errors[row])
        return _End(limit)

    def nearest_times(self, u: Floats) -> tuple[Floats, Floats]:
        """Times at which SciPy can be asked, and what to add to a log tail there to get it at u."""
        low, high = self._ends.values()
        x, rounded = self._rounded(np.clip(u, low.u, high.u))
        slope = np.where(u < 0, low.slope, high.slope)
        # Away from the ends rounding is harmless, and their powers say nothing about it.
        is_near = (np.abs(u) > _NEAR_END) & (np.abs(slope) < _MAX_POWER)
        return x, np.where(is_near | (u < low.u) | (u > high.u), slope * (u - rounded), 0.0)

    def error_past_ends(self, u: Floats) -> Floats:
        low, high = self._ends.values()
        distance: Floats = np.maximum(np.maximum(low.u - u, u - high.u), 0)
        return np.where(u < low.u, low.slope_error, high.slope_error) * distance * (1 + distance)

    def _half(self, side: int, growth: float) -> DensityIntegral:
        """In the coordinate `side * u`, which rises outward."""

        def log_density(outward: Floats) -> tuple[Floats, Floats, Floats]:
            u, logs, log_pdf = self._sample(side * outward)
            return side * u, logs, log_pdf

        end, start = self._ends[side], side * self.median
        reach = max(side * end.u - start, self._spread)
        count = math.ceil(math.log(reach / self._spread, growth))
        kinks = side * self.axis.coordinate(Times(self._family.kinks)) - start
        distances = [0, *np.geomspace(reach, self._spread, count + 1)]
        edges = np.unique(start + np.append(distances, kinks[(kinks > 0) & (kinks < reach)]))
        return DensityIntegral(log_density, edges, side * end.slope, ERROR_MARGIN * end.slope_error)

    @cached_property
    def _halves(self) -> tuple[dict[int, DensityIntegral], float]:
        halves, excess = {}, 0.0
        for side, expected in (-1, 0.5 - self._below_zero), (1, 0.5):
            for growth in _GROWTH, _FINE_GROWTH:
                halves[side] = self._half(side, growth)
                (log_mass,), (error,) = halves[side].above(np.array([side * self.median]))
                shortfall = expected - np.exp(log_mass)
                if not shortfall > FORMULA_ERROR + ERROR_MARGIN * error:
                    break
            excess -= float(shortfall)
        return halves, excess

    @property
    def excess(self) -> float:
        """The total mass that was found, less 1."""
        return self._halves[1]

    def log_tail(self, u: Floats, is_upper: Flags) -> tuple[Floats, Floats]:
        """The log of the integral from u outward, and its relative error."""
        logs, error = np.empty(u.size), np.empty(u.size)
        for side, chosen in (-1, ~is_upper), (1, is_upper):
            if chosen.any():
                logs[chosen], error[chosen] = self._halves[0][side].above(side * u[chosen])
        return logs, error
