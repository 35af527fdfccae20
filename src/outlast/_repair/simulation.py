"""Draws a pair's lives by running its cycles, independently of the exact route."""

import math

import numpy as np

from outlast._kernels.pair.draw import Pools, run_cycles
from outlast._lib.arrays import Flags, Floats
from outlast._repair.cycle import Cycle

_BLOCK = 1 << 14  # times drawn at once: enough to hide Python's cost, and within the cache


def simulate(cycle: Cycle, generator: np.random.Generator, count: int, safe: Flags) -> Floats:
    """`safe` marks the states from which failure cannot be reached: the start, the other unit
    in repair, and the other unit in maintenance."""
    times, sizes = np.empty((4, _BLOCK)), [max(count // 2, 8)] * 4

    def refill(row: int) -> int:
        # Pools start small and double, since a distribution may be a system that is dear to draw.
        part, size = cycle.distributions[row], min(2 * sizes[row], _BLOCK)
        times[row, :size] = math.inf if part is None else part._draw(generator, size)
        sizes[row] = size
        return size

    values = np.empty(count)
    run_cycles(Pools(times, refill), cycle.strategy, list(safe), values)
    return values
