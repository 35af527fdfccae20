"""The log-odds that a bundle fails under one load.

It holds if, for some k, at most k fibres are too weak for the load on the rest. The kernels
`boundary` and `walk` define the boundary of that event, its cutoffs and its tilt.
"""

import math

import numpy as np

from outlast._bundles.fiber_loads import PointsAt
from outlast._core.distribution import Distribution
from outlast._kernels.bundles.boundary import select_blocks
from outlast._kernels.bundles.walk import walk
from outlast._lib.arrays import EPSILON, Floats
from outlast._lib.errors import LimitError
from outlast._numerics.precision import Precision

MAX_FIBERS = 10**8
MAX_POINTS = 10**7  # of a boundary in one walk, which bounds its time and memory
MAX_LOG_ODDS = 640.0  # the walk is in plain floats, which end a little further on
_CUTOFF = 27  # all that a walk neglects is about exp(-27) = 2e-12 of its answer
_SPLIT = 8  # parts of a block, in each round of selection
_FIRST_BLOCKS = _SPLIT**3  # at most; a call on so few points costs little more than one on fewer


def strength_precision(precision: Precision, fibers: int) -> Precision:
    """For a strength that is a curve: a bundle amplifies its error by up to 17 sqrt(fibers).

    The gain is rounded to a power of 4, so that bundles of similar sizes share one curve, and it
    stops where rounding would. One fibre in many may decide, so the curve goes further too.
    """
    gain = 4.0 ** math.ceil(math.log(fibers, 16))
    return Precision(max(precision.tolerance / gain, 2e-14), precision.max_log_odds + 50)


def log_odds_and_error(strength: Distribution, n: int, points_at: PointsAt) -> tuple[float, float]:
    """For n fibres. Past `MAX_LOG_ODDS` they are rough, and their error is infinite."""
    local_cutoff = _CUTOFF + math.log(n)  # each of up to n points neglects this much
    # Chernoff's bound overstates a probability, so the selection can afford a lower cutoff.
    broken, rough, tilt = _select_points(strength, n, points_at, local_cutoff - 3)
    if abs(rough) > MAX_LOG_ODDS:
        return rough, math.inf
    points, errors = points_at(broken)
    points, error = np.vstack([(0, n, 0), points]), float(errors.max())
    # The walk must know how small its answer can be. A guess that falls short costs a second walk.
    bound = 1.1 * abs(rough) + 6
    while True:
        cdf, sf = walk(points, n, bound + local_cutoff, local_cutoff, tilt)
        log_odds = float(np.log(cdf) - np.log(sf))
        if abs(log_odds) <= bound:
            # An error e in the strength's log-odds moves the count of breaks by up to e sqrt(n) / 2
            # standard deviations, and each of those moves the answer L by about sqrt(2 |L|).
            gain = 1 + math.sqrt(n * (1 + abs(log_odds)) / 2)
            rounding = 2 * EPSILON * math.sqrt(n) * math.sqrt(1 + abs(log_odds))
            return log_odds, error * gain + rounding
        if bound >= MAX_LOG_ODDS:
            return math.copysign(MAX_LOG_ODDS, log_odds), math.inf
        bound = min(abs(log_odds) + 2, MAX_LOG_ODDS)


def rough_log_odds(strength: Distribution, n: int, points_at: PointsAt) -> float:
    """From Chernoff's bound, without a walk."""
    return _select_points(strength, n, points_at, 0)[1]


def _select_points(
    strength: Distribution, n: int, points_at: PointsAt, cutoff: float
) -> tuple[Floats, float, float]:
    """The counts of broken fibres that matter, with the rough log-odds and the tilt.

    Blocks of the boundary are split and selected in rounds, so that most of a long one is never
    evaluated. The last blocks are narrower than n^(1/3), the scale on which a path strays near the
    peak of the load curve, so that finer ones would drop little more.
    """
    finest = _SPLIT ** int(math.log(n, _SPLIT**3) - 0.2) if n > _FIRST_BLOCKS else 1
    width = finest
    while _FIRST_BLOCKS * width < n:
        width *= _SPLIT
    firsts = np.arange(0.0, n, width)
    while True:
        # The last fibre alone may decide, and a block's first point says nothing about it.
        firsts = firsts if firsts[-1] == n - 1 else np.append(firsts, n - 1)
        kept, rough, tilt = select_blocks(points_at(firsts).rows, width, n, cutoff)
        if width == finest and abs(rough) > MAX_LOG_ODDS:
            return firsts, rough, tilt
        step = width // _SPLIT if width > finest else 1
        if kept.sum() * (width // step) > MAX_POINTS:
            if abs(rough) > 2 * MAX_LOG_ODDS:  # out of range, even if coarse blocks misjudge it
                return firsts, rough, tilt
            raise LimitError(
                f"the load curve of {strength._brief()} is so flat that more than the "
                f"limit of {MAX_POINTS:.0e} of the {n:,} fibres matter; use rvs"
            )
        firsts = (firsts[kept, None] + np.arange(0, width, step)).ravel()
        firsts = firsts[firsts < n]
        firsts = firsts[:-1] if firsts.size > 1 and firsts[-1] == firsts[-2] else firsts
        if width == finest:
            return firsts, rough, tilt
        width = step
