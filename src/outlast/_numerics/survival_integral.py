"""The integral of a distribution's sf up to any time, and from it on, each with its own digits."""

import math

import numpy as np

from outlast._lib.arrays import EPSILON, Floats, grouped, log_complement, log_expit, log_sum
from outlast._numerics.axis import Times, log_ratio
from outlast._numerics.moments import RULE, Integrand
from outlast._numerics.precision import Tails
from outlast._numerics.segment import MAX_COORDINATE, Segment
from outlast._numerics.segments import Segments

_FLAT_LOG_ODDS = -40.0  # below these the sf is 1 to rounding, and its integral is the time
_ROUNDING = 8 * EPSILON  # of a curve that has levelled off at an atom, relatively
_REACH = 45.0  # in the coordinate; what lies so much nearer to an atom is below rounding
_NOTHING = np.full((2, 1), -math.inf)


class SurvivalIntegral:
    """For a distribution with a finite mean above 0, whose support starts at `low`.

    Each sum is a pair of logs: of the integral, and of its absolute error.
    """

    def __init__(self, segments: Segments, low: float) -> None:
        # Before the support the sf is 1, which makes one more flat stretch.
        first = 0 if low else 1
        self._origins = np.append(0.0, segments.origins)[first:]
        self._ends = np.append(low, segments.ends)[first:]
        self._log_sf = np.append(0.0, log_expit(-segments.levels))[first:]
        totals = np.full((2, self._ends.size), -math.inf)
        totals[0] = self._log_sf + np.log(self._ends - self._origins)
        self._curves = {
            int(index): _CurveIntegral(segments[index + first - 1])
            for index in np.flatnonzero(np.isnan(self._log_sf) | (self._ends == math.inf))
        }
        for index, curve in self._curves.items():
            totals[:, index] = curve.total
        self._before, self._after = _running_sums(_NOTHING, totals, _NOTHING)
        self._log_mean = float(self._before[0, -1])
        rests = [-math.inf, *(curve.log_past_curve for curve in self._curves.values())]
        self.log_share_past_curve = float(log_sum(np.array(rests))) - self._log_mean

    def log_shares(self, times: Times) -> Tails:
        """The integrals before and after each time, as shares of the mean."""
        last = self._ends.size - 1
        indexes = np.minimum(np.searchsorted(self._ends, times.t, "right"), last)
        # At the ends of the whole, a time may know a distance that no float shows.
        gaps = log_ratio(times.t - self._origins[indexes], 1.0)
        gaps = np.where(indexes == 0, times.log_excess(0.0, 1.0), gaps)
        rooms = log_ratio(self._ends[indexes] - times.t, 1.0)
        if last not in self._curves:
            rooms = np.where(indexes == last, times.log_room(float(self._ends[-1]), 1.0), rooms)
        before, after = np.full((2, 2, indexes.size), -math.inf)
        before[0], after[0] = self._log_sf[indexes] + gaps, self._log_sf[indexes] + rooms
        for index, places in grouped(indexes) if self._curves else ():
            if index in self._curves:
                before[:, places], after[:, places] = self._curves[index].parts(times.where(places))
        before = np.logaddexp(before, self._before[:, indexes])
        after = np.logaddexp(after, self._after[:, indexes + 1])
        errors = np.nan_to_num(np.exp(before[1] - before[0]) + np.exp(after[1] - after[0]))
        return Tails.from_smaller(before[0] - self._log_mean, after[0] - self._log_mean, errors)


def _running_sums(first: Floats, terms: Floats, last: Floats) -> tuple[Floats, Floats]:
    """At each edge between the columns of `terms`, the sums before it and after it."""
    before = np.logaddexp.accumulate(np.hstack([first, terms]), axis=1)
    return before, np.logaddexp.accumulate(np.hstack([last, terms[:, ::-1]]), axis=1)[:, ::-1]


class _CurveIntegral:
    """Over one segment. Gauss panels are summed once; a time then needs the two parts of one."""

    def __init__(self, segment: Segment) -> None:
        self._axis, self._integrand = segment.axis, Integrand(segment, 0.0, 1)
        first, stop, ends_level = _unsettled_range(segment)
        last = np.array([stop])
        starts, widths = self._integrand.panels(first, stop)
        self._edges = np.append(starts, last)
        # Past the last edge the curve is straight, so the integrand falls at a constant rate.
        slope = 0.0 if ends_level else float(segment.curve.slopes(last)[0])
        self._decay = slope + (1 if self._axis.is_bounded else -1)
        log_rest = self._integrand.logs(last, True)[0][0] - np.log(max(self._decay, 0.0))
        self.log_past_curve = -math.inf if ends_level else float(log_rest)
        rest_error = 1.0 if self._axis.is_bounded else self._integrand.beyond_the_curve()[1]
        rest = np.array([[log_rest], [self.log_past_curve + np.log(rest_error)]])
        # Before the first edge the sf is constant.
        self._first_log_sf = float(log_expit(-segment.curve.values(self._edges[:1]))[0])
        flat = np.array([self._log_early(self._edges[:1]), [-math.inf]])
        self._before, self._after = _running_sums(flat, self._logs(starts, widths), rest)
        self.total: Floats = np.logaddexp(self._before[:, -1], rest[:, 0])

    def parts(self, times: Times) -> tuple[Floats, Floats]:
        """The integrals within the segment, before and after each time."""
        edges, u = self._edges, self._axis.coordinate(times)
        inside = np.clip(u, edges[0], edges[-1])
        panel = np.minimum(np.searchsorted(edges, inside, "right"), edges.size - 1) - 1
        start, stop = edges[panel], edges[panel + 1]
        before = np.logaddexp(self._before[:, panel], self._logs(start, inside - start))
        after = np.logaddexp(self._after[:, panel + 1], self._logs(inside, stop - inside))
        if (is_late := u > edges[-1]).any():
            log_left = -self._decay * (u[is_late] - edges[-1])
            skipped = self._after[0, -1] + log_complement(np.minimum(log_left, 0))
            before[0, is_late] = np.logaddexp(before[0, is_late], skipped)
            after[:, is_late] += log_left
        if (is_early := u < edges[0]).any():
            before[0, is_early] = early = self._log_early(u[is_early])
            whole = self._before[0, 0]
            skipped = whole + log_complement(np.minimum(early - whole, 0))
            after[0, is_early] = np.logaddexp(after[0, is_early], skipped)
        return before, after

    def _log_early(self, u: Floats) -> Floats:
        return self._first_log_sf + self._axis.log_gap(u) + math.log(self._axis.unit)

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


def _unsettled_range(segment: Segment) -> tuple[float, float, bool]:
    """The coordinates that need panels, and whether the sf is constant past them."""
    curve, reach = segment.curve, segment.precision.max_log_odds + _REACH
    bottom, top = curve.values(np.array([-MAX_COORDINATE, MAX_COORDINATE])).tolist()
    start = max(bottom + _ROUNDING * max(abs(bottom), 1), _FLAT_LOG_ODDS)
    first, settled = curve.inverse(np.array([start, top - _ROUNDING * max(abs(top), 1)])).tolist()
    last = float(segment.edges[-2])
    ends_level = segment.axis.is_bounded and last >= MAX_COORDINATE
    if ends_level:
        last = min(max(settled, _REACH), reach)
    if bottom > _FLAT_LOG_ODDS:
        first = max(first, -reach)
    return min(first, last), last, ends_level
