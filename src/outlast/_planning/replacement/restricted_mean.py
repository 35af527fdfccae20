"""The restricted mean life E min(X, t), which is the integral of the sf up to t, at any t."""

import math
import sys

import numpy as np

from outlast._core.distribution import Distribution
from outlast._families.family import Family
from outlast._lib.arrays import EPSILON, Floats, between, subdivided
from outlast._lib.quadrature import gauss_legendre
from outlast._numerics.axis import Times
from outlast._numerics.precision import PRECISIONS, Estimate

PRECISION = PRECISIONS[1]  # that of a distribution's breakpoints, so its curves are built once
_RULE = gauss_legendre(16)
# From a cdf below rounding to an sf below the least float; closest where the optima usually lie.
_LOG_ODDS: Floats = np.concatenate(
    [
        np.arange(-40.0, -8, 4),
        np.arange(-8, 4, 0.25),
        np.arange(4.0, 40, 2),
        np.geomspace(40, 750, 16),
    ]
)
# Of a cell's ends from the start of the support. A singularity there costs the rule 3^-32 = 5e-16.
_MAX_RATIO = 4.0
_PARTS = 4  # of each cell of a curve, which may hold more than one turn of the hazard


def corners(life: Distribution) -> Floats:
    """The times at which the cdf or the density may jump, and the last float before each."""
    points = np.concatenate([life._atoms(), life._kinks(), life.support()])
    points = points[(points > 0) & (points < math.inf)]
    return np.append(points, np.nextafter(points, 0))


def cell_edges(life: Distribution, max_log_odds: float = math.inf) -> Floats:
    """Rising times above 0, between which the life is smooth and `_RULE` integrates its sf.

    They reach `max_log_odds`, or as far as the sf is a float.
    """
    if isinstance(life, Family):
        # Its hazard turns once at most, so no curve is needed, which would take most of the time.
        log_odds = _LOG_ODDS[: np.searchsorted(_LOG_ODDS, max_log_odds) + 1]
        points = np.minimum(life._quantile(log_odds, PRECISION).value, sys.float_info.max)
        least = max(life.shift * EPSILON, sys.float_info.min)
        first, last = (math.log(max(t - life.shift, least)) for t in (points[0], points[-1]))
        points = np.append(
            points, life.shift + np.exp(np.arange(first, last, math.log(_MAX_RATIO)))
        )
    else:
        points = np.append(0, life._breakpoints(0, math.inf))
        if max_log_odds < math.inf:
            log_odds = life._log_tails(Times(points, PRECISION)).log_odds
            points = points[: np.count_nonzero(log_odds < max_log_odds) + 1]
        points = subdivided(points, np.full(points.size - 1, _PARTS))
    return between(np.append(points, corners(life)), 0, math.inf)


class RestrictedMean:
    """Running sums over the cells up to `edges`, and one more rule from the last edge before t."""

    def __init__(self, life: Distribution, edges: Floats) -> None:
        self._life, self._edges = life, np.append(0.0, edges)
        cells = self._integrals(self._edges[:-1], edges)
        self.over_cells: Floats = cells[0]
        self._sums = np.zeros((2, self._edges.size))
        np.cumsum(cells, axis=1, out=self._sums[:, 1:])

    def at(self, t: Floats) -> Estimate:
        """For finite times above 0. The error is relative."""
        before = np.searchsorted(self._edges, t, side="right") - 1
        totals, starts = self._sums[:, before], self._edges[before]
        if (inside := t > starts).any():
            totals[:, inside] += self._integrals(starts[inside], t[inside])
        return Estimate(totals[0], totals[1] / totals[0])

    def _integrals(self, starts: Floats, ends: Floats) -> Floats:
        """A row of the integrals of the sf, and a row of their absolute errors."""
        nodes, weights = _RULE.on_panels(starts, ends - starts)
        tails = self._life._log_tails(Times(nodes.ravel(), PRECISION))
        terms = np.exp(tails.log_sf).reshape(nodes.shape) * weights
        found = np.zeros((2, starts.size))
        found[0] = terms.sum(axis=1)
        if (error := tails.log_tail_error(True)) is not None:
            found[1] = np.nansum(terms * np.minimum(error, 1).reshape(nodes.shape), axis=1)
        return found
