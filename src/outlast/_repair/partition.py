"""Panels that cover the lengths of a cycle, graded geometrically toward breakpoints and infinity.

The counts of panels here are empirical. A round of refinement costs more than many panels do, so
they err toward too many; they do not bear on the accuracy.
"""

import math
from typing import NamedTuple, Self

import numpy as np

from outlast._lib.arrays import Flags, Floats, Integers
from outlast._repair.cycle import Cycle

MIN_SIZE, MAX_SIZE = 1e-303, 1e303  # of a time or a mass, with room left within normal floats


class Partition(NamedTuple):
    """A panel lies in the stretch between two breakpoints, and is measured from one of them.

    That anchor is the lower breakpoint, or the upper one if the panel's `low` is negative.
    """

    breakpoints: Floats
    ratio: float  # of the grading
    stretches: Integers
    lows: Floats
    highs: Floats
    retries: Integers  # splits in a row at an anchor, at the far end, or of a nearly flat panel

    @classmethod
    def first(cls, cycle: Cycle, ratio: float) -> Self:
        def powers(least: int, most: int) -> Floats:
            fine = max(least, -4)
            return ratio ** np.append(np.arange(least, fine), np.arange(fine, most + 0.1, 1 / 3))

        runs = []
        for index, width in enumerate(np.diff(cycle.breakpoints).tolist()):
            if width < math.inf:
                lower = np.append(0, 0.5 * width * (powers(-24, 0) if index == 0 else 1))
                runs += [(index, lower, 0), (index, np.array([-0.5 * width, 0]), 0)]
            else:
                start = cycle.breakpoints[index]
                scale = min(max(start or cycle.life._typical_excess(0.0), 1e-270), 1e290)
                runs.append((index, np.append(0, scale * powers(-1 if start else -28, 5)), 0))
        return cls(cycle.breakpoints, ratio, *_columns(runs))

    @property
    def anchors(self) -> Floats:
        return self.breakpoints[self.stretches + (self.lows < 0)]

    def finer(self, chosen: Flags, log_ranges: Floats, extends: bool) -> Self:
        """The parts of the chosen panels, and if it `extends`, more panels past the last.

        `log_ranges` says for each chosen panel by how much the log of a density varies over it.
        """
        runs = []
        for place, log_range in zip(np.flatnonzero(chosen), log_ranges.tolist(), strict=True):
            low, high, retries = self.lows[place], self.highs[place], self.retries[place] + 1
            if low == 0 or high == 0:
                # There may be a singularity at the anchor, as there often is at the time 0.
                most = math.log((high - low) / MIN_SIZE, self.ratio)
                steps = min(8 * 2 ** min(retries, 5), most)
                if place or low:
                    steps = 3 if retries == 1 else steps / 2
                edges = np.append(0, (high - low) * self.ratio ** np.arange(-math.ceil(steps), 1.0))
                edges = -edges[::-1] if low else edges
            else:
                edges = np.linspace(low, high, int(min(max(log_range / 5, 2), 8)) + 1)
                retries *= log_range < 1 or not low * high
            runs.append((self.stretches[place], edges, retries))
        if extends:
            end, retries = self.highs[-1], self.retries[-1]
            steps = min(8 * 2 ** min(retries, 5), math.log(MAX_SIZE / end, self.ratio))
            edges = end * self.ratio ** np.arange(math.ceil(steps) + 1.0)
            last = self.stretches[-1]
            runs += [(last, edges[:-1], 0), (last, edges[-2:], retries + 1)]
        return type(self)(self.breakpoints, self.ratio, *_columns(runs))

    def merged(self, kept: Flags, added: Self) -> tuple[Self, Integers]:
        """With the places of its panels among the kept ones followed by the added ones."""
        columns = [np.append(old[kept], new) for old, new in zip(self[2:], added[2:], strict=True)]
        order = np.lexsort((columns[1], columns[1] < 0, columns[0]))
        return type(self)(self.breakpoints, self.ratio, *(c[order] for c in columns)), order


def _columns(runs: list[tuple[int, Floats, int]]) -> tuple[Integers, Floats, Floats, Integers]:
    """From runs of panels: each a stretch, the edges in it, and a count of retries."""
    stretches, edges, retries = zip(*runs, strict=True)
    counts = [run.size - 1 for run in edges]
    lows, highs = (np.concatenate([run[part] for run in edges]) for part in np.s_[:-1, 1:])
    return np.repeat(stretches, counts), lows, highs, np.repeat(retries, counts)
