cdef struct Axis:
    double origin, unit, end  # on a bounded axis the unit is end - origin


cdef struct AxisTime:
    Axis axis
    double t
    # How far t is from each end, in units; as logs too, since the distances may underflow.
    double from_origin, log_from_origin, to_end, log_to_end


cdef AxisTime time_on_axis(Axis axis, double u) noexcept nogil
cdef AxisTime plain_time(double t) noexcept nogil
cdef double coordinate(Axis axis, const AxisTime *at) noexcept nogil
cdef double jacobian(Axis axis, double u) noexcept nogil


cdef enum:
    MAX_COORDINATE = 50000  # the |u| at which pieces end in any case; table files rely on it
