from libc.math cimport exp, fabs

from outlast._kernels.common.vector cimport outlast_curve


cdef struct FitOptions:
    double tolerance  # on the log-odds, as a share of max(1, |log-odds|)
    double max_log_odds  # past this |log-odds| the tolerance is on the probability, absolutely
    double end_log_odds  # the |log-odds| at which the curve may end
    double start, step  # a guess at the median's coordinate, and at the width of a piece there
    double horizon  # the largest coordinate that anyone will ask for
    const double *kinks  # rising coordinates at which the curve may not be smooth
    Py_ssize_t kink_count
    bint monotone


cdef class Sampler:
    cdef int sample(self, const double *u, int n, double *log_odds, double *errors) except -1 nogil


cdef int fit_curve(Sampler sampler, const FitOptions *plan, outlast_curve *out) except -1 nogil


cdef inline double allowed_error(
    double tolerance, double max_log_odds, double log_odds
) noexcept nogil:
    cdef double size = max(1.0, fabs(log_odds))
    return tolerance * size * (1.0 if size <= max_log_odds else exp(min(size - max_log_odds, 50.0)))
