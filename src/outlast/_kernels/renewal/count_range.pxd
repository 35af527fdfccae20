from libc.stdint cimport int64_t

from outlast._kernels.common.runtime cimport Buffer
from outlast._kernels.common.vector cimport outlast_piece
from outlast._kernels.curves.axis cimport AxisTime
from outlast._kernels.renewal.position cimport Position

cdef enum:
    NEGLIGIBLE = 28  # a cutoff lies this far past the answer's log-odds, and so drops 7e-13 of it
    TOLERANCE_FACTOR = 2  # as for the powers, whose pieces record no smaller error


# L_j for j = certain + 1 to certain + length. Smaller counts are as good as certain. Larger ones
# are as good as impossible, unless the range ends at the query's max_count.
cdef struct CountRange:
    int64_t certain
    Py_ssize_t length
    Buffer log_odds, errors


cdef struct Query:
    AxisTime at
    int64_t max_count
    double cutoff  # log-odds beyond this are as good as infinite
    double tolerance_factor  # the tolerance of interpolation, over that of the powers
    bint slope  # whether dL/dt is needed


# The counts from low to low + size, as polynomials in the offset from low.
cdef struct Block:
    outlast_piece log_odds, slope


cdef bint interpolate(
    Position position, const Query *query, int64_t low, int64_t size, Block *out
) except -1 nogil
cdef int append(CountRange *counts, const Query *query, double value, double error) except -1 nogil
cdef int fill(CountRange *counts, Position position, const Query *query) except -1 nogil
cdef void free_ranges(CountRange *ranges, Py_ssize_t size) noexcept nogil
