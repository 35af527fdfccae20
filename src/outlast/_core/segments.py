"""A distribution as curves of its log-odds, which is the form that the kernels take."""

import math
from itertools import pairwise

import numpy as np

from outlast._core.contract import Contract
from outlast._lib.arrays import EPSILON
from outlast._lib.sharing import lock_of
from outlast._numerics.axis import Axis, Times
from outlast._numerics.precision import Precision
from outlast._numerics.segment import Segment, flat_segment
from outlast._numerics.segments import Segments

_MAX_KEPT = 8  # sets of curves at the precisions that other models ask for; it bounds memory


def has_curves(distribution: Contract) -> bool:
    """Whether curves alone hold it in a file, where they have no period and end at a cdf of 1."""
    return not distribution._periods() and not distribution._is_defective()


def continuous_ranges(distribution: Contract) -> list[tuple[float, float]]:
    """The support, cut at the atoms."""
    return list(pairwise(sorted({*distribution.support(), *distribution._atoms().tolist()})))


def axis_for(distribution: Contract, low: float, high: float) -> Axis:
    excess = distribution._typical_excess(low) if high == math.inf else high - low
    return Axis.over(low, high, excess if 0 < excess < math.inf else max(low * EPSILON, 1.0))


def segments_from_tails(distribution: Contract, precision: Precision) -> tuple[Segment, ...]:
    """A range with the same log-odds at both ends is flat, and needs no fit.

    Nor does a bounded one that starts past the precision's reach, where any value is marked unsure.
    """
    ranges, kinks = continuous_ranges(distribution), distribution._kinks()
    levels = np.full(len(ranges), math.nan)
    if ranges and distribution._atoms().size:
        lows, highs = np.array(ranges).T
        t = np.concatenate([lows, np.where(highs < math.inf, np.nextafter(highs, 0), highs)])
        tails = distribution._log_tails(Times(t, precision))
        is_sure = np.isfinite(tails.log_odds)
        if tails.error is not None:
            is_sure &= ~(tails.error > precision.tolerance)
        bottoms, tops = np.where(is_sure, tails.log_odds, math.nan).reshape(2, -1)
        levels[bottoms == tops] = bottoms[bottoms == tops]
        starts = tails.log_odds[: lows.size]
        is_beyond = (starts > precision.max_log_odds) & (np.maximum(starts, highs) < math.inf)
        levels[is_beyond] = starts[is_beyond]
    return tuple(
        Segment.of_function(distribution._log_tails, axis, precision, kinks)
        if math.isnan(level)
        else flat_segment(axis, level, precision)
        for ends, level in zip(ranges, levels.tolist(), strict=True)
        for axis in [axis_for(distribution, *ends)]
    )


def segments_of(distribution: Contract, precision: Precision) -> Segments:
    """Built once for each precision, for a distribution without periods.

    With mass at infinity, the last one levels off, and has reached its limit at `MAX_COORDINATE`.
    """
    kept: dict[Precision, Segments] = vars(distribution).setdefault("_segments", {})
    if (segments := kept.get(precision)) is not None:
        return segments
    with lock_of(distribution), np.errstate(all="ignore"):
        if precision not in kept:
            segments = Segments(distribution._build_segments(precision))
            for stale in [key for key in kept if key not in distribution._precisions][:-_MAX_KEPT]:
                del kept[stale]
            kept[precision] = segments
        return kept[precision]
