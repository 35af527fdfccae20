"""The node of a distribution with mass at infinity: a mixture of "never" and the rest.

With L its log-odds, M their limit and p the probability of a failure, the log-odds given a failure
are L - log p - log(1 - exp(L - M)). They lose their digits as L nears M, and their weight in the
mixture falls as fast, so both tails of the mixture keep theirs.
"""

import math
import sys

import numpy as np

from outlast._core.contract import Contract
from outlast._core.segments import segments_of
from outlast._core.table_format import Kind, Node, node_of_segments
from outlast._kernels.curves.samplers import FunctionSampler
from outlast._lib.arrays import EPSILON, Floats, log_complement, log_expit
from outlast._numerics.precision import SAVED, Estimate
from outlast._numerics.segment import Segment, flat_segment
from outlast._numerics.segments import Segments

# Where M - L is below this share of max(1, |M|), a few digits are left, and the curve goes on
# straight. That moves neither tail of the mixture by more than the same share.
_MIN_GAP = 2e-13
_ROUNDING = 4 * EPSILON  # of a curve's value, relatively


def defective_node(distribution: Contract) -> Node:
    segments = segments_of(distribution, SAVED)
    limit = float(segments.limits[1, -1]) if segments else -math.inf
    fails, never = np.exp(log_expit(np.array([limit, -limit]))).tolist()
    if not fails:
        return Node(Kind.NEVER)
    last = limit - _MIN_GAP * min(max(abs(limit), 1), SAVED.max_log_odds)
    # Given a failure, the support ends at the first atom that leaves no mass to come.
    count = int(np.append(segments.limits[0] >= last, True).argmax())
    levels = _given_failure(Estimate(segments.levels), limit).value.tolist()
    kept = [
        _rising(segment, limit, last)
        if math.isnan(level)
        else flat_segment(segment.axis, level, segment.precision)
        for segment, level in zip(segments[:count], levels, strict=False)
    ]
    low = distribution.support()[0]
    high = kept[-1].axis.end if kept else low
    curves = node_of_segments(distribution, Segments(kept), (low, high))
    weights = np.array([fails, max(never, sys.float_info.min)])  # a weight must be above 0
    return Node(Kind.MIXTURE, [weights], [curves, Node(Kind.NEVER)])


def _given_failure(log_odds: Estimate, limit: float) -> Estimate:
    value, error = log_odds
    log_left = log_complement(np.minimum(value - limit, 0))
    rounding = _ROUNDING * np.maximum(np.abs(value), 1)
    error = (rounding if error is None else rounding + error) * np.exp(-log_left)
    return Estimate(value - log_expit(np.array(limit)) - log_left, error)


def _rising(segment: Segment, limit: float, last: float) -> Segment:
    axis, curve = segment.axis, segment.curve
    stop = curve.inverse(np.array([last]))
    (end,), _ = _given_failure(Estimate(np.array([last])), limit)

    def sample(u: Floats) -> tuple[Floats, Floats | None]:
        value, error = _given_failure(segment.log_odds(np.minimum(u, stop)), limit)
        # Steep, so that the mixture has no density to speak of past there.
        return np.where(u < stop, value, end + SAVED.max_log_odds * (u - stop)), error

    # The pieces of the source meet with slopes that differ a little, which would look like noise.
    kinks = axis.time(np.append(segment.edges[segment.edges < stop], stop))
    return Segment.sampling(FunctionSampler(sample), axis, segment.precision, kinks)
