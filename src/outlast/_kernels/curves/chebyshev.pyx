"""Fits one polynomial piece to values at the Chebyshev-Lobatto nodes."""

from libc.math cimport M_PI, cos, fabs, sin

from outlast._kernels.common.vector cimport DEGREE

cdef double[NODES] NODE_PLACES
cdef double[NODES][NODES] TO_CHEBYSHEV  # [node][order]
cdef double[NODES][NODES] TO_POWERS  # [order][power]


cdef void prepare() noexcept:
    cdef int node, order, power
    for node in range(NODES):
        NODE_PLACES[node] = sin(M_PI * (node - DEGREE // 2) / DEGREE)
        for order in range(NODES):
            TO_CHEBYSHEV[node][order] = (
                cos(M_PI * (order * (DEGREE - node) % (2 * DEGREE)) / DEGREE)
                * (1.0 if node % DEGREE else 0.5)
                * (2.0 if order % DEGREE else 1.0)
                / DEGREE
            )
    TO_POWERS[0][0] = TO_POWERS[1][1] = 1
    for order in range(2, NODES):
        for power in range(order + 1):
            TO_POWERS[order][power] = -TO_POWERS[order - 2][power]
            if power:
                TO_POWERS[order][power] += 2 * TO_POWERS[order - 1][power - 1]


prepare()


cdef const double *nodes() noexcept nogil:
    """Rising from -1 to 1."""
    return NODE_PLACES


cdef double fit(const double *values, double start, double stop, outlast_piece *out) noexcept nogil:
    """Interpolate values at the nodes laid from start to stop; return the estimated error."""
    cdef double series[NODES]
    cdef double middle = values[DEGREE // 2], slope = 0.5 * (values[DEGREE] - values[0]), bend
    cdef int node, order, power
    for order in range(NODES):
        series[order] = out.coefficients[order] = 0
    for node in range(NODES):
        # Only the departure from a line goes through the transform, which keeps rounding small.
        bend = values[node] - middle - slope * NODE_PLACES[node]
        for order in range(NODES):
            series[order] += bend * TO_CHEBYSHEV[node][order]
    for order in range(DEGREE, -1, -1):
        for power in range(order, -1, -2):
            out.coefficients[power] += series[order] * TO_POWERS[order][power]
    out.coefficients[0] += middle
    out.coefficients[1] += slope
    out.center = 0.5 * (start + stop)
    out.inverse_radius = 2 / (stop - start)
    out.error = 0
    # The error is about twice the next term. Terms go in pairs, since symmetry can cancel one.
    cdef double late = fabs(series[DEGREE]) + fabs(series[DEGREE - 1])
    cdef double early = fabs(series[DEGREE - 2]) + fabs(series[DEGREE - 3])
    return max(late * (late / early if late < early else 1.0), late / 8, early / 256)


cdef void resample(const double *places, const double *values, double *out) noexcept nogil:
    """From values at distinct places near the nodes to values at the nodes (barycentric form)."""
    cdef double weights[NODES]
    cdef double above, below, term
    cdef int i, k
    for i in range(NODES):
        term = 1
        for k in range(NODES):
            if k != i:
                term *= places[i] - places[k]
        weights[i] = 1 / term
    for k in range(NODES):
        out[k] = values[k]
        if places[k] != NODE_PLACES[k]:
            above = below = 0
            for i in range(NODES):
                term = weights[i] / (NODE_PLACES[k] - places[i])
                above += term * (values[i] - values[k])
                below += term
            out[k] += above / below
