from libc.stdint cimport int64_t

from outlast._kernels.convolution cimport SumOfTwo
from outlast._kernels.curve cimport Curve
from outlast._kernels.vector cimport outlast_curve, outlast_piece


cdef struct Axis:
    double origin, unit, end  # on a bounded axis the unit is end - origin


cdef struct Instant:
    Axis axis
    double t
    # How far t is from each end, in units; as logs too, since the distances may underflow.
    double gap, log_gap, room, log_room


cdef struct Slot:
    int64_t count
    outlast_curve *curve


cdef class Folds:
    cdef Curve first
    cdef Axis first_axis, spare_axis
    cdef Folds spares
    cdef SumOfTwo adder
    cdef double tolerance, trusted, horizon, most_lives
    cdef Slot *slots
    cdef int64_t capacity, used

    cdef Axis axis(self, int64_t count) noexcept nogil
    cdef double tolerance_at(self, int64_t count) noexcept nogil
    cdef Slot *slot(self, int64_t count) noexcept nogil
    cdef int make_room(self) except -1 nogil
    cdef int build(self, int64_t early, int64_t late, outlast_curve *out) except -1 nogil
    cdef const outlast_curve *join(self, int64_t early, int64_t late) except NULL nogil
    cdef const outlast_curve *fold(self, int64_t count) except NULL nogil
    cdef int level(self, int64_t count, const Instant *at, double *level, double *error) except -1 nogil
    cdef int interpolate(
        self, int64_t low, int64_t size, const Instant *at, double trusted, outlast_piece *out
    ) except -1 nogil


cdef Instant instant_on(Axis axis, double u) noexcept nogil
cdef Instant instant_at(double t) noexcept nogil
