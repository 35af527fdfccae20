# Probabilities as logarithms and log-odds.

from libc.math cimport INFINITY, M_LN2, exp, expm1, fabs, log, log1p


cdef inline double log_expit(double level) noexcept nogil:
    if fabs(level) > 37:
        return level if level < 0 else -exp(-level)
    return min(level, 0.0) - log1p(exp(-fabs(level)))


cdef inline double log_complement(double log_p) noexcept nogil:
    """log(1 - p)"""
    if log_p >= 0:
        return -INFINITY
    if log_p < -37:
        return -exp(log_p)
    return log(-expm1(log_p)) if log_p > -M_LN2 else log1p(-exp(log_p))


cdef inline double log_add(double a, double b) noexcept nogil:
    if a == -INFINITY or b == -INFINITY:
        return max(a, b)
    return max(a, b) + log1p(exp(-fabs(a - b)))


cdef inline double log_either(double a, double b) noexcept nogil:
    """The log probability of at least one of two independent events."""
    return log_add(a, b + log_complement(a))
