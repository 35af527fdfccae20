"""Evaluates and inverts a law that is held as polynomial panels of its tails, and a ripple."""

import numpy as np

from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, M_PI, cos, exp, fabs, floor, isnan, nextafter, sin
from libc.stddef cimport ptrdiff_t

from outlast._kernels.legendre cimport TERMS, series, series_slope
from outlast._kernels.runtime cimport spend
from outlast._kernels.vector cimport last_below

cdef double COUNTABLE = 2.0 ** 50  # periods that a float still tells apart


cdef struct Reading:
    double value, error, slope, slope_error


cdef inline ptrdiff_t panel_at(const double[::1] starts, double x) noexcept nogil:
    cdef ptrdiff_t place = last_below(&starts[0], starts.shape[0], x)
    return place + (place + 1 < starts.shape[0] and starts[place + 1] == x)


cdef class Ripple:
    """What the cdf adds to its trend, from period `first` on. docs/methods.md gives the form.

    `shape` holds the series of that period on cells with the edges `edges`, each followed by the
    error of its slope. `modes` has a row for each low harmonic: its amplitude and its rate, real
    and imaginary. `grids` holds, by place in the period, the Taylor terms of all higher harmonics.
    """

    cdef const double[::1] edges
    cdef const double[:, ::1] shape, modes, grids
    cdef readonly double first
    cdef double log_stay, error

    def __init__(self, first, log_stay, edges, shape, modes, grids, error):
        self.first, self.log_stay, self.error = first, log_stay, error
        self.edges, self.shape, self.modes, self.grids = edges, shape, modes, grids

    cdef Reading at(self, double period, double phase) noexcept nogil:
        cdef double elapsed = period - self.first, total = elapsed + phase
        cdef double stay = exp(self.log_stay * elapsed), tilt = exp(self.log_stay * total)
        cdef ptrdiff_t cell = panel_at(self.edges, phase), k
        cdef double width = self.edges[cell + 1] - self.edges[cell]
        cdef double y = (phase - self.edges[cell]) / width
        cdef Reading found = Reading(0, 0, 0, 0)
        if tilt > 0:
            found = self.high_harmonics(total, phase)
        found.slope = tilt * (found.slope + self.log_stay * found.value)
        found.slope += stay * series_slope(&self.shape[cell, 0], y) / width
        found.value = tilt * found.value + stay * series(&self.shape[cell, 0], y)
        found.error *= tilt
        found.slope_error = tilt * found.slope_error + stay * self.shape[cell, TERMS]

        cdef double size, angle, real, imaginary, time, turn
        cdef const double *mode
        cdef int is_start
        for k in range(self.modes.shape[0]):
            mode, turn = &self.modes[k, 0], 2 * M_PI * (k + 1)
            for is_start in range(2):
                time = phase if is_start else total
                size = exp(self.log_stay * total + mode[2] * time) * (-2 if is_start else 2)
                angle = turn * phase + mode[3] * time
                real = size * (mode[0] * cos(angle) - mode[1] * sin(angle))
                imaginary = size * (mode[0] * sin(angle) + mode[1] * cos(angle))
                found.value += real
                found.slope += (self.log_stay + mode[2]) * real - (turn + mode[3]) * imaginary
        return found

    cdef Reading high_harmonics(self, double total, double phase) noexcept nogil:
        """By a cubic through the grid; its fourth difference shows where a kink defeats that."""
        cdef ptrdiff_t count = self.grids.shape[0], cell = <ptrdiff_t>(phase * count), i, m
        cdef double y = phase * count - cell, late = 1, early = 1, weight, drift = 0
        cdef double v[5]
        v[0] = v[1] = v[2] = v[3] = v[4] = 0
        for m in range(self.grids.shape[1]):
            drift += -self.log_stay * (late - early) * (
                (1 - y) * self.grids[cell, m] + y * self.grids[(cell + 1) % count, m]
            )
            late *= -self.log_stay * total / (m + 1)
            early *= -self.log_stay * phase / (m + 1)
            weight = late - early
            for i in range(5):
                v[i] += weight * self.grids[(cell + count + i - 1) % count, m]
        cdef double second = 0.5 * (v[0] + v[2]) - v[1]
        cdef double third = (v[3] - v[0] + 3 * (v[1] - v[2])) / 6
        cdef double first = v[2] - v[1] - second - third
        cdef double fourth = fabs(v[0] + v[4] - 4 * (v[1] + v[3]) + 6 * v[2])
        return Reading(
            v[1] + y * (first + y * (second + y * third)),
            8 * fourth,
            count * (first + y * (2 * second + 3 * y * third)) + drift,
            8 * fourth * count,
        )


cdef class Panels:
    """A time is offset + unit * x. Arrays have the panel first, then the side: cdf, sf.

    `ends` holds each series' two ends, made monotone from panel to panel. `errors` holds those of
    its value and of its slope. Each whole x is at the float that its product with `unit` gives.
    """

    cdef const double[::1] starts, widths
    cdef const double[:, :, ::1] terms, ends, errors
    cdef const double[:, ::1] reached
    cdef double offset, unit
    cdef Ripple ripple
    cdef double ripple_start

    def __init__(self, starts, widths, terms, ends, errors, offset, unit, Ripple ripple):
        self.starts, self.widths, self.terms, self.ends = starts, widths, terms, ends
        self.errors, self.offset, self.unit, self.ripple = errors, offset, unit, ripple
        self.reached = np.ascontiguousarray((ends[:, :, 1] * [1, -1]).T)
        self.ripple_start = INFINITY if ripple is None else ripple.first

    cdef inline double time(self, double x) noexcept nogil:
        cdef volatile double product = self.unit * x  # never fused, so as to round as Python does
        return self.offset + product

    cdef Reading at(self, double t, int side, bint wants_slope) noexcept nogil:
        cdef double x = (t - self.offset) / self.unit, period = floor(x), phase = 0
        if period < COUNTABLE:
            period += (self.time(period + 1) <= t) - (self.time(period) > t)
            phase = min((t - self.time(period)) / self.unit, 1 - DBL_EPSILON / 2)
            x = period + phase
            if x == period + 1:
                x = nextafter(x, 0)
        if not x >= 0:
            return Reading(side, 0, 0, 0)
        cdef ptrdiff_t panel = panel_at(self.starts, x)
        cdef double y = min((x - self.starts[panel]) / self.widths[panel], 1.0)
        cdef const double *terms = &self.terms[panel, side, 0]
        cdef const double *ends = &self.ends[panel, side, 0]
        cdef Reading found = Reading(
            min(max(series(terms, y), ends[side]), ends[1 - side]),
            self.errors[panel, side, 0],
            series_slope(terms, y) / self.widths[panel] if wants_slope else 0,
            self.errors[panel, side, 1],
        )
        if not self.ripple_start <= period < COUNTABLE:
            return found
        cdef Reading added = self.ripple.at(period, phase)
        cdef double sign = 1 - 2 * side
        return Reading(
            max(found.value + sign * added.value, 0.0),
            found.error + added.error + self.ripple.error * found.value,
            found.slope + sign * added.slope,
            found.slope_error + added.slope_error + 10 * self.ripple.error * fabs(found.slope),
        )

    def read(self, const double[::1] t, bint wants_density=False):
        """Rows: the cdf, the sf, the error of the smaller, the density and its error."""
        result = np.empty((5, t.shape[0]))
        cdef double[:, ::1] out = result
        cdef ptrdiff_t i, median = last_below(&self.reached[0, 0], self.reached.shape[1], 0.5)
        cdef double surely_late = self.time(self.starts[min(median + 2, self.starts.shape[0] - 1)])
        cdef Reading found
        cdef int side
        with nogil:
            for i in range(t.shape[0]):
                side = t[i] > surely_late
                found = self.at(t[i], side, wants_density)
                if found.value > 0.5 and not isnan(t[i]):
                    side = 1 - side
                    found = self.at(t[i], side, wants_density)
                out[side, i], out[1 - side, i] = found.value, 1 - found.value
                out[2, i] = found.error
                out[3, i] = (1 - 2 * side) * found.slope / self.unit
                out[4, i] = found.slope_error / self.unit
        return result

    def inverse(self, const double[::1] tails, const unsigned char[::1] sides):
        """The least times at which the cdf has risen, or on side 1 the sf has fallen, to these."""
        result = np.empty(tails.shape[0])
        cdef double[::1] out = result
        cdef ptrdiff_t i
        cdef double work = 0
        with nogil:
            for i in range(tails.shape[0]):
                out[i] = self.time_at(tails[i], sides[i])
                spend(&work, 2000)
        return result

    cdef inline double excess(self, double t, double tail, int side) noexcept nogil:
        return (1 - 2 * side) * (self.at(t, side, False).value - tail)

    cdef double time_at(self, double tail, int side) noexcept nogil:
        cdef double target = (1 - 2 * side) * tail
        cdef ptrdiff_t count = self.starts.shape[0], panel = 0
        if self.reached[side, 0] < target:
            panel = last_below(&self.reached[side, 0], count, target) + 1
        if panel == count:
            return INFINITY
        cdef double low = self.starts[panel], high = low + self.widths[panel], middle, step = 1
        if high >= self.ripple_start and low < COUNTABLE:
            # The trend alone gives the period, near enough; then find the one that holds it.
            low = high = floor(self.on_trend(panel, tail, side))
            while low > 0 and self.excess(self.time(low), tail, side) >= 0:
                high, low, step = low, max(low - step, 0.0), 2 * step
            while high == low or self.excess(self.time(high), tail, side) < 0:
                low, high, step = high, high + step, 2 * step
                if high == INFINITY:
                    return high
            while high - low > 1 and high < COUNTABLE:
                middle = floor(0.5 * (low + high))
                if self.excess(self.time(middle), tail, side) < 0:
                    low = middle
                else:
                    high = middle
        return self.crossing(self.time(low), self.time(high), tail, side)

    cdef double on_trend(self, ptrdiff_t panel, double tail, int side) noexcept nogil:
        cdef double low = 0, high = 1, y
        while (high - low) * self.widths[panel] > 0.5 and high - low > DBL_EPSILON:
            y = 0.5 * (low + high)
            if (1 - 2 * side) * (series(&self.terms[panel, side, 0], y) - tail) < 0:
                low = y
            else:
                high = y
        return self.starts[panel] + low * self.widths[panel]

    cdef double crossing(self, double low, double end, double tail, int side) noexcept nogil:
        """The Illinois method, within a stretch that may have a jump at either end."""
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
            if not low < t < high or (step > 12 and step % 2):
                t = low + 0.5 * (high - low)
            found = self.excess(t, tail, side)
            if fabs(found) <= 4 * DBL_EPSILON * tail and step <= 12:
                return t
            if found < 0:
                low, below, above, last = t, found, above * (0.5 if last < 0 else 1), -1
            else:
                high, above, below, last = t, found, below * (0.5 if last > 0 else 1), 1
        return high
