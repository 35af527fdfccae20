"""Moments of a distribution that ripples for more periods than can be visited.

The integral of f is also that of its local Gaussian average, in which the ripple has gone. Long
panels take that average at a few points. Over a short one its integral is that of f times a taper.
"""

import heapq
import math
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.polynomial import hermite_e, legendre
from scipy import special

from outlast._lib.arrays import Floats, between, saturating_exp
from outlast._numerics.moments import Moment
from outlast._numerics.periodic.integrand import Integrand, Survey
from outlast._numerics.periodic.protocol import Periodic
from outlast._numerics.periodic.windows import Sum, Windows
from outlast._numerics.precision import Precision

_SIGMA = 1.2  # in longest periods; it leaves exp(-2 pi^2 sigma^2) = 5e-13 of the ripple
_REACH = 7  # of the Gaussian, in sigmas
_SHORT = 150  # sigmas; up to here a panel costs less than its averages
_MAX_KINKS = 64  # any others are found by refinement
_MAX_WINDOWS = 1500  # from here on no panel is refined, and the error is reported
_MIN_CHUNKS = 64

# Lobatto's nodes include the ends, so no step in the trend can hide next to one.
_NODES = np.concatenate([[-1], legendre.Legendre.basis(15).deriv().roots().real, [1]])
_TO_SERIES = np.linalg.inv(legendre.legvander(_NODES, 15))
_WEIGHTS = 2 * _TO_SERIES[0]
_NEARBY, _NEARBY_WEIGHTS = hermite_e.hermegauss(8)


class _Panel(NamedTuple):
    priority: float  # minus the error that halving could remove
    low: float
    high: float
    total: Sum


def rippled_moment(
    distribution: Periodic, center: float, order: int, unit: float, tiers: list[Precision]
) -> Moment:
    """Of (T - center) / unit."""
    aim, (low, high) = 0.01 * distribution._rtol, distribution.support()
    center = min(center, high)  # a mean next to the end may have been rounded past it
    for tier in tiers:
        survey = Survey.of(Integrand(distribution, center, order, tier))
        if survey.rest_error <= aim:
            break
    if survey.log_size == math.inf:
        return Moment(math.inf, survey.rest_error)
    log_start = order * float(np.log(max(low - center, 0.0)))
    log_scale = max(survey.log_size, log_start)
    if log_scale == -math.inf:
        return Moment(0.0, 0.0)
    sums = _Quadrature(survey, aim).sums() if survey.log_size > -math.inf else []
    share = math.exp(survey.log_size - log_scale)
    total = math.exp(log_start - log_scale) + share * (survey.rest + sum(s.value for s in sums))
    error = survey.rest_error + sum(s.error for s in sums) + math.hypot(*(s.scatter for s in sums))
    size = saturating_exp(log_scale + float(np.log(abs(total))) - order * math.log(unit))
    # An odd moment about the mean may cancel to 0, so its error is set against its parts.
    return Moment(math.copysign(size, total), share * error / (1 if center else total))


class _Quadrature:
    def __init__(self, survey: Survey, aim: float) -> None:
        self._survey, self._aim, self._windows = survey, aim, Windows(survey, aim)
        self._sigma = _SIGMA * max(survey.integrand.distribution._periods())
        self._short: list[tuple[float, float]] = []
        self._long: list[_Panel] = []
        self._spent = 0

    def sums(self) -> list[Sum]:
        for low, high in pairwise(self._edges().tolist()):
            self._add(low, high)
        while self._spent < _MAX_WINDOWS and -sum(p.priority for p in self._long) > self._aim:
            _, low, high, _ = heapq.heappop(self._long)
            self._add(low, (low + high) / 2)
            self._add((low + high) / 2, high)
            self._spent += 1
        return [panel.total for panel in self._long] + [
            chunk for low, high in _joined(self._short) for chunk in self._tapered(low, high)
        ]

    def _edges(self) -> Floats:
        """The survey's, with a short panel around each point where the trend is not smooth."""
        edges, (distribution, center, _, _) = self._survey.edges, self._survey.integrand
        points = np.concatenate(
            [distribution._atoms(), distribution._kinks()[:_MAX_KINKS], [center]]
        )
        points = np.append(between(points, edges[0], edges[-1]), edges[[0, -1]])
        margin = (_REACH + 1) * self._sigma
        return np.unique(np.concatenate([edges, points - margin, points + margin]))

    def _add(self, low: float, high: float) -> None:
        if high - low <= _SHORT * self._sigma:
            self._short.append((low, high))
            return
        half = (high - low) / 2
        values, errors, scatters = self._averages(low + half * (1 + _NODES), high - low).T * half
        error, scatter = float(errors @ _WEIGHTS), float(np.linalg.norm(scatters * _WEIGHTS))
        misfit = float(np.abs(_TO_SERIES[14:] @ values).sum()) / 2
        misfit = max(misfit - error - 2 * scatter, 0.0)
        total = Sum(float(values @ _WEIGHTS), error + misfit, scatter)
        heapq.heappush(self._long, _Panel(-misfit, low, high, total))

    def _averages(self, centers: Floats, width: float) -> Floats:
        """A row for each centre, with the fields of a `Sum`."""
        sigma, allowed = self._sigma, 0.1 * self._aim / width
        values, errors, log_tails = self._windows.values(centers[:, None] + sigma * _NEARBY)
        # A tail is monotone, so its ripple is less than its change over these seven periods.
        ripples = _change(values, log_tails) / 7
        weights = _NEARBY_WEIGHTS / _NEARBY_WEIGHTS.sum()
        rows = np.column_stack([values @ weights, errors @ weights + ripples, 0 * ripples])

        def gaussian(offsets: Floats) -> Floats:
            return np.exp(-0.5 * (offsets / sigma) ** 2) / (sigma * math.sqrt(2 * math.pi))

        cuts = sigma * np.arange(-_REACH, _REACH + 1.0)
        for index in np.flatnonzero(ripples > allowed):
            rows[index] = self._windows.integral(centers[index], cuts, gaussian, allowed)
            self._spent += 1
        return rows

    def _tapered(self, low: float, high: float) -> Iterator[Sum]:
        """The integral of the average from low to high, a few periods at a time."""
        sigma, edges = self._sigma, self._survey.edges
        start, stop = max(low - _REACH * sigma, edges[0]), min(high + _REACH * sigma, edges[-1])
        if start >= stop:
            return
        # A distribution that is over within a few of its longest periods may hold many shorter
        # ones.
        width = min(2 * _REACH * sigma, (edges[-1] - edges[0]) / _MIN_CHUNKS)
        even = np.linspace(start, stop, math.ceil((stop - start) / width) + 1)
        allowed = 0.01 * self._aim
        for first, last in pairwise(np.union1d(even, between(edges, start, stop)).tolist()):

            def taper(offsets: Floats, first: float = first) -> Floats:
                rise, fall = ((offsets + (first - end)) / sigma for end in (low, high))
                weights: Floats = special.ndtr(rise) - special.ndtr(fall)
                return weights

            cuts = np.linspace(0, last - first, math.ceil((last - first) / sigma) + 1)
            values, _, log_tails = self._windows.values(first + cuts[None])
            is_rippled = bool(_change(values, log_tails)[0] * (last - first) > allowed)
            yield self._windows.integral(first, cuts, taper, allowed, is_rippled)


def _change(values: Floats, log_tails: Floats) -> Floats:
    """For each row, a bound on how far the change in the tail moves the integrand."""
    change: Floats = np.abs(values).max(axis=1) * np.fmin(np.ptp(log_tails, axis=1), 1)
    return change


def _joined(stretches: list[tuple[float, float]]) -> list[tuple[float, float]]:
    joined: list[tuple[float, float]] = []
    for low, high in sorted(stretches):
        joined.append((joined.pop()[0] if joined and joined[-1][1] == low else low, high))
    return joined
