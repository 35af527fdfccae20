"""The moments of any distribution, from its tails."""

import math

import numpy as np

from outlast._core.contract import Contract
from outlast._core.periodic.moments import periodic_moment
from outlast._core.segments import segments_of
from outlast._lib.errors import warn_inaccurate
from outlast._numerics.moments import moment_about
from outlast._numerics.precision import PRECISIONS


def moment_by_quadrature(
    distribution: Contract, order: int, *, center: float, pivot: float, unit: float = 1.0
) -> float:
    """E ((T - center) / unit)^order. The cdf is integrated below the pivot and the sf above it."""
    if pivot == math.inf or distribution._is_defective():
        return math.inf
    # A heavy tail may start only far out, where just the higher moments feel it.
    needed = 0 if order <= 2 else PRECISIONS[0 if order <= 8 else 1].max_log_odds
    precisions = [each for each in distribution._precisions if each.max_log_odds >= needed]
    rtol = distribution._rtol
    with np.errstate(all="ignore"):
        if distribution._periods():
            value, error = periodic_moment(distribution, center, order, unit, precisions)
        else:
            for precision in precisions:
                segments = segments_of(distribution, precision)
                value, error = moment_about(segments, center, order, pivot, unit)
                if error <= 0.01 * rtol:  # the error is an estimate, so leave it a margin
                    break
    if error > rtol:
        warn_inaccurate(f"the moment of order {order} of {distribution._brief()}", error, rtol)
    return value
