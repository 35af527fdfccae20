"""Logs of binomial tails, from the logs of both of a trial's probabilities, with no underflow."""

import numpy as np

from libc.math cimport NAN, isnan

from outlast._kernels.tables.evaluator cimport order_logs, table_logs
from outlast._kernels.common.runtime cimport check_interrupt


def order_statistic(double rank, double size, const double[::1] log_cdf, const double[::1] log_sf):
    """Rows of logs: the cdf and sf of that order statistic, and P(rank - 1 hits) over the sf."""
    result = np.empty((3, log_cdf.shape[0]))
    cdef double[::1] low = result[0], up = result[1], on_the_brink = result[2]
    cdef double work = 0, cost = 200 + 30 * min(rank, size - rank + 1) ** 0.5
    cdef table_logs logs
    cdef Py_ssize_t i
    with nogil:
        for i in range(log_cdf.shape[0]):
            if isnan(log_cdf[i]):
                low[i] = up[i] = on_the_brink[i] = NAN
                continue
            logs = order_logs(rank, size, log_cdf[i], log_sf[i], &on_the_brink[i])
            low[i], up[i] = logs.log_cdf, logs.log_sf
            check_interrupt(&work, cost)
    return result
