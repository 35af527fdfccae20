from libc.stdint cimport int64_t

from outlast._kernels.common.runtime cimport Buffer

cdef enum:
    MAX_HEIGHT = 64  # the stack holds a product for each bit of the number of groups


# The probabilities of first, first + 1, ... failures at each of `copies` like positions.
cdef struct CountPmf:
    int64_t copies, first
    Py_ssize_t length
    Buffer logs
    # Set by the tilt: the tilted probabilities, scaled so that the one at `mode` is exactly 1.
    Buffer weights
    Py_ssize_t mode
    double weight_sum


# The failures at `positions` positions together, up to the spares. The count i has the probability
# terms[i - first] * 2^exponent * exp(log_scale - tilt * (i - anchor)).
cdef struct Product:
    int64_t first, anchor, exponent, positions
    Py_ssize_t length
    Buffer padded  # the terms, with PADDING zeros on each side
    double log_scale
    double log_over  # the log probability of a count above the spares


# Starts as zeros. It keeps its memory and its last tilt from one call to the next.
cdef struct Total:
    CountPmf *groups
    Py_ssize_t group_count
    int64_t spares, positions
    double tilt, std  # the standard deviation of the tilted total
    double trim, rounding, work
    bint over  # which tail is summed: above the spares, or within them
    Product stack[MAX_HEIGHT]
    Product base, scratch


cdef int log_tails(Total *total, int64_t spares, double *over, double *within) except -1 nogil
cdef void free_total(Total *total) noexcept nogil
