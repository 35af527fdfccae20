"""Positions whose first unit has an age. They share the folds of their life's new units."""

from libc.math cimport fabs, isfinite
from libc.stdint cimport int64_t

from outlast._kernels.renewal.convolution cimport SumOfTwo
from outlast._kernels.curves.curve cimport Curve
from outlast._kernels.renewal.convolution_powers cimport Folds, Position, Reading, read_curve
from outlast._kernels.curves.axis cimport Axis, AxisTime, coordinate, jacobian
from outlast._kernels.common.vector cimport outlast_curve, piece_index


cdef class HeadStart(Position):
    """The age is within the shift, so every failure just comes that much sooner."""

    cdef Folds new
    cdef double age

    def __init__(self, Folds new, double age):
        self.new, self.age = new, age
        self.tolerance, self.trusted, self.most_lives = new.tolerance, new.trusted, new.most_lives

    cdef int read(self, int64_t count, const AxisTime *at, bint rate, Reading *out) except -1 nogil:
        cdef Axis axis = self.new.axis(count)
        axis.origin -= self.age
        axis.end -= self.age
        cdef double u = coordinate(axis, at)
        out[0] = Reading(u, 0, 0, 0)
        if isfinite(u):
            read_curve(self.new.fold(count), axis, u, self.tolerance_at(count), rate, out)
        return 0

    cdef int prepare(self, int64_t low, int64_t offset) except -1 nogil:
        return self.new.prepare(low, offset)


cdef class Aged(Position):
    """`first` is what is left of the first life.

    Nothing is built on these sums, so each is one quadrature at the time asked, and no table.
    """

    cdef Folds new
    cdef Curve first
    cdef Axis first_axis
    cdef SumOfTwo adder

    def __init__(self, Folds new, Curve first, axis):
        self.new, self.first, self.first_axis = new, first, Axis(axis[0], axis[1], axis[2])
        self.tolerance, self.trusted, self.most_lives = new.tolerance, new.trusted, new.most_lives
        self.adder = SumOfTwo()
        self.adder.first, self.adder.trusted = &first.data, new.trusted
        self.adder.bounded = isfinite(self.first_axis.end)

    cdef int read(self, int64_t count, const AxisTime *at, bint rate, Reading *out) except -1 nogil:
        cdef Axis rest = self.new.axis(count - 1), axis = self.first_axis
        if count > 1:
            axis = Axis(axis.origin + rest.origin, axis.unit + rest.unit, axis.end + rest.end)
        cdef double u = coordinate(axis, at)
        out[0] = Reading(u, 0, 0, 0)
        if not isfinite(u):
            return 0
        if count == 1:
            read_curve(&self.first.data, axis, u, self.tolerance_at(1), rate, out)
            return 0
        self.adder.second = self.new.fold(count - 1)
        self.adder.unit_ratio = self.first_axis.unit / rest.unit
        self.adder.tolerance = self.tolerance_at(count)
        self.adder.sample(&u, 1, &out.level, &out.error)
        if rate:
            self.differentiate(u, out)
            out.rate /= jacobian(axis, u)
            out.rate_error /= jacobian(axis, u)
        return 0

    cdef int differentiate(self, double u, Reading *out) except -1 nogil:
        """Central differences of order six, checked against those of order four."""
        cdef const outlast_curve *rest = self.adder.second
        cdef double step = min(0.01 / rest.pieces[piece_index(rest, u)].inverse_radius, 0.004)
        cdef double places[6]
        cdef double levels[6]
        cdef double errors[6]
        cdef double near, middle, far
        cdef int i
        for _ in range(4):
            for i in range(3):
                places[2 * i], places[2 * i + 1] = u + (i + 1) * step, u - (i + 1) * step
            self.adder.sample(places, 6, levels, errors)
            near, middle, far = levels[0] - levels[1], levels[2] - levels[3], levels[4] - levels[5]
            out.rate = max((45 * near - 9 * middle + far) / (60 * step), 0.0)
            out.rate_error = fabs(out.rate - (8 * near - middle) / (12 * step))
            if out.rate_error <= 1e-9 * out.rate:
                break
            step /= 6
        return 0

    cdef int prepare(self, int64_t low, int64_t offset) except -1 nogil:
        return self.new.prepare(low, offset - 1) if offset else 0
