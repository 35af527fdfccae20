"""Moments of a distribution with a jump or a kink in more periods than can be visited.

The integrand f (see integrand.py) is a smooth trend plus a periodic term. With N a normal density
of standard deviation sigma, f has the same integral as its local average f * N, in which harmonic k
of the period p is damped by exp(-2 (pi k sigma / p)^2). So the average can be integrated in panels
that span any number of periods.

- A long panel takes the average at 16 Lobatto nodes, and is halved while its error is the largest.
  Each average is an integral over a window of a few periods (see windows.py), or an 8-point
  Gauss-Hermite sum where the periodic term is too small to matter.
- Over a short panel [a, b], the integral of the average is that of f times the taper
  Phi((t - a) / sigma) - Phi((t - b) / sigma), with Phi the normal cdf.

test_irregular.py finds the moments of geometric trains of jumps within 1e-9 of their closed forms,
for lives of up to 1e30 periods.
"""

import heapq
import math
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import scipy
from numpy.polynomial import hermite_e, legendre

from outlast._core.contract import Contract
from outlast._core.periodic.integrand import Integrand, RoughIntegral
from outlast._core.periodic.windows import Sum, Windows
from outlast._lib.arrays import Floats, between, saturating_exp
from outlast._lib.quadrature import to_legendre_series
from outlast._numerics.moments import Moment
from outlast._numerics.precision import Precision

_SIGMA = 1.2  # in longest periods; it leaves exp(-2 pi^2 sigma^2) = 5e-13 of the periodic term
_RADIUS = 7  # of a window, in sigmas; the normal density has 3e-12 of its mass outside
_SHORT = 150  # sigmas; up to here a panel costs less than its averages
_MAX_KINKS = 64  # any others are found by refinement
_MAX_WINDOWS = 1500  # from here on no panel is refined, and the error is reported
_MIN_WINDOWS = 64  # a life that is over within a few long periods may hold many shorter ones
# Empirical shares of the allowed error. The tolerance is a share of the accuracy promise, since
# errors are estimates; the others are shares of the tolerance, since many windows add up.
_TOLERANCE_SHARE, _AVERAGE_SHARE, _TAPER_SHARE = 0.01, 0.1, 0.01

# Lobatto's nodes include the ends, so no step in the trend can hide next to one.
_NODES = np.concatenate([[-1], legendre.Legendre.basis(15).deriv().roots().real, [1]])
_TO_SERIES = to_legendre_series(_NODES)
_WEIGHTS = 2 * _TO_SERIES[0]
_HERMITE_NODES, _HERMITE_WEIGHTS = hermite_e.hermegauss(8)


class _Panel(NamedTuple):
    priority: float  # minus the error that halving could remove
    low: float
    high: float
    total: Sum


def periodic_moment(
    distribution: Contract, center: float, order: int, unit: float, precisions: list[Precision]
) -> Moment:
    """Of (T - center) / unit, at the first of the precisions that reaches far enough."""
    tolerance, (low, high) = _TOLERANCE_SHARE * distribution._rtol, distribution.support()
    center = min(center, high)  # a mean next to the end may have been rounded past it
    for precision in precisions:
        rough = RoughIntegral.of(Integrand(distribution, center, order, precision))
        if rough.rest_error <= tolerance:
            break
    if rough.log_size == math.inf:
        return Moment(math.inf, rough.rest_error)
    log_start = order * float(np.log(max(low - center, 0.0)))
    log_scale = max(rough.log_size, log_start)
    if log_scale == -math.inf:
        return Moment(0.0, 0.0)
    sums = _Quadrature(rough, tolerance).sums() if rough.log_size > -math.inf else []
    share = math.exp(rough.log_size - log_scale)
    total = math.exp(log_start - log_scale) + share * (rough.rest + sum(s.value for s in sums))
    error = rough.rest_error + sum(s.error for s in sums)
    error += math.hypot(*(s.random_error for s in sums))
    size = saturating_exp(log_scale + float(np.log(abs(total))) - order * math.log(unit))
    # An odd moment about the mean may cancel to 0, so its error is set against its parts.
    return Moment(math.copysign(size, total), share * error / (1 if center else total))


class _Quadrature:
    def __init__(self, rough: RoughIntegral, tolerance: float) -> None:
        self._rough, self._tolerance, self._windows = rough, tolerance, Windows(rough, tolerance)
        self._sigma = _SIGMA * max(rough.integrand.distribution._periods())
        self._short: list[tuple[float, float]] = []
        self._long: list[_Panel] = []
        self._window_count = 0

    def sums(self) -> list[Sum]:
        for low, high in pairwise(self._edges().tolist()):
            self._add(low, high)
        while (
            self._window_count < _MAX_WINDOWS
            and -sum(p.priority for p in self._long) > self._tolerance
        ):
            _, low, high, _ = heapq.heappop(self._long)
            self._add(low, (low + high) / 2)
            self._add((low + high) / 2, high)
            self._window_count += 1
        windows = [each for low, high in _joined(self._short) for each in self._tapered(low, high)]
        return [panel.total for panel in self._long] + windows

    def _edges(self) -> Floats:
        """The rough pass's, with a short panel around each point where the trend is not smooth."""
        edges, (distribution, center, _, _) = self._rough.edges, self._rough.integrand
        kinks = distribution._kinks()[:_MAX_KINKS]
        points = np.concatenate([distribution._atoms(), kinks, [center]])
        points = np.append(between(points, edges[0], edges[-1]), edges[[0, -1]])
        margin = (_RADIUS + 1) * self._sigma
        return np.unique(np.concatenate([edges, points - margin, points + margin]))

    def _add(self, low: float, high: float) -> None:
        if high - low <= _SHORT * self._sigma:
            self._short.append((low, high))
            return
        half = (high - low) / 2
        values, errors, random = self._averages(low + half * (1 + _NODES), high - low).T * half
        error, random_error = float(errors @ _WEIGHTS), float(np.linalg.norm(random * _WEIGHTS))
        estimate = float(np.abs(_TO_SERIES[14:] @ values).sum()) / 2
        # Only what the averages' own errors do not explain can be removed by halving.
        estimate = max(estimate - error - 2 * random_error, 0.0)
        total = Sum(float(values @ _WEIGHTS), error + estimate, random_error)
        heapq.heappush(self._long, _Panel(-estimate, low, high, total))

    def _averages(self, centers: Floats, width: float) -> Floats:
        """A row for each centre, with the fields of a `Sum`."""
        sigma, allowed = self._sigma, _AVERAGE_SHARE * self._tolerance / width
        values, errors, log_tails = self._windows.values(centers[:, None] + sigma * _HERMITE_NODES)
        # A tail is monotone, so its periodic term is less than its change in one period, and these
        # nodes span more than seven.
        amplitudes = _change(values, log_tails) / 7
        weights = _HERMITE_WEIGHTS / _HERMITE_WEIGHTS.sum()
        rows = np.column_stack([values @ weights, errors @ weights + amplitudes, 0 * amplitudes])

        def gaussian(offsets: Floats) -> Floats:
            return np.exp(-0.5 * (offsets / sigma) ** 2) / (sigma * math.sqrt(2 * math.pi))

        cuts = sigma * np.arange(-_RADIUS, _RADIUS + 1.0)
        for index in np.flatnonzero(amplitudes > allowed):
            rows[index] = self._windows.integral(centers[index], cuts, gaussian, allowed)
            self._window_count += 1
        return rows

    def _tapered(self, low: float, high: float) -> Iterator[Sum]:
        """The integral of the average from low to high, a few periods at a time."""
        sigma, edges = self._sigma, self._rough.edges
        start, stop = max(low - _RADIUS * sigma, edges[0]), min(high + _RADIUS * sigma, edges[-1])
        if start >= stop:
            return
        width = min(2 * _RADIUS * sigma, (edges[-1] - edges[0]) / _MIN_WINDOWS)
        even = np.linspace(start, stop, math.ceil((stop - start) / width) + 1)
        allowed = _TAPER_SHARE * self._tolerance
        for first, last in pairwise(np.union1d(even, between(edges, start, stop)).tolist()):

            def taper(offsets: Floats, first: float = first) -> Floats:
                rise, fall = ((offsets + (first - end)) / sigma for end in (low, high))
                weights: Floats = scipy.special.ndtr(rise) - scipy.special.ndtr(fall)
                return weights

            cuts = np.linspace(0, last - first, math.ceil((last - first) / sigma) + 1)
            values, _, log_tails = self._windows.values(first + cuts[None])
            is_periodic = bool(_change(values, log_tails)[0] * (last - first) > allowed)
            yield self._windows.integral(first, cuts, taper, allowed, is_periodic)


def _change(values: Floats, log_tails: Floats) -> Floats:
    """For each row, a bound on how far the change in the tail moves the integrand."""
    change: Floats = np.abs(values).max(axis=1) * np.fmin(np.ptp(log_tails, axis=1), 1)
    return change


def _joined(panels: list[tuple[float, float]]) -> list[tuple[float, float]]:
    joined: list[tuple[float, float]] = []
    for low, high in sorted(panels):
        joined.append((joined.pop()[0] if joined and joined[-1][1] == low else low, high))
    return joined
