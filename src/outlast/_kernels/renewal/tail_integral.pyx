"""The integral of one life's tail over the distribution of another, by Gauss quadrature.

    I = the integral from v1 to v0 of T(y(v)) dF(v)

As the own life falls from v0 by some time, its partner gains s times that. With D the fall as a
share of the own life's distance from its origin at v0,

    y(v) = y0 + log((1 + r D) / (1 - q D))
    D = 1 - exp(v - v0) on a log axis, and expit(-v) times that on a bounded one

All terms are positive. Panels go down from v0, and end at the edges of the curves' pieces, so that
kinks do no harm. `next_panel` chooses them, `panel_sums` in csrc/panel.h sums several at a time,
and `add_panel` accepts each or has it halved. Where T has all but reached its last value, the rest
of the integral is that value times F, and this takes in an atom at the origin. Other atoms are
jumps of the own curve, and each adds its mass times T.

With a shelf life, T is the tail of a partner whose life is 0 with the probability G(v).

Symbols
    F           path.own        the cdf of the life that is integrated over
    T           path.partner    the cdf of the other life if `side` is +1, and its sf if that is -1
    G           path.shelf      the cdf of the shelf life, at the time of the own life
    v, y        Point           the coordinates of the two lives, which start at v0 and y0
    s           path.pace       from 0 to 1
    r           origin_ratio    s times the own life's distance from its origin, over the partner's
    q                           the same over the partner's distance from its end; 0 if it has none.
                                `end_ratio` is q exp(-v0) if the own axis is bounded, and else q.

Preconditions
    The curves rise. v0 and y0 are finite. `is_analytic` is true only if neither density has a kink,
    and `has_jumps` is true if either curve has a jump.

Source
    docs/methods.md, "Cold standby". For the decay of Legendre coefficients and the error of Gauss
    rules, L. N. Trefethen, Approximation Theory and Approximation Practice (2013).

Accuracy
    Each panel is within the integral's tolerance of the whole. The error that it gives is what the
    curves' own errors and any unresolved panel add to that. convolution.pyx names the tests.
"""

from numpy.polynomial.legendre import legvander

from outlast._lib.quadrature import gauss_legendre

from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, M_LOG2E, exp, expm1, fabs, log, log1p, nextafter, sqrt
from libc.stdint cimport int64_t
from libc.string cimport memcpy

from outlast._kernels.common.logmath cimport log_add, log_complement, log_expit
from outlast._kernels.common.vector cimport MAX_PANELS, PANEL_NODES, PANEL_RULES, ops, outlast_panel
from outlast._kernels.common.vector cimport curve_value, last_below, outlast_piece
from outlast._kernels.common.vector cimport piece_index, piece_slope, piece_value
from outlast._kernels.curves.axis cimport MAX_COORDINATE, AxisTime
from outlast._kernels.curves.axis cimport coordinate, plain_time, time_on_axis
from outlast._kernels.curves.curve cimport is_constant

# The size of a panel. These are empirical: they save trials, and `converges` has the last word.
cdef int SHORT_NODES = 16  # the short rule; the long one has PANEL_NODES
cdef double SHORT_VARIATION = 18  # of the log-odds over a panel, up to which the short one is tried
cdef double MAX_VARIATION = 90  # so that no peak can hide between the nodes
cdef double FIRST_WIDTH = 6, WIDTH_GROWTH = 1.5  # in v: y(v) bends near v0, and is flatter below
cdef double MAX_Y_WIDTH = 4  # since y(v) is singular at the end of a bounded axis
cdef int MAX_BREAKPOINTS = 2  # edges of an analytic partner in a panel; each costs a polynomial

# The limits of floats.
cdef double MIN_WIDTH = 1e-13  # of a panel, relatively: a few hundred floats
cdef double ROUNDING = 30 * DBL_EPSILON  # of a Legendre coefficient, for each unit of condition
cdef double BASE_CONDITION = 4  # for the roundings of the integrand's own arithmetic
cdef double SATURATED = 40  # past these log-odds a tail is 1 in floats
cdef double MAX_RATIO = 1e200  # of two distances; past it the own life moves by less than a float
cdef double MAX_LOG_TERM = 200  # above the integral's scale; sums of such terms cannot overflow
cdef double MIN_PLAIN = 0.01  # above this, exp and log lose two digits at most to expm1 and log1p

cdef double MIN_SIZE = 0.7  # of |L|: at the median two like errors add as sqrt(2), and not as 2

# For the long rule and the short one: the nodes; the weights, and then the rules for two pairs of
# Legendre coefficients, whose decay gives the error. The pairs are a quarter of the nodes apart.
cdef double[2][PANEL_NODES] GAUSS_NODES
cdef double[2][PANEL_RULES * PANEL_NODES] RULES


def _prepare_rules():
    for is_short, count in enumerate([PANEL_NODES, SHORT_NODES]):
        nodes, weights = gauss_legendre(count)
        rows = legvander(nodes, count - 1) * weights[:, None]
        early, late = count - 2 - count // 4, count - 2
        for i in range(count):
            GAUSS_NODES[is_short][i] = nodes[i]
            for rule, order in enumerate((0, early, early + 1, late, late + 1)):
                RULES[is_short][rule * PANEL_NODES + i] = (2 * order + 1) * rows[i, order]


_prepare_rules()


cdef struct Point:
    double v, y
    double own, partner  # the log-odds there; the partner's is that of T without the shelf life
    double shelf, shelf_error  # the log-odds of G, or -inf without one


cdef struct Interval:
    Point top, bottom
    Py_ssize_t own_piece, partner_piece
    double variation  # of the own log-odds and those of T together


# The log-odds of T lie between these over an interval.
cdef struct Range:
    double near, far


cdef struct Cursor:
    const Path *path
    const outlast_curve *own
    const outlast_curve *partner
    Interval at  # its bottom is where the next panel starts
    Point last  # the partner and the shelf life as v goes to -inf
    double width  # at most, after a panel that was too wide
    double end_y
    int max_breakpoints


cdef inline double expit(double x) noexcept nogil:
    return 1 / (1 + exp(-x))


cdef inline double rough_exp(double x) noexcept nogil:
    """For bounds: 0 to 6% too large, since a float's bits are linear between powers of two.

    A double's exponent has the bias 1023, lies above 52 bits, and holds exp(-700) to exp(700).
    """
    x = min(x, 700.0) * M_LOG2E + 1023 if x > -700 else 0.0
    cdef int64_t bits = <int64_t>(x * <double>(1LL << 52))
    memcpy(&x, &bits, sizeof(double))
    return x


cdef void aim(const Path *path, outlast_panel *panel) noexcept nogil:
    """Set all that y(v) and T depend on."""
    cdef double ratio = path.pace * path.own.axis.unit / path.partner.axis.unit
    cdef double v = path.v, y = path.y
    panel.start, panel.partner_start, panel.side, panel.shelf = v, y, path.side, NULL
    panel.bounded = path.own.axis.end < INFINITY
    panel.partner_bounded = path.partner.axis.end < INFINITY
    panel.origin_ratio, panel.end_ratio = ratio, ratio if panel.partner_bounded else 0.0
    if ratio == 0 or (v == y and panel.bounded == panel.partner_bounded):
        return
    cdef double own_gap = log_expit(v) if panel.bounded else v
    cdef double partner_gap = log_expit(y) if panel.partner_bounded else y
    panel.origin_ratio = min(ratio * exp(own_gap - partner_gap), MAX_RATIO)
    if panel.partner_bounded:
        own_gap = log_expit(-v) if panel.bounded else v
        panel.end_ratio = min(ratio * exp(own_gap - log_expit(-y)), MAX_RATIO)


cdef inline double y_at(const outlast_panel *panel, double v) noexcept nogil:
    cdef double share = exp(v - panel.start)
    cdef double gain = panel.origin_ratio * (1 - share), loss = panel.end_ratio * (1 - share)
    if not (panel.bounded or panel.partner_bounded):
        return panel.partner_start + log(1 + gain)
    if panel.bounded:
        gain *= expit(-v)
        loss = loss / (share + exp(-panel.start)) if loss else 0.0
    return panel.partner_start + log((1 + gain) / (1 - loss)) if loss < 1 else INFINITY


cdef double partner_coordinate(const Path *path, double v) noexcept nogil:
    cdef outlast_panel panel
    aim(path, &panel)
    return y_at(&panel, v)


cdef inline double v_at(const outlast_panel *panel, double y) noexcept nogil:
    """The inverse of y(v); -inf for a y that it never reaches."""
    cdef double v = panel.start, rise = y - panel.partner_start, fall, gain = 0
    if not (panel.bounded or panel.partner_bounded):
        # exp and log take a third of the time of expm1 and log1p.
        fall = (exp(rise) - 1 if rise > MIN_PLAIN else expm1(rise)) / panel.origin_ratio
        if not fall < 1:
            return -INFINITY
        return v + (log(1 - fall) if fall > MIN_PLAIN else log1p(-fall))
    # The gain is in the distance from the own end. Neither exponential may overflow.
    if panel.bounded and v > 0:
        gain = -expm1(-rise) / (panel.origin_ratio * exp(-rise - v) + panel.end_ratio)
        fall = gain * exp(-v)
    else:
        scale = exp(v) if panel.bounded else 1.0
        fall = -expm1(-rise) / (panel.origin_ratio * exp(-rise) + panel.end_ratio * scale)
        gain = fall * scale if panel.bounded else 0.0
    return v + log1p(-fall) - log1p(gain) if fall < 1 else -INFINITY


# ---- The shelf life ----

cdef inline double with_shelf(double partner, double shelf, double side) noexcept nogil:
    """The log-odds of T, given those of its two parts."""
    if shelf == -INFINITY:
        return partner
    partner = max(-<double>CERTAIN, min(side * partner, <double>CERTAIN))
    return side * log_add(log_add(partner, shelf), partner + shelf)


cdef inline Range range_over(const Point *top, const Point *bottom, double side) noexcept nogil:
    """G falls where the partner's cdf rises, so each extreme of T has one from either end."""
    return Range(
        with_shelf(top.partner, bottom.shelf, side), with_shelf(bottom.partner, top.shelf, side)
    )


cdef void read_shelf(const Path *path, double direction, Point *point) noexcept nogil:
    """At a jump of G, the direction +1 takes the value after it, and -1 that before."""
    cdef const Life *life = &path.shelf.life
    cdef AxisTime at = time_on_axis(path.own.axis, point.v)
    if path.shelf.tie:
        at = plain_time(at.t * (1 + direction * path.shelf.tie))
    cdef double w = coordinate(life.axis, &at)
    if life.axis.origin == 0 and not w > -MAX_COORDINATE:
        w = -MAX_COORDINATE
    point.shelf, point.shelf_error = CERTAIN if w > 0 else -CERTAIN, 0
    if fabs(w) < INFINITY:
        piece = &life.curve.pieces[piece_index(life.curve, w)]
        point.shelf = max(-<double>CERTAIN, min(piece_value(piece, w), <double>CERTAIN))
        point.shelf_error = piece.error * max(1.0, fabs(point.shelf))


cdef void read_shelf_at_nodes(const Path *path, const outlast_panel *panel) noexcept nogil:
    cdef Axis own = path.own.axis, axis = path.shelf.life.axis
    cdef double radius = 0.5 * (panel.high - panel.low), center = panel.low + radius
    cdef double *values = <double *>panel.shelf
    cdef Point point
    cdef int i
    if own.origin == axis.origin and own.end == axis.end == INFINITY and not path.shelf.tie:
        center += log(own.unit / axis.unit)
        for i in range(panel.node_count):
            values[i] = center + radius * panel.nodes[i]
        ops().curve_values(path.shelf.life.curve, values, panel.node_count, values)
        return
    for i in range(panel.node_count):
        point.v = center + radius * panel.nodes[i]
        read_shelf(path, -shelf_delay(), &point)
        values[i] = point.shelf


# ---- The sum ----

cdef inline void rescale(Integral *integral, double rise) noexcept nogil:
    cdef double factor = exp(-rise)
    integral.log_scale += rise
    integral.total *= factor
    integral.lower_bound *= factor
    integral.error *= factor


cdef void add_term(Integral *integral, double log_term) noexcept nogil:
    cdef double exponent = log_term - integral.log_scale
    if exponent > MAX_LOG_TERM:
        rescale(integral, exponent)
        exponent = 0
    integral.total += exp(exponent)


cdef void add_mass(Integral *integral, double above, double below, double tail) noexcept nogil:
    """The own probability between two log-odds, times a constant T with the log-odds `tail`."""
    if above > below:
        log_mass = log_expit(above) + log_expit(-below) + log_complement(below - above)
        add_term(integral, log_mass + log_expit(tail))


cdef inline double negligible(const Integral *integral) noexcept nogil:
    return integral.tolerance * max(integral.total, integral.lower_bound)


cdef inline double panel_bound(const Interval *at, Range tail, Integral *integral) noexcept nogil:
    """At least the panel's integral: the own life's probability there, times the largest T."""
    cdef double log_mass = min(0.0, min(at.top.own, -at.bottom.own))
    cdef double log_bound = log_mass + min(0.0, max(tail.near, tail.far))
    return rough_exp(log_bound - integral.log_scale) * min(1.0, at.top.own - at.bottom.own)


cdef inline double rest_bound(const Cursor *cursor, const Integral *integral) noexcept nogil:
    """At least what is missed if T is taken as constant below the top of the interval."""
    cdef Range tail = range_over(&cursor.at.top, &cursor.last, cursor.path.side)
    cdef double log_bound = min(0.0, cursor.at.top.own) + min(0.0, max(tail.near, tail.far))
    cdef double change = min(fabs(tail.near - tail.far), rough_exp(-min(tail.near, tail.far)))
    return rough_exp(log_bound - integral.log_scale) * min(1.0, change)


# ---- One panel ----

cdef inline double typical_size(double a, double b) noexcept nogil:
    """The |log-odds| where most of a panel's probability is, given those at its ends."""
    return max(MIN_SIZE, min(fabs(a), fabs(b)) if a * b > 0 else 0.0)


cdef double inherited_error(
    const Path *path, const outlast_panel *panel, Point *top, Point *bottom
) noexcept nogil:
    """The relative error that the two pieces' own errors put into a panel."""
    return (
        carried_error(path, panel.integrated) * typical_size(top.own, bottom.own)
        + panel.partner.error
        * typical_size(top.partner, bottom.partner)
        * expit(-min(top.partner, bottom.partner))
    )


cdef inline void choose_rule(const Path *path, outlast_panel *panel, bint is_short) noexcept nogil:
    panel.node_count = SHORT_NODES if is_short else <int>PANEL_NODES
    panel.nodes, panel.rules = GAUSS_NODES[is_short], RULES[is_short]
    if path.shelf != NULL:
        read_shelf_at_nodes(path, panel)


cdef inline double slowest_decay(const outlast_panel *panel) noexcept nogil:
    """From the last measured terms to the first that Gauss misses, by Bernstein's ellipse.

    y(v) is singular at v = v0 + log(1 + 1/r), which is at least 1/(r + 1/2) above v0. Where that
    is faint, the measured terms fall quickly until they reach its own. The result is the ellipse's
    rate of decay to the power of the number of nodes, 16 or 24.
    """
    cdef double distance = panel.start - panel.high + 1 / (panel.origin_ratio + 0.5)
    cdef double root = sqrt(1 + (panel.high - panel.low) / distance)
    cdef double decay = (root - 1) / (root + 1)
    for _ in range(3):
        decay *= decay
    return decay * decay * (1.0 if panel.node_count == SHORT_NODES else decay)


cdef inline bint converges(outlast_panel *panel, Integral *integral) noexcept nogil:
    """Whether the rule has resolved the panel. First its sums are put on the integral's scale."""
    if panel.log_scale + panel.largest > integral.log_scale + MAX_LOG_TERM:
        rescale(integral, panel.largest + (panel.log_scale - integral.log_scale))
    if panel.log_scale != integral.log_scale:
        panel.log_scale = integral.log_scale
        ops().panel_sums(panel, 1)
    # Gauss is exact for another four such steps of decay; three are counted on.
    cdef const double *sums = panel.sums
    cdef double early = fabs(sums[1]) + fabs(sums[2]), late = fabs(sums[3]) + fabs(sums[4])
    cdef double decay = late / early if late < early else 1.0
    cdef double allowed = max(negligible(integral), integral.tolerance * sums[0])
    if late <= allowed:
        return True
    return late * decay * decay * decay <= allowed and late * slowest_decay(panel) <= allowed


cdef inline bint is_narrowest(const Interval *interval) noexcept nogil:
    return not interval.top.v - interval.bottom.v >= MIN_WIDTH * (1 + fabs(interval.top.v))


cdef bint add_panel(
    const Path *path, outlast_panel *panel, Interval *interval, Integral *integral
) noexcept nogil:
    """For a panel whose sums have been taken. False if it is too wide to be integrated well."""
    cdef Point *top = &interval.top
    cdef Point *bottom = &interval.bottom
    cdef bint is_good = converges(panel, integral)
    if not is_good and panel.node_count == SHORT_NODES:
        choose_rule(path, panel, False)
        ops().panel_sums(panel, 1)
        is_good = converges(panel, integral)
    if not is_good:  # the late terms may be only the rounding of the log-odds, of v and of y
        late = fabs(panel.sums[3]) + fabs(panel.sums[4])
        condition = fabs(top.own) + fabs(top.partner) + BASE_CONDITION + (
            interval.variation / (top.v - bottom.v) * (1 + fabs(top.v))
        )
        if min(top.partner, bottom.partner) < SATURATED:
            condition += fabs(piece_slope(panel.partner, top.y)) * (1 + fabs(top.y))
        if not late <= ROUNDING * condition * fabs(panel.sums[0]):
            if not is_narrowest(interval):
                return False
            integral.error += late
    integral.total += panel.sums[0]
    if panel.integrated.error or panel.partner.error:
        integral.error += fabs(panel.sums[0]) * inherited_error(path, panel, top, bottom)
    integral.error += fabs(panel.sums[0]) * min(1.0, max(top.shelf_error, bottom.shelf_error))
    return True


# ---- The panels, from the top down ----

cdef inline void retry_halved(Cursor *cursor, Interval interval) noexcept nogil:
    cursor.width, cursor.at = 0.5 * (interval.top.v - interval.bottom.v), interval
    cursor.at.bottom = interval.top


cdef inline Range end_panel(Cursor *cursor, outlast_panel *panel) noexcept nogil:
    """Set the bottom of a panel that starts at `at.top`, in the pieces that `at` names."""
    cdef Interval *at = &cursor.at
    cdef const Shelf *shelf = cursor.path.shelf
    cdef Point *top = &at.top
    cdef Point *bottom = &at.bottom
    cdef const double *edges = &cursor.partner.edges[at.partner_piece + 1]
    cdef int crossed = 0
    panel.integrated = &cursor.own.pieces[at.own_piece]
    panel.partner = &cursor.partner.pieces[at.partner_piece]
    bottom.v = top.v - min(cursor.width, FIRST_WIDTH + WIDTH_GROWTH * (panel.start - top.v))
    bottom.v = max(bottom.v, max(cursor.own.edges[at.own_piece], cursor.path.end_v))
    if shelf != NULL:
        bottom.v = max(bottom.v, shelf.cuts[last_below(shelf.cuts, shelf.cut_count, top.v)])
    bottom.y = y_at(panel, bottom.v)
    while (
        crossed < cursor.max_breakpoints
        and min(bottom.y, top.y + MAX_Y_WIDTH) > edges[crossed]
        and not panel.partner[crossed].error
        and not panel.partner[crossed + 1].error
    ):
        crossed += 1
    panel.breakpoints, panel.breakpoint_count = edges, crossed
    cdef double max_y = min(edges[crossed], min(top.y + MAX_Y_WIDTH, cursor.end_y))
    if bottom.y > max_y:
        bottom.v, bottom.y = min(top.v, max(bottom.v, v_at(panel, max_y))), max_y
    bottom.own = piece_value(panel.integrated, bottom.v)
    bottom.partner = panel.side * piece_value(panel.partner + crossed, bottom.y)
    if shelf != NULL:
        read_shelf(cursor.path, -1, top)
        read_shelf(cursor.path, 1, bottom)
    cdef Point inside = bottom[0]  # a whole panel may lie within a tie of a jump of G
    inside.shelf = min(inside.shelf, top.shelf)
    cdef Range tail = range_over(top, &inside, panel.side)
    at.variation = top.own - bottom.own + fabs(min(tail.near, SATURATED) - min(tail.far, SATURATED))
    return tail


cdef void move_to(Cursor *cursor, double v, double y, double own) noexcept nogil:
    cdef Point *bottom = &cursor.at.bottom
    bottom.v, bottom.y, bottom.own, bottom.partner = v, y, own, cursor.last.partner
    if y < cursor.end_y:
        bottom.partner = cursor.path.side * curve_value(cursor.partner, y)
    if cursor.path.shelf != NULL:
        read_shelf(cursor.path, 1, bottom)


cdef bint pass_jumps(Cursor *cursor, const outlast_panel *panel, Integral *integral) noexcept nogil:
    """Add an atom at the top of the interval. If F or T is constant below that, add all that
    lies there too, which needs no quadrature, and return True."""
    cdef Interval *at = &cursor.at
    cdef Point *top = &at.top
    at.own_piece = piece_index(cursor.own, top.v)
    at.partner_piece = piece_index(cursor.partner, nextafter(top.y, INFINITY))
    cdef const outlast_piece *own = &cursor.own.pieces[at.own_piece]
    cdef const outlast_piece *partner = &cursor.partner.pieces[at.partner_piece]
    cdef double below = piece_value(own, top.v), v = INFINITY, reach, y
    top.partner = panel.side * piece_value(partner, top.y)
    add_mass(integral, top.own, below, with_shelf(top.partner, top.shelf, panel.side))
    top.own = below
    integral.work += 200
    cdef const Shelf *shelf = cursor.path.shelf
    if shelf != NULL:
        read_shelf(cursor.path, -1, top)
    if top.shelf >= CERTAIN:  # every spare is dead, down to the end of the shelf life
        v = max(shelf.cuts[last_below(shelf.cuts, shelf.cut_count, top.v)], cursor.path.end_v)
        below = curve_value(cursor.own, v) if v > -INFINITY else -INFINITY
        add_mass(integral, top.own, below, panel.side * INFINITY)
    elif is_constant(own):
        v = max(cursor.own.edges[at.own_piece], cursor.path.end_v)
    if is_constant(partner) and shelf == NULL:
        y = min(cursor.partner.edges[at.partner_piece + 1], cursor.end_y)
        reach = min(top.v, v_at(panel, y)) if y < INFINITY else -INFINITY
        if reach < v:
            below = curve_value(cursor.own, reach) if reach > -INFINITY else -INFINITY
            add_mass(integral, top.own, below, top.partner)
            move_to(cursor, reach, y, below)
            return True
    if v < INFINITY:
        move_to(cursor, v, max(top.y, y_at(panel, v)), below)
    return v < INFINITY


cdef inline bint next_panel(
    Cursor *cursor, outlast_panel *panel, Integral *integral
) noexcept nogil:
    """Step down to the next panel that matters, if any. It lies in one piece of the own curve."""
    cdef Interval *at = &cursor.at
    while at.bottom.y < cursor.end_y and at.bottom.v > cursor.path.end_v:
        at.top = at.bottom
        if not rest_bound(cursor, integral) > negligible(integral):
            break
        if cursor.path.has_jumps and pass_jumps(cursor, panel, integral):
            continue
        while cursor.own.edges[at.own_piece] >= at.top.v:
            at.own_piece -= 1
        while cursor.partner.edges[at.partner_piece + 1] <= at.top.y:
            at.partner_piece += 1
        tail = end_panel(cursor, panel)
        integral.work += 700
        if not panel_bound(at, tail, integral) > negligible(integral):
            cursor.width = INFINITY
        elif at.variation > MAX_VARIATION and not is_narrowest(at):
            retry_halved(cursor, cursor.at)
        else:
            panel.low, panel.high, panel.log_scale = at.bottom.v, at.top.v, integral.log_scale
            choose_rule(cursor.path, panel, at.variation < SHORT_VARIATION)
            cursor.width *= 2
            return True
    return False


cdef void begin(const Path *path, const outlast_panel *panel, Cursor *cursor) noexcept nogil:
    cdef double last_y = y_at(panel, -INFINITY)
    cursor.path, cursor.own, cursor.partner = path, path.own.curve, path.partner.curve
    cursor.width = INFINITY
    # Without kinks a panel may cross edges of the partner, whose slope it does not need.
    cursor.max_breakpoints = MAX_BREAKPOINTS if path.is_analytic else 0
    cursor.end_y = max(path.y, 0.0) + <double>END_OF_SUPPORT if panel.partner_bounded else INFINITY
    cursor.last = Point(-INFINITY, last_y, -INFINITY, path.side * INFINITY, -INFINITY, 0)
    if last_y < cursor.end_y:
        cursor.last.partner = path.side * curve_value(cursor.partner, last_y)
    cursor.at.own_piece = piece_index(cursor.own, path.v)
    cursor.at.partner_piece = piece_index(cursor.partner, path.y)
    cursor.at.bottom = Point(
        path.v, path.y, piece_value(&cursor.own.pieces[cursor.at.own_piece], path.v),
        path.side * piece_value(&cursor.partner.pieces[cursor.at.partner_piece], path.y),
        -INFINITY, 0,
    )
    if path.shelf != NULL:
        read_shelf(path, 1, &cursor.last)
        read_shelf(path, 1, &cursor.at.bottom)


cdef void integrate(const Path *path, double own_above, Integral *integral) noexcept nogil:
    """Add I. Any own probability between v0 and the log-odds `own_above` counts as if at v0."""
    cdef outlast_panel panel
    cdef Cursor cursor
    cdef Point *bottom = &cursor.at.bottom
    aim(path, &panel)
    begin(path, &panel, &cursor)
    add_mass(integral, own_above, bottom.own, with_shelf(bottom.partner, bottom.shelf, path.side))
    if path.side < 0 and path.shelf == NULL and path.end_v == -INFINITY:
        # The sum outlives the partner alone, and expit(L) >= exp(min(L, 0)) / 2.
        log_bound = min(min(cursor.last.partner, 0.0) - integral.log_scale, MAX_LOG_TERM)
        integral.lower_bound = max(integral.lower_bound, 0.5 * exp(log_bound))

    cdef outlast_panel panels[MAX_PANELS]
    cdef Interval intervals[MAX_PANELS]
    cdef double[MAX_PANELS][PANEL_NODES] shelves
    cdef bint goes_on = True
    # Jumps are added as they are met, so no panel above them may be left to fail later.
    cdef int i, count, max_batch = 1 if path.has_jumps else <int>MAX_PANELS, batch = max_batch
    while goes_on:
        count = 0
        while count < batch and goes_on:
            panels[count] = panel
            if path.shelf != NULL:
                panels[count].shelf = shelves[count]
            goes_on = next_panel(&cursor, &panels[count], integral)
            intervals[count] = cursor.at
            count += goes_on
        ops().panel_sums(panels, count)
        batch = min(2 * batch, max_batch)
        for i in range(count):
            if not add_panel(path, &panels[i], &intervals[i], integral):
                retry_halved(&cursor, intervals[i])
                goes_on, batch = True, 1  # the later panels were wasted, so take fewer at once
                break
    cdef double end = curve_value(cursor.own, path.end_v) if path.end_v > -INFINITY else -INFINITY
    add_mass(integral, bottom.own, end, with_shelf(cursor.last.partner, bottom.shelf, path.side))
