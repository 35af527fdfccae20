"""The integral of a distribution's sf up to any time, and from it on, each with its own digits."""

import math

import numpy as np

from outlast._lib.arrays import Floats, log_sum
from outlast._numerics.axis import Times, log_ratio
from outlast._numerics.moments import RULE, Integrand
from outlast._numerics.precision import Tails
from outlast._numerics.segment import Segment

_FLAT_LOG_ODDS = -40.0  # below these the sf is 1 to rounding, and its integral is the time


class SurvivalIntegral:
    """For a continuous distribution with a finite mean, as one segment.

    Gauss panels are summed once, from both ends. A time then needs the two parts of one panel.
    Each sum is a pair of logs: of the integral, and of its absolute error.
    """

    def __init__(self, segment: Segment) -> None:
        self._axis, self._integrand = segment.axis, Integrand(segment, 0.0, 1)
        last = segment.edges[[-2]]
        first = min(float(segment.curve.inverse(np.array([_FLAT_LOG_ODDS]))[0]), last[0])
        starts, widths = self._integrand.panels(first, last[0])
        self._edges = np.append(starts, last)
        # Past its last edge the curve is straight, so the integrand falls at a constant rate.
        slope = float(segment.curve.slopes(last)[0])
        self._decay = slope + (1 if self._axis.is_bounded else -1)
        log_rest = self._integrand.logs(last, True)[0][0] - np.log(max(self._decay, 0.0))
        rest_error = 1.0 if self._axis.is_bounded else self._integrand.beyond_the_curve()[1]
        rest = np.array([[log_rest], [log_rest + np.log(rest_error)]])
        panels = self._logs(starts, widths)
        flat = np.array([self._log_time(self._edges[:1]), [-math.inf]])
        self._before = np.logaddexp.accumulate(np.hstack([flat, panels]), axis=1)
        self._after = np.logaddexp.accumulate(np.hstack([rest, panels[:, ::-1]]), axis=1)[:, ::-1]
        self._log_mean = float(np.logaddexp(self._before[0, -1], log_rest))
        self.log_share_past_curve = log_rest - self._log_mean

    def log_shares(self, times: Times) -> Tails:
        """The integrals before and after each time, as shares of the mean."""
        edges, u = self._edges, self._axis.coordinate(times)
        inside = np.clip(u, edges[0], edges[-1])
        panel = np.minimum(np.searchsorted(edges, inside, "right"), edges.size - 1) - 1
        start, stop = edges[panel], edges[panel + 1]
        before = np.logaddexp(self._before[:, panel], self._logs(start, inside - start))
        after = np.logaddexp(self._after[:, panel + 1], self._logs(inside, stop - inside))
        after -= self._decay * np.maximum(u - edges[-1], 0)
        if (is_early := u < edges[0]).any():
            early = times.where(is_early)
            before[0, is_early] = early.log_excess(0.0, 1.0)
            skipped = np.exp(self._before[0, 0]) - early.t
            after[0, is_early] = np.logaddexp(after[0, is_early], log_ratio(skipped, 1.0))
        errors = np.nan_to_num(np.exp(before[1] - before[0]) + np.exp(after[1] - after[0]))
        return Tails.from_smaller(before[0] - self._log_mean, after[0] - self._log_mean, errors)

    def _log_time(self, u: Floats) -> Floats:
        log_excess = self._axis.log_gap(u) + math.log(self._axis.unit)
        return np.logaddexp(np.log(self._axis.origin), log_excess)

    def _logs(self, starts: Floats, widths: Floats) -> Floats:
        """A column for each panel."""
        nodes, weights = RULE.on_panels(starts, widths)
        u = nodes.ravel()
        logs, _, errors = self._integrand.logs(u, True)
        terms = logs.reshape(nodes.shape) + np.log(weights)
        if errors is None:
            return np.array([log_sum(terms.T), np.full(starts.size, -math.inf)])
        cdf = np.abs(np.expm1(logs - self._axis.log_jacobian(u)))  # takes them from L to log sf
        log_errors = np.log(np.minimum(errors * cdf, 1)).reshape(nodes.shape)
        return np.array([log_sum(terms.T), log_sum((terms + log_errors).T)])
