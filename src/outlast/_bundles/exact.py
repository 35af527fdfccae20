"""The log-odds that a bundle fails under one load."""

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
MAX_POINTS = 10**7
DEEPEST = 640.0  # the walk is in plain floats, which end a little further on


def strength_precision(precision: Precision, fibers: int) -> Precision:
    """For a tabulated strength: a bundle amplifies its error by up to 17 sqrt(fibers)."""
    gain = 4.0 ** math.ceil(math.log(fibers, 16))
    return Precision(max(precision.tolerance / gain, 2e-14), precision.max_log_odds + 50)


class Boundary:
    """The bundle holds if, for some k, at most k fibres are too weak for the load on the rest."""

    def __init__(self, strength: Distribution, fibers: int, points_at: PointsAt) -> None:
        self._strength, self._fibers, self._points_at = strength, fibers, points_at

    def log_odds_and_error(self) -> tuple[float, float]:
        """Past the deepest level that the walk can show, a rough one with an infinite error."""
        n = self._fibers
        local_depth = 27 + math.log(n)
        broken, rough, tilt = self._points_that_matter(local_depth - 3)
        if abs(rough) > DEEPEST:
            return rough, math.inf
        points, errors = self._points_at(broken)
        points, error = np.vstack([(0, n, 0), points]), float(errors.max())
        depth = 1.1 * abs(rough) + 6
        while True:
            cdf, sf = walk(points, n, depth + local_depth, local_depth, tilt)
            level = float(np.log(cdf) - np.log(sf))
            if abs(level) <= depth:
                noise = 2 * EPSILON * math.sqrt(n)
                gain = 1 + math.sqrt(n * (1 + abs(level)) / 2)
                return level, error * gain + noise * math.sqrt(1 + abs(level))
            if depth >= DEEPEST:
                return math.copysign(DEEPEST, level), math.inf
            depth = min(abs(level) + 2, DEEPEST)

    def _points_that_matter(self, depth: float) -> tuple[Floats, float, float]:
        """Narrow down blocks of the boundary, so that most of a long one is never evaluated."""
        n = self._fibers
        finest = 8 ** int(math.log(n, 8**3) - 0.2) if n > 512 else 1
        width = finest
        while 512 * width < n:
            width *= 8
        heads = np.arange(0.0, n, width)
        while True:
            # The last fibre alone may decide, and a block's first point says nothing about it.
            heads = heads if heads[-1] == n - 1 else np.append(heads, n - 1)
            kept, rough, tilt = select_blocks(self._points_at(heads).rows, width, n, depth)
            if width == finest and abs(rough) > DEEPEST:
                return heads, rough, tilt
            step = width // 8 if width > finest else 1
            if kept.sum() * (width // step) > MAX_POINTS:
                if abs(rough) > 2 * DEEPEST:
                    return heads, rough, tilt
                raise LimitError(
                    f"the load curve of {self._strength._brief()} is so flat that more than the "
                    f"limit of {MAX_POINTS:.0e} of the {n:,} fibres matter; use rvs"
                )
            heads = (heads[kept, None] + np.arange(0, width, step)).ravel()
            heads = heads[heads < n]
            heads = heads[:-1] if heads.size > 1 and heads[-1] == heads[-2] else heads
            if width == finest:
                return heads, rough, tilt
            width = step
