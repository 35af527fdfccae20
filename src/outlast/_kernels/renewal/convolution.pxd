from outlast._kernels.common.vector cimport outlast_curve
from outlast._kernels.curves.tabulate cimport Sampler


cdef class Convolution(Sampler):
    cdef const outlast_curve *first
    cdef const outlast_curve *second
    cdef double unit_ratio, tolerance, max_log_odds, work
    cdef bint is_bounded, is_analytic

    cdef void set_parts(
        self, const outlast_curve *first, const outlast_curve *second, double unit_ratio,
        double tolerance,
    ) noexcept nogil
