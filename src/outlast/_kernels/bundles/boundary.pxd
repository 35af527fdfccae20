# A point of a bundle's boundary: n F(x_k), n S(x_k) and k, in the symbols of walk.pyx.
cdef struct Point:
    double below, above, count


cdef inline double distance(const Point *a, const Point *b) noexcept nogil:
    """The fibres expected between two points, from the tail that has the digits."""
    return max(b.below - a.below if a.below < a.above else a.above - b.above, 0.0)
