from libc.stdint cimport int64_t

from outlast._kernels.curves.axis cimport AxisTime


# A log-odds and its derivative in time, each with an absolute error.
cdef struct LogOdds:
    double value, error
    double slope, slope_error


cdef class Position:
    cdef double tolerance, max_log_odds, max_lives
    cdef bint is_smooth  # in the count, so that runs of counts may be interpolated

    cdef double tolerance_at(self, int64_t count) noexcept nogil
    cdef int read(self, int64_t count, const AxisTime *at, bint slope, LogOdds *out) except -1 nogil
    cdef int prepare(self, int64_t low, int64_t offset) except -1 nogil
