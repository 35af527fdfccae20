"""The tails that a SciPy family reports, checked against the integral of its density.

Many families compute one tail as 1 minus the other, or take the log of a number that underflows.
"""

import math
from typing import NamedTuple

import numpy as np

from outlast._interop.foreign_density import ERROR_MARGIN, FORMULA_ERROR, ForeignDensity
from outlast._interop.foreign_family import ForeignFamily
from outlast._lib.arrays import EPSILON, Flags, Floats, log_complement
from outlast._lib.sharing import cached_property
from outlast._numerics.precision import PRECISIONS, RTOL, SAVED, Tails

_ROUNDING = 4 * EPSILON  # of a short formula, and so the least error of 1 minus another tail
_MASS_TOLERANCE = 1e-12  # what rounding may take from a total mass of 1
_QUADRATURE_ERROR = 1e-7  # SciPy's fallback for a missing cdf aims at 1.5e-8
_MIN_REPORTED = 1e-300  # a smaller tail has lost digits to underflow
_FAR_MORE = 100  # a gap of this many times an error has another cause
_MIN_BODY = 0.03  # in a smaller tail, both values may be off by a part of the total's error

# Differences of this order, at this spacing in u, show a tail's rounding and not its shape.
_NOISE_ORDER, _NOISE_STEP = 6, 2e-4
_NOISE_GAIN = 5  # such a difference is 30 times one error, but may be smaller by chance

# A tail is extrapolated from where its error passes this, if its |log-odds| are that large there.
_MAX_ERROR, _MIN_LOG_ODDS = 1e-4, 10.0
_SCANNED = np.geomspace(1e-7, 1400, 70)  # distances in u from the median, over all floats
_SCANS, _RESCANNED = 3, 12  # each later scan puts so many points in one gap of the one before
_SECANT_SPANS = np.geomspace(1e-9, 0.5, 19)  # as shares of the distance from the median
_SECANT_RISES = 0.3, 3.0  # the first gives the slope, and the second shows how it changes
_SLOPE_MARGIN = 10  # the slope goes on changing, far past the span of the secants


class _Extrapolation(NamedTuple):
    """From `u` outward on this side, the log-odds are a straight line."""

    side: int
    u: float
    log_odds: float
    slope: float
    slope_error: float  # relative


class CheckedTails:
    def __init__(self, family: ForeignFamily, low: float, high: float, below_zero: float) -> None:
        self._family, self._below_zero = family, below_zero
        self._density = ForeignDensity(family, low, high, below_zero)
        self.axis, self._median = self._density.axis, self._density.median

    def at(self, u: Floats) -> Tails:
        log_odds, error, is_inner = np.empty(u.size), np.ones(u.size), np.ones(u.size, bool)
        for line in self._extrapolations:
            is_beyond = line.side * (u - line.u) > 0
            rise = line.slope * (u[is_beyond] - line.u)
            log_odds[is_beyond] = line.log_odds + rise
            error[is_beyond] = np.minimum(_MAX_ERROR + line.slope_error * np.abs(rise), 1)
            is_inner &= ~is_beyond
        if is_inner.any():
            log_odds[is_inner], error[is_inner] = self._log_odds(u[is_inner])
        return Tails.from_log_odds(log_odds, error)

    @property
    def kinks(self) -> Floats:
        return np.array([line.u for line in self._extrapolations])

    def _log_odds(self, u: Floats) -> tuple[Floats, Floats]:
        """With their errors, and no extrapolation."""
        is_upper = u > self._median
        if self._family.has_density:
            smaller, error = self._density.log_tail(u, is_upper)
            can_gain = error > np.maximum(SAVED.tolerance, _ROUNDING * np.exp(-smaller))
            if (unsure := can_gain | np.isinf(error) | (not self._has_all_mass)).any():
                smaller[unsure], error[unsure] = self._better_of_two(
                    u[unsure], smaller[unsure], error[unsure]
                )
        else:
            smaller, error = self._reported_alone(u)
        smaller -= math.log1p(-self._below_zero)
        log_odds = np.where(is_upper, 1, -1) * (log_complement(smaller) - smaller)
        return log_odds, error + self._density.error_past_ends(u)

    @property
    def _has_all_mass(self) -> bool:
        """Whether the integral does, so that no peak was too narrow for it."""
        return abs(self._density.excess) < _MASS_TOLERANCE

    def _reported(self, u: Floats, is_upper: Flags) -> Floats:
        """The log of SciPy's tail."""
        x, correction = self._density.nearest_times(u)
        # Not logcdf and logsf: their fallbacks solve for the median in every call.
        tail = np.empty(u.shape)
        tail[is_upper] = self._family("sf", x[is_upper])
        tail[~is_upper] = self._family("cdf", x[~is_upper]) - self._below_zero
        logs = np.log(np.where(tail > _MIN_REPORTED, tail, 0.0)) + correction
        return np.where(np.isnan(logs), -math.inf, logs)

    def _rounding(self, u: Floats) -> Floats:
        """The absolute error that the arithmetic of SciPy's tail may have."""
        x = self._density.nearest_times(u)[0]
        rounding = _ROUNDING * (1 + np.nan_to_num(np.abs(x) * self._family("pdf", x)))
        return rounding if self._family.has_cdf else rounding + _QUADRATURE_ERROR

    def _better_of_two(
        self, u: Floats, integral: Floats, integral_error: Floats
    ) -> tuple[Floats, Floats]:
        """The log of the integral or of SciPy's tail, and its error."""
        reported, rounding = self._reported(u, u > self._median), self._rounding(u)
        difference = np.nan_to_num(np.abs(reported - integral), nan=math.inf, posinf=math.inf)
        gap, excess = np.exp(integral) - np.exp(reported), self._density.excess
        margin = ERROR_MARGIN * integral_error
        allowed = _FAR_MORE * rounding + margin * np.exp(integral)
        # A slight error in the total mass puts the fault on the density if the gap is part of it,
        # in the body; or all of it, in the cdf, which unlike the sf is no complement.
        is_part = np.abs(gap - excess / 2) <= abs(excess) / 2 + allowed
        is_part &= difference * _MIN_BODY < abs(excess)
        is_all = (u < self._median) & (_FAR_MORE * np.abs(gap - excess) < abs(excess))
        is_explained = (is_part | is_all) & (_MASS_TOLERANCE < abs(excess) < FORMULA_ERROR)
        reported_error = np.fmax(
            rounding * np.exp(-reported), np.where(is_explained, 0, difference - margin)
        )
        # A missed peak or a wrong factor shows in the total mass; a far larger gap is the tail's.
        disagree = (np.abs(gap) > allowed) & (reported > -math.inf) & (not self._has_all_mass)
        is_misreported = np.abs(gap) > _FAR_MORE * abs(excess)
        use_integral = np.where(disagree, is_misreported, integral_error < reported_error)
        error = np.where(
            use_integral, integral_error, np.minimum(reported_error, difference + integral_error)
        )
        error = np.where(disagree & ~is_explained, difference, error)
        return np.where(use_integral, integral, reported), error

    def _reported_alone(self, u: Floats) -> tuple[Floats, Floats]:
        """With no density to check it, a tail's error is the noise among its neighbours."""
        middle = _NOISE_ORDER // 2 + 1
        points = u + _NOISE_STEP * np.arange(-middle, middle + 1)[:, None]
        logs = self._reported(points, np.broadcast_to(u > self._median, points.shape))
        noise = np.abs(np.diff(logs, _NOISE_ORDER, axis=0)).max(axis=0) / _NOISE_GAIN + _ROUNDING
        # Equal neighbours have been rounded together, which hides the noise.
        is_measured = (np.diff(logs, axis=0) != 0).all(axis=0) & ~np.isnan(noise)
        error = self._rounding(u) * np.exp(-logs[middle])
        return logs[middle], np.where(is_measured, np.minimum(noise, error), error)

    @cached_property
    def _extrapolations(self) -> list[_Extrapolation]:
        """Noise has any slope, and would pass for a heavy tail or for the end of the support."""
        return [line for side in (-1, 1) if (line := self._extrapolation(side))]

    def _extrapolation(self, side: int) -> _Extrapolation | None:
        u = self._median + side * _SCANNED
        for _ in range(_SCANS):
            log_odds, error = self._log_odds(u)
            is_sound = np.isfinite(log_odds) & (error < _MAX_ERROR)
            # Noise may look sound by chance; but a point that is sure may hold a small population
            # beyond a stretch that is not.
            start = int(np.flatnonzero(is_sound & (error < RTOL)).max(initial=0))
            last = start + int(np.append(~is_sound[start:], True).argmax()) - 1
            if last in (-1, u.size - 1) or side * log_odds[last] > PRECISIONS[-1].max_log_odds:
                return None
            edge, at_edge = float(u[last]), float(log_odds[last])
            u = np.linspace(edge, u[last + 1], _RESCANNED)
        if side * at_edge < _MIN_LOG_ODDS:
            return None
        inner = edge - side * _SECANT_SPANS * abs(edge - self._median)
        rises = np.abs(at_edge - self._log_odds(inner)[0])
        near, far = (int(np.append(rises[:-1] > rise, True).argmax()) for rise in _SECANT_RISES)
        slope, wider = rises[[near, far]] / np.abs(edge - inner[[near, far]])
        slope_error = _SLOPE_MARGIN * abs(wider / slope - 1) + _MAX_ERROR if near < far else 1.0
        return _Extrapolation(side, edge, at_edge, float(slope), min(float(slope_error), 1.0))
