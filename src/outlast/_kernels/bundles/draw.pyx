"""Draws the strengths of bundles:

    strength = the largest of X_(i) (n - i + 1) / n, for i = 1, ..., n.

    symbol  meaning
    n       the number of fibres
    X_(i)   the i-th weakest of their strengths, which may be equal or infinite
    H_(i)   the cumulative hazard at X_(i)

`draw_every_fiber` gets the fibres in order from H_(i) = H_(i-1) + E_i / (n - i + 1), with E_i
standard exponentials (Renyi 1953). A table of upper bounds on X picks the ranks that may give the
largest load, and only those are converted to strengths.

`draw_by_splitting` draws the middle rank between two known ones, whose place on the cdf is a beta
split of their gap (Devroye 1986, Non-Uniform Random Variate Generation, chapter V). No fibre
between two ranks carries more than the upper strength would with the lower rank's survivors, so
most intervals are never split.

Both return the bundles' strengths, and the X_(i) that decides each. They are exact in distribution,
but for the tolerance of the curves. test_bundle.py and test_atoms.py compare their samples with the
exact cdf for up to 20,000 fibres, and with the limit for 1e12.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY, expm1, log, sqrt
from libc.stdint cimport int64_t
from libc.stdlib cimport free
from libc.string cimport memcpy

from outlast._kernels.common.runtime cimport Buffer, check_interrupt, reserve, resized
from outlast._kernels.common.vector cimport last_below, ops, outlast_curve
from outlast._kernels.curves.axis cimport Axis, time_on_axis
from outlast._kernels.curves.curve cimport Curve, coordinate_at

cdef enum:
    BATCH = 64  # values in one call of a vector primitive
    BATCHES_PER_FILL = 8  # of uniforms; this and POOL spread the cost of a call to NumPy
    POOL = 4096
    RANK_MASK = 255  # the last bits of a bound, which carry a rank
    # Cumulative hazards from 2^-40 to 2^6, in 128 cells an octave, by the top bits of the float.
    # The grid only trades the size of the table against the strengths that are computed exactly.
    CELL_SHIFT = 45
    FIRST_CELL = (1023 - 40) * 128
    CELLS = 46 * 128


cdef class Quantiles:
    """Strengths from their odds, and a table of upper bounds on them."""

    cdef double bounds[CELLS + 1]

    cdef void set_bounds(self) noexcept:
        cdef int64_t bits, cell
        for cell in range(CELLS):
            bits = (FIRST_CELL + cell + 1) << CELL_SHIFT
            memcpy(&self.bounds[cell], &bits, sizeof(double))
            self.bounds[cell] = expm1(self.bounds[cell])
        for cell in range(CELLS // BATCH):
            self.convert(&self.bounds[cell * BATCH], BATCH)
        self.bounds[<int>CELLS] = INFINITY

    cdef void convert(self, double *odds, int count) noexcept nogil:
        """In place, for at most BATCH odds."""


@cython.final
cdef class CurveQuantiles(Quantiles):
    """`inverse` maps log-odds L to L + u, with u on the axis."""

    cdef Curve inverse
    cdef Axis axis

    def __init__(self, Curve inverse, axis):
        self.inverse, self.axis = inverse, Axis(axis[0], axis[1], axis[2])
        self.set_bounds()

    cdef void convert(self, double *odds, int count) noexcept nogil:
        cdef double u[BATCH]
        ops().log(odds, count, odds)
        ops().curve_values(&self.inverse.data, odds, count, u)
        for i in range(count):
            u[i] -= odds[i]
        if self.axis.end < INFINITY:
            ops().expit(u, count, 1, u)
        else:
            ops().exp(u, count, u)
        for i in range(count):
            odds[i] = self.axis.origin + self.axis.unit * u[i]


cdef struct Segment:
    Axis axis
    const outlast_curve *curve
    double bottom  # the log-odds at its origin


@cython.final
cdef class SegmentQuantiles(Quantiles):
    """Inverts the curves between the atoms. Odds beyond the last give the `highest` strength."""

    cdef object owners
    cdef Segment *segments
    cdef double[::1] edges  # the log-odds that are reached before each segment, and after the last
    cdef double highest

    def __init__(self, segments, double highest, double max_coordinate):
        cdef Curve curve
        self.owners, self.highest = segments, highest
        self.segments = <Segment *>resized(NULL, (len(segments) + 1) * sizeof(Segment))
        edges = [-INFINITY]
        for i, segment in enumerate(segments):
            curve, (origin, unit, end) = segment.curve, segment.axis
            bottom, top = curve.values(np.array([-max_coordinate, max_coordinate]))
            self.segments[i] = Segment(Axis(origin, unit, end), &curve.data, bottom)
            edges.append(top)
        self.edges = np.maximum.accumulate(edges)
        self.set_bounds()

    def __dealloc__(self):
        free(self.segments)

    cdef void convert(self, double *odds, int count) noexcept nogil:
        cdef Py_ssize_t index, size = self.edges.shape[0]
        cdef const Segment *segment
        ops().log(odds, count, odds)
        for i in range(count):
            index = last_below(&self.edges[0], size, odds[i])
            segment = &self.segments[index]
            if index == size - 1:
                odds[i] = self.highest
            elif odds[i] <= segment.bottom:
                odds[i] = segment.axis.origin
            else:
                odds[i] = time_on_axis(segment.axis, coordinate_at(segment.curve, odds[i])).t


cdef inline double upper_bound(const double *bounds, double hazard) noexcept nogil:
    """A strength that is no less than that at this cumulative hazard."""
    cdef int64_t bits
    memcpy(&bits, &hazard, sizeof(double))
    return bounds[max(0, min((bits >> CELL_SHIFT) - FIRST_CELL, CELLS))]


cdef void greatest_loads(
    Quantiles quantiles, int fibers, double *hazards, double *best, double *deciding
) noexcept nogil:
    """For BATCH bundles, from a row of uniforms per rank. Few strengths are computed exactly."""
    cdef double[BATCH] odds, leaders, runners_up
    cdef const double *bounds = quantiles.bounds
    cdef double bound, spacing, survivors, hazard
    cdef int rank, leader, i
    for i in range(BATCH):
        odds[i] = leaders[i] = runners_up[i] = 0
    for rank in range(fibers):
        row, survivors = hazards + rank * BATCH, fibers - rank
        spacing = -1 / survivors
        for i in range(BATCH):
            row[i] = (1 - 2.0 ** -53) - row[i] + 2.0 ** -54  # strictly inside (0, 1)
        ops().log(row, BATCH, row)
        for i in range(BATCH):
            row[i] = odds[i] = hazard = odds[i] + spacing * row[i]
            # The rank rides in the last bits, so that a plain maximum finds it.
            bound = with_rank(survivors * upper_bound(bounds, hazard), rank)
            runners_up[i] = max(runners_up[i], min(leaders[i], bound))
            leaders[i] = max(leaders[i], bound)

    for i in range(BATCH):
        odds[i] = expm1(hazards[rank_of(leaders[i]) * BATCH + i])
    quantiles.convert(odds, BATCH)
    for i in range(BATCH):
        leader = rank_of(leaders[i])
        best[i], deciding[i] = odds[i] * (fibers - leader), odds[i]
        for rank in range(fibers if runners_up[i] > best[i] else 0):
            hazard = hazards[rank * BATCH + i]
            if (fibers - rank) * upper_bound(bounds, hazard) > best[i] and rank != leader:
                bound = expm1(hazard)
                quantiles.convert(&bound, 1)
                if bound * (fibers - rank) > best[i]:
                    best[i], deciding[i] = bound * (fibers - rank), bound
        best[i] /= fibers


cdef inline double with_rank(double bound, int rank) noexcept nogil:
    """Rounded up, so that it is still a bound, but never to infinity."""
    cdef int64_t bits
    memcpy(&bits, &bound, sizeof(double))
    bits = (min(bits, <int64_t>0x7FEFFFFFFFFFF000) | RANK_MASK) + 1 + rank
    memcpy(&bound, &bits, sizeof(double))
    return bound


cdef inline int rank_of(double bound) noexcept nogil:
    cdef int64_t bits
    memcpy(&bits, &bound, sizeof(double))
    return bits & RANK_MASK


def draw_every_fiber(Quantiles quantiles, int fibers, generator, Py_ssize_t count):
    """For up to RANK_MASK + 1 fibres."""
    cdef Py_ssize_t batches = (count + BATCH - 1) // BATCH, done = 0, i, now
    result, uniforms = np.empty((2, batches * BATCH)), np.empty((BATCHES_PER_FILL, fibers * BATCH))
    cdef double[:, ::1] out = result
    cdef double[:, ::1] rows = uniforms
    while done < batches:
        now = min(BATCHES_PER_FILL, batches - done)
        generator.random(out=uniforms[:now])
        with nogil:
            for i in range(now):
                greatest_loads(
                    quantiles, fibers, &rows[i, 0], &out[0, done * BATCH], &out[1, done * BATCH]
                )
                done += 1
    return result[0, :count], result[1, :count]


@cython.final
cdef class Gammas:
    """Marsaglia and Tsang's method (2000), for shapes of 1 or more, in their symbols d and c.
    NumPy draws its normals and uniforms in blocks."""

    cdef object generator, block
    cdef double[:, ::1] pool
    cdef int left

    def __init__(self, generator):
        self.generator, self.block = generator, np.empty((2, POOL))
        self.pool = self.block

    cdef int refill(self) except -1:
        self.generator.standard_normal(out=self.block[0])
        self.generator.random(out=self.block[1])
        self.left = POOL
        return 0

    cdef inline double draw(self, double shape) except -1 nogil:
        cdef double d = shape - 1.0 / 3, c = 1 / sqrt(9 * d), z, u, w, cube
        while True:
            if self.left == 0:
                with gil:
                    self.refill()
            self.left -= 1
            z, u = self.pool[0, self.left], self.pool[1, self.left]
            w = c * z
            cube = (1 + w) * (1 + w) * (1 + w)
            # A squeeze from the series of the exact test; it nearly always decides.
            if w > -0.5 and u < 1 - 1.5 * d * w * w * w * w:
                return d * cube
            if w > -1 and log(u) < log_acceptance(d, w, z, cube):
                return d * cube


cdef inline double log_acceptance(double d, double w, double z, double cube) noexcept nogil:
    """By its series where w is small, since the terms of the closed form cancel there."""
    if w * w < 1e-6:
        return -3 * d * w * w * w * w * (0.25 - w * (0.2 - w / 6))
    return 0.5 * z * z + d * (1 - cube + log(cube))


# The fibres strictly between two ranks, whose places on the cdf are known.
cdef struct Interval:
    double low_rank, high_rank
    double below, inside, above  # the three parts of the probability
    double strongest  # the strength at the upper rank


cdef inline int push(Buffer *buffer, Py_ssize_t *size, Interval interval) except -1 nogil:
    cdef Py_ssize_t width = sizeof(Interval) // sizeof(double)
    if interval.high_rank - interval.low_rank > 1:
        (<Interval *>reserve(buffer, width * (size[0] + 1)))[size[0]] = interval
        size[0] += 1
    return 0


cdef double split_intervals(
    Quantiles quantiles, Gammas gammas, double fibers, Buffer *queue, double *deciding
) except -1 nogil:
    """Draw the middle fibre of each interval that may still hold the strongest load."""
    cdef Py_ssize_t size = 0, head = 0
    cdef double best = 0, rank, lower, upper, share, load
    cdef double strengths[BATCH]
    cdef Interval[BATCH] lows, highs
    cdef int count, i
    push(queue, &size, Interval(0, fibers + 1, 0, 1, 0, INFINITY))
    while head < size:
        count = 0
        while head < size and count < BATCH:
            it = (<Interval *>queue.data)[head]
            head += 1
            if it.strongest * (fibers - it.low_rank) <= best:
                continue
            rank = <double><int64_t>(0.5 * (it.low_rank + it.high_rank))
            lower, upper = gammas.draw(rank - it.low_rank), gammas.draw(it.high_rank - rank)
            share = it.inside / (lower + upper)
            lower, upper = share * lower, share * upper
            lows[count] = Interval(it.low_rank, rank, it.below, lower, it.above + upper, 0)
            it.low_rank, it.below, it.inside = rank, it.below + lower, upper
            highs[count], strengths[count] = it, it.below / lows[count].above
            count += 1
        quantiles.convert(strengths, count)
        for i in range(count):
            load = strengths[i] * (fibers - lows[i].high_rank + 1)
            if load >= best:
                best, deciding[0] = load, strengths[i]
            lows[i].strongest = strengths[i]
            push(queue, &size, lows[i])
            push(queue, &size, highs[i])
    return best / fibers


def draw_by_splitting(Quantiles quantiles, double fibers, generator, Py_ssize_t count):
    """About 5 n^(1/3) fibres are drawn for each bundle."""
    result = np.empty((2, count))
    cdef double[:, ::1] out = result
    cdef Gammas gammas = Gammas(generator)
    cdef Buffer queue = Buffer(NULL, 0)
    cdef double work = 0, cost = 600 * fibers ** (1.0 / 3)
    try:
        with nogil:
            for i in range(count):
                out[0, i] = split_intervals(quantiles, gammas, fibers, &queue, &out[1, i])
                check_interrupt(&work, cost)
    finally:
        free(queue.data)
    return result[0], result[1]
