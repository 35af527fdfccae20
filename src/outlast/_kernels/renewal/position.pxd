from libc.stdint cimport int64_t

from outlast._kernels.renewal.convolution cimport SumOfTwo
from outlast._kernels.curves.curve cimport Curve
from outlast._kernels.curves.axis cimport Axis, AxisTime
from outlast._kernels.common.vector cimport outlast_curve, outlast_piece


cdef struct Slot:
    int64_t count
    outlast_curve *curve


# The log-odds of at least so many failures, and their derivative in time where that is asked for.
cdef struct Reading:
    double level, error
    double rate, rate_error


cdef class Position:
    cdef double tolerance, trusted, most_lives

    cdef double tolerance_at(self, int64_t count) noexcept nogil
    cdef int read(self, int64_t count, const AxisTime *at, bint rate, Reading *out) except -1 nogil
    cdef int prepare(self, int64_t low, int64_t offset) except -1 nogil


cdef class Folds(Position):
    cdef Curve life
    cdef Axis life_axis
    cdef SumOfTwo adder
    cdef double horizon
    cdef Slot *slots
    cdef int64_t capacity, used

    cdef Axis axis(self, int64_t count) noexcept nogil
    cdef Slot *slot(self, int64_t count) noexcept nogil
    cdef int make_room(self) except -1 nogil
    cdef int build(self, int64_t early, int64_t late, outlast_curve *out) except -1 nogil
    cdef const outlast_curve *join(self, int64_t early, int64_t late) except NULL nogil
    cdef const outlast_curve *fold(self, int64_t count) except NULL nogil


cdef void read_curve(
    const outlast_curve *curve, Axis axis, double u, double tolerance, bint rate, Reading *out
) noexcept nogil
