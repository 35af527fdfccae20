"""The global minimum of a cost rate C(t) = N(t) / D(t), by branch and bound on a grid.

N is the expected cost of a cycle and D its expected length. N never falls and D / t never rises, so
on a cell [a, b] C is at least C(a) a / b. That bound is sure but loose. The slope of log C against
log t gives a closer one: how far the trapezoid rule on the slopes misses the change in log C shows
what the cell may hide. Cells that may hide a lower cost are split until none is left.

C is flat at a smooth minimum, so the place is found as a root: there the marginal cost dN / dD
equals C. N may also jump at times that nobody named. The bounds hold there too, and close in on a
minimum just before such a jump.
"""

import math
from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from outlast._lib.arrays import Flags, Floats, Integers
from outlast._numerics.precision import RTOL

_ROUNDING = 1e-12  # of the log of a cost; a corner that is as cheap to within this is preferred
_SAFETY = 2.0  # an empirical factor on the estimate of what a cell hides
_NEIGHBOURS = 3  # on each side of a cell, for a guess; with so many, one round often finds the root
_CLEAR = 10.0  # a value so many times its noise is known to a digit
_MAX_CELLS, _MAX_ROUNDS = 64, 100  # split in one round, and rounds: they bound the work on noise
# New points as shares of a cell: its quarters, and points that close in on a guess from both sides,
# so that the next cell is about as narrow as the guess was good.
_QUARTERS = np.array([0.25, 0.5, 0.75])
_OFFSETS = np.outer([-1, 1], 4.0 ** -np.arange(2, 11)).ravel()


class Tolerances(NamedTuple):
    """Both are relative. That of the cost is a small share of the promise, but above its noise."""

    cost: float = 0.05 * RTOL
    interval: float = 1e-6


class Samples(NamedTuple):
    """A cost rate at some intervals."""

    t: Floats
    cost: Floats  # N
    length: Floats  # D
    error: Floats  # of N / D, relatively
    log_marginal: Floats  # log(dN / dD)
    marginal_error: Floats
    elasticity: Floats  # d log D / d log t


class Minimum(NamedTuple):
    interval: float
    cost: float
    length: float
    error: float  # of the cost rate, relatively
    interval_error: float


class _Grid:
    """Samples at rising times. Cell i lies between samples i and i + 1."""

    def __init__(self, rows: Floats, rtol: Tolerances) -> None:
        self.rows, self.samples, self.rtol = rows, Samples(*rows), rtol
        t, cost, length, _, log_marginal, _, elasticity = self.samples
        self.log_rate = np.log(cost) - np.log(length)
        self.excess = log_marginal - self.log_rate  # it has the sign of the slope
        self.slope = elasticity * np.expm1(self.excess)
        self.width = np.log(t[1:] / t[:-1])
        self.has_root: Flags = (self.excess[:-1] < 0) & (self.excess[1:] >= 0)
        self.is_divisible: Flags = np.nextafter(t[:-1], math.inf) < t[1:]
        self.lower_end = np.minimum(self.log_rate[:-1], self.log_rate[1:])
        self.max_change = self.width * np.maximum(-self.slope[:-1], self.slope[1:])

    def lower_bounds(self) -> Floats:
        """Of log C in each cell."""
        trapezoid = self.width * (self.slope[:-1] + self.slope[1:]) / 2
        hidden = np.abs(self.log_rate[1:] - self.log_rate[:-1] - trapezoid)
        hidden = np.maximum(hidden - self.samples.error[:-1] - self.samples.error[1:], 0)
        estimate = self.lower_end - _SAFETY * hidden - np.where(self.has_root, self.max_change, 0)
        sure = self.log_rate[:-1] - self.width
        bounds: Floats = np.where(self.is_divisible, np.fmax(estimate, sure), self.lower_end)
        return bounds

    def best_root(self) -> int | None:
        """The cell with a local minimum that is as low as any sample."""
        lows = np.where(self.has_root, self.lower_end, math.inf)
        cell = int(lows.argmin())
        return cell if lows[cell] <= self.log_rate.min() + self.rtol.cost else None

    def ends_in_jump(self, cell: int) -> bool:
        """Whether the cost falls into this narrow cell, and leaves it higher than it came."""
        if cell >= self.width.size or self.width[cell] > self.rtol.interval:
            return False
        rise = self.log_rate[cell + 1] - self.log_rate[cell]
        explained = self.width[cell] * abs(self.slope[cell + 1]) + self.rtol.cost
        return bool(self.slope[cell] < 0 and rise > explained)

    def guess(self, cell: int, neighbours: int = _NEIGHBOURS) -> float:
        """Where the cell is lowest, as a share of its width."""
        if not self.has_root[cell]:
            return float(self.log_rate[cell + 1] < self.log_rate[cell])
        # Neighbours help where the excess rises through all of them; otherwise the secant serves.
        for reach in neighbours, 0:
            near = slice(max(cell - reach, 0), cell + reach + 2)
            excess = self.excess[near].tolist()
            if all(-math.inf < x < y < math.inf for x, y in pairwise(excess)):
                shares = np.log(self.samples.t[near] / self.samples.t[cell]) / self.width[cell]
                if 0 <= (share := _value_at_zero(excess, shares.tolist())) <= 1:
                    return share
        return 0.5

    def points_in(self, cells: Integers) -> Floats:
        shares = np.empty((cells.size, _QUARTERS.size + _OFFSETS.size))
        shares[:, : _QUARTERS.size] = _QUARTERS
        shares[:, _QUARTERS.size :] = np.add.outer(list(map(self.guess, cells.tolist())), _OFFSETS)
        low, high = self.samples.t[cells, None], self.samples.t[cells + 1, None]
        t = low + low * np.expm1(shares * self.width[cells, None])
        return np.unique(t[(t > low) & (t < high)])

    def root_error(self, t: float, noise: float) -> float:
        """How far the root at t may be off, relatively, for the noise in the marginal cost."""
        times, place = self.samples.t, np.searchsorted(self.samples.t, t)
        noise += self.samples.marginal_error[max(place - 2, 0) : place + 2].min()
        # Its slope is read between the nearest samples that stand clear of the noise.
        left = np.flatnonzero(self.excess[:place] < -_CLEAR * noise).max(initial=0)
        is_clear = np.append(self.excess[place:-1] > _CLEAR * noise, True)
        right = min(int(place + is_clear.argmax()), times.size - 1)
        rise = np.fmax(self.excess[right] - self.excess[left], noise)
        return float(noise * (math.log(times[right]) - math.log(times[left])) / rise)


def _value_at_zero(x: list[float], y: list[float]) -> float:
    """Of the polynomial through the points, by Neville's scheme. It overwrites y."""
    for step in range(1, len(x)):
        for i in range(len(x) - step):
            y[i] += (y[i + 1] - y[i]) * x[i] / (x[i] - x[i + step])
    return y[0]


def global_minimum(
    sample: Callable[[Floats], Samples],
    t: Floats,
    corners: Floats,
    to_beat: float,
    noise: float,
    rtol: Tolerances,
) -> Minimum:
    """Between the first and the last of the rising times `t`, which include the `corners` there.

    A minimum whose log is not below `to_beat` is not refined. `noise` is the relative error of the
    marginal cost, beyond what the samples declare.
    """
    grid = _Grid(np.array(sample(t)), rtol)
    for _ in range(_MAX_ROUNDS):
        least, bounds = grid.log_rate.min(), grid.lower_bounds()
        is_open = bounds < min(least - rtol.cost, to_beat)
        if least < to_beat and (root := grid.best_root()) is not None:
            is_open[root] |= grid.width[root] > rtol.interval
        cells = np.flatnonzero(is_open)
        if cells.size > _MAX_CELLS:
            cells = cells[np.argsort(bounds[cells])[:_MAX_CELLS]]
        if not cells.size or not (added := grid.points_in(cells)).size:
            break
        rows = np.concatenate([grid.rows, sample(added)], axis=1)
        grid = _Grid(rows[:, np.argsort(rows[0])], rtol)
    unresolved = min(least, to_beat) - bounds.min()
    return _chosen(grid, corners, noise, max(float(unresolved), 0.0))


def _chosen(grid: _Grid, corners: Floats, noise: float, unresolved: float) -> Minimum:
    samples, best = grid.samples, int(grid.log_rate.argmin())
    cheapest = np.flatnonzero(grid.log_rate <= grid.log_rate[best] + _ROUNDING)
    if corners.size and (at_corner := cheapest[np.isin(samples.t[cheapest], corners)]).size:
        best = at_corner[-1]
        interval, interval_error = samples.t[best], 0.0
    elif grid.ends_in_jump(last := int(cheapest[-1])):
        best = last
        interval, interval_error = samples.t[best], grid.width[best]
    else:
        interval = samples.t[best]
        if (root := grid.best_root()) is not None and grid.max_change[root] <= grid.rtol.cost:
            # The whole cell has one cost, to within the tolerance.
            best = root + int(grid.log_rate[root + 1] < grid.log_rate[root])
            low, high = samples.t[root : root + 2]
            interval = low + (high - low) * grid.guess(root, 0)  # more would amplify noise
        interval_error = grid.root_error(interval, noise)
    error = samples.error[best] + unresolved
    return Minimum(
        *map(float, (interval, samples.cost[best], samples.length[best], error, interval_error))
    )
