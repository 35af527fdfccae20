"""Logs of the tails of an order statistic, which are binomial tails, with no underflow.

    cdf = sum over k >= r of C(n, k) p^k q^(n - k),    sf = the sum over k < r.

    symbol  meaning
    n, r    `size` and `rank`: whole numbers with 1 <= r <= n
    p, q    one unit's cdf and sf, given as logs so that each keeps its digits; NaN gives NaN

The tail that does not hold the mode is summed outwards from its largest term, and the other is its
complement. That term has the saddle-point form of Loader (2000), "Fast and accurate computation of
binomial probabilities". The code is `order_logs` in csrc/outlast_table.c, which tables need too.

test_compositions.py finds the smaller tail within 1e-9 of a sum in 100 digits, for up to 1e9 units
and down to 1e-59.
"""

import numpy as np

from libc.math cimport NAN, isnan

from outlast._kernels.common.runtime cimport check_interrupt
from outlast._kernels.tables.evaluator cimport order_logs


def order_statistic(double rank, double size, const double[::1] log_cdf, const double[::1] log_sf):
    """Rows of logs: the cdf, the sf, and the probability of rank - 1 failures over the sf."""
    result = np.empty((3, log_cdf.shape[0]))
    cdef double[::1] low = result[0], up = result[1], one_short = result[2]
    cdef double work = 0, cost = 200 + 30 * min(rank, size - rank + 1) ** 0.5  # in nanoseconds
    with nogil:
        for i in range(log_cdf.shape[0]):
            if isnan(log_cdf[i]):
                low[i] = up[i] = one_short[i] = NAN
                continue
            logs = order_logs(rank, size, log_cdf[i], log_sf[i], &one_short[i])
            low[i], up[i] = logs.log_cdf, logs.log_sf
            check_interrupt(&work, cost)
    return result
