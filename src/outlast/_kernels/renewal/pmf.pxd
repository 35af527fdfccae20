from libc.stddef cimport ptrdiff_t

from outlast._kernels.common.runtime cimport Buffer
from outlast._kernels.common.vector cimport PADDING


# The probabilities of the counts first, first + 1, ..., with PADDING zeros on each side.
cdef struct Pmf:
    ptrdiff_t first, size
    Buffer padded


cdef inline double *terms(const Pmf *pmf) noexcept nogil:
    return pmf.padded.data + <int>PADDING


cdef class CountSum:
    cdef Pmf one, total
    cdef Buffer product
    cdef double least_first, least_last, work
    cdef ptrdiff_t max_size, cap

    cdef int store(
        self, Pmf *pmf, const double *values, ptrdiff_t first, ptrdiff_t size
    ) except -1 nogil
    cdef int multiply(self, const Pmf *factor) except -1 nogil
    cdef int power(self, ptrdiff_t copies) except -1 nogil
