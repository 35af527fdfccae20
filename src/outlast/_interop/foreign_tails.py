"""The tails of a SciPy family, checked against the integral of its density.

Many families compute one tail as 1 minus the other, or take the log of a number that underflows.
"""

import math
from typing import NamedTuple

import numpy as np

from outlast._interop.foreign_family import ForeignFamily
from outlast._lib.arrays import EPSILON, Flags, Floats, log_complement
from outlast._lib.sharing import cached_property
from outlast._numerics.axis import Axis, Times
from outlast._numerics.precision import PRECISIONS, Estimate, Tails

# An exp-sinh rule for the half line. Every second node gives the same rule at half the density.
_STEP = 1 / 16
_TAU = _STEP * np.arange(-60, 96)[:, None]
_DISTANCES = np.exp(_TAU - np.exp(-_TAU))
_LOG_WEIGHTS = np.log(_STEP * _DISTANCES * (1 + np.exp(-_TAU)))

# Differences of this order, at this spacing in u, show a tail's rounding and not its shape.
_NOISE_ORDER, _NOISE_STEP = 6, 2e-4
# A tail goes on as a straight line from where its error passes this, if it is small there.
_NOISE_LIMIT, _SMALL_TAIL = 1e-4, 10.0
_SURE = 1e-9
_SECANT_RISES = 0.3, 3.0  # the first gives the line its slope, and the second shows a bend
_SCANNED = np.geomspace(1e-7, 1400, 70)  # distances in u from the median


class _Line(NamedTuple):
    """From `u` outward, the log-odds go on at this slope, whose relative error is `doubt`."""

    u: float
    level: float
    slope: float
    doubt: float


class _End(NamedTuple):
    """Past `u`, floats cannot hold the time, and the density goes on as a power of it."""

    u: float
    slope: float
    bend: float


class CheckedTails:
    def __init__(self, family: ForeignFamily, low: float, high: float, below_zero: float) -> None:
        self._call, self._below_zero = family, below_zero
        median = np.array([family.median])
        self.axis = axis = Axis.over(low, high, median[0] - low if median[0] > low else 1.0)
        self._median = np.nan_to_num(axis.coordinate(Times(median))[0], posinf=30, neginf=-700)
        log_unit = math.log(axis.unit)
        nearest = [max(abs(end) * 2.0**-44, 1e-290) for end in (axis.origin, axis.end)]
        top = log_unit - math.log(nearest[1]) if axis.is_bounded else 660 - max(log_unit, 0)
        self._ends = self._end(math.log(nearest[0]) - log_unit, 1), self._end(top, -1)

    def _rounded(self, u: Floats) -> tuple[Floats, Floats]:
        """The nearest float times, and their own coordinates."""
        x = self.axis.time(u)
        return x, self.axis.coordinate(Times(x))

    def _end(self, limit: float, inward: int) -> _End:
        """The outermost place up to `limit` at which SciPy's density has all its digits."""
        places = limit * 0.8 ** np.arange(30)[:, None] + inward * 2.0 * np.arange(4)
        x, u = self._rounded(places)
        if not self._call.has_density:
            return _End(limit, math.nan, 0.0)
        log_pdf = self._call("logpdf", x)
        is_sound = (np.abs(log_pdf) < 700).all(axis=1) | (np.abs(log_pdf[:, 0]) > 750)
        is_sound &= np.isfinite(log_pdf).all(axis=1)
        logs = log_pdf + self.axis.log_jacobian(u)
        slopes = np.diff(logs, axis=1) / np.diff(u, axis=1)
        # A smooth factor beside the power fades like the distance; extrapolate it away.
        limits = slopes[:, :-1] - np.diff(slopes, axis=1) / math.expm1(2)
        rounding = 8 * EPSILON * (np.abs(logs[:, 0]) + np.abs(u[:, 0]))
        bends = np.maximum(np.abs(limits[:, 0] - limits[:, 1]) - rounding, 0)
        for row in np.flatnonzero(is_sound)[:1]:
            if row == 0 or bends[row] < 1e-12:
                return _End(places[row, 0], limits[row, 0], bends[row])
        return _End(limit, math.nan, 0.0)

    def _onto_floats(self, u: Floats) -> tuple[Floats, Floats, Floats]:
        """Float times, their coordinates, and what to add to a log there to get it at u."""
        low, high = self._ends
        x, held = self._rounded(np.clip(u, low.u, high.u))
        slope = np.where(u < 0, low.slope, high.slope)
        # Away from the ends rounding is harmless, and their powers say nothing about it.
        is_near_end = (np.abs(u) > 5) & (np.abs(slope) < 1e3)
        correction = np.where(is_near_end, slope * (u - held), 0.0)
        is_outside = (u < low.u) | (u > high.u)
        return x, held, np.where(is_outside, slope * (u - held), correction)

    def _log_density(self, u: Floats) -> Floats:
        x, held, correction = self._onto_floats(u)
        logs = self._call("logpdf", x) + self.axis.log_jacobian(held) + correction
        return np.where(logs < math.inf, logs, -math.inf)

    def _integral(self, u: Floats, outward: Floats) -> tuple[Floats, Floats]:
        """The log of the density's integral from u outward, and its relative error."""
        step = 1e-4
        before, here, after = self._log_density(u + step * np.arange(-1, 2)[:, None])
        rate = (
            np.abs(after - before) / (2 * step) + np.sqrt(np.abs(after + before - 2 * here)) / step
        )
        rate = np.where(np.isfinite(rate), np.maximum(rate, 1e-3), 1.0)
        logs = self._log_density(u + outward * _DISTANCES / rate)
        terms = logs + _LOG_WEIGHTS - np.log(rate)
        largest = terms.max(axis=0)
        shares = np.exp(terms - largest)
        total = shares.sum(axis=0)
        is_cut = (logs == -math.inf).any(axis=0) & (here < -660)
        error = np.abs(total - 2 * shares[::2].sum(axis=0)) / total
        # Once the rule has settled on a smooth density, halving its step doubles its digits.
        coarser = np.abs(total - 4 * shares[::4].sum(axis=0)) / total
        error = np.where(error < coarser**1.6, error**1.6, error) + shares[-1] / total
        # SciPy may have taken the log of a density that underflows.
        error = np.where(is_cut, np.maximum(error, np.exp(-708 - here)), error)
        return largest + np.log(total), np.where(np.isnan(error), math.inf, error)

    @cached_property
    def _is_complete(self) -> bool:
        """Whether the rule finds all the mass, so that no peak is too narrow for it."""
        halves, _ = self._integral(np.full(2, self._median), np.array([-1.0, 1.0]))
        return bool(abs(np.exp(halves).sum() + self._below_zero - 1) < 1e-12)

    def _claimed(self, u: Floats, is_upper: Flags | None = None) -> tuple[Floats, Floats]:
        """The log of SciPy's smaller tail, and the absolute error that its arithmetic may have."""
        x, _, correction = self._onto_floats(u)
        # Not logcdf and logsf: their fallbacks solve for the median in every call.
        is_upper = u > self._median if is_upper is None else is_upper
        tail = np.empty(u.size)
        tail[is_upper] = self._call("sf", x[is_upper])
        tail[~is_upper] = self._call("cdf", x[~is_upper]) - self._below_zero
        logs = np.log(np.where(tail > 1e-300, tail, 0.0)) + correction
        # SciPy's fallback for a missing cdf is a quadrature that is good to about 1e-8.
        rounding = 4 * EPSILON * (1 + np.nan_to_num(np.abs(x) * self._call("pdf", x)))
        return np.where(np.isnan(logs), -math.inf, logs), rounding + 1e-7 * (not self._call.has_cdf)

    def _better_of_two(self, u: Floats, integral: Floats, integral_error: Floats) -> Estimate:
        claimed, doubt = self._claimed(u)
        difference = np.nan_to_num(np.abs(claimed - integral), nan=math.inf)
        is_explained = np.abs(np.exp(claimed) - np.exp(integral)) <= 100 * doubt
        doubt = doubt * np.exp(-claimed)
        # A sure integral far from the claim has missed a peak, or else SciPy is wrong: say so.
        claim_error = np.where(
            integral_error < 1e-14, difference, np.minimum(doubt, difference + integral_error)
        )
        use_integral = (integral_error < doubt) & (is_explained | (integral_error > 1e-14))
        return Estimate(
            np.where(use_integral, integral, claimed),
            np.where(use_integral, integral_error, claim_error),
        )

    def _claimed_alone(self, u: Floats) -> Estimate:
        """With no density to check it, a tail's error is the noise among its neighbours."""
        claimed, doubt = self._claimed(u)
        steps = np.arange(-_NOISE_ORDER // 2 - 1, _NOISE_ORDER // 2 + 2)[:, None]
        places = u + _NOISE_STEP * steps
        logs = self._claimed(places.ravel(), np.tile(u > self._median, steps.size))[0]
        logs = logs.reshape(places.shape)
        # Such a difference of independent errors is 30 times one of them.
        noise = np.abs(np.diff(logs, _NOISE_ORDER, axis=0)).max(axis=0) / 5 + 4 * EPSILON
        is_telling = (np.diff(logs, axis=0) != 0).all(axis=0) & ~np.isnan(noise)
        doubt = doubt * np.exp(-claimed)
        return Estimate(claimed, np.where(is_telling, np.minimum(noise, doubt), doubt))

    @cached_property
    def _lines(self) -> list[tuple[int, _Line]]:
        """Noise has any slope, and would pass for a heavy tail or for the end of the support."""
        return [(side, line) for side in (-1, 1) if (line := self._line(side))]

    def _line(self, side: int) -> _Line | None:
        u = self._median + side * _SCANNED
        for _ in range(3):
            tails = self._as_computed(u)
            depths = side * tails.log_odds
            assert tails.error is not None
            is_sound = np.isfinite(depths) & (tails.error < _NOISE_LIMIT)
            # Noise may look sound by chance; but a point that is sure may hold a small population
            # beyond a stretch that is not.
            start = int(np.flatnonzero(is_sound & (tails.error < _SURE)).max(initial=0))
            last = start + int(np.append(~is_sound[start:], True).argmax()) - 1
            if last in (-1, u.size - 1) or depths[last] > PRECISIONS[-1].max_log_odds:
                return None
            edge, level = float(u[last]), float(tails.log_odds[last])
            u = np.linspace(edge, u[last + 1], 12)
        if side * level < _SMALL_TAIL:
            return None
        inner = edge - side * np.geomspace(1e-9, 0.5, 19) * abs(edge - self._median)
        rises = np.abs(level - self._as_computed(inner).log_odds)
        near, far = (int(np.append(rises[:-1] > rise, True).argmax()) for rise in _SECANT_RISES)
        slope, wider = rises[[near, far]] / np.abs(edge - inner[[near, far]])
        doubt = 10 * abs(wider / slope - 1) + _NOISE_LIMIT if near < far else 1.0
        return _Line(edge, level, float(slope), min(float(doubt), 1.0))

    @property
    def line_starts(self) -> Floats:
        return np.array([line.u for _, line in self._lines])

    def at(self, u: Floats) -> Tails:
        level, error, is_inner = np.empty(u.size), np.ones(u.size), np.ones(u.size, bool)
        for side, line in self._lines:
            is_beyond = side * (u - line.u) > 0
            rise = line.slope * (u[is_beyond] - line.u)
            level[is_beyond], error[is_beyond] = (
                line.level + rise,
                np.minimum(_NOISE_LIMIT + line.doubt * np.abs(rise), 1),
            )
            is_inner &= ~is_beyond
        if is_inner.any():
            tails = self._as_computed(u[is_inner])
            level[is_inner], error[is_inner] = tails.log_odds, tails.error
        return Tails.from_log_odds(level, error)

    def _as_computed(self, u: Floats) -> Tails:
        outward = np.where(u > self._median, 1.0, -1.0)
        if not self._call.has_density:
            smaller, error = self._claimed_alone(u)
            unsure = np.full(u.size, False)
        else:
            smaller, error = self._integral(u, outward)
            unsure = error > 1e-13 if self._is_complete else np.full(u.size, True)
        assert error is not None
        if unsure.any():
            smaller[unsure], error[unsure] = self._better_of_two(
                u[unsure], smaller[unsure], error[unsure]
            )
        for end, beyond in zip(self._ends, (self._ends[0].u - u, u - self._ends[1].u), strict=True):
            error += np.where(beyond > 0, end.bend * beyond * (1 + beyond), 0.0)
        smaller -= math.log1p(-self._below_zero)
        return Tails.from_log_odds(outward * (log_complement(smaller) - smaller), error)
