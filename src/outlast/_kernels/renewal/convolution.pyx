"""The log-odds of the sum of two independent lives X and Y, by Gauss quadrature of positive terms.

The unit of the sum's axis is the sum of the two units. So a time with the coordinate u splits
into two shares, each of which has the coordinate u on its own axis. Either one life is within its
share, or both are past theirs:

    F(u) = I(X, Y) + I(Y, X) - F_X(u) F_Y(u),    with T = F in I
    S(u) = I(X, Y) + I(Y, X) + S_X(u) S_Y(u),    with T = S in I

    I(X, Y) = the integral over v <= u of T_Y(y(v)) dF_X(v)

Here y(v) is the coordinate of the time that X leaves for Y. With g = r (1 - exp(v - u)),

    y(v) = u + log(1 + g)                                                  on a log axis
    y(v) = u + log((1 + g expit(-v)) / (1 - g / (exp(v - u) + exp(-u))))   on a bounded one

Only the smaller tail is integrated. The term taken from F is no larger than either integral, so
nothing cancels. Panels go down from v = u, and end at the edges of the curves' pieces, so that
kinks do no harm. `next_panel` chooses them, `panel_sums` in csrc/panel.h sums several at a time,
and `add_panel` accepts each or has it halved. Where T_Y has all but reached its last value, the
rest of the integral is that value times F_X.

Symbols
    F, S                   the cdf and the sf
    u     panel.total      the coordinate of the sum
    v     Point.v          the coordinate of the life that is integrated over, the "own" one
    y     Point.y          the coordinate of the other life, its "partner"
    r     unit_ratio       the own life's unit over the partner's
          side             +1 where T is F, and -1 where T is S

Preconditions
    Both curves rise, and are on axes of the same kind. u is finite. `is_analytic` is true only if
    neither density has a kink. One thread uses a Convolution at a time.

Source
    docs/methods.md, "Cold standby". For the decay of Legendre coefficients and the error of Gauss
    rules, L. N. Trefethen, Approximation Theory and Approximation Practice (2013).

Accuracy
    It aims at `allowed_error(tolerance, ...)`. The error that it gives is what the curves' own
    errors and any unresolved panel add to that. Systems built on it are within 1e-9, down to 1e-59:
    test_gamma_lives_against_their_exact_powers in tests/standby/test_cold_standby.py.
"""

from numpy.polynomial.legendre import legvander

from outlast._lib.quadrature import gauss_legendre

from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, M_LOG2E, NAN, exp, expm1, fabs, log, log1p, sqrt
from libc.stdint cimport int64_t
from libc.string cimport memcpy

from outlast._kernels.common.logmath cimport log_complement, log_expit
from outlast._kernels.common.runtime cimport check_interrupt
from outlast._kernels.common.vector cimport MAX_PANELS, PANEL_NODES, PANEL_RULES, ops, outlast_panel
from outlast._kernels.common.vector cimport curve_value, piece_index, piece_slope, piece_value
from outlast._kernels.curves.tabulate cimport allowed_error

# The size of a panel. These are empirical: they save trials, and `converges` has the last word.
cdef int SHORT_NODES = 16  # the short rule; the long one has PANEL_NODES
cdef double SHORT_VARIATION = 18  # of the log-odds over a panel, up to which the short one is tried
cdef double MAX_VARIATION = 90  # so that no peak can hide between the nodes
cdef double FIRST_WIDTH = 6, WIDTH_GROWTH = 1.5  # in v: y(v) bends near u, and is flatter below
cdef double MAX_Y_WIDTH = 4  # since y(v) is singular at the end of a bounded axis
cdef int MAX_BREAKPOINTS = 2  # edges of an analytic partner in a panel; each costs a polynomial

# The limits of floats.
cdef double MIN_WIDTH = 1e-13  # of a panel, relatively: a few hundred floats
cdef double ROUNDING = 30 * DBL_EPSILON  # of a Legendre coefficient, for each unit of condition
cdef double BASE_CONDITION = 4  # for the roundings of the integrand's own arithmetic
cdef double SATURATED = 40  # past these log-odds a tail is 1 in floats
cdef double END_OF_SUPPORT = 30  # this far up a bounded axis, rounding hides the distance left
cdef double MAX_LOG_TERM = 200  # above the integral's scale; sums of such terms cannot overflow
cdef double MIN_PLAIN = 0.01  # above this, exp and log lose two digits at most to expm1 and log1p

# The accuracy.
cdef double PANEL_SHARE = 0.25  # of the allowed error, for each panel and for the rest
cdef double MAX_TOLERANCE = 1e-4  # even past max_log_odds, so that samples stay smooth enough
cdef double MIN_SIZE = 0.7  # of |L|: at the median two like errors add as sqrt(2), and not as 2
cdef double MAX_LOG_TAIL = -0.2  # the complement of a tail above 0.8 would lose digits
cdef double IGNORED_MARGIN = 60  # a tail this far past max_log_odds has no part in any answer
cdef double IGNORED_FACTOR = 3  # a sum is not sought below this power of such a tail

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


cdef struct Integral:
    double log_scale  # the next three are in units of exp(log_scale)
    double total, lower_bound, error  # the bound is on the whole tail
    double tolerance, panels


cdef struct Point:
    double v, y
    double own, partner  # the log-odds there; the partner's is that of T


cdef struct Interval:
    Point top, bottom
    Py_ssize_t own_piece, partner_piece
    double variation  # of the two log-odds together


cdef struct Cursor:
    const outlast_curve *own
    const outlast_curve *partner
    Interval at  # its bottom is where the next panel starts
    double width  # at most, after a panel that was too wide
    double end_y, last_partner  # the partner's log-odds as v goes to -inf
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


cdef inline double y_at(const outlast_panel *panel, double v) noexcept nogil:
    cdef double u = panel.total, share = exp(v - u)
    cdef double gain = panel.unit_ratio * (1 - share), room
    if not panel.bounded:
        return u + log(1 + gain)
    room = 1 - gain / (share + exp(-u))
    return u + log((1 + gain * expit(-v)) / room) if room > 0 else INFINITY


cdef inline double v_at(const outlast_panel *panel, double y) noexcept nogil:
    """The inverse of y(v); -inf for a y that it never reaches."""
    cdef double u = panel.total, loss, part
    if not panel.bounded:
        # exp and log take a third of the time of expm1 and log1p.
        loss = (exp(y - u) - 1 if y - u > MIN_PLAIN else expm1(y - u)) / panel.unit_ratio
        if not loss < 1:
            return -INFINITY
        return u + (log(1 - loss) if loss > MIN_PLAIN else log1p(-loss))
    part = -expm1(u - y) / panel.unit_ratio
    loss = part * exp(log_expit(y) - u)
    return u + log1p(-loss) - log1p(part * expit(y)) if loss < 1 else -INFINITY


cdef inline void rescale(Integral *integral, double rise) noexcept nogil:
    cdef double factor = exp(-rise)
    integral.log_scale += rise
    integral.total *= factor
    integral.lower_bound *= factor
    integral.error *= factor


cdef inline double negligible(const Integral *integral) noexcept nogil:
    return integral.tolerance * max(integral.total, integral.lower_bound)


cdef inline double panel_bound(Point *top, Point *bottom, const Integral *integral) noexcept nogil:
    """At least the panel's integral: the own life's probability there, times the largest T."""
    cdef double log_mass = min(0.0, min(top.own, -bottom.own))
    cdef double log_partner = min(0.0, max(top.partner, bottom.partner))
    return rough_exp(log_mass + log_partner - integral.log_scale) * min(1.0, top.own - bottom.own)


cdef inline double typical_size(double a, double b) noexcept nogil:
    """The |log-odds| where most of a panel's probability is, given those at its ends."""
    return max(MIN_SIZE, min(fabs(a), fabs(b)) if a * b > 0 else 0.0)


cdef double inherited_error(const outlast_panel *panel, Point *top, Point *bottom) noexcept nogil:
    """The relative error that the two pieces' own errors put into a panel."""
    return (
        panel.integrated.error * typical_size(top.own, bottom.own)
        + panel.partner.error
        * typical_size(top.partner, bottom.partner)
        * expit(-min(top.partner, bottom.partner))
    )


cdef inline void choose_rule(outlast_panel *panel, bint is_short) noexcept nogil:
    panel.node_count = SHORT_NODES if is_short else <int>PANEL_NODES
    panel.nodes, panel.rules = GAUSS_NODES[is_short], RULES[is_short]


cdef inline double slowest_decay(const outlast_panel *panel) noexcept nogil:
    """From the last measured terms to the first that Gauss misses, by Bernstein's ellipse.

    y(v) is singular at v = u + log(1 + 1/r), which is at least 1/(r + 1/2) above u. Where that is
    faint, the measured terms fall quickly until they reach its own. The result is the ellipse's
    rate of decay to the power of the number of nodes, 16 or 24.
    """
    cdef double distance = panel.total - panel.high + 1 / (panel.unit_ratio + 0.5)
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


cdef bint add_panel(outlast_panel *panel, Interval *interval, Integral *integral) noexcept nogil:
    """For a panel whose sums have been taken. False if it is too wide to be integrated well."""
    cdef Point *top = &interval.top
    cdef Point *bottom = &interval.bottom
    cdef bint is_good = converges(panel, integral)
    if not is_good and panel.node_count == SHORT_NODES:
        choose_rule(panel, False)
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
        integral.error += fabs(panel.sums[0]) * inherited_error(panel, top, bottom)
    return True


cdef inline void retry_halved(Cursor *cursor, Interval interval) noexcept nogil:
    cursor.width, cursor.at = 0.5 * (interval.top.v - interval.bottom.v), interval
    cursor.at.bottom = interval.top


cdef inline void end_panel(const Cursor *cursor, Interval *at, outlast_panel *panel) noexcept nogil:
    """Set the bottom of a panel that starts at `at.top`, in the pieces that `at` names."""
    cdef Point *top = &at.top
    cdef Point *bottom = &at.bottom
    cdef const double *edges = &cursor.partner.edges[at.partner_piece + 1]
    cdef int crossed = 0
    panel.integrated = &cursor.own.pieces[at.own_piece]
    panel.partner = &cursor.partner.pieces[at.partner_piece]
    bottom.v = top.v - min(cursor.width, FIRST_WIDTH + WIDTH_GROWTH * (panel.total - top.v))
    bottom.v = max(bottom.v, cursor.own.edges[at.own_piece])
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
    at.variation = top.own - bottom.own
    at.variation += fabs(min(top.partner, SATURATED) - min(bottom.partner, SATURATED))


cdef inline double rest_bound(const Point *top, double last, Integral *integral) noexcept nogil:
    """At least what `add_rest` would miss from here, where T lies between its value and `last`."""
    cdef double log_bound = min(0.0, top.own) + min(0.0, max(top.partner, last))
    cdef double change = min(fabs(top.partner - last), rough_exp(-min(top.partner, last)))
    return rough_exp(log_bound - integral.log_scale) * min(1.0, change)


cdef inline bint next_panel(
    Cursor *cursor, outlast_panel *panel, Integral *integral
) noexcept nogil:
    """Step down to the next panel that matters, if any. It lies in one piece of the own curve."""
    cdef Interval *at = &cursor.at
    while at.bottom.y < cursor.end_y:
        at.top = at.bottom
        if not rest_bound(&at.top, cursor.last_partner, integral) > negligible(integral):
            break
        while cursor.own.edges[at.own_piece] >= at.top.v:
            at.own_piece -= 1
        while cursor.partner.edges[at.partner_piece + 1] <= at.top.y:
            at.partner_piece += 1
        end_panel(cursor, at, panel)
        integral.panels += 1
        if not panel_bound(&at.top, &at.bottom, integral) > negligible(integral):
            cursor.width = INFINITY
        elif at.variation > MAX_VARIATION and not is_narrowest(at):
            retry_halved(cursor, cursor.at)
        else:
            panel.low, panel.high, panel.log_scale = at.bottom.v, at.top.v, integral.log_scale
            choose_rule(panel, at.variation < SHORT_VARIATION)
            cursor.width *= 2
            return True
    return False


cdef void add_rest(double own, double partner, Integral *integral) noexcept nogil:
    """All that lies below the last panel, where T is taken as constant."""
    cdef double exponent = log_expit(own) + log_expit(partner) - integral.log_scale
    if exponent > MAX_LOG_TERM:
        rescale(integral, exponent)
        exponent = 0
    integral.total += exp(exponent)


cdef void integrate(
    const outlast_curve *own,
    const outlast_curve *partner,
    bint is_analytic,
    outlast_panel *panel,
    Integral *integral,
) noexcept nogil:
    """Add I(own, partner), going down from v = u, and summing several panels at a time."""
    cdef double u = panel.total, side = panel.side, last_y = y_at(panel, -INFINITY), log_bound
    cdef Cursor cursor
    cursor.own, cursor.partner = own, partner
    cursor.width, cursor.last_partner = INFINITY, side * INFINITY
    # Without kinks a panel may cross edges of the partner, whose slope it does not need.
    cursor.max_breakpoints = MAX_BREAKPOINTS if is_analytic else 0
    cursor.end_y = max(u, 0.0) + END_OF_SUPPORT if panel.bounded else INFINITY
    if last_y < cursor.end_y:
        cursor.last_partner = side * curve_value(partner, last_y)
    if side < 0:  # the sum outlives the partner alone, and expit(L) >= exp(min(L, 0)) / 2
        log_bound = min(min(cursor.last_partner, 0.0) - integral.log_scale, MAX_LOG_TERM)
        integral.lower_bound = max(integral.lower_bound, 0.5 * exp(log_bound))
    cursor.at.own_piece, cursor.at.partner_piece = piece_index(own, u), piece_index(partner, u)
    cursor.at.bottom.v = cursor.at.bottom.y = u
    cursor.at.bottom.own = piece_value(&own.pieces[cursor.at.own_piece], u)
    cursor.at.bottom.partner = side * piece_value(&partner.pieces[cursor.at.partner_piece], u)

    cdef outlast_panel panels[MAX_PANELS]
    cdef Interval intervals[MAX_PANELS]
    cdef bint goes_on = True
    cdef int i, count, batch = MAX_PANELS
    while goes_on:
        count = 0
        while count < batch and goes_on:
            panels[count] = panel[0]
            goes_on = next_panel(&cursor, &panels[count], integral)
            intervals[count] = cursor.at
            count += goes_on
        ops().panel_sums(panels, count)
        batch = min(2 * batch, <int>MAX_PANELS)
        for i in range(count):
            if not add_panel(&panels[i], &intervals[i], integral):
                retry_halved(&cursor, intervals[i])
                goes_on, batch = True, 1  # the later panels were wasted, so take fewer at once
                break
    add_rest(cursor.at.bottom.own, cursor.last_partner, integral)


cdef double log_tail(
    Convolution parts, double u, double side, double first, double second, double *error
) noexcept nogil:
    """log F(u) or log S(u). `first` and `second` are the two lives' log-odds at u."""
    first, second, error[0] = side * first, side * second, 0
    cdef double ignored = -parts.max_log_odds - IGNORED_MARGIN
    # The sum's tail is at most that of its parts, and often is no smaller.
    if max(first, second) < ignored:
        return first + second  # on the straight ends of both curves, the panels would never end
    cdef double larger = min(0.0, max(first, second))
    cdef double tolerance = PANEL_SHARE * allowed_error(parts.tolerance, parts.max_log_odds, larger)
    cdef double log_product = log_expit(first) + log_expit(second)
    # From a start far below this, a steep integrand would take very many panels to climb.
    cdef double log_least = IGNORED_FACTOR * ignored
    cdef Integral integral = Integral(
        log_scale=max(log_product, log_least), total=0, lower_bound=1, error=0,
        tolerance=min(tolerance, MAX_TOLERANCE), panels=0,
    )
    cdef outlast_panel panel
    panel.total, panel.side, panel.bounded = u, side, parts.is_bounded
    panel.unit_ratio = parts.unit_ratio
    integrate(parts.first, parts.second, parts.is_analytic, &panel, &integral)
    if parts.first == parts.second:
        integral.total *= 2
        integral.error *= 2
    else:
        panel.unit_ratio = 1 / parts.unit_ratio
        integrate(parts.second, parts.first, parts.is_analytic, &panel, &integral)
    integral.total -= side * exp(log_product - integral.log_scale)
    parts.work += 700 * integral.panels  # in nanoseconds, roughly
    if log_product < log_least and not integral.total > exp(log_least - integral.log_scale):
        return log_least
    error[0] = integral.error / integral.total
    return integral.log_scale + log(integral.total) if integral.total > 0 else NAN


cdef class Convolution(Sampler):
    def __init__(self, double max_log_odds, bint is_bounded, bint is_analytic):
        self.max_log_odds, self.is_bounded, self.is_analytic = max_log_odds, is_bounded, is_analytic

    cdef void set_parts(
        self, const outlast_curve *first, const outlast_curve *second, double unit_ratio,
        double tolerance,
    ) noexcept nogil:
        """What `sample` adds. `unit_ratio` is the first's unit over the second's."""
        self.first, self.second = first, second
        self.unit_ratio, self.tolerance = unit_ratio, tolerance

    cdef int sample(self, const double *u, int n, double *log_odds, double *errors) except -1 nogil:
        cdef double side, tail, first, second
        for i in range(n):
            first, second = curve_value(self.first, u[i]), curve_value(self.second, u[i])
            side = 1 if first + second < 0 else -1  # a guess at the smaller tail
            tail = log_tail(self, u[i], side, first, second, &errors[i])
            if tail > MAX_LOG_TAIL:
                side = -side
                tail = log_tail(self, u[i], side, first, second, &errors[i])
            log_odds[i] = side * (tail - log_complement(tail))
        return check_interrupt(&self.work, 0)
