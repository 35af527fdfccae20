"""The log-odds that a bundle fails under one load."""

import math

import numpy as np

from outlast._arrays import EPSILON, Floats
from outlast._distributions.axis import Axis, AxisTimes, Times
from outlast._distributions.base import Distribution
from outlast._distributions.precision import Precision, Tails
from outlast._errors import LimitError
from outlast._kernels.boundary import survey
from outlast._kernels.bundle_walk import walk

MOST_FIBERS = 10**8
MOST_POINTS = 10**7
DEEPEST = 640.0  # the walk is in plain floats, which end a little further on
_CHUNK = 1 << 13


def strength_precision(precision: Precision, fibers: int) -> Precision:
    """For a tabulated strength: a bundle amplifies its error by up to 17 sqrt(fibers)."""
    gain = 4.0 ** math.ceil(math.log(fibers, 16))
    return Precision(max(precision.tolerance / gain, 2e-14), precision.depth + 50)


class Boundary:
    """With k fibres broken, each of the others carries load * fibers / (fibers - k).

    `load` holds one time.
    """

    def __init__(self, strength: Distribution, fibers: int, load: Times) -> None:
        self._strength, self._fibers, self._load = strength, fibers, load
        self._precision, self._kinks = load.precision, strength._kinks()
        self._error = 0.0

    def level_and_error(self) -> tuple[float, float]:
        """Past the deepest level that the walk can show, a rough one with an infinite error."""
        n = self._fibers
        local_depth = 27 + math.log(n)
        broken, rough, tilt = self._points_that_matter(local_depth - 3)
        if abs(rough) > DEEPEST:
            return rough, math.inf
        points = np.vstack([(0, n, 0), self._points(broken)])
        depth = 1.1 * abs(rough) + 6
        while True:
            cdf, sf = walk(points, n, depth + local_depth, local_depth, tilt)
            level = float(np.log(cdf) - np.log(sf))
            if abs(level) <= depth:
                noise = 2 * EPSILON * math.sqrt(n)
                gain = 1 + math.sqrt(n * (1 + abs(level)) / 2)
                return level, self._error * gain + noise * math.sqrt(1 + abs(level))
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
            kept, rough, tilt = survey(self._points(heads), width, n, depth)
            if width == finest and abs(rough) > DEEPEST:
                return heads, rough, tilt
            step = width // 8 if width > finest else 1
            if kept.sum() * (width // step) > MOST_POINTS:
                if abs(rough) > 2 * DEEPEST:
                    return heads, rough, tilt
                raise LimitError(
                    f"the load curve of {self._strength._brief()} is so flat that more than the "
                    f"limit of {MOST_POINTS:.0e} of the {n:,} fibres matter; use rvs"
                )
            heads = (heads[kept, None] + np.arange(0, width, step)).ravel()
            heads = heads[heads < n]
            heads = heads[:-1] if heads.size > 1 and heads[-1] == heads[-2] else heads
            if width == finest:
                return heads, rough, tilt
            width = step

    def _points(self, broken: Floats) -> Floats:
        """Rows of the fibres expected below and above each load, and the count that stops there."""
        n, points = self._fibers, np.empty((broken.size, 3))
        points[:, 2], self._error = broken, 0.0
        for start in range(0, broken.size, _CHUNK):
            rows = points[start : start + _CHUNK]
            loads = self._loads(rows[:, 2] / (n - rows[:, 2]))
            self._fill(rows, self._strength._log_tails(loads))
            self._doubt_near_kinks(loads.t[rows[:, 2] > 0])
        if broken[0] == 0 and isinstance(self._load, AxisTimes):
            # The load itself may be nearer to an end of the support than a float can say.
            self._fill(points[:1], self._strength._log_tails(self._load))
        return points

    def _doubt_near_kinks(self, loads: Floats) -> None:
        """Where the strength's cdf soars, the rounding of a fibre's load changes it."""
        if not self._kinks.size:
            return
        below = np.searchsorted(self._kinks, loads * (1 + 2 * EPSILON), side="right") - 1
        near = loads[(below >= 0) & (loads < self._kinks[below] * (1 + 1e-6))]
        if near.size:
            around = np.outer([1 - 2 * EPSILON, 1 + 2 * EPSILON], near)
            low, high = np.split(self._strength._log_tails(Times(around.ravel())).level, 2)
            is_seen = np.minimum(np.abs(low), np.abs(high)) < self._precision.depth - 10
            self._error = max(self._error, np.minimum(high - low, 1)[is_seen].max(initial=0))

    def _loads(self, added_shares: Floats) -> Times:
        load, low = float(self._load.t[0]), self._strength.support()[0]
        if low < load / 4:
            return Times(load + load * added_shares, self._precision)
        # Just above a shift, subtracting it from a rounded load would cancel.
        excess = np.exp(self._load.log_excess(low, load)) + added_shares
        return AxisTimes.at(Axis(low, load, math.inf), np.log(excess), self._precision)

    def _fill(self, rows: Floats, tails: Tails) -> None:
        rows[:, 0] = self._fibers * np.exp(tails.log_cdf)
        rows[:, 1] = self._fibers * np.exp(tails.log_sf)
        if tails.error is not None:
            is_seen = np.abs(tails.level) < self._precision.depth - 10
            self._error = max(self._error, tails.error[is_seen].max(initial=0))
