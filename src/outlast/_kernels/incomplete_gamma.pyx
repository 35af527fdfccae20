"""Logs of the regularised incomplete gamma functions, with no underflow.

The power series below the mean and Legendre's continued fraction above it (DLMF 8.7.1, 8.9.2).
Both take about 9 sqrt(shape) terms at the mean, and far fewer in the tails.
"""

import numpy as np

from libc.math cimport INFINITY, M_PI, exp, expm1, fabs, lgamma, log

from outlast._kernels.logmath cimport log_complement
from outlast._kernels.runtime cimport spend


cdef double log_front(double shape, double log_ratio) noexcept nogil:
    """log(x^a exp(-x) / Gamma(a)) at x = a exp(log_ratio), without cancellation for a large a."""
    cdef double constant, excess, term, inverse_square = 1 / (shape * shape)
    cdef int k
    if shape < 15:
        constant = shape * (log(shape) - 1) - lgamma(shape)
    else:
        term = 1.0 / 1680 - inverse_square * (1.0 / 1188 - inverse_square * 691 / 360360)
        term = 1.0 / 360 - inverse_square * (1.0 / 1260 - inverse_square * term)
        constant = 0.5 * log(shape / (2 * M_PI)) - (1.0 / 12 - inverse_square * term) / shape
    if fabs(log_ratio) > 0.5:
        return constant - shape * (expm1(log_ratio) - log_ratio)
    excess = 1
    for k in range(17, 2, -1):
        excess = 1 + excess * log_ratio / k
    return constant - shape * excess * 0.5 * log_ratio * log_ratio


cdef double lower_series(double shape, double x) noexcept nogil:
    cdef double term = 1, total = 1, k = shape
    while term > 1e-18 * total:
        k += 1
        term *= x / k
        total += term
    return total / shape


cdef double upper_fraction(double shape, double excess) noexcept nogil:
    """At x = shape + excess, by the modified Lentz method."""
    cdef double b = excess + 1, c = INFINITY, d = 1 / b, value = d, k = 0, a, change = 2
    while fabs(change - 1) > 3e-16:
        k += 1
        a, b = k * (shape - k), b + 2
        d, c = 1 / (b + a * d), b + a / c
        change = c * d
        value *= change
    return value


def log_tails(double shape, const double[::1] log_ratios):
    """Rows of log cdf, log sf and log(x hazard) of the unit law, at x = shape exp(log_ratio)."""
    result = np.empty((3, log_ratios.shape[0]))
    cdef double[::1] low = result[0], up = result[1], hazard = result[2]
    cdef double at, excess, work = 0
    cdef Py_ssize_t i
    with nogil:
        for i in range(log_ratios.shape[0]):
            at = log_ratios[i]
            excess = shape * expm1(at)
            if excess < 1:
                low[i] = log_front(shape, at) + log(lower_series(shape, shape * exp(at)))
                up[i] = log_complement(low[i])
                hazard[i] = log_front(shape, at) - up[i]
            else:
                up[i], hazard[i] = -excess, at + log(shape)
                if excess < 1e300:
                    hazard[i] = -log(upper_fraction(shape, excess))
                    up[i] = log_front(shape, at) - hazard[i]
                low[i] = log_complement(up[i])
            spend(&work, 200 + 30 * shape ** 0.5)
    return result
