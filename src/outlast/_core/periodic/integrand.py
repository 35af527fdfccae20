"""The integrand behind a moment, and a rough pass that finds its size and where it may end.

With F the cdf, S the sf and g(t) = (t - center)^order, integration by parts gives

    E g(T) = the integral of g' S above the centre, less that of g' F below it.

It needs no density, so it holds across jumps.
"""

import math
from typing import NamedTuple, Self

import numpy as np

from outlast._core.contract import Contract
from outlast._lib.arrays import Floats, log_sum, subdivided
from outlast._lib.quadrature import gauss_legendre
from outlast._numerics.axis import Times
from outlast._numerics.precision import Precision

RULE = gauss_legendre(16)
_MAX_TIME = 1e280  # leaves room for an integrand that falls as 1 / t
_MAX_RATIO = 4.0  # of the ends of a panel; the rule integrates a power law well over this
_NEGLIGIBLE = 1e-14  # the share of the integral that is left out at the far end
_LOG_OVERFLOW = 720  # no float holds the exp of this


def quantile_grid(distribution: Contract, precision: Precision) -> Floats:
    """Rising quantiles a few log-odds apart, as far up as they are known to 1%.

    They start where the cdf is below rounding.
    """
    log_odds = np.append(np.arange(-40.0, 4, 4), np.arange(4.0, precision.max_log_odds, 8))
    t, error = distribution._quantile(log_odds, precision)
    if error is not None:
        t = t[~np.logical_or.accumulate((error > 0.01) & (log_odds > 0))]
    return np.unique(np.minimum(t, _MAX_TIME))


class Integrand(NamedTuple):
    """g' S above the centre, and -g' F below it."""

    distribution: Contract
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

    def tail_integral(self, edges: Floats) -> tuple[float, float]:
        """The log of the integral past the edges, along a power law, and its relative error.

        The power is that of the last panel. The error is set by how much it has changed since the
        log sf was 0.7 of its last value.
        """
        logs, log_sf, _ = self.logs(edges)
        if log_sf[-1] == -math.inf:
            return -math.inf, 0.0
        slopes = -np.diff(log_sf) / np.diff(np.log(edges))
        earlier = min(int(np.argmax(log_sf <= 0.7 * log_sf[-1])), slopes.size - 2)
        decay, slope_change = slopes[-1] - self.order, slopes[-1] - slopes[max(earlier, 0)]
        noise = self.distribution._rtol * self.order
        if decay <= noise:
            # It diverges unless the tail is still getting steeper, or has hardly begun to fall.
            is_sure = (slope_change <= noise and log_sf[-1] < -1) or logs[-1] > _LOG_OVERFLOW
            return math.inf, 0.0 if is_sure else 1.0
        return logs[-1] + math.log(edges[-1] / decay), min(abs(slope_change) / decay, 1.0)


class RoughIntegral(NamedTuple):
    """By one Gauss rule between each two quantiles, which takes no notice of the periods."""

    integrand: Integrand
    edges: Floats  # from the start of the support to where the rest is negligible or extrapolated
    log_size: float  # of the integral of the absolute value, roughly
    rest: float  # the integral past the edges, as a share of that size
    rest_error: float  # as a share of that size too

    @classmethod
    def of(cls, integrand: Integrand) -> Self:
        distribution, center = integrand.distribution, integrand.center
        (low, high), period = distribution.support(), min(distribution._periods())
        edges = np.append(quantile_grid(distribution, integrand.precision), [low, center])
        edges = np.append(edges, high if high < math.inf else low + period * np.arange(1, 3))
        edges = _geometric(np.unique(np.clip(edges, low, high)))
        t, weights = RULE.on_panels(edges[:-1], np.diff(edges))
        panels = log_sum((integrand.logs(t.ravel())[0].reshape(t.shape) + np.log(weights)).T)
        log_rest, error = (-math.inf, 0.0)
        if high == math.inf:
            log_rest, error = integrand.tail_integral(edges[edges >= center])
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
    counts = np.maximum(np.ceil(np.diff(logs) / math.log(_MAX_RATIO)), 1).astype(np.int64)
    is_new = np.ones(counts.sum() + 1, bool)
    is_new[np.append(0, np.cumsum(counts))] = False
    return np.union1d(edges, np.exp(subdivided(logs, counts)[is_new]))
