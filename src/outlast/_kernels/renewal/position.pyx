"""The distributions of 1, 2, 3, ... lives in a row at one position, each built when it is first needed.

Fold j is the time of the j-th failure. Its origin, unit and end are the sums of those of its
lives, so a shift is taken out exactly.
"""

from libc.math cimport INFINITY, fabs, isfinite, log, sqrt
from libc.stdint cimport uint64_t
from libc.stdlib cimport free
from libc.string cimport memset

from outlast._kernels.curves.curve cimport coordinate_at, release
from outlast._kernels.curves.axis cimport coordinate, plain_time, time_on_axis, jacobian
from outlast._kernels.common.runtime cimport resized
from outlast._kernels.curves.tabulate cimport FitOptions, fit_curve
from outlast._kernels.common.vector cimport piece_index, piece_slope, piece_value

cdef enum:
    MAX_KINKS = 24
    HALVED = 128  # up to here a fold is the sum of its two halves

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


cdef void read_curve(
    const outlast_curve *curve, Axis axis, double u, double tolerance, bint rate, Reading *out
) noexcept nogil:
    cdef const outlast_piece *piece = &curve.pieces[piece_index(curve, u)]
    out.level = piece_value(piece, u)
    out.error = piece.error * max(1.0, fabs(out.level))
    if rate:
        out.rate = max(piece_slope(piece, u), 0.0) / jacobian(axis, u)
        out.rate_error = 30 * piece.inverse_radius / jacobian(axis, u) * (
            out.error + 0.1 * tolerance * max(1.0, fabs(out.level))
        )


cdef class Position:
    """The failures at one position. Not for use by two threads at once."""

    cdef double tolerance_at(self, int64_t count) noexcept nogil:
        return shared_tolerance(self.tolerance, self.most_lives / count)

    cdef int read(self, int64_t count, const AxisTime *at, bint rate, Reading *out) except -1 nogil:
        with gil:
            raise NotImplementedError

    cdef int prepare(self, int64_t low, int64_t offset) except -1 nogil:
        """Says that count low + offset will be read, and that both terms will recur."""
        return 0


cdef class Folds(Position):
    """A position whose first unit is new.

    Answers are to meet `tolerance` down to log-odds `trusted`, at times up to `horizon`, with up
    to `most_lives` lives in all.
    """

    def __init__(
        self,
        Curve life,
        axis,
        *,
        double tolerance,
        double trusted,
        double most_lives,
        double horizon=INFINITY,
        bint is_analytic=False,
    ):
        self.life, self.life_axis = life, Axis(axis[0], axis[1], axis[2])
        self.tolerance, self.trusted = tolerance, trusted
        self.most_lives, self.horizon = most_lives, horizon
        self.adder = SumOfTwo()
        self.adder.is_analytic = is_analytic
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
            axis.unit * time_on_axis(axis, u).from_origin,
            2 / curve.pieces[piece_index(curve, u)].inverse_radius,
        )

    cdef Axis axis(self, int64_t count) noexcept nogil:
        return Axis(
            count * self.life_axis.origin, count * self.life_axis.unit, count * self.life_axis.end
        )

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
        cdef const outlast_curve *second = self.fold(late)
        cdef Axis axis = self.axis(count)
        self.adder.first, self.adder.second = first, second
        self.adder.unit_ratio = <double>early / late
        self.adder.bounded = axis.end < INFINITY
        self.adder.tolerance, self.adder.trusted = self.tolerance_at(count), self.trusted

        cdef double kinks[MAX_KINKS]
        cdef double start = coordinate_at(first, 0)
        cdef AxisTime horizon = plain_time(self.horizon)
        cdef FitOptions plan = FitOptions(
            self.adder.tolerance,
            self.trusted,
            self.trusted + DEPTH_MARGIN,
            start,
            1.65 / first.pieces[piece_index(first, start)].inverse_radius,
            INFINITY,
            &kinks[0],
            0,
            False,
        )
        if self.horizon < INFINITY:
            plan.horizon = max(coordinate(axis, &horizon), -1e4) + 1e-9
        if self.adder.bounded and count <= MAX_KINKS:
            # Where some lives are at the bottom of their range and the rest at the top.
            plan.kink_count = count - 1
            for early in range(1, count):
                kinks[early - 1] = log(<double>early / (count - early))
        return fit_curve(self.adder, &plan, out)

    cdef const outlast_curve *fold(self, int64_t count) except NULL nogil:
        if count == 1:
            return &self.life.data
        # Long folds are sums of the same binary parts, so neighbours share their errors.
        cdef int64_t late = count % HALVED if count % HALVED else count & -count
        if count <= HALVED or late == count:
            late = count // 2
        return self.join(count - late, late)

    cdef const outlast_curve *join(self, int64_t early, int64_t late) except NULL nogil:
        """Fold early + late, built from those two if it is not there yet; early is the longer."""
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

    cdef int read(self, int64_t count, const AxisTime *at, bint rate, Reading *out) except -1 nogil:
        cdef Axis axis = self.axis(count)
        cdef double u = coordinate(axis, at)
        out[0] = Reading(u, 0, 0, 0)
        if isfinite(u):
            read_curve(self.fold(count), axis, u, self.tolerance_at(count), rate, out)
        return 0

    cdef int prepare(self, int64_t low, int64_t offset) except -1 nogil:
        if offset:
            self.join(low, offset)
        return 0
