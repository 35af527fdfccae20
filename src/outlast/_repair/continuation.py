"""Takes over from a march, with a smooth trend and a ripple, and checks itself against it."""

from typing import NamedTuple

import numpy as np

from outlast._kernels.pair.legendre import basis, gauss
from outlast._kernels.pair.volterra import March
from outlast._lib.arrays import Floats
from outlast._numerics.periodic.panel_reader import Ripple
from outlast._repair.cells import Leaves
from outlast._repair.periodic_term import FILTER_REACH, Rhythm, trend
from outlast._repair.scaled import Clock


class Misses(NamedTuple):
    """The largest relative errors to come: of what a ripple does not report itself, and of all."""

    unreported: float
    total: float


class Continuation:
    """It starts at three quarters of the march's horizon. Making one sends the march to its end."""

    def __init__(self, march: March, marched: Leaves, rhythm: Rhythm, last_level: int) -> None:
        self._rhythm, self._horizon = rhythm, 2**march.level
        self.first = 3 * self._horizon // 4
        self._nodes, weights = gauss(16)
        to_terms = basis(self._nodes) * weights[:, None]

        cells = march.unit_cells(self._horizon // 2 - FILTER_REACH, self.first + FILTER_REACH)
        places = np.add.outer(np.arange(4), self._nodes).ravel() * (self._horizon / 16)
        smooth = trend(cells.reshape(-1, 6, 16), FILTER_REACH + places).reshape(4, 16, 6)
        given = np.ascontiguousarray(smooth.swapaxes(1, 2) @ to_terms)
        march.redo(march.level, given.reshape(4, -1))
        march.advance(last_level)
        later, earlier = Leaves.of(march, 1), marched.where(marched.starts < self.first)
        self._trend = later.where(later.starts >= self.first)
        self._marched = marched.where(marched.starts >= self.first)
        self._side = int(self._trend.terms[0, 0, 0] > 0.5)
        self.leaves = Leaves(*map(np.concatenate, zip(earlier, self._trend, strict=True)))

        starts = self._marched.starts[self._marched.starts < self.first + 1] - self.first
        edges = np.append(starts, 1)
        phases = starts[:, None] + np.diff(edges)[:, None] * self._nodes
        # In the narrowest cells a node may round into the next one.
        phases = np.minimum(phases, np.nextafter(self.first + edges[1:, None], 0) - self.first)
        cells = np.c_[
            starts,
            self._ripple_at(phases.ravel()).reshape(-1, 16) @ to_terms,
            self._marched.at_ends(self._marched.slope_errors)[: starts.size, self._side],
        ]
        self._cells = np.ascontiguousarray(cells)

    def ripple(self, grid: int, floor: float) -> tuple[Ripple, Misses]:
        """With its high harmonics on a grid of this many places."""
        modes, grids, decay = self._rhythm.harmonics(
            self._ripple_at((np.arange(grid) + 0.5) / grid)
        )
        head = np.array([[self.first, self._rhythm.log_stay, 0.0]])
        ripple = Ripple(head, self._cells, modes, grids)
        misses = self._misses(ripple, decay, floor)
        return ripple._replace(head=np.array([[*head[0, :2], misses.unreported]])), misses

    def _ripple_at(self, phases: Floats) -> Floats:
        rest = self._marched.values(self.first + phases) - self._trend.values(self.first + phases)
        return (1 - 2 * self._side) * rest[:, self._side]

    def _misses(self, ripple: Ripple, decay: float, floor: float) -> Misses:
        """Those in the last marched period, times what they can grow before the ripple has died."""
        starts, widths = self._marched.starts, self._marched.widths
        places = np.append(starts, starts + 0.618 * widths)
        places = np.append(places[places >= self._horizon - 1], self._horizon - 1 + self._nodes)
        clock = Clock(0.0, 1.0, np.empty(0), np.empty(0))
        predicted = self._trend.panels(clock, floor, 1.0, ripple).read(places)
        exact = self._marched.values(places)[:, self._side]
        misses = np.abs(predicted[self._side] - exact)

        elapsed = (self._horizon - self.first) * 2.0 ** np.arange(0, 45, 0.5)
        sizes = self._trend.values(self.first + elapsed).min(axis=1)
        growths = elapsed / elapsed[0] * np.exp(-decay * (elapsed - elapsed[0])) / sizes
        growth = growths[sizes > floor].max(initial=1 / max(exact.min(), floor))
        return Misses(np.maximum(misses - predicted[2], 0).max() * growth, misses.max() * growth)
