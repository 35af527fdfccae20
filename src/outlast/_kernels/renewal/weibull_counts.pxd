from libc.stddef cimport ptrdiff_t

from outlast._kernels.common.runtime cimport Buffer
from outlast._kernels.common.vector cimport outlast_curve, outlast_piece

cdef enum:
    MAX_COUNT = 200
    MAX_PIECES = 24
    MAX_POINTS = 1024


cdef class WeibullCounts:
    cdef double probabilities[MAX_COUNT + 1]
    cdef ptrdiff_t count  # of the probabilities known
    cdef double account

    cdef double shape, total, step
    cdef ptrdiff_t points, rows
    cdef double log_weights[MAX_POINTS]
    cdef double log_rests[MAX_POINTS]
    cdef double ones[MAX_POINTS]
    cdef double signs[MAX_POINTS]
    cdef Buffer places, hazards
    cdef outlast_curve curve
    cdef outlast_piece pieces[MAX_PIECES]
    cdef double edges[MAX_PIECES + 1]

    cdef int start(self, double shape, double total) except -1 nogil
    cdef int extend(self, double tail) except -1 nogil
    cdef double tail(self) noexcept nogil
    cdef int _restart(self) except -1 nogil
    cdef int _fold(self) noexcept nogil
