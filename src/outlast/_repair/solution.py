"""The distribution of the time to failure, given that the pair fails: marched, then evaluated."""

import math

import numpy as np

from outlast._kernels.pair.measure import Cells
from outlast._kernels.pair.volterra import March
from outlast._kernels.tables.panels import Panels
from outlast._lib.arrays import Floats
from outlast._lib.sharing import cached_property
from outlast._numerics.periodic.panel_reader import PanelReader, Ripple
from outlast._repair.cells import Leaves
from outlast._repair.chain import Chain
from outlast._repair.continuation import Continuation
from outlast._repair.cycle import FAILURE
from outlast._repair.periodic_term import Rhythm
from outlast._repair.scaled import Clock, ScaledCycle

_FIRST_RIPPLE_LEVEL = 7
_CHEAP_LEAVES, _CHEAP_LEVEL = 2500, 9  # marching is the more precise, so it goes on this far
_FIRST_GRID, _FINEST_GRID = 1 << 12, 1 << 15
_DENSITY_GRIDS = 1 << 14, 1 << 16
_MANY_LEAVES = 14_000
_RIPPLE_TOLERANCE = 1e-8


class Solution(PanelReader):
    def __init__(self, chain: Chain, clock: Clock, depth: float, steepness: float) -> None:
        self._steepness = steepness
        self._clock, self.floor, self.error = clock, math.exp(-depth), chain.mesh.error
        cycle = ScaledCycle.of(chain, clock)
        self._cycle_length = max(chain.first_cycle_mean / clock.unit, 1e-300)
        self._last_level = min(1025 - math.frexp(clock.unit)[1], 1020)
        cells = Cells(
            cycle.edges,
            cycle.densities.reshape(-1, 9, 16),
            cycle.atom_places,
            cycle.atoms.reshape(-1, 9),
            self.floor,
        )
        # The first cell ends before any failure is likely enough to count.
        share = 1e-9 * self.floor / max(cycle.densities[0, :, FAILURE, 0].max(), 1e-9 * self.floor)
        march = March(cells, max(math.frexp(cycle.edges[1] * share + 1e-305)[1] - 2, -1015))
        rhythm = Rhythm.of(cycle)
        later, ripple = self._march_until_rippled(march, rhythm) if rhythm else (None, None)
        if later is None:
            march.advance(self._last_level)
        self._continuation, leaves = (
            later,
            later.leaves if later else Leaves.of(march, self._steepness),
        )

        survivals = leaves.ends[:, 1]
        last = int(np.flatnonzero(survivals[:, 1] >= 0.01 * self.floor).max(initial=0))
        if last + 1 < leaves.starts.size and survivals[last + 1, 0] >= self.floor:
            last += 1
        self._leaves = leaves.where(slice(last + 1))
        self.panels = self._panels_with(ripple or Ripple())
        self.last_time = self._time(leaves.starts[last] + leaves.widths[last])
        t = self.last_time - np.array([0.1 * (self.last_time - self._time(0)), 0])
        earlier, latest = np.log(self.panels.read(np.nextafter(t, 0))[1] + 1e-320)
        self.log_last, self.last_rate = latest, (earlier - latest) / (t[1] - t[0])

    def as_data(self) -> PanelReader:
        """With one ripple, which is fine enough for the density too."""
        panels = self.panels
        if self._continuation and len(Ripple(*panels.ripple).grid) < _DENSITY_GRIDS[0]:
            panels = self._panels_with(self._continuation.ripple(_DENSITY_GRIDS[0], self.floor)[0])
        return PanelReader(
            panels, self.floor, self.error, self.last_time, self.log_last, self.last_rate
        )

    def _rows(self, t: Floats, wants_density: bool) -> Floats:
        rows = self.panels.read(t, wants_density)
        if wants_density and self._continuation:
            is_rippled = t >= self._time(self._continuation.first)
            if is_rippled.any():
                coarse, fine = (p.read(t[is_rippled], True) for p in self._panels_for_density)
                rows[3:, is_rippled] = fine[3], fine[4] + 0.3 * np.abs(fine[3] - coarse[3])
        return rows

    def _time(self, place: float) -> float:
        return min(self._clock.offset + self._clock.unit * float(place), 1.7e308)

    def _panels_with(self, ripple: Ripple) -> Panels:
        return self._leaves.panels(self._clock, self.floor, self._cycle_length, ripple)

    @cached_property
    def _panels_for_density(self) -> list[Panels]:
        """A slope needs a finer grid than a value, and a second one to show its error."""
        later = self._continuation
        ripples = [later.ripple(grid, self.floor)[0] for grid in _DENSITY_GRIDS] if later else []
        return [self._panels_with(ripple) for ripple in ripples]

    def _march_until_rippled(
        self, march: March, rhythm: Rhythm
    ) -> tuple[Continuation, Ripple] | tuple[None, None]:
        """Double the horizon until trend and ripple predict its last quarter."""
        grid = _FIRST_GRID
        for level in range(max(_FIRST_RIPPLE_LEVEL, march.level + 1), 24):
            march.advance(level)
            is_cheap = march.leaf_count < _CHEAP_LEAVES and level < _CHEAP_LEVEL
            if march.is_spent:
                break
            if is_cheap or 2**level < 4 * rhythm.reach or -rhythm.log_stay * rhythm.reach > 20:
                continue
            marched = Leaves.of(march, self._steepness)
            if marched.slacks[-1] > _RIPPLE_TOLERANCE:
                break
            if marched.widths[marched.starts + marched.widths > 0.75 * 2**level].max() > 4:
                continue
            mark, work = march.mark(), march.leaf_count / _MANY_LEAVES
            continuation = Continuation(march, marched, rhythm, self._last_level)
            ripple, misses = continuation.ripple(grid, self.floor)
            # The longer the march, the more of the error is left to a warning.
            bearable = 0 if work < 1 else 3 * _RIPPLE_TOLERANCE if work < 2 else 1e-4
            if misses.total <= _RIPPLE_TOLERANCE or misses.unreported < bearable:
                return continuation, ripple
            march.restore(mark)
            grid = min(2 * grid, _FINEST_GRID)
        return None, None
