"""Evaluates and inverts a curve: the log-odds of a distribution, in polynomial pieces over u.

    L(u) = sum of c_k x^k,    x = (u - center) inverse_radius,
    cdf = 1 / (1 + exp(-L)),    sf = 1 / (1 + exp(L)).

    symbol  meaning
    u       the coordinate of a time on an axis (see axis.pyx)
    c_k     the 17 coefficients of the piece that holds u (see csrc/curve.h)

An absolute error in L is at most the same relative error in either tail, which is why curves hold
log-odds. Arguments may be infinite or NaN. The inverse needs a rising curve; it is Newton's method,
with bisection wherever a step would leave the bracket.

Evaluation adds only rounding to the error of the fit. test_vector.py finds the instruction sets
within 1e-14 of each other, and test_tabulate.py finds that the inverse restores u to 1e-12.
"""

import numpy as np

from libc.float cimport DBL_EPSILON, DBL_MAX, DBL_MIN
from libc.math cimport INFINITY, fabs, isfinite, log
from libc.stdlib cimport free
from libc.string cimport memcpy

from outlast._kernels.common.runtime cimport copied, resized
from outlast._kernels.common.vector cimport last_below, ops, outlast_piece
from outlast._kernels.common.vector cimport piece_index, piece_slope, piece_value

cdef enum:
    BLOCK = 512  # points whose intermediate values stay in the first-level cache
    PIECE_FIELDS = 20  # the floats in an outlast_piece
    MAX_ITERATIONS = 100  # a guard: bisection alone would end within 54


cdef int allocate(outlast_curve *curve, Py_ssize_t count) except -1 nogil:
    curve.pieces = <outlast_piece *>resized(
        NULL, count * sizeof(outlast_piece) + 2 * (count + 1) * sizeof(double)
    )
    curve.count = count
    curve.edges = <double *>(curve.pieces + count)
    curve.log_odds = curve.edges + count + 1
    return 0


cdef int copy(const outlast_curve *curve, outlast_curve *out) except -1 nogil:
    allocate(out, curve.count)
    memcpy(out.pieces, curve.pieces, curve.count * sizeof(outlast_piece))
    memcpy(out.edges, curve.edges, (curve.count + 1) * sizeof(double))
    memcpy(out.log_odds, curve.log_odds, (curve.count + 1) * sizeof(double))
    return 0


cdef void release(outlast_curve *curve) noexcept nogil:
    free(curve.pieces)
    curve.pieces = NULL


cdef double coordinate_at(const outlast_curve *curve, double log_odds) noexcept nogil:
    """The least u at which the curve reaches `log_odds`."""
    if not isfinite(log_odds):
        return log_odds
    cdef Py_ssize_t index = last_below(curve.log_odds, curve.count, log_odds)
    cdef const outlast_piece *piece = &curve.pieces[index]
    if index == 0 or index == curve.count - 1:
        return piece.center + (log_odds - piece.coefficients[0]) / piece.coefficients[1]

    cdef double low = curve.edges[index], high = curve.edges[index + 1], residual, step
    cdef double rise = curve.log_odds[index + 1] - curve.log_odds[index]
    cdef double u = low + (high - low) * (log_odds - curve.log_odds[index]) / rise
    cdef double resolution = DBL_EPSILON * max(fabs(low), fabs(high))
    for _ in range(MAX_ITERATIONS):
        residual = piece_value(piece, u) - log_odds
        if fabs(residual) <= 2 * DBL_EPSILON * max(1.0, fabs(log_odds)):
            break
        if residual < 0:
            low = u
        else:
            high = u
        step = residual / piece_slope(piece, u)
        if fabs(step) <= resolution or high - low <= resolution:
            break
        u = u - step if low < u - step < high else 0.5 * (low + high)
    return u


cdef void values_anywhere(
    const outlast_curve *curve, const double *u, Py_ssize_t n, double *out
) noexcept nogil:
    """For at most BLOCK points, which may be infinite or NaN."""
    cdef double finite[BLOCK]
    cdef bint all_finite = True
    for i in range(n):
        all_finite &= fabs(u[i]) <= DBL_MAX
    if all_finite:
        ops().curve_values(curve, u, n, out)
        return
    for i in range(n):
        finite[i] = u[i] if isfinite(u[i]) else 0.0
    ops().curve_values(curve, finite, n, finite)
    for i in range(n):
        out[i] = finite[i] if isfinite(u[i]) else u[i]


cdef double exact_coordinate(double t, double origin, double unit, double end) noexcept nogil:
    """For the times whose ratio below is not a normal, positive float."""
    if t <= origin:
        return -INFINITY
    if t >= end:
        return INFINITY
    return log(t - origin) - log(unit if end == INFINITY else end - t)


cdef void coordinates(
    const double *t, Py_ssize_t n, double origin, double unit, double end, double *u
) noexcept nogil:
    cdef double ratio[BLOCK]
    if end == INFINITY:
        for i in range(n):
            ratio[i] = (t[i] - origin) / unit
    else:
        for i in range(n):
            ratio[i] = (t[i] - origin) / (end - t[i])
    ops().log(ratio, n, u)
    for i in range(n):
        if not DBL_MIN <= ratio[i] <= DBL_MAX:
            u[i] = exact_coordinate(t[i], origin, unit, end)


cdef class Curve:
    """Immutable. Beyond its first and last inner edge it goes on in straight rays."""

    def __dealloc__(self):
        release(&self.data)

    @staticmethod
    def of_rows(const double[:, ::1] rows):
        """A row per piece: its left edge, the log-odds there, and the fields of `pieces`."""
        cdef Curve curve = Curve()
        cdef Py_ssize_t i, count = rows.shape[0]
        allocate(&curve.data, count)
        for i in range(count):
            curve.data.edges[i], curve.data.log_odds[i] = rows[i, 0], rows[i, 1]
            memcpy(&curve.data.pieces[i], &rows[i, 2], sizeof(outlast_piece))
        curve.data.edges[count] = curve.data.log_odds[count] = INFINITY
        return curve

    @property
    def edges(self):
        return copied(self.data.edges, self.data.count + 1)

    @property
    def log_odds(self):
        return copied(self.data.log_odds, self.data.count + 1)

    @property
    def pieces(self):
        """A row per piece: center, inverse radius, 17 coefficients, error."""
        flat = copied(<double *>self.data.pieces, self.data.count * PIECE_FIELDS)
        return flat.reshape(-1, PIECE_FIELDS)

    def values(self, const double[::1] u):
        result = np.empty(u.shape[0])
        cdef double[::1] out = result
        cdef Py_ssize_t i = 0, n = u.shape[0]
        with nogil:
            while i < n:
                values_anywhere(&self.data, &u[i], min(BLOCK, n - i), &out[i])
                i += BLOCK
        return result

    def slopes(self, const double[::1] u):
        result = np.empty(u.shape[0])
        cdef double[::1] out = result
        with nogil:
            for i in range(u.shape[0]):
                at = max(-1e300, min(u[i], 1e300))  # a ray's zero terms times inf would be NaN
                out[i] = piece_slope(&self.data.pieces[piece_index(&self.data, at)], at)
        return result

    def inverse(self, const double[::1] log_odds):
        result = np.empty(log_odds.shape[0])
        cdef double[::1] out = result
        with nogil:
            for i in range(log_odds.shape[0]):
                out[i] = coordinate_at(&self.data, log_odds[i])
        return result

    def tail(self, const double[::1] t, double origin, double unit, double end, bint upper):
        """The cdf, or the sf if `upper`, straight from times on the given axis."""
        result = np.empty(t.shape[0])
        cdef double[::1] out = result
        cdef double block[BLOCK]
        cdef Py_ssize_t size, i = 0, n = t.shape[0]
        with nogil:
            while i < n:
                size = min(BLOCK, n - i)
                coordinates(&t[i], size, origin, unit, end, block)
                values_anywhere(&self.data, block, size, block)
                ops().expit(block, size, -1.0 if upper else 1.0, &out[i])
                i += BLOCK
        return result

    def scalar_tail(self, double origin, double unit, double end, double t, bint upper):
        """`tail` at one time, to the same bit."""
        cdef double value
        coordinates(&t, 1, origin, unit, end, &value)
        values_anywhere(&self.data, &value, 1, &value)
        ops().expit(&value, 1, -1.0 if upper else 1.0, &value)
        return value
