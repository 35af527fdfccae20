"""The cells on which the Volterra solver gives the cdf and the sf, and their tidying into panels.

The factors here are empirical. They trade needless warnings against errors that go unreported, and
the tests of cusps in tests/repair/test_distribution.py hold them to the true errors.
"""

from typing import NamedTuple, Self

import numpy as np

from outlast._kernels.pair.legendre import basis, unit_rule
from outlast._lib.arrays import Flags, Floats, Integers

_SLOPE_PER_ERROR = 100  # a series of degree 15 has slopes of some 100 times its size
_NARROW = 1e-4  # of its start: a cell is halved that far only at a singularity
_AT_CUSP = 30  # how much more the slope misses at a cusp than that estimate says
_STEEP_CUSP = 3.0  # up to this steepness that factor is enough
_CUSP_WIDTH = 2.0**-20  # in periods, of the cell that keeps a steep cusp's warning to itself
_MAX_CUT_START = 2**30  # past it, that cell would be only a few floats wide
_UNRESOLVED, _DOUBTFUL = 1e-13, 1e-8  # errors well above rounding, of a value and of its change
_PER_BEND = 10  # a slope at a cusp misses by at most so many times the series' own bending
_ROUGH = 1e-3  # an error of this share of a value shows a jump; of a change, it may hide a dip
_JUMP_OF_CHANGE, _JUMP_OF_SIZE = 0.01, 3e-9  # so does one that is large, and past all tolerances
_PER_RELAXED = 4  # from a relaxed tolerance to the size of the periodic term that it may hide
_FLOOR_RTOL = 1e-7  # ten times the solver's absolute tolerance


class Cells(NamedTuple):
    """Arrays have the cell first, and then the side: cdf, sf. Times are scaled."""

    starts: Floats
    widths: Floats
    extra_rtols: Floats  # what the solver allowed once it had run out of cells
    errors: Floats
    terms: Floats  # Legendre series, on the last axis
    cusp_errors: Floats  # of the slope, in cells that may hold a steep cusp; elsewhere 0

    @classmethod
    def of(cls, rows: Floats, cusp_steepness: float = 1.0) -> Self:
        """From the rows of `VolterraSolver.cells`, and `Cycle.cusp_steepness`."""
        errors, terms = rows[:, 3:5], rows[:, 5:].reshape(len(rows), 2, -1)
        cells = cls(rows[:, 0], rows[:, 1], rows[:, 2], errors, terms, np.zeros(errors.shape))
        return cells._with_cusps(cusp_steepness) if cusp_steepness > _STEEP_CUSP else cells

    def where(self, chosen: Flags | Integers | slice) -> Self:
        return type(self)(*(column[chosen] for column in self))

    @property
    def ends(self) -> Floats:
        """The values at both ends, on the last axis."""
        return self.terms @ basis(np.array([0.0, 1.0])).T

    def values(self, places: Floats) -> Floats:
        """By place and side."""
        cells = np.searchsorted(self.starts, places, side="right") - 1
        rows = basis(np.minimum((places - self.starts[cells]) / self.widths[cells], 1))
        values: Floats = np.einsum("nk,nsk->ns", rows, self.terms[cells])
        return values

    def slope_errors(self, added: Floats | float = 0.0, has_series: Flags | bool = True) -> Floats:
        """The error estimates of the slopes, with `added` as a further one.

        A narrow cell with a doubtful slope may hold a cusp, which its series misses most at the
        ends. But if the series hardly bends, the doubt is only that of rounding the time.
        """
        usual = _SLOPE_PER_ERROR * self.errors / self.widths[:, None] + added
        degrees = np.arange(2, self.terms.shape[-1])
        steepest = np.sqrt(2 * degrees + 1) * degrees * (degrees + 1)  # the slopes of the basis
        bends = np.abs(self.terms[..., 2:]) @ steepest / self.widths[:, None]
        is_narrow = (self.widths < _NARROW * self.starts)[:, None] & has_series
        is_doubtful = is_narrow & (self.errors > _DOUBTFUL * np.abs(np.diff(self.ends)[..., 0]))
        errors = np.where(is_doubtful, np.minimum(_AT_CUSP * usual, _PER_BEND * bends), usual)
        return np.where(self.cusp_errors > 0, self.cusp_errors + added, errors)

    def panel_rows(self, floor: float, cycle_length: float, trend_start: float = 0.0) -> Floats:
        """The block of panels of docs/table-format.md, with ends that are monotone.

        A relaxed tolerance may hide a periodic term, whose period is at least `cycle_length`. The
        cells from `trend_start` on may start below where the earlier ones end.
        """
        ends, terms, errors = self.ends, self.terms.copy(), self.errors.copy()
        changes, sizes = np.abs(ends[..., 1] - ends[..., 0]), ends.min(axis=2)
        # Around a jump that no cell could resolve a series overshoots, but its mean holds.
        least_jump = np.maximum(_JUMP_OF_CHANGE * changes, _JUMP_OF_SIZE * sizes)
        has_jump = (errors > _ROUGH * sizes) | (errors > least_jump)
        errors[has_jump] += changes[has_jump]
        ends[has_jump] = terms[has_jump, :1]
        parts = np.split(ends, [np.searchsorted(self.starts, trend_start)])
        ends = np.concatenate([_monotone(part) for part in parts])

        # A series whose error rivals its change need not be monotone, as a straight line is.
        is_straight = has_jump | (errors > _ROUGH * changes)
        terms[is_straight] = 0
        terms[is_straight, 0] = ends[is_straight].mean(axis=1)
        terms[is_straight, 1] = np.diff(ends[is_straight])[:, 0] / (2 * np.sqrt(3))

        hidden = _PER_RELAXED * np.maximum.accumulate(self.extra_rtols)[:, None] * ends.max(axis=2)
        hidden_slopes = 2 * np.pi * hidden / cycle_length
        slope_errors = self._replace(errors=errors).slope_errors(hidden_slopes, ~is_straight)
        errors += hidden + _FLOOR_RTOL * floor
        sides = np.concatenate([terms, ends, errors[..., None], slope_errors[..., None]], axis=2)
        return np.ascontiguousarray(np.c_[self.starts, self.widths, sides.reshape(len(sides), -1)])

    def _with_cusps(self, steepness: float) -> Self:
        """A series shows how a density x^a bends, but misses its limit by 1/a times as much.

        A tiny a hardly bends it, so each period is taken to start with a cusp, and a narrow cell is
        cut off there. Other cusps show as narrow cells with an error well above rounding.
        """
        starts_period = (self.starts % 1 == 0) & (self.starts > 0) & (self.widths <= 1)
        is_unresolved = (self.errors > _UNRESOLVED * self.ends.min(axis=2)).all(axis=1)
        has_cusp = starts_period | (is_unresolved & (self.widths < _NARROW * self.starts))
        factors = _AT_CUSP * steepness / 2 * _SLOPE_PER_ERROR * has_cusp / self.widths
        is_cut = starts_period & (self.widths > _CUSP_WIDTH) & (self.starts < _MAX_CUT_START)
        cells = self._replace(cusp_errors=factors[:, None] * self.errors)
        cells = cells.where(np.repeat(np.arange(is_cut.size), 1 + is_cut))
        heads = np.flatnonzero(is_cut) + np.arange(is_cut.sum())
        cells.starts[heads + 1] += _CUSP_WIDTH
        cells.widths[heads + 1] -= _CUSP_WIDTH
        cells.widths[heads], cells.cusp_errors[heads + 1] = _CUSP_WIDTH, 0
        nodes, weights = unit_rule()
        for offset, part in (0, heads), (_CUSP_WIDTH, heads + 1):
            y = (offset + cells.widths[part, None] * nodes) / self.widths[is_cut, None]
            # The mean is kept apart, so that its rounding does not reach the slope.
            values = self.terms[is_cut, :, 1:] @ basis(y)[..., 1:].swapaxes(1, 2)
            cells.terms[part] = (values * weights) @ basis(nodes)
            cells.terms[part, :, 0] += self.terms[is_cut, :, 0]
        return cells


def _monotone(ends: Floats) -> Floats:
    """The running maximum of the cdf and minimum of the sf, within [0, 1]."""
    rising = (np.clip(ends, 0, 1) * [[1.0], [-1.0]]).swapaxes(0, 1).reshape(2, -1)
    return np.abs(np.maximum.accumulate(rising, axis=1)).reshape(2, -1, 2).swapaxes(0, 1)
