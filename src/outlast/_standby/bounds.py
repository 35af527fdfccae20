"""Bounds on the mean life of a system, from section 5 of Morrison & David (1960)."""

import math
from collections.abc import Callable

import numpy as np

from outlast._compose.hot_standby import HotStandby
from outlast._compose.weakest import Series, WeakestLink
from outlast._core.distribution import Distribution
from outlast._core.segments import segments_of
from outlast._lib.arrays import log_expit
from outlast._numerics.precision import STANDARD

Bounds = tuple[float, float]
METHODS = ("best", "order-statistics", "total-life", "dedicated-spares")


def order_statistics(life: Distribution, operating: int, spares: int) -> Bounds:
    """(5.1): the system outlives its first failure, and not that of spares + 1 first units."""
    lower = WeakestLink(life, operating).mean()
    if spares >= operating:
        return lower, math.inf
    return lower, HotStandby(life, operating=operating - spares, spares=spares).mean()


def total_life(life: Distribution, operating: int, spares: int) -> Bounds:
    """(5.3): the positions use up all the units' lives, less what the survivors have left."""
    share = life.mean() / operating
    has_lower = operating == 1 or (share < math.inf and _wears(life))
    return (spares + 1) * share if has_lower else 0.0, (operating + spares) * share


def dedicated_spares(
    in_a_row: Callable[[int], Distribution], operating: int, spares: int
) -> Bounds:
    """(5.4): a shared store does no worse than one dealt out evenly to the positions."""
    each, left_over = divmod(spares, operating)
    shares = (each + 1, operating - left_over), (each + 2, left_over)
    return Series([WeakestLink(in_a_row(lives), n) for lives, n in shares if n]).mean(), math.inf


def _wears(life: Distribution) -> bool:
    """Whether the mean residual life stays within the mean, at all ages that 1e-50 reach."""
    if life._atoms().size:
        return True  # a Fixed life
    (segment,) = segments_of(life, STANDARD)
    curve, axis = segment.curve, segment.axis
    by_level = curve.inverse(np.sinh(np.linspace(-4.2, 5.62, 3000)))
    by_place = np.linspace(max(by_level[0], by_level[-1] - 200), by_level[-1], 3000)
    u = np.unique(np.concatenate([by_level, by_place, np.clip(segment.edges, *by_level[[0, -1]])]))
    nodes, weights = np.polynomial.legendre.leggauss(6)
    half = np.diff(u)[:, None] / 2
    inner = (u[:-1, None] + half * (1 + nodes)).ravel()
    with np.errstate(all="ignore"):
        terms = np.exp(log_expit(-curve.values(inner)) + axis.log_jacobian(inner))
        remaining = np.cumsum((terms.reshape(-1, 6) * half @ weights)[::-1])[::-1]
        levels = curve.values(u[:-1])
        residual = remaining / np.exp(log_expit(-levels))
    return bool(residual[levels < 115].max() <= life.mean() * (1 + 1e-10))
