"""The log-odds of the time Z of a position's next failure, given the time X of its last one.

A spare with the life Y is drawn at X. If it is dead, the next failure is at X too.

    cold          Z = X + Y
    dormancy k    Z = max(X, (1 - k) X + Y)
    shelf life W  Z = X if W <= X, and else X + Y

Both lives may have atoms, and mass at infinity. For a sum, a time is split into two shares x and
y. Either one life is within its share, or both are past theirs:

    F_Z = I(X, Y) + I(Y, X) - F_X(x) F_Y(y),    with T = F in I
    S_Z = I(X, Y) + I(Y, X) + S_X(x) S_Y(y),    with T = S in I

I(X, Y) integrates Y's tail T at the time that is left, over X up to its share; see
tail_integral.pyx. The unit of a sum's axis is the sum of the two units, so on axes of one kind both
shares have the sum's own coordinate. The term taken from F is no larger than either integral, so
nothing cancels. Only the smaller tail is integrated.

Where a spare can be dead, the share of X is the whole time t, and F_Z = I(X, Y) and
S_Z = I(X, Y) + S_X(t). With dormancy, the time that is left for Y is t - (1 - k) X. The same serves
for a sum given that X has passed an age: the integral ends there, and is divided by the sf there.

Symbols
    F, S         the cdf and the sf
    X    first   its axis has the unit 0 if it is a fixed time, and its curve is then not read
    Y    second  likewise
    u            the coordinate of t on `axis`
         side    +1 where T is F, and -1 where T is S

Preconditions
    The curves rise. u is finite. Without dormancy or a shelf life, `axis` is `axis_of_sum` of the
    parts'. No time is within rounding of an atom of Z inside its support. `is_analytic` is true
    only if no density has a kink, and `has_jumps` is true if a curve has one. One thread uses a
    Convolution at a time.

Source
    docs/methods.md, "Cold standby" and "Spares that are not ideal".

Accuracy
    It aims at `allowed_error(tolerance, ...)`, and gives any error beyond that. Systems built on it
    are within 1e-9, down to 1e-59: test_gamma_lives_against_their_exact_powers in
    tests/standby/test_cold_standby.py, and the tests in tests/standby/test_warm_standby.py.
"""

from libc.math cimport INFINITY, NAN, exp, fabs, log, log1p
from libc.stdlib cimport free

from outlast._kernels.common.logmath cimport log_complement, log_expit
from outlast._kernels.common.runtime cimport check_interrupt, reserve
from outlast._kernels.common.vector cimport curve_value, outlast_curve, outlast_piece
from outlast._kernels.common.vector cimport piece_index, piece_value
from outlast._kernels.curves.axis cimport AxisTime, coordinate, plain_time, time_on_axis
from outlast._kernels.curves.curve cimport Curve
from outlast._kernels.curves.tabulate cimport allowed_error
from outlast._kernels.renewal.tail_integral cimport CERTAIN, END_OF_SUPPORT, Integral, Path
from outlast._kernels.renewal.tail_integral cimport add_term, carried_error, integrate
from outlast._kernels.renewal.tail_integral cimport partner_coordinate, shelf_delay

cdef double PANEL_SHARE = 0.25  # of the allowed error, for each panel and for the rest
cdef double MAX_TOLERANCE = 1e-4  # even past max_log_odds, so that samples stay smooth enough
cdef double MAX_LOG_TAIL = -0.2  # the complement of a tail above 0.8 would lose digits
cdef double IGNORED_MARGIN = 60  # a tail this far past max_log_odds has no part in any answer
cdef double IGNORED_FACTOR = 3  # a sum is not sought below this power of such a tail
cdef double PROBE_FALL = 0.7  # of the coordinate of X, which leaves about half of the time for Y
# Warm sums keep their kinks, and each has its own error there. Carried on, it would only spread.
cdef double WARM_SLIVER = 1e-9
cdef double LOG_ROUNDING = -36  # a path may start this share of a distance inside its range

# The curves of a life that has surely not ended, and of one that surely has.
cdef outlast_curve[2] CONSTANT_CURVES
cdef outlast_piece[2] CONSTANT_PIECES
cdef double[2] NO_EDGES = [-INFINITY, INFINITY]
cdef int has_ended
for has_ended in range(2):
    CONSTANT_PIECES[has_ended].coefficients[0] = CERTAIN if has_ended else -CERTAIN
    CONSTANT_CURVES[has_ended] = outlast_curve(
        1, &NO_EDGES[0], &NO_EDGES[0], &CONSTANT_PIECES[has_ended]
    )


cdef inline Axis scaled(Axis axis, double factor) noexcept nogil:
    if factor == 0:
        return Axis(0, 0, 0)
    return Axis(factor * axis.origin, factor * axis.unit, factor * axis.end)


cdef inline Axis delayed(Axis axis, double delay) noexcept nogil:
    return Axis(axis.origin + delay, axis.unit, axis.end + delay)


cdef inline Life with_curve(Life life) noexcept nogil:
    """A fixed time as an atom at the origin of an axis with no end."""
    if life.axis.unit:
        return life
    cdef double time = life.axis.origin
    return Life(&CONSTANT_CURVES[1], Axis(time, time if 0 < time < INFINITY else 1.0, INFINITY))


cdef double read(const outlast_curve *curve, double u, double *error) noexcept nogil:
    error[0] = 0
    if not fabs(u) < INFINITY:
        return u
    cdef const outlast_piece *piece = &curve.pieces[piece_index(curve, u)]
    cdef double value = piece_value(piece, u)
    error[0] = piece.error * max(1.0, fabs(value))
    return value


cdef inline Path path_from(
    Convolution parts, Life own, Life partner, double v, double y
) noexcept nogil:
    cdef const Shelf *shelf = &parts.shelf if parts.shelf.cut_count else NULL
    cdef double sliver = max(parts.resolution, WARM_SLIVER if parts.is_warm else 0.0)
    return Path(
        own, partner, v, y, parts.survived, 1, 1, parts.is_analytic, parts.has_jumps, sliver, shelf
    )


# The ways to take one tail. Each adds its terms to the integral.
cdef struct Plan:
    Path path  # I(X, Y); its v is -inf if Y cannot have started
    bint is_sum
    double top  # unless it is a sum: the coordinate of t on the axis of X
    double first, second  # the log-odds of X and Y at one split of t
    double at_age  # those of X at the age that it has passed, which the others are given; or -inf


cdef void add_sum(Plan *plan, double side, Integral *integral) noexcept nogil:
    cdef Path path = plan.path
    path.side = side
    integrate(&path, -INFINITY, integral)
    if path.own.curve == path.partner.curve and path.own.axis.unit == path.partner.axis.unit:
        integral.total *= 2
        integral.error *= 2
    else:
        path.own, path.partner, path.v, path.y = path.partner, path.own, path.y, path.v
        integrate(&path, -INFINITY, integral)
    cdef double log_product = log_expit(side * plan.first) + log_expit(side * plan.second)
    integral.total -= side * exp(log_product - integral.log_scale)


cdef void add_whole_time(Plan *plan, double side, Integral *integral) noexcept nogil:
    cdef Path path = plan.path
    cdef double error, above = read(path.own.curve, plan.top, &error)
    path.side = side
    if side < 0:
        add_term(integral, log_expit(-above))
        if fabs(plan.top) < INFINITY:
            piece = &path.own.curve.pieces[piece_index(path.own.curve, plan.top)]
            integral.error += (error if carried_error(&path, piece) else 0.0) * integral.total
    if path.shelf != NULL and path.partner.axis.origin > 0 and path.v < plan.top:
        # A live spare that was drawn so late has not yet failed.
        if path.v < END_OF_SUPPORT or path.own.axis.end == INFINITY:
            path.partner, path.pace = Life(&CONSTANT_CURVES[0], Axis(0, 1, INFINITY)), 0
            path.v, path.y, path.end_v = plan.top, 0, plan.path.v
            if plan.top == INFINITY:
                path.v = -LOG_ROUNDING
            integrate(&path, above, integral)
            above = read(path.own.curve, plan.path.v, &error)
            path = plan.path
            path.side = side
    if path.v > -INFINITY:
        integrate(&path, above, integral)


cdef double log_tail(Convolution parts, Plan *plan, double side, double *error) noexcept nogil:
    """log F_Z or log S_Z."""
    cdef double first = side * plan.first, second = side * plan.second
    cdef double ignored = -parts.max_log_odds - IGNORED_MARGIN
    # The tail is at most that of the parts, and often is no smaller.
    cdef double larger = min(0.0, max(first, second))
    if side > 0 and not plan.is_sum:
        larger = min(0.0, given_survival(read(plan.path.own.curve, plan.top, error), plan.at_age))
    error[0] = 0
    if larger < ignored:
        # On the straight ends of both curves, the panels would never end.
        return first + second if plan.is_sum else 2 * larger
    cdef double tolerance = PANEL_SHARE * allowed_error(parts.tolerance, parts.max_log_odds, larger)
    cdef double log_bound = log_expit(first) + log_expit(second)
    if side < 0 and not plan.is_sum:
        log_bound = -INFINITY  # both may be past their shares, and the spare be dead
    # From a start far below this, a steep integrand would take very many panels to climb.
    cdef double log_least = IGNORED_FACTOR * ignored, log_given = log_expit(-plan.at_age)
    cdef Integral integral = Integral(
        log_scale=max(log_bound, log_least) + log_given, total=0, lower_bound=1, error=0,
        tolerance=min(tolerance, MAX_TOLERANCE), work=0,
    )
    if plan.is_sum:
        add_sum(plan, side, &integral)
    else:
        add_whole_time(plan, side, &integral)
    parts.work += integral.work
    integral.log_scale -= log_given
    if log_bound < log_least and not integral.total > exp(log_least - integral.log_scale):
        return log_least
    error[0] = integral.error / integral.total
    return integral.log_scale + log(integral.total) if integral.total > 0 else NAN


cdef double by_smaller_tail(Convolution parts, Plan *plan, double *error) noexcept nogil:
    cdef double side = 1 if plan.first + plan.second < 0 else -1  # a guess
    cdef double tail = log_tail(parts, plan, side, error)
    if tail > MAX_LOG_TAIL:
        side = -side
        tail = log_tail(parts, plan, side, error)
    return side * (tail - log_complement(tail))


cdef double of_sum(Convolution parts, Life first, double u, double *error) noexcept nogil:
    """The log-odds of `first` plus Y, at a coordinate on the axis of that sum."""
    cdef Life second = parts.second
    if first.axis.unit == 0 or second.axis.unit == 0 or not fabs(u) < INFINITY:
        return read(first.curve if first.axis.unit else second.curve, u, error)
    cdef double v = u, y = u
    if (first.axis.end < INFINITY) != (second.axis.end < INFINITY):
        if first.axis.end == INFINITY:
            first, second = second, first
        # The bounded life has half its range at most, and the other the rest of the time.
        v = min(u, 0.0)
        ratio = first.axis.unit / second.axis.unit
        y = u + log1p(ratio * (exp(log_expit(u)) if u < 0 else 1 - 0.5 * exp(-u)))
    cdef Plan plan = Plan(
        path_from(parts, first, second, v, y), True, 0,
        curve_value(first.curve, v), curve_value(second.curve, y), -INFINITY,
    )
    return by_smaller_tail(parts, &plan, error)


cdef double of_whole_time(Convolution parts, Path path, double top, double *error) noexcept nogil:
    cdef const outlast_curve *own = path.own.curve
    cdef Plan plan = Plan(path, False, top, read(own, top, error), -CERTAIN, -INFINITY)
    cdef double v = min(path.v, 0.0) if path.own.axis.end < INFINITY else path.v
    if v > -INFINITY:
        v = max(v - PROBE_FALL, 0.5 * (path.v + path.end_v))
        plan.at_age = read(own, path.end_v, error)
        plan.first = given_survival(curve_value(own, v), plan.at_age)
        plan.second = read(path.partner.curve, partner_coordinate(&path, v), error)
    return by_smaller_tail(parts, &plan, error)


cdef double with_dormancy(Convolution parts, const AxisTime *at, double *error) noexcept nogil:
    cdef Life first = parts.first, second = parts.second
    cdef double v = coordinate(first.axis, at)
    cdef double y = coordinate(scaled(second.axis, 1 / parts.dormancy), at)
    if v == -INFINITY or y == INFINITY:
        return read(first.curve, v, error)
    if v == INFINITY or y == -INFINITY:  # then the larger of the two terms of Z is the sum
        first.axis = scaled(first.axis, 1 - parts.dormancy)
        return of_sum(parts, first, coordinate(axis_of_sum(first.axis, second.axis), at), error)
    cdef Path path = path_from(parts, first, second, v, y)
    path.pace = 1 - parts.dormancy
    return of_whole_time(parts, path, v, error)


cdef double from_the_top(Convolution parts, const AxisTime *at, double *error) noexcept nogil:
    """With a shelf life, or an age that X has passed."""
    cdef Life first = with_curve(parts.first), second = with_curve(parts.second)
    cdef double top = coordinate(first.axis, at), y = -INFINITY, log_width
    cdef double v = coordinate(delayed(first.axis, second.axis.origin), at)
    if top == -INFINITY:
        return read(first.curve, top, error)
    if v == INFINITY:  # the path starts at the end of X, and else at the origin of Y
        y = coordinate(delayed(second.axis, first.axis.end), at)
        if y == INFINITY:
            return read(second.curve, y, error)
        v = max(parts.survived, 0.0) - LOG_ROUNDING
        if second.axis.end < INFINITY:
            v += max(0.0, y + log(first.axis.unit / second.axis.unit))
    if y == -INFINITY:
        log_width = -fabs(v) if first.axis.end < INFINITY else v
        y = log_width + log(first.axis.unit / second.axis.unit)
        y = LOG_ROUNDING + (min(y, 0.0) if second.axis.end < INFINITY else y)
    return of_whole_time(parts, path_from(parts, first, second, v, y), top, error)


cdef class Convolution(Sampler):
    """With a `resolution`, its sums are fitted no closer to a kink than that, in the coordinate."""

    def __init__(
        self, double max_log_odds, *, bint is_analytic, bint has_jumps, dormancy=0.0, resolution=0.0
    ):
        self.resolution = resolution
        self.max_log_odds, self.is_analytic, self.has_jumps = max_log_odds, is_analytic, has_jumps
        self.dormancy, self.is_warm, self.survived = dormancy, dormancy > 0, -INFINITY

    def __dealloc__(self):
        free(self.cuts.data)

    def set_shelf_life(self, axis, Curve curve, breakpoints, double tie):
        """`breakpoints` are the rising times of its atoms, kinks and ends."""
        self.shelf.life = Life(&curve.data, Axis(axis[0], axis[1], axis[2]))
        self.shelf_curve, self.shelf_breakpoints, self.shelf.tie = curve, breakpoints, tie
        self.shelf.cut_count, self.is_warm = len(breakpoints) + 1, True

    cdef int set_parts(self, Life first, Life second, Axis axis, double tolerance) except -1 nogil:
        """What `sample` adds, and the axis of its coordinates."""
        cdef Py_ssize_t i
        cdef AxisTime at
        cdef double delay = 1 + shelf_delay() * self.shelf.tie
        self.first, self.second, self.axis, self.tolerance = first, second, axis, tolerance
        if self.shelf.cut_count:
            self.shelf.cuts = reserve(&self.cuts, self.shelf.cut_count)
            self.cuts.data[0] = -INFINITY
            for i in range(1, self.shelf.cut_count):
                at = plain_time(self.shelf_breakpoints[i - 1] * delay)
                self.cuts.data[i] = coordinate(first.axis, &at) if at.t > 0 else -INFINITY
        return 0

    cdef int sample(self, const double *u, int n, double *log_odds, double *errors) except -1 nogil:
        cdef AxisTime at
        for i in range(n):
            if not self.is_warm and self.survived == -INFINITY:
                log_odds[i] = of_sum(self, self.first, u[i], &errors[i])
                continue
            at = time_on_axis(self.axis, u[i])
            if self.dormancy:
                log_odds[i] = with_dormancy(self, &at, &errors[i])
            else:
                log_odds[i] = from_the_top(self, &at, &errors[i])
        return check_interrupt(&self.work, 0)
