"""What `tabulate` can sample besides a model's own kernel: a Python function, or another curve.

Neither adds any error but rounding. test_tabulate.py covers the first, and the tests of life limits
in tests/standby/test_irregular_lives.py the second.
"""

from libc.math cimport fabs, isfinite

from outlast._kernels.common.runtime cimport copied
from outlast._kernels.common.vector cimport piece_index, piece_value
from outlast._kernels.curves.axis cimport Axis, coordinate, time_on_axis
from outlast._kernels.curves.curve cimport Curve
from outlast._kernels.curves.tabulate cimport Sampler


cdef class FunctionSampler(Sampler):
    """Samples a Python function from coordinates to (log-odds, errors or None)."""

    cdef object function

    def __init__(self, function):
        self.function = function

    cdef int sample(self, const double *u, int n, double *log_odds, double *errors) except -1 nogil:
        with gil:
            return self.call(u, n, log_odds, errors)

    cdef int call(self, const double *u, int n, double *log_odds, double *errors) except -1:
        cdef const double[:] values, reported
        values, reported = self.function(copied(u, n))
        for i in range(n):
            log_odds[i], errors[i] = values[i], 0 if reported is None else reported[i]
        return 0


cdef class CurveSampler(Sampler):
    """Samples a curve at the times of another axis, which lies within its own."""

    cdef Curve curve
    cdef Axis own, other

    def __init__(self, Curve curve, own, other):
        self.curve = curve
        self.own, self.other = Axis(own[0], own[1], own[2]), Axis(other[0], other[1], other[2])

    cdef int sample(self, const double *u, int n, double *log_odds, double *errors) except -1 nogil:
        for i in range(n):
            at = time_on_axis(self.other, u[i])
            v = coordinate(self.own, &at)
            piece = &self.curve.data.pieces[piece_index(&self.curve.data, v)]
            log_odds[i] = piece_value(piece, v) if isfinite(v) else v
            errors[i] = piece.error * max(1.0, fabs(log_odds[i]))
        return 0
