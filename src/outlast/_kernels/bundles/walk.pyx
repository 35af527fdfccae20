"""The exact probabilities that a bundle fails and that it holds, by a walk along its boundary.

    cdf(x) = P(N_k > k for k = 0, ..., n - 1)    (Daniels 1945)

    symbol  meaning
    n       the number of fibres
    x_k     n x / (n - k), the load on each survivor once k have broken
    N_k     the count of fibres weaker than x_k
    F, S    the cdf and sf of one fibre's strength
    cutoff  a probability below exp(-cutoff) is neglected

The points (n F(x_k), k) are the boundary. On the scale of n F the fibres are a Poisson process of
rate 1, conditioned on a total of n. The walk carries the probabilities q_k(j) that N_k = j and no
count has fallen short so far. With p(j; m) the Poisson probability of j at the mean m,

    q_k = q_(k-1) convolved with p(. ; n F(x_k) - n F(x_(k-1))).

The counts j <= k are then taken out, and each adds q_k(j) p(n - j; n S(x_k)) / p(n; n) to the sf.
What is left at the end gives the cdf in the same way. All terms are positive, so both tails keep
their digits. Counts that are too high to fall short within a block of points jump the block in one
convolution, and the others go through its quarters.

The points are those that boundary.pyx keeps, in order. The terms are plain floats, so a tail ends
near exp(-700). test_bundle.py finds the smaller tail within 1e-9, down to 1e-59, of Daniels'
recursion in 200 digits for up to 30 fibres; and within 1e-9 of a closed form for up to 1e8.
"""

import numpy as np

from libc.math cimport M_PI, exp, lgamma, log, log1p, sqrt
from libc.stdint cimport int64_t
from libc.stdlib cimport free
from libc.string cimport memmove, memset

from outlast._kernels.bundles.boundary cimport Point, distance
from outlast._kernels.common.runtime cimport Buffer, check_interrupt, reserve
from outlast._kernels.common.vector cimport PADDING, ops

cdef enum:
    MIN_BLOCK = 6  # points that are walked one by one; empirical, since a jump costs too
    MAX_DEPTH = 32  # of blocks within blocks; 4^32 points are beyond any bundle
    INVERSES = 512  # reciprocals that are kept, to spare most steps their divisions
    STIRLING_FROM = 16  # the count from which the series in `poisson` is right to rounding
    SMALL_MEAN = 4  # steps up to this mean share one least term, which spares each an exp
    LARGE_MEAN = 16  # from here on, Poisson terms are built from the mode and not from 0

cdef double MAX_TILT = 0.2  # `cutoff_for` is a normal approximation, which needs a small tilt

cdef double[INVERSES] INVERSE = np.append(0, 1 / np.arange(1, INVERSES))


# The probabilities of the counts first, first + 1, ...
cdef struct Counts:
    int64_t first, length
    double *values
    Buffer memory


cdef double poisson(double count, double mean) noexcept nogil:
    """In the saddle-point form of Loader (2000), where nothing large cancels."""
    if count < STIRLING_FROM:
        return exp((count * log(mean) if count else 0.0) - mean - lgamma(count + 1))
    cdef double excess = (mean - count) / count, inverse = 1 / count, square = inverse * inverse
    cdef double stirling = inverse * (
        1.0 / 12
        - square * (1.0 / 360 - square * (1.0 / 1260 - square * (1.0 / 1680 - square / 1188)))
    )
    cdef double log_ratio = log1p(excess) if excess > -0.5 else log(mean * inverse)
    return exp(count * (log_ratio - excess) - stirling) * sqrt(inverse / (2 * M_PI))


cdef inline int64_t how_many_below(const Counts *counts, int64_t count) noexcept nogil:
    return max(0, min(counts.length, count - counts.first))


cdef class Walk:
    cdef const Point *points
    cdef int64_t fibers
    cdef double cutoff, local_cutoff, tilt, least_term
    cdef double failed, held, work
    cdef Counts alive, arrivals, scratch
    cdef Counts jumped[MAX_DEPTH]

    def __dealloc__(self):
        free(self.alive.memory.data)
        free(self.arrivals.memory.data)
        free(self.scratch.memory.data)
        for depth in range(MAX_DEPTH):
            free(self.jumped[depth].memory.data)

    cdef inline double cutoff_for(self, double mean) noexcept nogil:
        """How rare a number of arrivals can be and still count. Over a short way, even the paths
        of a rare event are ordinary ones with a slightly different rate."""
        cdef double root = sqrt(self.local_cutoff) + self.tilt * sqrt(mean)
        return min(self.cutoff, root * root) if self.tilt < MAX_TILT else self.cutoff

    cdef int set_arrivals(self, double mean) except -1 nogil:
        """The Poisson distribution between its Chernoff bounds, padded with zeros."""
        cdef double cutoff = self.cutoff, least = self.least_term
        if mean > SMALL_MEAN:
            cutoff = self.cutoff_for(mean)
            least = exp(-cutoff) / (1 + sqrt(mean))
        cdef int64_t low = 0, mode = 0, k
        cdef int64_t high = min(<int64_t>(mean + sqrt(2 * cutoff * mean) + cutoff), self.fibers)
        if mean >= LARGE_MEAN:
            mode = min(<int64_t>mean, high)
            low = max(0, min(mode, <int64_t>(mean - sqrt(2 * cutoff * mean))))
        cdef double *values = reserve(&self.arrivals.memory, high - low + 2 * PADDING)
        values += <int>PADDING
        cdef double term = poisson(mode, mean) if mode else exp(-mean)
        values[mode - low] = term
        for k in range(mode, low, -1):
            values[k - 1 - low] = values[k - low] * (k / mean)
        k = mode + 1
        while k <= high and (term > least or k <= mean):
            term *= mean * INVERSE[k] if k < INVERSES else mean / k
            values[k - low] = term
            k += 1
        self.arrivals.first, self.arrivals.length, self.arrivals.values = low, k - low, values
        memset(values - <int>PADDING, 0, PADDING * sizeof(double))
        memset(values + k - low, 0, PADDING * sizeof(double))
        return 0

    cdef int advance(self, int64_t skipped, int64_t top, Counts *out) except -1 nogil:
        """Add the arrivals to the living counts, less the first `skipped`, up to count `top`."""
        cdef int64_t length = self.alive.length - skipped
        out.first = self.alive.first + skipped + self.arrivals.first
        out.length = length + self.arrivals.length - 1 if length else 0
        out.length = how_many_below(out, top + 1)
        out.values = reserve(&out.memory, out.length + PADDING)
        cdef const double *living = self.alive.values + skipped
        cdef const Counts *arrivals = &self.arrivals
        ops().convolve(living, length, arrivals.values, arrivals.length, out.length, out.values)
        return check_interrupt(&self.work, 100 + 0.15 * length * arrivals.length)

    cdef double conditioned(self, int64_t start, int64_t stop, const Point *at) noexcept nogil:
        """The probability of these living counts, and then of exactly the remaining fibres."""
        cdef double total = 0
        cdef int64_t i
        for i in range(start, stop):
            total += self.alive.values[i] * poisson(self.fibers - self.alive.first - i, at.above)
        return total

    cdef int step(self, Py_ssize_t to, int64_t top) except -1 nogil:
        cdef const Point *point = &self.points[to]
        self.set_arrivals(distance(point - 1, point))
        self.advance(0, top, &self.scratch)
        self.alive, self.scratch = self.scratch, self.alive
        cdef int64_t fallen = how_many_below(&self.alive, <int64_t>point.count + 1)
        self.held += self.conditioned(0, fallen, point)
        self.alive.first += fallen
        self.alive.length -= fallen
        self.alive.values += fallen
        return 0

    cdef int64_t least_safe(self, Py_ssize_t start, Py_ssize_t stop) noexcept nogil:
        """The least count at `start` that is as good as sure to clear the points up to `stop`.

        Arrivals fall short of their mean m by sqrt(2 cutoff m) with a negligible probability. A
        short block gains little from that, and asks for a count above its last point's.
        """
        cdef double twice = 2 * self.cutoff_for(distance(&self.points[start], &self.points[stop]))
        cdef double needed = 0, mean
        if stop - start <= twice and self.points[stop].count - self.points[start].count <= twice:
            return <int64_t>self.points[stop].count + 1
        for i in range(start + 1, stop + 1):
            mean = distance(&self.points[start], &self.points[i])
            needed = max(needed, self.points[i].count - max(mean - sqrt(twice * mean), 0.0))
        return <int64_t>needed + 1

    cdef int merge(self, const Counts *other) except -1 nogil:
        cdef Counts *alive = &self.alive
        if other.length == 0:
            return 0
        if alive.length == 0:
            alive.first = other.first
        cdef int64_t i, first = min(alive.first, other.first)
        cdef int64_t length = max(alive.first + alive.length, other.first + other.length) - first
        cdef double *values = reserve(&self.scratch.memory, length)
        memset(values, 0, length * sizeof(double))
        memmove(values + (other.first - first), other.values, other.length * sizeof(double))
        for i in range(alive.length):
            values[alive.first - first + i] += alive.values[i]
        self.scratch.first, self.scratch.length, self.scratch.values = first, length, values
        self.alive, self.scratch = self.scratch, self.alive
        return 0

    cdef int block(
        self, Py_ssize_t start, Py_ssize_t stop, int depth, int64_t top, bint is_last
    ) except -1 nogil:
        """Take the living counts from one point to a later one."""
        cdef Counts *jumped = &self.jumped[depth]
        cdef int64_t near = how_many_below(&self.alive, self.least_safe(start, stop))
        self.set_arrivals(distance(&self.points[start], &self.points[stop]))
        if is_last:
            self.failed += self.conditioned(near, self.alive.length, &self.points[start])
            jumped.length = 0
        else:
            self.advance(near, top, jumped)
        self.alive.length = near
        top = min(top, self.alive.first + near + self.arrivals.first + self.arrivals.length)

        cdef Py_ssize_t end, stride = 1
        if stop - start > MIN_BLOCK:
            stride = MIN_BLOCK
            while 4 * stride < stop - start:
                stride *= 4
        while start < stop and self.alive.length:
            end = min(start + stride, stop)
            if stride == 1:
                self.step(end, top)
            else:
                self.block(start, end, depth + 1, top, is_last and end == stop)
            start = end
        return self.merge(jumped)


def walk(
    const double[:, ::1] points, int64_t fibers, double cutoff, double local_cutoff, double tilt
):
    """The cdf and the sf, each to within exp(-cutoff) times the number of points.

    The first row is the start, (0, fibers, 0). `tilt` bounds how far from 1 the rate of a path
    that matters may be; given that, `local_cutoff` is relative to the answer.
    """
    cdef Walk walker = Walk()
    cdef Py_ssize_t last = points.shape[0] - 1
    walker.points, walker.fibers = <const Point *>&points[0, 0], fibers
    walker.cutoff, walker.local_cutoff, walker.tilt = cutoff, local_cutoff, tilt
    walker.least_term = exp(-walker.cutoff_for(SMALL_MEAN))
    with nogil:
        walker.alive.values = reserve(&walker.alive.memory, 1)
        walker.alive.values[0], walker.alive.length = 1, 1
        walker.step(1, fibers)
        if last > 1:
            walker.block(1, last, 0, fibers, True)
        walker.failed += walker.conditioned(0, walker.alive.length, &walker.points[last])
    return walker.failed / poisson(fibers, fibers), walker.held / poisson(fibers, fibers)
