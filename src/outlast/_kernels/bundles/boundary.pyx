"""Finds the stretches of a bundle's boundary that matter.

The bundle fails if the count of fibres weaker than each point stays above that point. A stretch
is dropped if Chernoff's bound shows that a path which clears a few reference points clears it
too. The bound is for a binomial bridge that only touches those points, the worst case.
"""

import numpy as np

from libc.math cimport INFINITY, fabs, log


cdef inline double divergence(double count, double expected) noexcept nogil:
    return count * log(count / expected) if count > 0 else 0.0


cdef double surprise(const Point *start, const Point *point, const Point *stop) noexcept nogil:
    """The exponent for a bridge to pass through the point: negative if that is above its mean."""
    cdef double total = stop.count - start.count, before = point.count - start.count
    cdef double left = distance(start, point), right = distance(point, stop)
    if before >= total or left + right == 0:
        return 0
    cdef double share = total / (left + right)
    cdef double exponent = divergence(before, share * left)
    exponent += divergence(total - before, share * right)
    return exponent if before < share * left else -exponent


cdef Py_ssize_t upper_hull(
    const Point *points, Py_ssize_t size, Py_ssize_t *vertices
) noexcept nogil:
    """The least concave path from the first point to the last: the likeliest way to fail."""
    cdef Py_ssize_t i, height = 1
    cdef const Point *a
    cdef const Point *b
    vertices[0] = 0
    for i in range(1, size):
        while height > 1:
            a, b = &points[vertices[height - 2]], &points[vertices[height - 1]]
            if (b.count - a.count) * distance(b, &points[i]) > (
                (points[i].count - b.count) * distance(a, b)
            ):
                break
            height -= 1
        vertices[height] = i
        height += 1
    return height


cdef bint matters_to_survival(
    const Point *start, const Point *stop, const Point *best, const Point *corner, double depth
) noexcept nogil:
    """Whether falling short at the corner, and not at the likeliest point, is worth counting."""
    cdef bint is_early = corner.count < best.count
    if surprise(corner, best, stop) < 0 if is_early else surprise(start, best, corner) < 0:
        if is_early:
            return surprise(start, corner, best) < depth
        return surprise(best, corner, stop) < depth
    return surprise(start, corner, stop) - surprise(start, best, stop) < depth


def survey(const double[:, ::1] sampled, double width, double fibers, double depth):
    """Each sampled point heads `width` points. Returns which of these blocks to keep, the rough
    log-odds of failure, and how far from 1 the slope of a path that matters may be."""
    cdef Py_ssize_t size = sampled.shape[0], i, best = 1, height, vertex = 0
    cdef const double[:, ::1] framed = np.vstack([(0, fibers, 0), sampled, (fibers, 0, fibers)])
    cdef const Point *points = <const Point *>&framed[0, 0]
    cdef const Point *start = points
    cdef const Point *stop = points + size + 1
    cdef const Point *before
    cdef const Point *after
    cdef Py_ssize_t[::1] vertices = np.empty(size + 2, np.intp)
    kept = np.empty(size, np.bool_)
    cdef unsigned char[::1] keep = kept.view(np.uint8)
    cdef double least = INFINITY, level = 0, tilt = 0, exponent
    cdef Point corner
    with nogil:
        for i in range(1, size + 1):
            exponent = surprise(start, &points[i], stop)
            if exponent < least:
                best, least = i, exponent
        height = upper_hull(points, size + 2, &vertices[0])
        for i in range(1, height):
            before, after = &points[vertices[i - 1]], &points[vertices[i]]
            level -= divergence(after.count - before.count, distance(before, after))

        for i in range(1, size + 1):
            corner = points[i]
            corner.count = min(corner.count + width, fibers) - 1
            while vertices[vertex + 1] <= i:
                vertex += 1
            before, after = &points[vertices[vertex]], &points[vertices[vertex + 1]]
            if least > 0.5:
                keep[i - 1] = matters_to_survival(start, stop, &points[best], &corner, depth)
            else:
                if height == 2 and i < best:
                    after = &points[best]
                elif height == 2:
                    before = &points[best]
                keep[i - 1] = surprise(before, &corner, after) < depth
            keep[i - 1] |= i == best
            if keep[i - 1]:
                tilt = max(
                    tilt,
                    fabs(points[i].count - points[i].below) / min(points[i].below, points[i].above),
                )
    return kept, least if least > 0.5 else level, tilt
