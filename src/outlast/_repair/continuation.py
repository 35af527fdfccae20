"""Continues the solver's tails to all later times, as a smooth trend plus a periodic term.

Let the solver have reached H periods. The renewal equations are linear, and their forcing is smooth
by then, so the smooth part of their solution and the rest each go on by themselves.

1. A low-pass filter gives the trend on [H/2, 3H/4).
2. A second solution takes that as its past. It has no jumps, so its cells double to the end.
3. The first solution less the second, over the period from 3H/4, is the periodic term's start.
   periodic_term.py carries it on.
4. Their sum must predict the first solution in its last period, which measures the error.
"""

from typing import NamedTuple, Self

import numpy as np

from outlast._kernels.pair.legendre import basis, unit_rule
from outlast._kernels.pair.volterra import VolterraSolver
from outlast._kernels.tables.panels import Panels
from outlast._lib.arrays import Floats
from outlast._numerics.panel_reader import PeriodicTerm
from outlast._repair.cells import Cells
from outlast._repair.periodic_term import RepeatingCycle

# In periods. This Gaussian passes 1e-15 of the first harmonic, and is cut at nine of its widths.
_FILTER_WIDTH, _FILTER_REACH = 1.5, 14
_OFF_GRID = 0.618  # a place within a cell that is no node and no edge of a finer cell


class Continuation(NamedTuple):
    repeating: RepeatingCycle
    horizon: int  # H
    first: int  # 3H/4, the first period of the trend and the periodic term
    solved: Cells  # the first solution, from there to H
    trend: Cells  # the second solution, from there on

    @classmethod
    def of(
        cls, solver: VolterraSolver, solved: Cells, repeating: RepeatingCycle, last_level: int
    ) -> Self:
        """`solved` is the solver's cells. The trend runs to 2^last_level."""
        horizon = 2**solver.level
        first = 3 * horizon // 4
        periods = solver.unit_cells(horizon // 2 - _FILTER_REACH, first + _FILTER_REACH)
        places = np.add.outer(np.arange(4), unit_rule()[0]).ravel() * (horizon / 16)
        smooth = _low_pass(periods.reshape(len(periods), 6, -1), _FILTER_REACH + places)
        third_quarter = _series_through(smooth.reshape(4, -1, 6).swapaxes(1, 2))
        trend = Cells.of(solver.cells_continued_from(third_quarter.reshape(4, -1), last_level))
        solved, trend = (cells.where(cells.starts >= first) for cells in (solved, trend))
        return cls(repeating, horizon, first, solved, trend)

    def periodic_term(self, grid: int, floor: float) -> tuple[PeriodicTerm, float]:
        """With its high harmonics on a grid of this many places; and its whole relative error."""
        middles = (np.arange(grid) + 0.5) / grid
        modes, high_modes, decay = self.repeating.harmonics(self._difference(middles))
        head = np.array([[self.first, self.repeating.log_stay, 0.0]])
        term = PeriodicTerm(head, self._first_period(), modes, high_modes)
        unreported, total = self._errors(term, decay, floor)
        return term._replace(head=np.array([[*head[0, :2], unreported]])), total

    @property
    def _side(self) -> int:
        """That of the smaller tail, which holds the periodic term to more digits."""
        return int(self.trend.terms[0, 0, 0] > 0.5)

    def _difference(self, phases: Floats) -> Floats:
        """The cdf less its trend, in the first period."""
        rest = self.solved.values(self.first + phases) - self.trend.values(self.first + phases)
        return (1 - 2 * self._side) * rest[:, self._side]

    def _first_period(self) -> Floats:
        """That difference on the solver's own cells, which follow its jumps and kinks."""
        cells = self.solved.where(self.solved.starts < self.first + 1)
        edges = np.append(cells.starts - self.first, 1)
        phases = edges[:-1, None] + np.diff(edges)[:, None] * unit_rule()[0]
        # In the narrowest cells a node may round into the next one.
        phases = np.minimum(phases, np.nextafter(self.first + edges[1:, None], 0) - self.first)
        terms = _series_through(self._difference(phases.ravel()).reshape(phases.shape))
        return np.ascontiguousarray(np.c_[edges[:-1], terms, cells.slope_errors()[:, self._side]])

    def _errors(self, term: PeriodicTerm, decay: float, floor: float) -> tuple[float, float]:
        """The largest relative errors to come: what the panels do not report themselves, and all.

        An error in a rate grows in proportion to the time, fades at the rate `decay` of the slowest
        harmonic, and counts relative to the smaller tail.
        """
        starts, last = self.solved.starts, self.horizon - 1
        places = np.append(starts, starts + _OFF_GRID * self.solved.widths)
        places = np.append(places[places >= last], last + unit_rule()[0])
        predicted = Panels(self.trend.panel_rows(floor, 1.0), 0.0, 1.0, term).read(places)
        exact = self.solved.values(places)[:, self._side]
        errors, reported = np.abs(predicted[self._side] - exact), predicted[2]

        elapsed = (self.horizon - self.first) * 2.0 ** np.arange(0, 45, 0.5)  # to 2^50 periods
        sizes = self.trend.values(self.first + elapsed).min(axis=1)
        growths = elapsed / elapsed[0] * np.exp(-decay * (elapsed - elapsed[0])) / sizes
        growth = growths[sizes > floor].max(initial=1 / max(exact.min(), floor))
        return np.maximum(errors - reported, 0).max() * growth, errors.max() * growth


def _series_through(values: Floats) -> Floats:
    """From values at the nodes of `unit_rule`, on the last axis."""
    nodes, weights = unit_rule()
    return np.ascontiguousarray(values @ (basis(nodes) * weights[:, None]))


def _low_pass(series: Floats, places: Floats) -> Floats:
    """By place and tail. `series` goes by period, tail and term, from the place 0 on.

    The filter is the Gaussian kernel of order 8, which leaves polynomials of degree 7 as they are.
    """
    nodes, weights = unit_rule()
    periods = np.floor(places).astype(int)[:, None] + np.arange(-_FILTER_REACH + 1, _FILTER_REACH)
    z = (periods[..., None] + nodes - places[:, None, None]) / _FILTER_WIDTH
    taps = weights * ((105 - z**2 * (105 - z**2 * (21 - z**2))) / 48) * np.exp(-0.5 * z**2)
    taps /= taps.sum(axis=(1, 2), keepdims=True)
    values: Floats = np.einsum("pnk,pntk->pt", taps @ basis(nodes), series[periods])
    return values
