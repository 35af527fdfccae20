"""Carries one time from axis to axis without losing its distance from a shared end."""

from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, exp, fabs, log

from outlast._kernels.common.logmath cimport log_expit


cdef Instant instant_on(Axis axis, double u) noexcept nogil:
    cdef Instant at = Instant(axis, 0, 0, u, INFINITY, INFINITY)
    if axis.end < INFINITY:
        at.log_gap, at.log_room = log_expit(u), log_expit(-u)
        at.room = exp(at.log_room)
    at.gap = exp(at.log_gap)
    at.t = axis.origin + axis.unit * at.gap
    return at


cdef Instant instant_at(double t) noexcept nogil:
    return Instant(Axis(0, t, INFINITY), t, 1, 0, INFINITY, INFINITY)


cdef double log_distance(
    double start, double to, double sign, double unit, double share, double log_share, double scale
) noexcept nogil:
    """log((sign (start - to) + unit share) / scale), or -inf where that is within rounding of 0."""
    cdef double rounding = 4 * DBL_EPSILON * to, offset = sign * (start - to)
    if fabs(offset) <= rounding or (share == INFINITY and log_share < INFINITY):
        return log_share + log(unit / scale)
    offset += unit * share
    rounding += 8 * DBL_EPSILON * unit * share * fabs(log_share)
    return log(offset / scale) if offset > rounding else -INFINITY


cdef double coordinate(Axis axis, const Instant *at) noexcept nogil:
    cdef double u = log_distance(
        at.axis.origin, axis.origin, 1, at.axis.unit, at.gap, at.log_gap, axis.unit
    )
    if axis.end == INFINITY or u == -INFINITY:
        return u
    if at.axis.end < INFINITY:
        return u - log_distance(
            at.axis.end, axis.end, -1, at.axis.unit, at.room, at.log_room, axis.unit
        )
    return u - log((axis.end - at.t) / axis.unit) if at.t < axis.end else INFINITY


cdef double speed(Axis axis, double u) noexcept nogil:
    """dt/du"""
    return axis.unit * exp(u if axis.end == INFINITY else log_expit(u) + log_expit(-u))
