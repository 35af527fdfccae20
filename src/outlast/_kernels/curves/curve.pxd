from outlast._kernels.common.vector cimport outlast_curve, outlast_piece


cdef class Curve:
    cdef outlast_curve data


cdef int allocate(outlast_curve *curve, Py_ssize_t count) except -1 nogil
cdef int copy(const outlast_curve *curve, outlast_curve *out) except -1 nogil
cdef void release(outlast_curve *curve) noexcept nogil
cdef double coordinate_at(const outlast_curve *curve, double log_odds) noexcept nogil


cdef inline bint is_constant(const outlast_piece *piece) noexcept nogil:
    """A level ray has the slope 1e-300, so that it can be inverted."""
    return 0 <= piece.coefficients[1] <= 1e-300 and piece.coefficients[2] == 0
