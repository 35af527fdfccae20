"""Draws a pair's lives by running its cycles, independently of the exact route."""

import math

import numpy as np

from outlast._kernels.pair.draw import Pools, run_cycles
from outlast._lib.arrays import Floats
from outlast._repair.cycle import Cycle

_BLOCK = 1 << 14  # times drawn at once: enough to hide Python's cost, and within the cache


def simulate(
    cycle: Cycle, generator: np.random.Generator, count: int, safe: tuple[bool, bool, bool]
) -> Floats:
    """`safe` marks the states from which failure cannot be reached: the start, the other unit
    in repair, and the other unit in maintenance."""
    laws = cycle.life, cycle.repair, cycle.maintenance, cycle.inspection
    times, sizes = np.empty((len(laws), _BLOCK)), [max(count // 2, 8)] * len(laws)

    def refill(row: int) -> int:
        # Pools start small and double, since a law may be a system that is dear to draw.
        law, size = laws[row], min(2 * sizes[row], _BLOCK)
        times[row, :size] = math.inf if law is None else law._draw(generator, size)
        sizes[row] = size
        return size

    values = np.empty(count)
    run_cycles(Pools(times, refill), cycle.strategy, safe, values)
    return values
