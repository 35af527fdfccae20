"""Carries one time from axis to axis without losing its distance from a shared end.

An axis maps the times of a support onto all real coordinates u:

    u = log((t - origin) / unit)         if the support has no end,
    u = log((t - origin) / (end - t))    if it has; the unit is then end - origin.

A time within rounding of an origin or an end still has its own coordinate, so an `AxisTime` keeps
its distances from both beside t. Between axes that share an origin or an end, the log of that
distance then changes by a constant, and is right to rounding. Otherwise the distance comes from a
subtraction, and counts as 0 where that has cancelled all its digits.

Origins and ends are not negative. A unit of 0 stands for a support that is one point, on whose axis
every coordinate is infinite. `_numerics/axis.py` is the same map for arrays. The standby tests of
shifted and bounded lives cover this one.
"""

from libc.float cimport DBL_EPSILON, DBL_MIN
from libc.math cimport INFINITY, exp, fabs, log

from outlast._kernels.common.logmath cimport log_expit


cdef AxisTime time_on_axis(Axis axis, double u) noexcept nogil:
    cdef AxisTime at = AxisTime(axis, 0, 0, u, INFINITY, INFINITY)
    if axis.end < INFINITY:
        at.log_from_origin, at.log_to_end = log_expit(u), log_expit(-u)
        at.to_end = exp(at.log_to_end)
    at.from_origin = exp(at.log_from_origin)
    at.t = axis.origin + axis.unit * at.from_origin
    return at


cdef AxisTime plain_time(double t) noexcept nogil:
    """A time that is known only as a float."""
    return AxisTime(Axis(0, t, INFINITY), t, 1, 0, INFINITY, INFINITY)


cdef double log_distance(
    double start, double to, double sign, double unit, double share, double log_share, double scale
) noexcept nogil:
    """log((sign (start - to) + unit share) / scale), or -inf where that is within rounding of 0.

    The ends are sums of shifts, and may each be off by a few roundings. `share` is the exp of its
    log, so its relative error is that of the log, absolutely.
    """
    cdef double rounding = 4 * DBL_EPSILON * to, offset = sign * (start - to)
    if fabs(offset) <= rounding or (share == INFINITY and log_share < INFINITY):
        return log_share + (log(unit / scale) if unit / scale > DBL_MIN else log(unit) - log(scale))
    offset += unit * share
    rounding += 8 * DBL_EPSILON * unit * share * fabs(log_share)
    return log(offset / scale) if offset > rounding else -INFINITY


cdef double coordinate(Axis axis, const AxisTime *at) noexcept nogil:
    if axis.origin == INFINITY:
        return -INFINITY
    if axis.unit == 0:
        return INFINITY if at.t >= axis.origin else -INFINITY
    cdef double u = log_distance(
        at.axis.origin, axis.origin, 1, at.axis.unit, at.from_origin, at.log_from_origin, axis.unit
    )
    if axis.end == INFINITY or u == -INFINITY:
        return u
    if at.axis.end < INFINITY:
        return u - log_distance(
            at.axis.end, axis.end, -1, at.axis.unit, at.to_end, at.log_to_end, axis.unit
        )
    return u - log((axis.end - at.t) / axis.unit) if at.t < axis.end else INFINITY


cdef double jacobian(Axis axis, double u) noexcept nogil:
    """dt/du"""
    return axis.unit * exp(u if axis.end == INFINITY else log_expit(u) + log_expit(-u))
