"""Logs of binomial tails, from the logs of both of a trial's chances, with no underflow."""

import numpy as np

from libc.math cimport exp, isnan, log

from outlast._kernels.incomplete_gamma cimport log_front
from outlast._kernels.logmath cimport log_complement
from outlast._kernels.runtime cimport spend


cdef double log_poisson(double count, double size, double log_share) noexcept nogil:
    """The log Poisson chance of `count`, at the mean size * share."""
    return log_front(count, log_share + log(size / count)) - log(count)


cdef double log_term(double hits, double size, double log_p, double log_q) noexcept nogil:
    """A binomial chance is a ratio of Poisson ones, in which nothing large cancels."""
    if hits == 0 or hits == size:
        return size * (log_p if hits else log_q)
    return (
        log_poisson(hits, size, log_p)
        + log_poisson(size - hits, size, log_q)
        - log_poisson(size, size, 0)
    )


cdef double tail_over_term(double hits, double size, double odds) noexcept nogil:
    """The chance of `hits` or more over that of `hits`, which lies past the mode."""
    cdef double term = 1, total = 1
    while term > 1e-18 * total:
        term *= odds * (size - hits) / (hits + 1)
        total += term
        hits += 1
    return total


def order_statistic(double rank, double size, const double[::1] log_cdf, const double[::1] log_sf):
    """Rows of logs: the cdf and sf of that order statistic, and P(rank - 1 hits) over the sf."""
    result = np.empty((3, log_cdf.shape[0]))
    cdef double[::1] low = result[0], up = result[1], on_the_brink = result[2]
    cdef double log_p, log_q, misses = size - rank + 1, work = 0
    cdef Py_ssize_t i
    with nogil:
        for i in range(log_cdf.shape[0]):
            log_p, log_q = log_cdf[i], log_sf[i]
            if isnan(log_p):
                low[i] = up[i] = on_the_brink[i] = log_p
            elif log_p - log_q < log(rank / misses):
                low[i] = log_term(rank, size, log_p, log_q)
                low[i] += log(tail_over_term(rank, size, exp(log_p - log_q)))
                up[i] = log_complement(low[i])
                on_the_brink[i] = log_term(rank - 1, size, log_p, log_q) - up[i]
            else:
                on_the_brink[i] = -log(tail_over_term(misses, size, exp(log_q - log_p)))
                up[i] = log_term(misses, size, log_q, log_p) - on_the_brink[i]
                low[i] = log_complement(up[i])
            spend(&work, 200 + 30 * min(rank, misses) ** 0.5)
    return result
