from outlast._kernels.common.vector cimport outlast_curve


cdef class Curve:
    cdef outlast_curve data


cdef int allocate(outlast_curve *curve, Py_ssize_t count) except -1 nogil
cdef void release(outlast_curve *curve) noexcept nogil
cdef double coordinate_at(const outlast_curve *curve, double log_odds) noexcept nogil
