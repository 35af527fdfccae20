"""Logs of the regularised incomplete gamma functions, with no underflow.

The power series below the mean and Legendre's continued fraction above it (DLMF 8.7.1, 8.9.2).
Both take about 9 sqrt(shape) terms at the mean, and far fewer in the tails.
"""

import numpy as np

from libc.math cimport INFINITY, exp, expm1, fabs, log

from outlast._kernels.tables.evaluator cimport log_gamma_fall, log_gamma_peak
from outlast._kernels.common.logmath cimport log_complement
from outlast._kernels.common.runtime cimport check_interrupt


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
    """Rows of log cdf, log sf and log(x hazard) of the unit distribution, at x = shape exp(log_ratio)."""
    result = np.empty((3, log_ratios.shape[0]))
    cdef double[::1] low = result[0], up = result[1], hazard = result[2]
    cdef double at, excess, front, peak = log_gamma_peak(shape), work = 0
    cdef Py_ssize_t i
    with nogil:
        for i in range(log_ratios.shape[0]):
            at = log_ratios[i]
            excess, front = shape * expm1(at), peak + log_gamma_fall(shape, at)
            if excess < 1:
                low[i] = front + log(lower_series(shape, shape * exp(at)))
                up[i] = log_complement(low[i])
                hazard[i] = front - up[i]
            else:
                up[i], hazard[i] = -excess, at + log(shape)
                if excess < 1e300:
                    hazard[i] = -log(upper_fraction(shape, excess))
                    up[i] = front - hazard[i]
                low[i] = log_complement(up[i])
            check_interrupt(&work, 200 + 30 * shape ** 0.5)
    return result
