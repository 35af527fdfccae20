from libc.stddef cimport ptrdiff_t

from outlast._kernels.common.runtime cimport Buffer
from outlast._kernels.common.vector cimport outlast_curve, outlast_piece

cdef enum:
    MOST_COUNT = 200
    MOST_PIECES = 24
    MOST_POINTS = 1024


cdef class WeibullCounts:
    cdef double chances[MOST_COUNT + 1]
    cdef ptrdiff_t count  # of the chances known
    cdef double account

    cdef double shape, total, step
    cdef ptrdiff_t points, rows
    cdef double log_weights[MOST_POINTS]
    cdef double log_rests[MOST_POINTS]
    cdef double ones[MOST_POINTS]
    cdef double signs[MOST_POINTS]
    cdef Buffer places, hazards
    cdef outlast_curve curve
    cdef outlast_piece pieces[MOST_PIECES]
    cdef double edges[MOST_PIECES + 1]

    cdef int start(self, double shape, double total) except -1 nogil
    cdef int extend(self, double tail) except -1 nogil
    cdef double tail(self) noexcept nogil
    cdef int _restart(self) except -1 nogil
    cdef int _fold(self) noexcept nogil
