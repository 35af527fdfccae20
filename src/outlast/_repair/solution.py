"""The distribution of the time to failure, given that the pair fails, as panels to be read.

The Volterra solver runs until the sf is negligible. Under a fixed interval with rare failures that
would take cells in each of millions of periods, so a `Continuation` takes over once it is accurate.
"""

import math
from dataclasses import dataclass

import numpy as np

from outlast._kernels.pair.measure import CycleMeasure
from outlast._kernels.pair.volterra import VolterraSolver
from outlast._kernels.tables.panels import Panels
from outlast._lib.arrays import Floats
from outlast._lib.sharing import cached_property
from outlast._numerics.panel_reader import PanelReader, PeriodicTerm
from outlast._repair.cells import Cells
from outlast._repair.chain import Chain
from outlast._repair.continuation import Continuation
from outlast._repair.cycle import FAILURE
from outlast._repair.periodic_term import RepeatingCycle
from outlast._repair.scaled import ScaledCycle, TimeScale

# These are empirical. They trade the solver's work against the continuation's larger error.
_CONTINUATION_LEVELS = 7, 24  # the horizons 2^level at which one is tried
_CHEAP_CELLS, _CHEAP_LEVEL = 2500, 9  # the solver goes on at least to one of these
_CONTINUATION_RTOL = 1e-8  # a tenth of the promise
_MANY_CELLS = 14_000  # after as many, and again after twice as many, a larger error is accepted
_MAX_PERIODS_PER_CELL = 4  # wider cells show that the solver is past the jumps by itself
_MAX_DECAY = 20  # jumps that fade by more than e^20 over the cycle's memory need no continuation
_FIRST_GRID, _FINEST_GRID = 1 << 12, 1 << 15  # places in a period, for the high harmonics
_DENSITY_GRIDS = 1 << 14, 1 << 16  # a slope needs a finer one, and a second to show its error


@dataclass(eq=False)
class Solution(PanelReader):
    continuation: Continuation | None

    def as_data(self) -> PanelReader:
        """With one periodic term, which is fine enough for the density too."""
        is_coarse = len(self.periodic.grid) < _DENSITY_GRIDS[0]
        panels = self._on_grid(_DENSITY_GRIDS[0]) if is_coarse else self.panels
        return PanelReader(
            panels, self.floor, self.error, self.last_time, self.log_last, self.last_rate
        )

    def _rows(self, t: Floats, wants_density: bool) -> Floats:
        rows = self.panels.read(t, wants_density)
        if wants_density and self.continuation:
            is_late = t >= self.panels.offset + self.panels.unit * self.continuation.first
            if is_late.any():
                coarse, fine = (panels.read(t[is_late], True) for panels in self._density_panels)
                # With an error in proportion to the spacing, that of `fine` is a third of the gap.
                rows[3:, is_late] = fine[3], fine[4] + 0.3 * np.abs(fine[3] - coarse[3])
        return rows

    @cached_property
    def _density_panels(self) -> list[Panels]:
        return [self._on_grid(grid) for grid in _DENSITY_GRIDS]

    def _on_grid(self, grid: int) -> Panels:
        if self.continuation is None:
            return self.panels
        term, _ = self.continuation.periodic_term(grid, self.floor)
        return Panels(self.panels.rows, self.panels.offset, self.panels.unit, term)


def solve(chain: Chain, scale: TimeScale, floor: float, cusp_steepness: float) -> Solution:
    """Both tails, down to the probability `floor`."""
    last_level = min(1025 - math.frexp(scale.unit)[1], 1020)  # where floats end
    cycle = ScaledCycle.of(chain, scale)
    cells, continuation, term = _solved_cells(cycle, floor, last_level, cusp_steepness)

    # The panels end where the sf is well below the floor, or just after it jumps to there.
    survivals = cells.ends[:, 1]
    last = int(np.flatnonzero(survivals[:, 1] >= 0.01 * floor).max(initial=0))
    if last + 1 < cells.starts.size and survivals[last + 1, 0] >= floor:
        last += 1
    cycle_length = max(chain.first_cycle_mean / scale.unit, 1e-300)
    rows = cells.where(slice(last + 1)).panel_rows(floor, cycle_length, term.first)
    panels = Panels(rows, scale.offset, scale.unit, term)

    # From there on the sf keeps the mean hazard of the last tenth of the time.
    end = min(scale.offset + scale.unit * float(cells.starts[last] + cells.widths[last]), 1.7e308)
    t = end - np.array([0.1 * (end - scale.offset), 0])
    log_earlier, log_last = np.log(panels.read(np.nextafter(t, 0))[1] + 1e-320)
    rate = (log_earlier - log_last) / (t[1] - t[0])
    return Solution(panels, floor, chain.mesh.error, end, log_last, rate, continuation)


def _solved_cells(
    cycle: ScaledCycle, floor: float, last_level: int, cusp_steepness: float
) -> tuple[Cells, Continuation | None, PeriodicTerm]:
    """Double the horizon until a continuation predicts its last quarter, or to the end."""
    solver, repeating, grid = _new_solver(cycle, floor), RepeatingCycle.of(cycle), _FIRST_GRID
    low, high = _CONTINUATION_LEVELS
    for level in range(max(low, solver.level + 1), high):
        if repeating is None or -repeating.log_stay * repeating.memory > _MAX_DECAY:
            break
        solver.advance(level)
        if solver.is_finished:
            break
        is_cheap = solver.solved_cells < _CHEAP_CELLS and level < _CHEAP_LEVEL
        if is_cheap or 2**level < 4 * repeating.memory:  # the trend's past is a quarter long
            continue
        cells = Cells.of(solver.cells(), cusp_steepness)
        if cells.extra_rtols[-1] > _CONTINUATION_RTOL:
            break
        in_last_quarter = cells.starts + cells.widths > 0.75 * 2**level
        if cells.widths[in_last_quarter].max() > _MAX_PERIODS_PER_CELL:
            continue
        # The longer the solver has run, the more of the error is left to a warning.
        accepted = (0, 3 * _CONTINUATION_RTOL, 1e-4)[min(solver.solved_cells // _MANY_CELLS, 2)]
        continuation = Continuation.of(solver, cells, repeating, last_level)
        term, error = continuation.periodic_term(grid, floor)
        if error <= _CONTINUATION_RTOL or term.head[0, 2] < accepted:
            columns = zip(cells.where(cells.starts < term.first), continuation.trend, strict=True)
            return Cells(*map(np.concatenate, columns)), continuation, term
        grid = min(2 * grid, _FINEST_GRID)
    solver.advance(last_level)
    return Cells.of(solver.cells(), cusp_steepness), None, PeriodicTerm()


def _new_solver(cycle: ScaledCycle, floor: float) -> VolterraSolver:
    """Its first cell ends before a failure has 1e-9 of the floor's probability."""
    densities, atoms = cycle.densities.reshape(-1, 9, 16), cycle.atoms.reshape(-1, 9)
    measure = CycleMeasure(cycle.edges, densities, cycle.atom_places, atoms, floor)
    share = 1e-9 * floor / max(cycle.densities[0, :, FAILURE, 0].max(), 1e-9 * floor)
    return VolterraSolver(measure, max(math.frexp(cycle.edges[1] * share + 1e-305)[1] - 2, -1015))
