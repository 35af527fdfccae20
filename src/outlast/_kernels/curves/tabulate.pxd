from libc.math cimport exp, fabs

from outlast._kernels.common.vector cimport outlast_curve


# The coordinate of a jump, and two just clear of its rounding, at which its sides are sampled. At
# an end of the axis only the inner one is finite.
cdef struct Jump:
    double below, at, above


cdef struct FitOptions:
    double tolerance  # on the log-odds L, as a share of max(1, |L|)
    double max_log_odds  # the |L| up to which the tolerance holds
    double end_log_odds  # the |L| at which the pieces may end; at least max_log_odds
    double start, step  # a guess at the median's coordinate, and at the width of a piece there
    double horizon  # the largest coordinate that anyone will ask for
    const double *kinks  # rising coordinates at which the function may not be smooth
    Py_ssize_t kink_count
    bint monotone  # for a curve that users read; a convolution power need not rise everywhere
    bint may_be_level  # between jumps, or towards an atom at an end of the axis
    bint is_strict  # errors of the samples excuse none, as in a long chain of fits they would grow
    double resolution  # a piece so narrow is not split again; 0 for as narrow as floats allow
    const Jump *jumps  # rising; if there are any, it may be level
    Py_ssize_t jump_count


cdef class Sampler:
    cdef int sample(self, const double *u, int n, double *log_odds, double *errors) except -1 nogil


cdef int fit_curve(Sampler sampler, const FitOptions *options, outlast_curve *out) except -1 nogil


cdef inline double allowed_error(
    double tolerance, double max_log_odds, double log_odds
) noexcept nogil:
    """On the log-odds. Past `max_log_odds` it grows as the tail falls, so that the absolute error
    of the probability stays as it was there. The cap on that growth prevents an overflow."""
    cdef double size = max(1.0, fabs(log_odds))
    return tolerance * size * (1.0 if size <= max_log_odds else exp(min(size - max_log_odds, 50.0)))
