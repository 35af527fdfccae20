"""The laws of 1, 2, 3, ... lives in a row at one position, each built when it is first needed.

Fold j is the time of the j-th failure. Its origin, unit and end are the sums of those of its
lives, so a shift is taken out exactly.
"""

from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, exp, fabs, floor, isfinite, log, sqrt
from libc.stdint cimport uint64_t
from libc.stdlib cimport free
from libc.string cimport memset

from outlast._kernels.chebyshev cimport NODES, fit, nodes, resample
from outlast._kernels.curve cimport coordinate_at, release
from outlast._kernels.logmath cimport log_expit
from outlast._kernels.runtime cimport resized
from outlast._kernels.tabulate cimport Plan, allowance, march
from outlast._kernels.vector cimport piece_index, piece_value

cdef enum:
    MOST_KINKS = 24

# How far a fold goes past its trusted depth, so that its rays count for nothing.
MARGIN = 22.0
cdef double DEPTH_MARGIN = MARGIN


def fold_tolerance(double tolerance, double uses):
    """What a fold may miss by, if it enters an answer `uses` times and that has `tolerance`."""
    return shared_tolerance(tolerance, uses)


cdef double shared_tolerance(double tolerance, double uses) noexcept nogil:
    # At 1e-60 the answer has log-odds 138 and lies 17 deviations out. A fold's error counts once
    # in proportion to its own log-odds, and through its mean, 17 sqrt(uses) times.
    return max(tolerance * 100 / (138 + 17 * sqrt(uses)), 4e-15)


cdef Instant instant_on(Axis axis, double u) noexcept nogil:
    cdef Instant at = Instant(axis, 0, 0, u, INFINITY, INFINITY)
    if axis.end < INFINITY:
        at.log_gap, at.log_room = log_expit(u), log_expit(-u)
        at.room = exp(at.log_room)
    at.gap = exp(at.log_gap)
    at.t = axis.origin + axis.unit * at.gap
    return at


cdef Instant instant_at(double t) noexcept nogil:
    return Instant(Axis(0, t, INFINITY), t, 1, 0, INFINITY, INFINITY)


cdef double log_distance(
    double start, double to, double sign, double unit, double share, double log_share, double scale
) noexcept nogil:
    """log((sign (start - to) + unit share) / scale), or -inf where that is within rounding of 0."""
    cdef double rounding = 4 * DBL_EPSILON * to, offset = sign * (start - to)
    if fabs(offset) <= rounding or (share == INFINITY and log_share < INFINITY):
        return log_share + log(unit / scale)
    offset += unit * share
    rounding += 8 * DBL_EPSILON * unit * share * fabs(log_share)
    return log(offset / scale) if offset > rounding else -INFINITY


cdef double coordinate(Axis axis, const Instant *at) noexcept nogil:
    cdef double u = log_distance(
        at.axis.origin, axis.origin, 1, at.axis.unit, at.gap, at.log_gap, axis.unit
    )
    if axis.end == INFINITY or u == -INFINITY:
        return u
    if at.axis.end < INFINITY:
        return u - log_distance(
            at.axis.end, axis.end, -1, at.axis.unit, at.room, at.log_room, axis.unit
        )
    return u - log((axis.end - at.t) / axis.unit) if at.t < axis.end else INFINITY


cdef class Folds:
    """Not for use by two threads at once.

    `first` is the curve of the first life. The later lives are like it, unless `spares` holds
    theirs. Answers are to meet `tolerance` down to log-odds `trusted`, at times up to `horizon`,
    with up to `most_lives` lives in all.
    """

    def __init__(
        self,
        Curve first,
        axis,
        *,
        double tolerance,
        double trusted,
        double most_lives,
        double horizon=INFINITY,
        Folds spares=None,
    ):
        self.first, self.spares = first, spares
        self.first_axis = Axis(axis[0], axis[1], axis[2])
        self.spare_axis = self.first_axis if spares is None else spares.first_axis
        self.tolerance, self.trusted = tolerance, trusted
        self.most_lives, self.horizon = most_lives, horizon
        self.adder = SumOfTwo()
        self.make_room()

    def __dealloc__(self):
        cdef int64_t i
        for i in range(self.capacity):
            if self.slots[i].count:
                release(self.slots[i].curve)
                free(self.slots[i].curve)
        free(self.slots)

    def __len__(self):
        return self.used

    def median_excess(self, int64_t count):
        """The median of a fold above its origin, and the width of its piece there."""
        cdef const outlast_curve *curve
        with nogil:
            curve = self.fold(count)
        cdef Axis axis = self.axis(count)
        cdef double u = coordinate_at(curve, 0)
        return (
            axis.unit * instant_on(axis, u).gap,
            2 / curve.pieces[piece_index(curve, u)].inverse_radius,
        )

    cdef Axis axis(self, int64_t count) noexcept nogil:
        if self.spares is None:
            return Axis(
                count * self.first_axis.origin,
                count * self.first_axis.unit,
                count * self.first_axis.end,
            )
        if count == 1:
            return self.first_axis
        return Axis(
            self.first_axis.origin + (count - 1) * self.spare_axis.origin,
            self.first_axis.unit + (count - 1) * self.spare_axis.unit,
            self.first_axis.end + (count - 1) * self.spare_axis.end,
        )

    cdef double tolerance_at(self, int64_t count) noexcept nogil:
        return shared_tolerance(self.tolerance, self.most_lives / count)

    cdef Slot *slot(self, int64_t count) noexcept nogil:
        cdef uint64_t place = (<uint64_t>count * 0x9E3779B97F4A7C15ULL) >> 32
        while True:
            place &= self.capacity - 1
            if self.slots[place].count == count or self.slots[place].count == 0:
                return &self.slots[place]
            place += 1

    cdef int make_room(self) except -1 nogil:
        if 2 * self.used < self.capacity:
            return 0
        cdef Slot *old = self.slots
        cdef int64_t i, old_capacity = self.capacity, capacity = max(64, 2 * self.capacity)
        self.slots = <Slot *>resized(NULL, capacity * sizeof(Slot))
        self.capacity = capacity
        memset(self.slots, 0, capacity * sizeof(Slot))
        for i in range(old_capacity):
            if old[i].count:
                self.slot(old[i].count)[0] = old[i]
        free(old)
        return 0

    cdef int build(self, int64_t early, int64_t late, outlast_curve *out) except -1 nogil:
        cdef int64_t count = early + late
        cdef const outlast_curve *first = self.fold(early)
        cdef const outlast_curve *second
        if self.spares is None:
            second = self.fold(late)
        else:
            second = self.spares.fold(late)
        cdef Axis axis = self.axis(count)
        self.adder.first, self.adder.second = first, second
        self.adder.unit_ratio = self.axis(early).unit / (late * self.spare_axis.unit)
        self.adder.bounded = axis.end < INFINITY
        self.adder.tolerance, self.adder.trusted = self.tolerance_at(count), self.trusted

        cdef double kinks[MOST_KINKS]
        cdef const outlast_curve *longer = first if early > late else second
        cdef double start = coordinate_at(longer, 0)
        cdef Instant horizon = instant_at(self.horizon)
        cdef Plan plan = Plan(
            self.adder.tolerance,
            self.trusted,
            self.trusted + DEPTH_MARGIN,
            start,
            1.5 / longer.pieces[piece_index(longer, start)].inverse_radius,
            INFINITY,
            &kinks[0],
            0,
            False,
        )
        if self.horizon < INFINITY:
            plan.horizon = max(coordinate(axis, &horizon), -1e4) + 1e-9
        if self.adder.bounded and count <= MOST_KINKS and self.spares is None:
            # Where some lives are at the bottom of their range and the rest at the top.
            plan.kink_count = count - 1
            for early in range(1, count):
                kinks[early - 1] = log(<double>early / (count - early))
        return march(self.adder, &plan, out)

    cdef const outlast_curve *fold(self, int64_t count) except NULL nogil:
        if count == 1:
            return &self.first.data
        if self.spares is None:
            return self.join(count - count // 2, count // 2)
        return self.join(1, count - 1)

    cdef const outlast_curve *join(self, int64_t early, int64_t late) except NULL nogil:
        """Fold early + late, built from those two if it is not there yet."""
        cdef int64_t count = early + late
        cdef Slot *slot = self.slot(count)
        if slot.count:
            return slot.curve
        cdef outlast_curve *curve = <outlast_curve *>resized(NULL, sizeof(outlast_curve))
        curve.pieces = NULL
        try:
            self.build(early, late, curve)
            self.make_room()
            slot = self.slot(count)
            slot.count, slot.curve, curve = count, curve, NULL
            self.used += 1
        finally:
            if curve != NULL:
                release(curve)
                free(curve)
        return slot.curve

    cdef int level(self, int64_t count, const Instant *at, double *level, double *error) except -1 nogil:
        """The log-odds of at least `count` failures by then."""
        cdef double u = coordinate(self.axis(count), at)
        level[0], error[0] = u, 0
        if not isfinite(u):
            return 0
        cdef const outlast_curve *curve = self.fold(count)
        cdef const outlast_piece *piece = &curve.pieces[piece_index(curve, u)]
        level[0] = piece_value(piece, u)
        error[0] = piece.error * max(1.0, fabs(level[0]))
        return 0

    cdef int interpolate(
        self, int64_t low, int64_t size, const Instant *at, double trusted, outlast_piece *out
    ) except -1 nogil:
        """Fit `level` as a polynomial in the count, from 17 folds. Returns whether that is good.

        The size is at least 64, so that the nodes round to distinct counts.
        """
        cdef double places[NODES]
        cdef double levels[NODES]
        cdef double at_nodes[NODES]
        cdef double error, worst = 0, smallest = INFINITY
        cdef int64_t offset
        cdef int i, node
        for i in range(NODES):
            node = (i + NODES - 1) % NODES  # the two ends first: they may rule the block out
            offset = <int64_t>floor(0.5 * size * (1 + nodes()[node]) + 0.5)
            places[node] = 2.0 * offset / size - 1
            # All blocks of one size have the same offsets, so each anchor costs one new fold.
            if i >= 2 and self.spares is None:
                self.join(low, offset)
            elif i >= 2 and offset > 1:
                self.spares.join(low, offset - 1)
            self.level(low + offset, at, &levels[node], &error)
            if not fabs(levels[node]) <= self.trusted:
                return 0
            worst, smallest = max(worst, error), min(smallest, fabs(levels[node]))
        resample(places, levels, at_nodes)
        error = fit(at_nodes, low, low + size, out)
        out.error = worst
        # Each fold is read at a rounded time, and the level moves with the count as with that.
        cdef double noise = 4 * DBL_EPSILON * (levels[0] - levels[NODES - 1]) / size * low
        return error <= allowance(self.tolerance_at(low), trusted, smallest) + worst + noise
