cdef struct Axis:
    double origin, unit, end  # on a bounded axis the unit is end - origin


cdef struct Instant:
    Axis axis
    double t
    # How far t is from each end, in units; as logs too, since the distances may underflow.
    double gap, log_gap, room, log_room


cdef Instant instant_on(Axis axis, double u) noexcept nogil
cdef Instant instant_at(double t) noexcept nogil
cdef double coordinate(Axis axis, const Instant *at) noexcept nogil
cdef double speed(Axis axis, double u) noexcept nogil
