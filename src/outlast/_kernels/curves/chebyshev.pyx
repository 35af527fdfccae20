"""Interpolates values at the Chebyshev-Lobatto nodes by one polynomial piece.

    p(x) = sum of a_k T_k(x),    a_k = (2 / N) sum over j of f_j T_k(x_j),

where the terms with j = 0 and j = N are halved, and so are a_0 and a_N (Trefethen, Approximation
Theory and Approximation Practice, chapters 3 to 5).

    symbol  meaning
    N       the degree, 16
    x_j     the nodes -cos(pi j / N), rising from -1 to 1
    f_j     the values there, which must be finite
    T_k     the Chebyshev polynomials

The piece holds p in powers of x, which are faster to evaluate. T_k has coefficients as large as
2.4^k, so this keeps the digits only if a_k falls faster, as it does in a piece that meets a
tolerance. The error estimate is no bound: tabulate.pyx adds margins to it, and test_tabulate.py
measures the two together.
"""

from libc.math cimport M_PI, cos, fabs, sin

from outlast._kernels.common.vector cimport DEGREE

# A pair of terms can be small by chance, so the error estimate assumes no faster decay than these
# from one pair to the next, and over two pairs. Both are empirical.
cdef double MAX_DECAY = 8, MAX_DOUBLE_DECAY = 256

cdef double[NODES] X
cdef double[NODES][NODES] TO_CHEBYSHEV  # [node][order]
cdef double[NODES][NODES] TO_POWERS  # [order][power]


cdef void prepare() noexcept:
    cdef int node, order, power
    for node in range(NODES):
        X[node] = sin(M_PI * (node - DEGREE // 2) / DEGREE)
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
    return X


cdef double fit(const double *values, double start, double stop, outlast_piece *out) noexcept nogil:
    """Interpolate values at the nodes laid from start to stop; return the estimated error."""
    cdef double series[NODES]
    cdef double middle = values[DEGREE // 2], slope = 0.5 * (values[DEGREE] - values[0]), departure
    cdef int node, order, power
    for order in range(NODES):
        series[order] = out.coefficients[order] = 0
    for node in range(NODES):
        # Only the departure from a line goes through the transform, which keeps rounding small.
        departure = values[node] - middle - slope * X[node]
        for order in range(NODES):
            series[order] += departure * TO_CHEBYSHEV[node][order]
    for order in range(DEGREE, -1, -1):
        for power in range(order, -1, -2):
            out.coefficients[power] += series[order] * TO_POWERS[order][power]
    out.coefficients[0] += middle
    out.coefficients[1] += slope
    out.center = 0.5 * (start + stop)
    out.inverse_radius = 2 / (stop - start)
    out.error = 0
    # The error is about the next pair of terms. They go in pairs, since symmetry can cancel one.
    cdef double last_pair = fabs(series[DEGREE]) + fabs(series[DEGREE - 1])
    cdef double previous_pair = fabs(series[DEGREE - 2]) + fabs(series[DEGREE - 3])
    cdef double decay = last_pair / previous_pair if last_pair < previous_pair else 1.0
    return max(last_pair * decay, last_pair / MAX_DECAY, previous_pair / MAX_DOUBLE_DECAY)


cdef void resample(const double *points, const double *values, double *out) noexcept nogil:
    """From values at distinct points near the nodes to values at the nodes (barycentric form)."""
    cdef double weights[NODES]
    cdef double numerator, denominator, term
    cdef int i, k
    for i in range(NODES):
        term = 1
        for k in range(NODES):
            if k != i:
                term *= points[i] - points[k]
        weights[i] = 1 / term
    for k in range(NODES):
        out[k] = values[k]
        if points[k] != X[k]:
            numerator = denominator = 0
            for i in range(NODES):
                term = weights[i] / (X[k] - points[i])
                numerator += term * (values[i] - values[k])
                denominator += term
            out[k] += numerator / denominator
