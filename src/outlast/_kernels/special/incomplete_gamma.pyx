"""Logs of the regularised incomplete gamma functions, with no underflow.

    P = D (1/a) (1 + x/(a + 1) + x^2/((a + 1)(a + 2)) + ...)                 for x < a + 1,
    Q = D / (x - a + 1 + 1 (a - 1)/(x - a + 3 + 2 (a - 2)/(x - a + 5 + ...)))    otherwise.

    symbol  meaning
    a       the shape, positive and finite
    x       a exp(log_ratio); the ratio keeps the digits of x - a where the shape is large
    P, Q    the cdf and the sf of a gamma distribution of scale 1; each gives the other
    D       x^a exp(-x) / Gamma(a), from the two parts of its log in csrc/outlast_table.c

These are the power series and Legendre's continued fraction (DLMF 8.7.1, 8.9.2). Both take about
9 sqrt(a) terms at the mean, and far fewer in the tails.

For a tiny shape Q is small even below the mean, so 1 - P loses its digits; `Gamma` mends that.
test_families.py finds its smaller tail within 1e-10 of mpmath, for shapes from 1e-6 to 1e6.
"""

import numpy as np

from libc.math cimport INFINITY, exp, expm1, fabs, log

from outlast._kernels.common.logmath cimport log_complement
from outlast._kernels.common.runtime cimport check_interrupt
from outlast._kernels.tables.evaluator cimport log_gamma_fall, log_gamma_peak

cdef double LAST_TERM = 1e-18  # of the sum; well below rounding, since the terms fall slowly
cdef double LAST_CHANGE = 3e-16  # just over one float from 1, which rounding may never close


cdef double lower_series(double shape, double x) noexcept nogil:
    cdef double term = 1, total = 1, k = shape
    while term > LAST_TERM * total:
        k += 1
        term *= x / k
        total += term
    return total / shape


cdef double upper_fraction(double shape, double excess) noexcept nogil:
    """At x = shape + excess, by the modified Lentz method."""
    cdef double b = excess + 1, c = INFINITY, d = 1 / b, value = d, k = 0, a, change = 2
    while fabs(change - 1) > LAST_CHANGE:
        k += 1
        a, b = k * (shape - k), b + 2
        d, c = 1 / (b + a * d), b + a / c
        change = c * d
        value *= change
    return value


def log_tails(double shape, const double[::1] log_ratios):
    """Rows of log cdf, log sf and log(x hazard), which is log(D / Q)."""
    result = np.empty((3, log_ratios.shape[0]))
    cdef double[::1] low = result[0], up = result[1], hazard = result[2]
    cdef double at, excess, log_d, peak = log_gamma_peak(shape), work = 0
    with nogil:
        for i in range(log_ratios.shape[0]):
            at = log_ratios[i]
            excess, log_d = shape * expm1(at), peak + log_gamma_fall(shape, at)
            if excess < 1:
                low[i] = log_d + log(lower_series(shape, shape * exp(at)))
                up[i] = log_complement(low[i])
                hazard[i] = log_d - up[i]
            else:
                up[i], hazard[i] = -excess, at + log(shape)
                if excess < 1e300:  # beyond, the fraction would overflow, and those limits hold
                    hazard[i] = -log(upper_fraction(shape, excess))
                    up[i] = log_d - hazard[i]
                low[i] = log_complement(up[i])
            check_interrupt(&work, 200 + 30 * shape ** 0.5)
    return result
