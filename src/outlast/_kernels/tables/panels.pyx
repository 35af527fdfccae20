"""Evaluates and inverts a distribution that is held as polynomial panels and a periodic term.

With t = offset + unit * x, and y the share of its panel that lies before x, each tail is

    sum over k of terms[k] p_k(y), plus or minus the periodic term at x,

in the orthonormal Legendre basis p_k. docs/table-format.md defines the blocks and that term, and
csrc/outlast_table.c evaluates them, so that a pair and its saved table share one evaluator.

    symbol      is
    side        0 for the cdf and 1 for the sf
    tail        the probability that is sought on that side
    excess(t)   how far that side has passed `tail` at t; it rises with t on both sides
    reached     by side and panel, the tail at the panel's end, negated on side 1 so that it rises

There must be a panel, and the panels must join and be monotone; that is not checked. The inverse
is the least float with an excess of 0 or more, or one where the excess is within TAIL_RTOL.
test_jumps_stay_sharp_for_a_million_cycles checks that it finds the very float of a jump.
"""

import numpy as np

from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, fabs, floor, nextafter

from outlast._kernels.common.runtime cimport check_interrupt
from outlast._kernels.common.vector cimport last_below
from outlast._kernels.tables cimport evaluator
from outlast._kernels.tables.evaluator cimport (
    COUNTABLE_PERIODS, ENDS, SIDE_WIDTH, SIDES, START, WIDTH
)

cdef double TAIL_RTOL = 4 * DBL_EPSILON  # the rounding of a series
cdef int SECANT_STEPS = 12  # after so many, every other step bisects, which bounds the search
# Rough costs, which only pace the looks for Ctrl-C.
cdef double READ_NANOSECONDS = 200, MODE_NANOSECONDS = 100, READS_PER_INVERSE = 20


cdef evaluator.table_block block_of(const double[:, ::1] rows):
    return evaluator.table_block(<const unsigned char *>&rows[0, 0], rows.shape[0], rows.shape[1])


cdef class Panels:
    cdef readonly object rows, periodic
    cdef readonly double offset, unit
    cdef evaluator.table_panels data
    cdef const double[:, ::1] panels, reached
    cdef double periodic_start, cost

    def __init__(self, rows, double offset, double unit, periodic):
        head, cells, modes, grid = periodic
        self.rows = self.panels = rows
        self.offset, self.unit, self.periodic = offset, unit, periodic
        self.data = evaluator.table_panels(
            offset, unit, block_of(rows), block_of(head), block_of(cells), block_of(modes),
            block_of(grid),
        )
        self.reached = np.ascontiguousarray((rows[:, SIDES + ENDS + 1::SIDE_WIDTH] * [1, -1]).T)
        self.periodic_start = head[0, 0] if len(head) else INFINITY
        self.cost = READ_NANOSECONDS + MODE_NANOSECONDS * len(modes)

    cdef inline double time(self, double x) noexcept nogil:
        return evaluator.panels_time(&self.data, x)

    def read(self, const double[::1] t, bint wants_density=False):
        """Rows: the cdf, the sf, the error of the smaller, the density and its error."""
        result = np.empty((5, t.shape[0]))
        cdef double[:, ::1] out = result
        cdef double work = 0
        cdef int side
        with nogil:
            for i in range(t.shape[0]):
                found = evaluator.panels_smaller(&self.data, t[i], wants_density, &side)
                out[side, i], out[1 - side, i] = found.value, 1 - found.value
                out[2, i], out[3, i], out[4, i] = found.error, found.slope, found.slope_error
                check_interrupt(&work, self.cost)
        return result

    def inverse(self, const double[::1] tails, const unsigned char[::1] sides):
        """The least times at which the cdf has risen, or on side 1 the sf has fallen, to these."""
        result = np.empty(tails.shape[0])
        cdef double[::1] out = result
        cdef double work = 0
        with nogil:
            for i in range(tails.shape[0]):
                out[i] = self.time_at(tails[i], sides[i])
                check_interrupt(&work, READS_PER_INVERSE * self.cost)
        return result

    cdef inline double excess(self, double t, double tail, int side) noexcept nogil:
        return (1 - 2 * side) * (evaluator.panels_at(&self.data, t, side, False).value - tail)

    cdef double time_at(self, double tail, int side) noexcept nogil:
        cdef double target = (1 - 2 * side) * tail
        cdef ptrdiff_t count = self.panels.shape[0], panel = 0
        if self.reached[side, 0] < target:
            panel = last_below(&self.reached[side, 0], count, target) + 1
        if panel == count:
            return INFINITY
        cdef double low = self.panels[panel, START], middle, step = 1
        cdef double high = low + self.panels[panel, WIDTH]
        if high >= self.periodic_start and low < COUNTABLE_PERIODS:
            # The trend alone gives the period, near enough; then find the one that holds it.
            low = high = floor(self.on_trend(panel, tail, side))
            while low > 0 and self.excess(self.time(low), tail, side) >= 0:
                high, low, step = low, max(low - step, 0.0), 2 * step
            while high == low or self.excess(self.time(high), tail, side) < 0:
                low, high, step = high, high + step, 2 * step
                if high == INFINITY:
                    return high
            while high - low > 1 and high < COUNTABLE_PERIODS:
                middle = floor(0.5 * (low + high))
                if self.excess(self.time(middle), tail, side) < 0:
                    low = middle
                else:
                    high = middle
        return self.crossing(self.time(low), self.time(high), tail, side)

    cdef double on_trend(self, ptrdiff_t panel, double tail, int side) noexcept nogil:
        """The x at which the panel's series alone reaches the tail, to half a period."""
        cdef double low = 0, high = 1, y, found
        cdef int column = SIDES + side * SIDE_WIDTH
        while (high - low) * self.panels[panel, WIDTH] > 0.5 and high - low > DBL_EPSILON:
            y = 0.5 * (low + high)
            found = evaluator.series_at(&self.data.panels, panel, column, y, False).value
            if (1 - 2 * side) * (found - tail) < 0:
                low = y
            else:
                high = y
        return self.panels[panel, START] + low * self.panels[panel, WIDTH]

    cdef double crossing(self, double low, double end, double tail, int side) noexcept nogil:
        """By the Illinois method of false position. The stretch may have a jump at either end."""
        cdef double high = nextafter(end, 0), t, found
        cdef double below = self.excess(low, tail, side), above = self.excess(high, tail, side)
        if below >= 0:
            return low
        if above < 0:
            return end
        cdef int step = 0, last = 0
        while nextafter(low, INFINITY) < high:
            step += 1
            t = low + (high - low) * (below / (below - above))
            if not low < t < high or (step > SECANT_STEPS and step % 2):
                t = low + 0.5 * (high - low)
            found = self.excess(t, tail, side)
            if fabs(found) <= TAIL_RTOL * tail and step <= SECANT_STEPS:
                return t
            if found < 0:
                low, below, above, last = t, found, above * (0.5 if last < 0 else 1), -1
            else:
                high, above, below, last = t, found, below * (0.5 if last > 0 else 1), 1
        return high
