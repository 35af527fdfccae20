"""The cells that a march leaves behind, and their tidying into monotone panels."""

from typing import NamedTuple, Self

import numpy as np

from outlast._kernels.pair.legendre import basis, gauss
from outlast._kernels.pair.volterra import March
from outlast._kernels.tables.panels import Panels
from outlast._lib.arrays import Flags, Floats, Integers
from outlast._numerics.periodic.panel_reader import Ripple
from outlast._repair.scaled import Clock

_SIGNS = np.array([1.0, -1.0])  # the cdf rises and the sf falls
_STEEP_CUSP = 3.0  # up to this steepness the usual estimate covers a cusp
_CUSP_WIDTH = 2.0**-20  # in periods


class Leaves(NamedTuple):
    """Arrays have the cell first, and then the side: cdf, sf."""

    starts: Floats
    widths: Floats
    slacks: Floats  # relative errors that a march allowed once it had run out of cells
    errors: Floats
    terms: Floats
    cusp_errors: Floats  # of the slope, in cells that may hold a steep cusp; elsewhere 0

    @classmethod
    def of(cls, march: March, steepness: float) -> Self:
        rows = march.leaves()
        errors, terms = rows[:, 3:5], rows[:, 5:].reshape(-1, 2, 16)
        cells = cls(rows[:, 0], rows[:, 1], rows[:, 2], errors, terms, np.zeros(errors.shape))
        return cells._with_cusps(steepness) if steepness > _STEEP_CUSP else cells

    def _with_cusps(self, steepness: float) -> Self:
        """A series shows how a density x^a bends, but misses its limit by 1/a times as much.

        A small a hardly bends it, so every period is taken to start with a cusp, in a narrow cell.
        """
        starts_period = (self.starts % 1 == 0) & (self.starts > 0) & (self.widths <= 1)
        is_unresolved = (self.errors > 1e-13 * self.ends.min(axis=2)).all(axis=1)
        holds_cusp = starts_period | (is_unresolved & (self.widths < 1e-4 * self.starts))
        errors = 15 * steepness * self.slope_errors * holds_cusp[:, None]
        is_cut = starts_period & (self.widths > _CUSP_WIDTH) & (self.starts < 2**30)
        cells = self._replace(cusp_errors=errors).where(
            np.repeat(np.arange(is_cut.size), 1 + is_cut)
        )
        heads = np.flatnonzero(is_cut) + np.arange(is_cut.sum())
        cells.starts[heads + 1] += _CUSP_WIDTH
        cells.widths[heads + 1] -= _CUSP_WIDTH
        cells.widths[heads], cells.cusp_errors[heads + 1] = _CUSP_WIDTH, 0
        nodes, weights = gauss(16)
        for part in heads, heads + 1:
            offsets = (cells.starts[part] - self.starts[is_cut])[:, None]
            y = (offsets + cells.widths[part, None] * nodes) / self.widths[is_cut, None]
            # The mean is kept apart, so that its rounding does not reach the slope.
            values = self.terms[is_cut, :, 1:] @ basis(y)[..., 1:].swapaxes(1, 2)
            cells.terms[part] = (values * weights) @ basis(nodes)
            cells.terms[part, :, 0] += self.terms[is_cut, :, 0]
        return cells

    def where(self, chosen: Flags | Integers | slice) -> Self:
        return type(self)(*(column[chosen] for column in self))

    @property
    def ends(self) -> Floats:
        return self.terms @ basis(np.array([0.0, 1.0])).T

    @property
    def slope_errors(self) -> Floats:
        usual = 100 * self.errors / self.widths[:, None]
        return np.where(self.cusp_errors > 0, self.cusp_errors, usual)

    @property
    def slope_ranges(self) -> Floats:
        """How far the slope of a series can stray from that of its straight part."""
        degrees = np.arange(2, self.terms.shape[-1])
        steepest = np.sqrt(2 * degrees + 1) * degrees * (degrees + 1)
        ranges: Floats = np.abs(self.terms[..., 2:]) @ steepest / self.widths[:, None]
        return ranges

    def at_ends(self, slope_errors: Floats) -> Floats:
        """A narrow cell with a doubtful slope may hold a cusp, which it misses most at its ends.

        If its series hardly bends, the doubt is only that of rounding the time.
        """
        is_narrow = (self.widths < 1e-4 * self.starts)[:, None] & (self.cusp_errors == 0)
        is_doubtful = is_narrow & (self.errors > 1e-8 * np.abs(np.diff(self.ends)[..., 0]))
        at_cusps = np.minimum(30 * slope_errors, 10 * self.slope_ranges)
        return np.where(is_doubtful, at_cusps, slope_errors)

    def values(self, places: Floats) -> Floats:
        """By place and side."""
        cells = np.searchsorted(self.starts, places, side="right") - 1
        rows = basis(np.minimum((places - self.starts[cells]) / self.widths[cells], 1))
        values: Floats = np.einsum("nk,nsk->ns", rows, self.terms[cells])
        return values

    def panels(self, clock: Clock, floor: float, cycle: float, ripple: Ripple) -> Panels:
        """`cycle` is the least length, in the clock's units, of a ripple that slack may hide."""
        ends, terms, errors = self.ends, self.terms.copy(), self.errors.copy()
        changes, sizes = np.abs(ends[..., 1] - ends[..., 0]), ends.min(axis=2)
        # Around a jump that no cell could resolve a series overshoots, but its mean holds.
        is_wild = (errors > 1e-3 * sizes) | ((errors > 0.01 * changes) & (errors > 3e-9 * sizes))
        errors[is_wild] += changes[is_wild]
        ends[is_wild] = terms[is_wild, :1]
        # The trend may start below where the marched cells end.
        first_of_trend = np.searchsorted(self.starts, ripple.first if ripple.head.size else 0)
        ends = np.concatenate([_monotone(part) for part in np.split(ends, [first_of_trend])])

        is_straight = is_wild | (errors > 1e-3 * changes)
        terms[is_straight] = 0
        terms[is_straight, 0] = ends[is_straight].mean(axis=1)
        terms[is_straight, 1] = np.diff(ends[is_straight])[:, 0] / (2 * np.sqrt(3))

        hidden = 4 * np.maximum.accumulate(self.slacks)[:, None] * ends.max(axis=2)
        slope_errors = self._replace(errors=errors).slope_errors + 2 * np.pi * hidden / cycle
        slope_errors = np.where(is_straight, slope_errors, self.at_ends(slope_errors))
        errors += hidden + 1e-7 * floor
        sides = np.concatenate([terms, ends, errors[..., None], slope_errors[..., None]], axis=2)
        rows = np.column_stack([self.starts, self.widths, sides.reshape(len(sides), -1)])
        return Panels(np.ascontiguousarray(rows), clock.offset, clock.unit, ripple)


def _monotone(ends: Floats) -> Floats:
    rising = (np.clip(ends, 0, 1) * _SIGNS[:, None]).swapaxes(0, 1).reshape(2, -1)
    return np.abs(np.maximum.accumulate(rising, axis=1)).reshape(2, -1, 2).swapaxes(0, 1)
