from outlast._kernels.common.runtime cimport Buffer
from outlast._kernels.curves.axis cimport Axis
from outlast._kernels.curves.tabulate cimport Sampler
from outlast._kernels.renewal.tail_integral cimport Life, Shelf


cdef class Convolution(Sampler):
    cdef Life first, second
    cdef Axis axis
    cdef double tolerance, max_log_odds, dormancy, work
    cdef bint is_analytic, has_jumps, is_warm
    cdef Shelf shelf
    cdef object shelf_curve
    cdef const double[::1] shelf_breakpoints
    cdef Buffer cuts

    cdef int set_parts(self, Life first, Life second, Axis axis, double tolerance) except -1 nogil


cdef inline Axis axis_of_sum(Axis first, Axis second) noexcept nogil:
    return Axis(first.origin + second.origin, first.unit + second.unit, first.end + second.end)
