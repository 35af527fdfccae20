"""Bounds on the mean life of a system, from section 5 of Morrison & David (1960)."""

import math
from collections.abc import Callable

import numpy as np

from outlast._compose.hot_standby import HotStandby
from outlast._compose.weakest import Series, WeakestLink
from outlast._core.distribution import Distribution
from outlast._core.segments import segments_of
from outlast._lib.arrays import log_expit
from outlast._lib.quadrature import gauss_legendre
from outlast._numerics.precision import RTOL, STANDARD

Bounds = tuple[float, float]
METHODS = ("best", "order-statistics", "total-life", "dedicated-spares")
# The mean residual life is checked on a grid of ages, from a cdf of 3e-15 to an sf of 1e-60, which
# is densest at the median. A second grid is even in log age, for gaps between populations.
_CHECKED_LOG_ODDS = np.sinh(np.linspace(-4.2, 5.62, 3000))
_MAX_LOG_RANGE = 200  # of the second grid, whose panels are thus short enough for few nodes
_NODES = 6
_MAX_LOG_ODDS = 115  # an sf of 1e-50, so that the tail past the grid is negligible beside it


def order_statistics(life: Distribution, operating: int, spares: int) -> Bounds:
    """(5.1): the system outlives its first failure, and not that of spares + 1 first units."""
    lower = WeakestLink(life, operating).mean()
    if spares >= operating:
        return lower, math.inf
    return lower, HotStandby(life, operating=operating - spares, spares=spares).mean()


def total_life(life: Distribution, operating: int, spares: int) -> Bounds:
    """(5.3): the positions use up all the units' lives, less what the survivors have left."""
    share = life.mean() / operating
    has_lower = operating == 1 or (share < math.inf and _is_nbue(life))
    return (spares + 1) * share if has_lower else 0.0, (operating + spares) * share


def dedicated_spares(
    in_a_row: Callable[[int], Distribution], operating: int, spares: int
) -> Bounds:
    """(5.4): a shared store does no worse than one dealt out evenly to the positions."""
    each, left_over = divmod(spares, operating)
    shares = (each + 1, operating - left_over), (each + 2, left_over)
    return Series([WeakestLink(in_a_row(lives), n) for lives, n in shares if n]).mean(), math.inf


def _is_nbue(life: Distribution) -> bool:
    """New better than used in expectation: the mean residual life never exceeds the mean life."""
    if life._atoms().size or life._periods() or life._is_defective():
        return life.support()[0] == life.support()[1]  # for the others it is not checked
    (segment,) = segments_of(life, STANDARD)
    curve, axis = segment.curve, segment.axis
    by_odds = curve.inverse(_CHECKED_LOG_ODDS)
    low, high = by_odds[[0, -1]]
    even = np.linspace(max(low, high - _MAX_LOG_RANGE), high, by_odds.size)
    u = np.unique(np.concatenate([by_odds, even, np.clip(segment.edges, low, high)]))
    nodes, weights = gauss_legendre(_NODES).on_panels(u[:-1], np.diff(u))
    with np.errstate(all="ignore"):
        terms = np.exp(log_expit(-curve.values(nodes.ravel())) + axis.log_jacobian(nodes.ravel()))
        remaining = np.cumsum((terms.reshape(nodes.shape) * weights).sum(axis=1)[::-1])[::-1]
        log_odds = curve.values(u[:-1])
        residual = remaining / np.exp(log_expit(-log_odds))
    return bool(residual[log_odds < _MAX_LOG_ODDS].max() <= life.mean() * (1 + RTOL / 10))
