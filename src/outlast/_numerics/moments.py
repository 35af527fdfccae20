"""Moments of a distribution that is held as curves, by Gauss quadrature of its two tails.

With g(t) = (t - center)^order and any pivot, E g(T) = g(pivot) + the integral of g' S above the
pivot - the integral of g' F below it. This needs no density, so it takes atoms as they come.
"""

import math
from typing import NamedTuple

import numpy as np

from outlast._lib.arrays import Floats, log_complement, log_expit, saturating_exp, subdivided
from outlast._lib.quadrature import gauss_legendre
from outlast._numerics.axis import Times, scaled_exp
from outlast._numerics.segment import Segment
from outlast._numerics.segments import Segments

RULE = gauss_legendre(16)
_VARIATION = 5.0  # of the integrand's log over one panel; the rule then errs below rounding
_MAX_PANELS = 50_000  # in one piece of a curve; it bounds the work where the curve all but jumps
_EARLIER = 0.7  # the last slope is compared with that at this share of the last log-odds
_SLOPE_NOISE = 1e-9  # of a curve's slope, for each order of the moment
_FLATTENING = 0.5  # a power law's slope changes far less than this factor, from earlier to last
_FLAT = 0.01  # a slope below this, on a curve that starts flat, has not begun its tail
_LOG_UNDERFLOW = 745  # of the log-odds: a tail past them is 0 as a float
_LOG_OVERFLOW = 720  # an integrand past this makes the moment inf, whether or not it converges
_REACH = 45.0  # nearer to a finite end than this in u, what is left is below rounding


class Moment(NamedTuple):
    value: float
    error: float  # relative


class Integrand(NamedTuple):
    segment: Segment
    center: float
    order: int

    def logs(self, u: Floats, upper: bool) -> tuple[Floats, Floats, Floats | None]:
        """The log of |g'| times the tail times dt/du, the sign of g', and the tail's error."""
        axis = self.segment.axis
        log_gap = axis.log_gap(u)
        distance = (axis.origin - self.center) + scaled_exp(axis.unit, log_gap)
        log_distance = np.where(
            (distance == math.inf) | (axis.origin == self.center),
            log_gap + math.log(axis.unit),
            np.log(np.abs(distance)),
        )
        log_odds, error = self.segment.log_odds(u)
        logs = (
            math.log(self.order)
            + log_expit(-log_odds if upper else log_odds)
            + axis.log_jacobian(u)
        )
        if self.order > 1:
            logs += (self.order - 1) * log_distance
        return logs, np.where((distance < 0) & (self.order % 2 == 0), -1.0, 1.0), error

    def panels(self, low: float, high: float) -> tuple[Floats, Floats]:
        """The starts and the widths of Gauss panels over [low, high]."""
        inner = self.segment.edges
        edges = np.concatenate([[low], inner[(inner > low) & (inner < high)], [high]])
        widths = np.diff(edges)
        probes, _ = RULE.on_panels(edges[:-1], widths)
        steepest = self.segment.curve.slopes(probes.ravel()).reshape(probes.shape).max(axis=1)
        needed = widths * (np.abs(steepest) + self.order + 1) / _VARIATION
        counts = np.clip(np.ceil(needed), 1, _MAX_PANELS).astype(int)
        return subdivided(edges, counts)[:-1], np.repeat(widths / counts, counts)

    def beyond_the_curve(self) -> tuple[float, float]:
        """The log of the integral along the last, straight piece, and its relative error."""
        curve, last = self.segment.curve, self.segment.edges[[-2]]
        earlier = curve.inverse(_EARLIER * curve.values(last))
        slope, earlier_slope = curve.slopes(np.concatenate([last, earlier]))
        decay, slope_change = slope - self.order, abs(slope - earlier_slope)
        log_integrand, noise = float(self.logs(last, True)[0][0]), _SLOPE_NOISE * self.order
        if decay > noise:
            return log_integrand - math.log(decay), min(slope_change / decay, 1.0)
        # A curve may end where it is flat, after an atom or between two populations. That is no
        # heavy tail: one that reaches further decides, unless no float could hold what is left.
        is_flat = slope < _FLATTENING * earlier_slope or (earlier_slope <= noise and slope < _FLAT)
        if is_flat and curve.values(last)[0] > _LOG_UNDERFLOW:
            return log_integrand, 1.0
        # It diverges unless the tail is still getting steeper.
        return math.inf, 1.0 if is_flat or slope - earlier_slope > noise else 0.0


def _flat_terms(
    segments: Segments, center: float, order: int, pivot: float, upper: bool
) -> tuple[Floats, Floats, Floats]:
    """The logs, signs and errors of the integrals over flat, bounded segments, on one side."""
    clip = np.maximum if upper else np.minimum
    starts, stops = clip(segments.origins, pivot), clip(segments.ends, pivot)
    chosen = (starts < stops) & (segments.ends < math.inf) & ~np.isnan(segments.levels)
    starts, stops, side = starts[chosen], stops[chosen], 1.0 if upper else -1.0
    far = np.maximum(stops - center, center - starts)
    log_ratios = order * np.log1p(-np.minimum((stops - starts) / far, 1))
    log_changes = order * np.log(far) + log_complement(log_ratios)  # of g
    signs = np.where((starts < center) & (order % 2 == 0), -side, side)
    errors = np.minimum(segments.level_errors[chosen], 1)
    return log_changes + log_expit(-side * segments.levels[chosen]), signs, errors


def moment_about(
    segments: Segments, center: float, order: int, pivot: float, unit: float
) -> Moment:
    """Of (T - center) / unit, where the center is 0 or the pivot."""
    offset = pivot - center
    logs: list[Floats] = [np.array([order * np.log(abs(offset))])]
    weights: list[Floats] = [np.array([math.copysign(1, offset) ** order])]
    errors: list[Floats] = [np.zeros(1)]
    for upper in False, True:
        flat_terms = _flat_terms(segments, center, order, pivot, upper)
        for found, term in zip((logs, weights, errors), flat_terms, strict=True):
            found.append(term)
    for index in np.flatnonzero(np.isnan(segments.levels) | (segments.ends == math.inf)).tolist():
        segment = segments[index]
        integrand = Integrand(segment, center, order)
        split = float(segment.axis.coordinate(Times(np.array([pivot])))[0])
        middle = split if math.isfinite(split) else 0.0
        low = max(segment.edges[1], min(middle, 0) - _REACH)
        high = segment.edges[-2]
        if segment.axis.is_bounded:
            high = min(high, max(middle, 0) + _REACH)
        else:
            log_rest, rest_error = integrand.beyond_the_curve()
            if log_rest == math.inf:
                overflows = integrand.logs(np.array([high]), True)[0][0] > _LOG_OVERFLOW
                return Moment(math.inf, 0.0 if overflows else rest_error)
            logs.append(np.array([log_rest]))
            weights.append(np.ones(1))
            errors.append(np.array([rest_error]))
        for upper, start, stop in (False, low, min(split, high)), (True, max(split, low), high):
            if start < stop:
                u, weight = map(np.ravel, RULE.on_panels(*integrand.panels(start, stop)))
                log_terms, signs, error = integrand.logs(u, upper)
                logs.append(log_terms)
                weights.append(weight * signs * (1 if upper else -1))
                errors.append(np.zeros(u.size) if error is None else np.minimum(error, 1))

    log_terms = np.concatenate(logs)
    largest = log_terms.max()
    if largest == -math.inf:
        return Moment(0.0, 0.0)
    terms = np.exp(log_terms - largest) * np.concatenate(weights)
    total = float(terms.sum())
    size = saturating_exp(largest + math.log(abs(total)) - order * math.log(unit)) if total else 0.0
    error_share = float(np.abs(terms) @ np.concatenate(errors) / np.abs(terms).sum())
    return Moment(math.copysign(size, total), error_share)
