cdef double log_front(double shape, double log_ratio) noexcept nogil
