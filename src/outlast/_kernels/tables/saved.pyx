"""Checks and evaluates the bytes of a table, with the C evaluator that users embed.

csrc/outlast_table.c has the method and its accuracy, and docs/table-format.md the formulas. Any
bytes may be given: those that are no sound table raise a `ValueError` with the reason.
"""

import numpy as np

from outlast._kernels.common.runtime cimport check_interrupt
from outlast._kernels.tables.evaluator cimport (
    outlast_table,
    outlast_table_cdf,
    outlast_table_message,
    outlast_table_open,
    outlast_table_pdf,
    outlast_table_ppf,
    outlast_table_sf,
)

ctypedef double (*Function)(const outlast_table *, double) noexcept nogil


cdef class SavedTable:
    cdef readonly bytes content
    cdef outlast_table table

    def __init__(self, bytes content):
        cdef const char *start = content
        cdef size_t size = len(content)
        cdef int status
        self.content = content
        with nogil:
            status = outlast_table_open(&self.table, start, size)
        if status:
            raise ValueError(outlast_table_message(status).decode())

    def tail(self, t, bint upper):
        return self.apply(outlast_table_sf if upper else outlast_table_cdf, t)

    def scalar_tail(self, double t, bint upper):
        return outlast_table_sf(&self.table, t) if upper else outlast_table_cdf(&self.table, t)

    def pdf(self, t):
        return self.apply(outlast_table_pdf, t)

    def ppf(self, q):
        return self.apply(outlast_table_ppf, q)

    cdef apply(self, Function function, const double[::1] points):
        result = np.empty(points.shape[0])
        cdef double[::1] out = result
        cdef double work = 0
        cdef Py_ssize_t i
        with nogil:
            for i in range(points.shape[0]):
                out[i] = function(&self.table, points[i])
                check_interrupt(&work, 5000)  # about what a quantile costs; a tail is cheaper
        return result
