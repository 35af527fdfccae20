"""Finds the stretches of a bundle's boundary that matter. walk.pyx defines the boundary.

The count of fibres weaker than a load traces a path from (0, 0) to (n, n), which is a binomial
bridge between any two of its points. The bundle fails if the path clears the boundary, by staying
above it. By the bound of Chernoff (1952), a bridge strays as far as a given point with a
probability of at most exp(-I), where

    I = a log(a / A) + b log(b / B).

    symbol  meaning
    a, b    the fibres that the path gains before the point, and after it
    A, B    what the bridge expects of each, so that A + B = a + b
    cutoff  the I beyond which an event is neglected

A block of points is dropped if a path that clears a few reference points clears it too, but for
exp(-cutoff). The bound takes the worst case: the path only touches the references, and the block
is replaced by its corner, which has its first load and its last count. The references are

- where failure is rare, the vertices of the boundary's concave hull: the likeliest way to fail;
- otherwise the point of least I, where the bundle is likeliest to hold.

The points must be in order of load. test_bundle.py finds the tails from the kept points within 1e-9
of those from every point, for up to 1,500 fibres and down to 1e-59.
"""

import numpy as np

from libc.math cimport INFINITY, fabs, log

cdef double RARE = 0.5  # the I of one standard deviation; beyond it, holding is the rare event


cdef inline double divergence(double count, double expected) noexcept nogil:
    return count * log(count / expected) if count > 0 else 0.0


cdef double chernoff(const Point *start, const Point *point, const Point *stop) noexcept nogil:
    """I for the bridge from start to stop, with a minus sign if the point is above its mean."""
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
    const Point *start, const Point *stop, const Point *best, const Point *corner, double cutoff
) noexcept nogil:
    """Whether falling short at the corner, and not at the likeliest point, is worth counting."""
    cdef bint is_early = corner.count < best.count
    if chernoff(corner, best, stop) < 0 if is_early else chernoff(start, best, corner) < 0:
        if is_early:
            return chernoff(start, corner, best) < cutoff
        return chernoff(best, corner, stop) < cutoff
    return chernoff(start, corner, stop) - chernoff(start, best, stop) < cutoff


def select_blocks(const double[:, ::1] sampled, double width, double fibers, double cutoff):
    """Each sampled point is the first of a block of `width`. Returns which blocks to keep, rough
    log-odds of failure, and the tilt: how far from 1 the slope of a path that matters may be."""
    cdef Py_ssize_t size = sampled.shape[0], i, best = 1, height, vertex = 0
    cdef const double[:, ::1] framed = np.vstack([(0, fibers, 0), sampled, (fibers, 0, fibers)])
    cdef const Point *points = <const Point *>&framed[0, 0]
    cdef const Point *start = points
    cdef const Point *stop = points + size + 1
    cdef Py_ssize_t[::1] vertices = np.empty(size + 2, np.intp)
    kept = np.empty(size, np.bool_)
    cdef unsigned char[::1] keep = kept.view(np.uint8)
    cdef double least = INFINITY, log_cdf = 0, tilt = 0, exponent, nearer_end
    with nogil:
        for i in range(1, size + 1):
            exponent = chernoff(start, &points[i], stop)
            if exponent < least:
                best, least = i, exponent
        height = upper_hull(points, size + 2, &vertices[0])
        for i in range(1, height):
            before, after = &points[vertices[i - 1]], &points[vertices[i]]
            log_cdf -= divergence(after.count - before.count, distance(before, after))

        for i in range(1, size + 1):
            corner = points[i]
            corner.count = min(corner.count + width, fibers) - 1
            while vertices[vertex + 1] <= i:
                vertex += 1
            before, after = &points[vertices[vertex]], &points[vertices[vertex + 1]]
            if least > RARE:
                keep[i - 1] = matters_to_survival(start, stop, &points[best], &corner, cutoff)
            else:
                if height == 2 and i < best:
                    after = &points[best]
                elif height == 2:
                    before = &points[best]
                keep[i - 1] = chernoff(before, &corner, after) < cutoff
            keep[i - 1] |= i == best
            if keep[i - 1]:
                nearer_end = min(points[i].below, points[i].above)
                tilt = max(tilt, fabs(points[i].count - points[i].below) / nearer_end)
    return kept, least if least > RARE else log_cdf, tilt
