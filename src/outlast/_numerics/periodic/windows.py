"""Integrals over a few periods of a rippled distribution, by Gauss's rule between its breaks."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from outlast._lib.arrays import Floats, between
from outlast._numerics.periodic.integrand import Survey
from outlast._numerics.periodic.protocol import components

_NODES, _WEIGHTS = legendre.leggauss(16)
_TO_SERIES = np.linalg.inv(legendre.legvander(_NODES, 15)).T
_MAX_PERIODS = 3000  # of one part, in one window
_MAX_PANELS = 3000  # from one part's breaks, and from refinement
_MAX_HALVINGS = 50


class Sum(NamedTuple):
    """In units of the survey's size."""

    value: float
    error: float
    scatter: float  # a random error, which adds to others in squares


class Windows:
    """Not for use by two threads at once."""

    def __init__(self, survey: Survey, aim: float) -> None:
        self._survey, self._aim = survey, aim
        distribution = survey.integrand.distribution
        self._longest = max(distribution._periods())
        self._leaves = [(leaf, leaf._periods()) for leaf in dict.fromkeys(components(distribution))]
        self._generator = np.random.default_rng(0)

    def values(self, t: Floats) -> tuple[Floats, Floats, Floats]:
        """The integrand over the survey's size, its absolute error, and the log of its tail."""
        integrand, edges = self._survey.integrand, self._survey.edges
        inside = np.clip(t, edges[0], edges[-1])
        logs, log_tail, error = (row.reshape(t.shape) for row in integrand.logs(inside.ravel()))
        sizes = np.where(inside == t, np.exp(logs - self._survey.log_size), 0.0)
        signs = np.where(t < integrand.center, (-1.0) ** integrand.order, 1.0)
        return signs * sizes, sizes * error, log_tail

    def integral(
        self,
        origin: float,
        cuts: Floats,
        weight: Callable[[Floats], Floats],
        allowed: float,
        is_rippled: bool = True,
    ) -> Sum:
        """Of the integrand times a weight, to an absolute error of about `allowed`.

        The cuts and the weight's argument are offsets from `origin`, which keeps their digits.
        """
        low, high = origin + cuts[0], origin + cuts[-1]
        breaks, is_sampled = self._breaks(low, high) if is_rippled else (np.empty(0), False)
        inner = np.append(breaks, between(self._survey.edges, low, high)) - origin
        edges = np.union1d(cuts, between(inner, cuts[0], cuts[-1]))
        starts, halves = edges[:-1], np.diff(edges) / 2
        spare = _MAX_PANELS if is_rippled and not is_sampled else 0
        allowed /= starts.size
        value = error = scatter = 0.0
        for halvings in range(_MAX_HALVINGS + 1):
            offsets = starts[:, None] + halves[:, None] * (1 + _NODES)
            values, errors, _ = self.values(origin + offsets)
            weights = weight(offsets) * halves[:, None]
            terms = values * weights
            series = np.abs(terms @ _TO_SERIES)
            late, early = series[:, 14:].sum(axis=1), series[:, 6:8].sum(axis=1)
            misfits = np.where(late < early, late * (late / early), late)
            inherited = (errors * weights) @ _WEIGHTS
            splits = misfits > allowed + inherited + self._aim * series[:, 0]
            spare -= 2 * int(np.count_nonzero(splits))
            if spare < 0 or halvings == _MAX_HALVINGS:
                splits[:] = False
            value += float((terms @ _WEIGHTS)[~splits].sum())
            error += float(inherited[~splits].sum())
            if is_sampled:
                scatter = float(np.linalg.norm(late))
            else:
                error += float(misfits[~splits].sum())
            if not splits.any():
                break
            starts = np.append(starts[splits], starts[splits] + halves[splits])
            halves = np.tile(halves[splits] / 2, 2)
        return Sum(value, error, scatter)

    def _breaks(self, low: float, high: float) -> tuple[Floats, bool]:
        """The parts' breaks, and whether a ripple far finer than the longest is only sampled."""
        points, is_sampled = [], False
        for leaf, periods in self._leaves:
            shortest = min(periods, default=math.inf)
            if high - low > _MAX_PERIODS * shortest:
                is_sampled = True
                continue
            breaks = leaf._breakpoints(max(low, 0.0), high)
            if breaks.size > _MAX_PANELS and shortest < self._longest:
                breaks = shortest * np.arange(math.ceil(low / shortest), high / shortest)
                is_sampled = True
            points.append(breaks)
        if is_sampled:
            # Panels at random cannot fall in step with the ripple, so their errors do not add up.
            points.append(self._generator.uniform(low, high, _MAX_PANELS))
        return np.concatenate(points), is_sampled
