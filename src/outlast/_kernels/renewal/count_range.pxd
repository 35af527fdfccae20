from libc.stdint cimport int64_t

from outlast._kernels.renewal.convolution_powers cimport Position
from outlast._kernels.curves.axis cimport AxisTime
from outlast._kernels.common.runtime cimport Buffer
from outlast._kernels.common.vector cimport outlast_piece


# The log-odds of at least j failures at one position, for j = sure + 1 to sure + length.
# Up to `sure` failures are as good as certain, and more than the window holds as good as
# impossible, unless the window ends at the last count that was asked for.
cdef struct Window:
    int64_t sure
    Py_ssize_t length
    Buffer levels, errors


cdef struct Question:
    AxisTime at
    int64_t last  # the largest count that matters
    double depth  # log-odds beyond this are as good as infinite
    double tolerance  # for interpolation, as a multiple of the folds' own
    bint rate


# The readings of a run of counts, as polynomials in the offset from the first.
cdef struct Block:
    outlast_piece level, rate


cdef bint is_long(int64_t low, int64_t size, const Question *question) noexcept nogil
cdef int interpolate(
    Position position, const Question *question, int64_t low, int64_t size, Block *out
) except -1 nogil
cdef int append(
    Window *window, const Question *question, double level, double error
) except -1 nogil
cdef int fill(Window *window, Position position, const Question *question) except -1 nogil
