# Probabilities as logarithms and log-odds, each to a few roundings (Maechler 2012, "Accurately
# computing log(1 - exp(-|a|))"). A log probability is at most 0, and may be -inf.

from libc.math cimport INFINITY, M_LN2, exp, expm1, fabs, log, log1p

cdef enum:
    LOG_ROUNDING = -37  # exp of less is below 2^-53, so that log1p returns its argument


cdef inline double log_expit(double log_odds) noexcept nogil:
    """log(1 / (1 + exp(-log_odds)))"""
    if -fabs(log_odds) < LOG_ROUNDING:
        return log_odds if log_odds < 0 else -exp(-log_odds)
    return min(log_odds, 0.0) - log1p(exp(-fabs(log_odds)))


cdef inline double log_complement(double log_p) noexcept nogil:
    """log(1 - p)"""
    if log_p >= 0:
        return -INFINITY
    if log_p < LOG_ROUNDING:
        return -exp(log_p)
    return log(-expm1(log_p)) if log_p > -M_LN2 else log1p(-exp(log_p))


cdef inline double log_add(double a, double b) noexcept nogil:
    """log(exp(a) + exp(b))"""
    if a == -INFINITY or b == -INFINITY:
        return max(a, b)
    return max(a, b) + log1p(exp(-fabs(a - b)))


cdef inline double log_either(double a, double b) noexcept nogil:
    """The log probability of at least one of two independent events."""
    return log_add(a, b + log_complement(a))
