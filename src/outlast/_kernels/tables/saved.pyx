"""Checks and evaluates the bytes of a table, with the C evaluator that users embed.

csrc/outlast_table.c has the method and its accuracy, and docs/table-format.md the formulas. Any
bytes may be given: those that are no sound table raise a `ValueError` with the reason.
"""

import numpy as np

from outlast._kernels.common.runtime cimport check_interrupt
from outlast._kernels.tables cimport evaluator

ctypedef double (*Function)(const evaluator.outlast_table *, double) noexcept nogil


cdef inline Function tail_function(bint upper) noexcept:
    return evaluator.outlast_table_sf if upper else evaluator.outlast_table_cdf


cdef class SavedTable:
    cdef readonly bytes content
    cdef evaluator.outlast_table table

    def __init__(self, bytes content):
        cdef const char *start = content
        cdef size_t size = len(content)
        self.content = content
        with nogil:
            status = evaluator.outlast_table_open(&self.table, start, size)
        if status:
            raise ValueError(evaluator.outlast_table_message(status).decode())

    def tail(self, t, bint upper):
        return self.apply(tail_function(upper), t)

    def scalar_tail(self, double t, bint upper):
        return tail_function(upper)(&self.table, t)

    def pdf(self, t):
        return self.apply(evaluator.outlast_table_pdf, t)

    def ppf(self, q):
        return self.apply(evaluator.outlast_table_ppf, q)

    cdef apply(self, Function function, const double[::1] points):
        result = np.empty(points.shape[0])
        cdef double[::1] out = result
        cdef double work = 0
        with nogil:
            for i in range(points.shape[0]):
                out[i] = function(&self.table, points[i])
                check_interrupt(&work, 5000)  # about what a quantile costs; a tail is cheaper
        return result
