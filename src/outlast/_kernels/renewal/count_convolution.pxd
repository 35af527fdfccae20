from libc.stdint cimport int64_t

from outlast._kernels.common.runtime cimport Buffer


# The distribution of the failures at each of `copies` like positions: first, first + 1, ...
cdef struct Distribution:
    int64_t copies, first
    Py_ssize_t length
    Buffer log_probabilities
    Buffer weights  # the tilted probabilities, the largest exactly 1
    Py_ssize_t peak
    double weight_sum


# Count i has the probability value * 2^exponent * exp(log_scale - tilt * (i - anchor)).
cdef struct Sequence:
    int64_t first, anchor, exponent, positions
    Py_ssize_t length
    Buffer padded
    double log_scale
    double log_over  # the log probability of a count above the spares


cdef class Total:
    cdef Distribution *distributions
    cdef Py_ssize_t distribution_count
    cdef int64_t spares, positions
    cdef double tilt, spread, trim, rounding, work
    cdef bint over
    cdef Sequence stack[64]
    cdef Sequence base, scratch

    cdef double tilted_mean(self, double tilt) except? -1 nogil
    cdef int choose_tilt(self) except -1 nogil
    cdef int load(self, const Distribution *distribution, Sequence *out) except -1 nogil
    cdef void tidy(self, Sequence *sequence) noexcept nogil
    cdef double log_unit(self, const Sequence *a, const Sequence *b, int64_t count) noexcept nogil
    cdef double log_over(self, const Sequence *a, const Sequence *b) noexcept nogil
    cdef double log_within(self, const Sequence *a, const Sequence *b) noexcept nogil
    cdef int multiply(self, const Sequence *a, const Sequence *b, Sequence *out) except -1 nogil
    cdef int power(self, const Distribution *distribution, int64_t copies, Sequence *out) except -1 nogil
    cdef double log_side(self) except? 1 nogil
    cdef int split(
        self, Distribution *distributions, Py_ssize_t count, int64_t spares, double *log_over, double *log_within
    ) except -1 nogil
