from outlast._kernels.common.vector cimport outlast_piece

cdef enum:
    NODES = 17


cdef const double *nodes() noexcept nogil
cdef double fit(const double *values, double start, double stop, outlast_piece *out) noexcept nogil
cdef void resample(const double *points, const double *values, double *out) noexcept nogil
