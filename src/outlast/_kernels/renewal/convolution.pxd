from libc.math cimport INFINITY

from outlast._kernels.common.logmath cimport log_complement, log_expit
from outlast._kernels.common.runtime cimport Buffer
from outlast._kernels.curves.axis cimport Axis
from outlast._kernels.curves.tabulate cimport Sampler
from outlast._kernels.renewal.tail_integral cimport Life, Shelf


cdef class Convolution(Sampler):
    cdef Life first, second
    cdef Axis axis
    cdef double tolerance, max_log_odds, dormancy, resolution, work
    cdef double survived  # the coordinate of an age that X is known to have passed, or -inf
    cdef bint is_analytic, has_jumps, is_warm
    cdef Shelf shelf
    cdef object shelf_curve
    cdef const double[::1] shelf_breakpoints
    cdef Buffer cuts

    cdef int set_parts(self, Life first, Life second, Axis axis, double tolerance) except -1 nogil


cdef inline Axis axis_of_sum(Axis first, Axis second) noexcept nogil:
    return Axis(first.origin + second.origin, first.unit + second.unit, first.end + second.end)


cdef inline double given_survival(double log_odds, double at_age) noexcept nogil:
    """The log-odds of a life by some time, given that it has passed an age with these log-odds."""
    if at_age == -INFINITY or log_odds == INFINITY:
        return log_odds
    if not log_odds > at_age:
        return -INFINITY
    cdef double log_sf = log_expit(-log_odds) - log_expit(-at_age)
    return log_expit(log_odds) + log_complement(at_age - log_odds) - log_sf
