from outlast._kernels.common.vector cimport outlast_curve, outlast_piece
from outlast._kernels.curves.axis cimport Axis

cdef enum:
    CERTAIN = 1000000  # stands for infinite log-odds, where sums must not become NaN
    END_OF_SUPPORT = 33  # this far up a bounded axis, rounding hides the distance left


cdef struct Life:
    const outlast_curve *curve
    Axis axis


cdef struct Shelf:
    Life life
    double tie  # if it has atoms, the share of a time within which that is taken to be at one
    const double *cuts  # -inf, and then the own coordinates at which it is not smooth
    Py_ssize_t cut_count


cdef struct Path:
    Life own, partner
    double v, y  # where it starts
    double end_v
    double pace, side
    bint is_analytic, has_jumps
    double sliver  # a radius; see `carried_error`
    const Shelf *shelf  # or NULL


cdef struct Integral:
    double log_scale  # the next three are in units of exp(log_scale)
    double total, lower_bound, error  # the bound is on the whole tail
    double tolerance, work  # the latter in nanoseconds, roughly


cdef void add_term(Integral *integral, double log_term) noexcept nogil
cdef void integrate(const Path *path, double own_above, Integral *integral) noexcept nogil
cdef double partner_coordinate(const Path *path, double v) noexcept nogil


cdef inline double carried_error(const Path *path, const outlast_piece *piece) noexcept nogil:
    """That of a sliver beside a kink only moves some probability by the sliver's width."""
    return 0.0 if piece.inverse_radius * path.sliver > 1 else piece.error


cdef inline double shelf_delay() noexcept nogil:
    """In ties. A density meets each jump of the shelf life so much later, so that at the time of
    that jump no rounding has let any of it through."""
    return 0.25
