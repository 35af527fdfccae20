"""The tails of a SciPy family, checked against the integral of its density.

Many families compute one tail as 1 minus the other, or take the log of a number that underflows.
"""

import math
import warnings
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from outlast._arrays import EPSILON, Floats, log_complement
from outlast._distributions.axis import Axis, Times
from outlast._distributions.precision import Tails

# An exp-sinh rule for the half line. Every second node gives the same rule at half the density.
_STEP = 0.1
_TAU = _STEP * np.arange(-38, 62)[:, None]
_DISTANCES = np.exp(_TAU - np.exp(-_TAU))
_LOG_WEIGHTS = np.log(_STEP * _DISTANCES * (1 + np.exp(-_TAU)))


def quietly(function: Callable[..., Any], *arguments: Any) -> Any:
    """SciPy's complaints about extreme arguments are answered by the check in this module."""
    with np.errstate(all="ignore"), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return function(*arguments)


class _End(NamedTuple):
    """Past `u`, floats cannot hold the time, and the density goes on as a power of it."""

    u: float
    slope: float
    bend: float


class CheckedTails:
    """For the family without loc and scale, whose own arithmetic near an end is then exact."""

    def __init__(self, family: Any, shapes: list[float], axis: Axis, below_zero: float) -> None:
        self.axis, self._family, self._shapes = axis, family, shapes
        self._below_zero = below_zero
        # SciPy's fallback for a missing cdf is a quadrature that is good to about 1e-8.
        self._is_numeric = type(family)._cdf.__qualname__ == "rv_continuous._cdf"
        log_unit = math.log(axis.unit)
        nearest = [max(abs(end) * 2.0**-44, 1e-290) for end in (axis.origin, axis.end)]
        top = log_unit - math.log(nearest[1]) if axis.is_bounded else 660 - max(log_unit, 0)
        self._ends = self._end(math.log(nearest[0]) - log_unit, 1), self._end(top, -1)

    def _call(self, name: str, x: Floats) -> Floats:
        values: Floats = quietly(getattr(self._family, name), x, *self._shapes)
        return values

    def _rounded(self, u: Floats) -> tuple[Floats, Floats]:
        """The nearest float times, and their own coordinates."""
        x = self.axis.time(u)
        return x, self.axis.coordinate(Times(x))

    def _end(self, limit: float, inward: int) -> _End:
        """The outermost place up to `limit` at which SciPy's density has all its digits."""
        places = limit * 0.8 ** np.arange(30)[:, None] + inward * 3.0 * np.arange(3)
        x, u = self._rounded(places)
        log_pdf = self._call("logpdf", x)
        is_sound = (np.abs(log_pdf) < 700).all(axis=1) | (np.abs(log_pdf[:, 0]) > 750)
        is_sound &= np.isfinite(log_pdf).all(axis=1)
        slopes = np.diff(log_pdf + self.axis.log_speed(u), axis=1) / np.diff(u, axis=1)
        bends = np.abs(slopes[:, 0] - slopes[:, 1]) / 3
        for row in np.flatnonzero(is_sound)[:1]:
            if row == 0 or bends[row] < 1e-12:
                return _End(places[row, 0], slopes[row, 0], bends[row])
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
        logs = self._call("logpdf", x) + self.axis.log_speed(held) + correction
        return np.where(logs < math.inf, logs, -math.inf)

    def _integral(self, u: Floats, outward: Floats) -> tuple[Floats, Floats]:
        """The log of the density's integral from u outward, and its relative error."""
        step = 1e-4
        before, here, after = self._log_density(u + step * np.arange(-1, 2)[:, None])
        rate = np.abs(after - before) / (2 * step) + np.sqrt(np.abs(after + before - 2 * here)) / step
        rate = np.where(np.isfinite(rate), np.maximum(rate, 1e-3), 1.0)
        logs = self._log_density(u + outward * _DISTANCES / rate)
        terms = logs + _LOG_WEIGHTS - np.log(rate)
        largest = terms.max(axis=0)
        shares = np.exp(terms - largest)
        total = shares.sum(axis=0)
        # The last term bounds what lies beyond the rule; a density cut off by underflow, likewise.
        is_cut = (logs == -math.inf).any(axis=0) & (here < -660)
        error = (np.abs(total - 2 * shares[::2].sum(axis=0)) + shares[-1]) / total
        error = np.where(is_cut, np.maximum(error, np.exp(-708 - here)), error)
        return largest + np.log(total), np.where(np.isnan(error), math.inf, error)

    def _claimed(self, u: Floats) -> tuple[Floats, Floats, Floats]:
        """SciPy's smaller tail, its direction, and its error if it is 1 minus the other."""
        x, _, correction = self._onto_floats(u)
        log_cdf = self._call("logcdf", x)
        is_upper = np.where(np.isnan(log_cdf), u > 0, log_cdf > -math.log(2))
        logs = log_cdf.copy()
        logs[is_upper] = self._call("logsf", x[is_upper])
        if self._below_zero:
            lost = np.minimum(math.log(self._below_zero) - logs, 0)
            logs = np.where(is_upper, logs, logs + log_complement(lost))
        logs = np.where(np.isnan(logs + correction), -math.inf, logs + correction)
        rounding = 1e-7 if self._is_numeric else 4 * EPSILON
        return logs, np.where(is_upper, 1.0, -1.0), rounding * np.exp(-logs)

    def at(self, u: Floats) -> Tails:
        claimed, outward, doubt = self._claimed(u)
        integral, integral_error = self._integral(u, outward)
        difference = np.abs(claimed - integral)
        is_explained = np.abs(np.exp(claimed) - np.exp(integral)) <= 100 * doubt * np.exp(claimed)
        is_explained |= (claimed == -math.inf) & (integral < -30)
        is_settled = integral_error < 1e-7
        use_integral = np.where(is_settled, is_explained, integral_error < doubt)
        use_integral &= (integral_error**2 < doubt) & np.isfinite(integral)

        # Halving the step of the rule doubles its digits, once it has settled.
        error = np.where(is_settled, integral_error**1.7, integral_error)
        claim_error = np.where(
            integral_error < 1e-11, difference, np.minimum(doubt, difference + integral_error)
        )
        error = np.where(use_integral, error, np.where(np.isnan(claim_error), doubt, claim_error))
        low, high = self._ends
        error += low.bend * np.maximum(low.u - u, 0) * (1 + np.maximum(low.u - u, 0))
        error += high.bend * np.maximum(u - high.u, 0) * (1 + np.maximum(u - high.u, 0))

        smaller = np.where(use_integral, integral, claimed) - math.log1p(-self._below_zero)
        return Tails.from_level(outward * (log_complement(smaller) - smaller), error)
