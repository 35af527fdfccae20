"""A distribution as curves of its log-odds, which is the form that the kernels take."""

import math
from itertools import pairwise

import numpy as np

from outlast._core.contract import Contract
from outlast._lib.arrays import EPSILON
from outlast._lib.sharing import lock_of
from outlast._numerics.axis import Axis
from outlast._numerics.precision import Precision
from outlast._numerics.segment import Segment

_MAX_KEPT = 8  # sets of curves at the precisions that other models ask for; it bounds memory


def has_curves(distribution: Contract) -> bool:
    """Finitely many pieces cannot follow a periodic term, nor end short of a cdf of 1."""
    return not distribution._periods() and not distribution._is_defective()


def continuous_ranges(distribution: Contract) -> list[tuple[float, float]]:
    """The support, cut at the atoms."""
    return list(pairwise(sorted({*distribution.support(), *distribution._atoms().tolist()})))


def axis_for(distribution: Contract, low: float, high: float) -> Axis:
    excess = distribution._typical_excess(low) if high == math.inf else high - low
    return Axis.over(low, high, excess if 0 < excess < math.inf else max(low * EPSILON, 1.0))


def segments_of(distribution: Contract, precision: Precision) -> tuple[Segment, ...]:
    """Built once for each precision."""
    kept: dict[Precision, tuple[Segment, ...]] = vars(distribution).setdefault("_segments", {})
    if (segments := kept.get(precision)) is not None:
        return segments
    with lock_of(distribution), np.errstate(all="ignore"):
        if precision not in kept:
            segments = distribution._build_segments(precision)
            for stale in [key for key in kept if key not in distribution._precisions][:-_MAX_KEPT]:
                del kept[stale]
            kept[precision] = segments
        return kept[precision]
