"""A first look at the integral behind a moment: its size, its edges, and where it may end."""

import math
from typing import NamedTuple, Self

import numpy as np

from outlast._lib.arrays import Floats, log_sum, subdivided
from outlast._numerics.axis import Times
from outlast._numerics.periodic.protocol import Periodic
from outlast._numerics.precision import Precision

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(16)
_LATEST = 1e280  # leaves room for an integrand that falls as 1 / t
_RATIO = 4.0  # of the ends of a panel, at most
_NEGLIGIBLE = 1e-14


def ladder(distribution: Periodic, precision: Precision) -> Floats:
    """Rising quantiles a few log-odds apart, as far up as the distribution is known."""
    log_odds = np.append(np.arange(-40.0, 4, 4), np.arange(4.0, precision.max_log_odds, 8))
    t, error = distribution._quantile(log_odds, precision)
    if error is not None:
        t = t[~np.logical_or.accumulate((error > 0.01) & (log_odds > 0))]
    return np.unique(np.minimum(t, _LATEST))


class Integrand(NamedTuple):
    """With g = (t - center)^order: g' S above the centre, and -g' F below it."""

    distribution: Periodic
    center: float
    order: int
    precision: Precision

    def logs(self, t: Floats) -> tuple[Floats, Floats, Floats]:
        """The log of its size, the log of the tail in it, and its relative error."""
        tails, upper = self.distribution._log_tails(Times(t, self.precision)), t >= self.center
        log_tail = np.where(upper, tails.log_sf, tails.log_cdf)
        logs = math.log(self.order) + log_tail
        if self.order > 1:
            logs += (self.order - 1) * np.log(np.abs(t - self.center))
        if tails.error is None:
            return logs, log_tail, np.zeros(t.size)
        return logs, log_tail, np.fmin(tails.error * -np.expm1(log_tail), 1)

    def beyond(self, edges: Floats) -> tuple[float, float]:
        """The log of the integral past the edges, along a power law, and its relative error."""
        logs, log_sf, _ = self.logs(edges)
        if log_sf[-1] == -math.inf:
            return -math.inf, 0.0
        slopes = -np.diff(log_sf) / np.diff(np.log(edges))
        earlier = min(int(np.argmax(log_sf <= 0.7 * log_sf[-1])), slopes.size - 2)
        decay, bend = slopes[-1] - self.order, slopes[-1] - slopes[max(earlier, 0)]
        noise = self.distribution._rtol * self.order
        if decay <= noise:
            # It diverges unless the tail is still getting steeper, or has hardly begun to fall.
            is_sure = (bend <= noise and log_sf[-1] < -1) or logs[-1] > 720
            return math.inf, 0.0 if is_sure else 1.0
        return logs[-1] + math.log(edges[-1] / decay), min(abs(bend) / decay, 1.0)


class Survey(NamedTuple):
    integrand: Integrand
    edges: Floats  # from the start of the support to where the rest is negligible or extrapolated
    log_size: float  # of the integral of the absolute value, roughly
    rest: float  # the integral past the edges, as a share of that size
    rest_error: float  # as a share of that size too

    @classmethod
    def of(cls, integrand: Integrand) -> Self:
        distribution, center = integrand.distribution, integrand.center
        (low, high), period = distribution.support(), min(distribution._periods())
        edges = np.append(ladder(distribution, integrand.precision), [low, center])
        edges = np.append(edges, high if high < math.inf else low + period * np.arange(1, 3))
        edges = _geometric(np.unique(np.clip(edges, low, high)))
        half = np.diff(edges)[:, None] / 2
        logs = integrand.logs((edges[:-1, None] + half * (1 + _NODES)).ravel())[0]
        panels = log_sum((logs.reshape(-1, _NODES.size) + np.log(half * _WEIGHTS)).T)
        log_rest, error = (-math.inf, 0.0)
        if high == math.inf:
            log_rest, error = integrand.beyond(edges[edges >= center])
        remaining = np.logaddexp.accumulate(np.append(panels, log_rest)[::-1])[::-1]
        log_size = float(remaining[0])
        if not math.isfinite(log_size):
            return cls(integrand, edges, log_size, 0.0, error)
        needed = np.count_nonzero(remaining > log_size + math.log(_NEGLIGIBLE))
        rest = math.exp(log_rest - log_size)
        return cls(integrand, edges[: needed + 1], log_size, rest, rest * error)


def _geometric(edges: Floats) -> Floats:
    """More edges, where two lie too far apart in ratio."""
    logs = np.log(edges[edges > 0])
    counts = np.maximum(np.ceil(np.diff(logs) / math.log(_RATIO)), 1).astype(np.int64)
    is_new = np.ones(counts.sum() + 1, bool)
    is_new[np.append(0, np.cumsum(counts))] = False
    return np.union1d(edges, np.exp(subdivided(logs, counts)[is_new]))
