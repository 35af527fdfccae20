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
_MIN_SCALE, _MAX_SCALE = 1e-270, 1e290  # so that the first panels keep within those sizes
# A step is a factor of the grading's ratio. The first panels span so many, around their scale.
_STEPS_BELOW_MIDDLE, _STEPS_BELOW_LIFE, _STEPS_ABOVE = 24, 28, 5
_FINE_STEPS, _FINE_STEP = 4, 1 / 3  # most of the mass lies from 4 steps below the scale on
_STEPS_AT_KINK = 3  # at first, since most breakpoints above 0 hold no singularity
_LOG_RANGE, _MAX_PARTS = 5, 8  # a series follows a density over e^5; a rough range may mislead
_FIRST_STEPS, _MAX_DOUBLINGS = 8, 5  # they double at each retry, to reach the floats' end soon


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
            fine = max(least, -_FINE_STEPS)
            steps = np.arange(fine, most + _FINE_STEP / 2, _FINE_STEP)
            return ratio ** np.append(np.arange(least, fine), steps)

        runs = []
        for index, width in enumerate(np.diff(cycle.breakpoints).tolist()):
            if width < math.inf:
                lower = np.append(0, width / 2 * (1 if index else powers(-_STEPS_BELOW_MIDDLE, 0)))
                runs += [(index, lower, 0), (index, np.array([-0.5 * width, 0]), 0)]
            else:
                start = cycle.breakpoints[index]
                scale = min(max(start or cycle.life._typical_excess(0.0), _MIN_SCALE), _MAX_SCALE)
                edges = scale * powers(-1 if start else -_STEPS_BELOW_LIFE, _STEPS_ABOVE)
                runs.append((index, np.append(0, edges), 0))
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
                steps = self._steps(retries, (high - low) / MIN_SIZE)
                if place or low:
                    steps = _STEPS_AT_KINK if retries == 1 else steps / 2
                edges = np.append(0, (high - low) * self.ratio ** np.arange(-math.ceil(steps), 1.0))
                edges = -edges[::-1] if low else edges
            else:
                parts = int(min(max(log_range / _LOG_RANGE, 2), _MAX_PARTS))
                edges = np.linspace(low, high, parts + 1)
                retries *= log_range < 1 or not low * high
            runs.append((self.stretches[place], edges, retries))
        if extends:
            last, end, retries = self.stretches[-1], self.highs[-1], self.retries[-1]
            edges = end * self.ratio ** np.arange(self._steps(retries, MAX_SIZE / end) + 1.0)
            runs += [(last, edges[:-1], 0), (last, edges[-2:], retries + 1)]
        return type(self)(self.breakpoints, self.ratio, *_columns(runs))

    def merged(self, kept: Flags, added: Self) -> tuple[Self, Integers]:
        """With the places of its panels among the kept ones followed by the added ones."""
        columns = [np.append(old[kept], new) for old, new in zip(self[2:], added[2:], strict=True)]
        order = np.lexsort((columns[1], columns[1] < 0, columns[0]))
        return type(self)(self.breakpoints, self.ratio, *(c[order] for c in columns)), order

    def _steps(self, retries: int, room: float) -> float:
        return min(_FIRST_STEPS << min(retries, _MAX_DOUBLINGS), math.log(room, self.ratio))


def _columns(runs: list[tuple[int, Floats, int]]) -> tuple[Integers, Floats, Floats, Integers]:
    """From runs of panels: each a stretch, the edges in it, and a count of retries."""
    stretches, edges, retries = zip(*runs, strict=True)
    counts = [run.size - 1 for run in edges]
    lows, highs = (np.concatenate([run[part] for run in edges]) for part in np.s_[:-1, 1:])
    return np.repeat(stretches, counts), lows, highs, np.repeat(retries, counts)
