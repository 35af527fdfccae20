from libc.stddef cimport ptrdiff_t

from outlast._kernels.common.runtime cimport Buffer
from outlast._kernels.common.vector cimport outlast_curve, outlast_piece

cdef enum:  # the sizes of the arrays; a row that needs more takes the general route
    MAX_COUNT = 200
    MAX_PIECES = 24
    MAX_POINTS = 1024


cdef class WeibullCounts:
    cdef double[MAX_COUNT + 1] probabilities, steady
    cdef bint wants_steady
    cdef ptrdiff_t count  # of the probabilities known
    cdef double work, fit_tolerance

    cdef double shape, hazard, step, width  # of the rule, and of a piece
    cdef ptrdiff_t points, rows
    cdef double[MAX_POINTS] log_weights, log_steady_weights
    cdef double[MAX_POINTS] log_rests  # log (1 - v)^b
    cdef double[MAX_POINTS] ones, signs  # for the rule, and for its difference from a coarser one
    cdef Buffer coordinates, first_hazards  # of x (1 - v)^b, and x v^b; a row for each node x
    cdef outlast_curve curve  # log g_j, for the last j known
    cdef outlast_piece pieces[MAX_PIECES]
    cdef double edges[MAX_PIECES + 1]

    cdef int start(self, double shape, double hazard) except -1 nogil
    cdef int extend(self, double tail) except -1 nogil
    cdef double tail(self) noexcept nogil
    cdef int _begin(self, double shape, double hazard) except -1 nogil
    cdef int _refine(self, int outcome) except -1 nogil
    cdef int _restart(self) except -1 nogil
    cdef double _log_integral(self, ptrdiff_t row, const double *weights) noexcept nogil
    cdef int _add_count(self) noexcept nogil
    cdef int _fit_next(self, const double *log_weights, outlast_piece *out) noexcept nogil
