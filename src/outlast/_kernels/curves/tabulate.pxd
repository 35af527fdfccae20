from libc.math cimport exp, fabs

from outlast._kernels.common.vector cimport outlast_curve


cdef struct Plan:
    double tolerance  # on the log-odds, as a share of max(1, |log-odds|)
    double trusted  # past this |log-odds| the tolerance is on the probability, absolutely
    double depth  # the |log-odds| at which the curve may end
    double start, step  # a guess at the median's coordinate, and at the width of a piece there
    double horizon  # the largest coordinate that anyone will ask for
    const double *kinks  # rising coordinates at which the curve may not be smooth
    Py_ssize_t kink_count
    bint monotone


cdef class Sampler:
    cdef int sample(self, const double *u, int n, double *levels, double *errors) except -1 nogil


cdef int march(Sampler sampler, const Plan *plan, outlast_curve *out) except -1 nogil


cdef inline double allowance(double tolerance, double trusted, double level) noexcept nogil:
    cdef double size = max(1.0, fabs(level))
    return tolerance * size * (1.0 if size <= trusted else exp(min(size - trusted, 50.0)))
