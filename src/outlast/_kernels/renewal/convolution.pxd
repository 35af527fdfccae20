from outlast._kernels.curves.tabulate cimport Sampler
from outlast._kernels.common.vector cimport outlast_curve


cdef class SumOfTwo(Sampler):
    cdef const outlast_curve *first
    cdef const outlast_curve *second
    cdef double unit_ratio  # the first's unit over the second's
    cdef bint bounded, is_analytic
    cdef double tolerance, trusted
    cdef double work

    cdef double log_tail(
        self, double u, double side, double first, double second, double *error
    ) noexcept nogil
