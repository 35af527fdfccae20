"""The log-odds of the sum of two independent lives, by positive Gauss quadrature.

The sum's unit is the sum of the two units, so the total at coordinate u splits into parts that
are each at u on their own axis. Either part is at or below its share, or both are above:
    F = I(X, Y) + I(Y, X) - F_X F_Y,    S = I(X, Y) + I(Y, X) + S_X S_Y,
where I(X, Y) integrates Y's tail at what is left over dF_X(v), for v <= u.
"""

import numpy as np

from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, M_LOG2E, NAN, exp, expm1, fabs, log, log1p, sqrt
from libc.stdint cimport int64_t
from libc.string cimport memcpy

from outlast._kernels.common.logmath cimport log_complement, log_expit
from outlast._kernels.common.runtime cimport check_interrupt
from outlast._kernels.curves.tabulate cimport allowed_error
from outlast._kernels.common.vector cimport (
    MAX_PANELS,
    PANEL_NODES,
    PANEL_RULES,
    curve_value,
    ops,
    outlast_panel,
    piece_index,
    piece_slope,
    piece_value,
)

cdef int SHORT_NODES = 16
# For the long rule and the short one: the Gauss nodes; the weights, and then the rules for four
# Legendre coefficients, whose decay gives the error.
cdef double[2][PANEL_NODES] GAUSS_NODES
cdef double[2][PANEL_RULES * PANEL_NODES] RULES
cdef double MAX_VARIATION = 90  # of the log-odds over a panel: no peak can hide between nodes
cdef double SHORT_VARIATION = 18  # up to here the short rule is tried first
cdef double END_OF_SUPPORT = 30  # this far up a bounded axis, rounding hides the distance left


def _prepare_rules():
    for is_short, (count, early) in enumerate([(PANEL_NODES, 16), (SHORT_NODES, 10)]):
        places, weights = np.polynomial.legendre.leggauss(count)
        rows = np.polynomial.legendre.legvander(places, count - 1) * weights[:, None]
        for i in range(count):
            GAUSS_NODES[is_short][i] = places[i]
            for rule, order in enumerate((0, early, early + 1, count - 2, count - 1)):
                RULES[is_short][rule * PANEL_NODES + i] = (2 * order + 1) * rows[i, order]


_prepare_rules()


cdef struct Integral:
    double log_scale  # the three sums below are in units of exp(log_scale)
    double total
    double floor  # the answer is at least this
    double error
    double tolerance
    double panels


cdef struct Place:
    double v, y  # on the axis of the integrated life, and of its partner
    double own, partner  # the log-odds there; the partner's has the sign of the side


cdef struct Span:
    Place top, bottom
    Py_ssize_t own_piece, partner_piece
    double variation


cdef struct Walk:
    const outlast_curve *own
    const outlast_curve *partner
    Span at  # its bottom is where the next panel starts
    double width  # at most, after a panel that was too wide
    double end_y, last_partner
    int max_breakpoints


cdef inline double expit(double x) noexcept nogil:
    return 1 / (1 + exp(-x))


cdef inline double rough_exp(double x) noexcept nogil:
    """For bounds: 0 to 6% too large, since a float's bits are linear between powers of two."""
    x = min(x, 700.0) * M_LOG2E + 1023 if x > -700 else 0.0
    cdef int64_t bits = <int64_t>(x * 4503599627370496.0)
    memcpy(&x, &bits, sizeof(double))
    return x


cdef inline double partner_at(const outlast_panel *panel, double v) noexcept nogil:
    cdef double u = panel.total, share = exp(v - u)
    cdef double gain = panel.unit_ratio * (1 - share), room
    if not panel.bounded:
        return u + log(1 + gain)
    room = 1 - gain / (share + exp(-u))
    return u + log((1 + gain * expit(-v)) / room) if room > 0 else INFINITY


cdef inline double own_at(const outlast_panel *panel, double y) noexcept nogil:
    cdef double u = panel.total, loss, part
    if not panel.bounded:
        # exp and log take a third of the time of expm1 and log1p, and mostly lose nothing.
        loss = (exp(y - u) - 1 if y - u > 0.01 else expm1(y - u)) / panel.unit_ratio
        return u + (log(1 - loss) if loss > 0.01 else log1p(-loss)) if loss < 1 else -INFINITY
    part = -expm1(u - y) / panel.unit_ratio
    loss = part * exp(log_expit(y) - u)
    return u + log1p(-loss) - log1p(part * expit(y)) if loss < 1 else -INFINITY


cdef inline void rescale(Integral *integral, double rise) noexcept nogil:
    cdef double factor = exp(-rise)
    integral.log_scale += rise
    integral.total *= factor
    integral.floor *= factor
    integral.error *= factor


cdef inline double negligible(const Integral *integral) noexcept nogil:
    return integral.tolerance * max(integral.total, integral.floor)


cdef inline double panel_bound(
    const Place *top, const Place *bottom, const Integral *integral
) noexcept nogil:
    cdef double log_mass = min(0.0, min(top.own, -bottom.own))
    cdef double log_partner = min(0.0, max(top.partner, bottom.partner))
    return rough_exp(log_mass + log_partner - integral.log_scale) * min(1.0, top.own - bottom.own)


cdef inline double typical_size(double a, double b) noexcept nogil:
    """|L| where a panel's mass is. At the middle two like errors add as sqrt(2), not as 2."""
    return max(0.7, min(fabs(a), fabs(b)) if a * b > 0 else 0.0)


cdef double inherited_share(
    const outlast_panel *panel, const Place *top, const Place *bottom
) noexcept nogil:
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

    The map to the partner is singular just above u. Where that is faint, the measured terms fall
    quickly until they reach its own.
    """
    cdef double distance = panel.total - panel.high + 1 / (panel.unit_ratio + 0.5)
    cdef double root = sqrt(1 + (panel.high - panel.low) / distance)
    cdef double decay = (root - 1) / (root + 1)
    for _ in range(3):
        decay *= decay
    return decay * decay * (1.0 if panel.node_count == SHORT_NODES else decay)


cdef inline bint converges(outlast_panel *panel, Integral *integral) noexcept nogil:
    if panel.log_scale + panel.largest > integral.log_scale + 200:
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


cdef inline bint is_narrowest(const Span *span) noexcept nogil:
    return not span.top.v - span.bottom.v >= 1e-13 * (1 + fabs(span.top.v))


cdef bint add_panel(outlast_panel *panel, const Span *span, Integral *integral) noexcept nogil:
    """For a panel whose sums have been taken. False if it is too wide to be integrated well."""
    cdef const Place *top = &span.top
    cdef const Place *bottom = &span.bottom
    cdef double late, noise
    cdef bint is_good = converges(panel, integral)
    if not is_good and panel.node_count == SHORT_NODES:
        choose_rule(panel, False)
        ops().panel_sums(panel, 1)
        is_good = converges(panel, integral)
    if not is_good:
        late = fabs(panel.sums[3]) + fabs(panel.sums[4])
        noise = fabs(top.own) + fabs(top.partner) + 4 + (
            span.variation / (top.v - bottom.v) * (1 + fabs(top.v))
        )
        if min(top.partner, bottom.partner) < 40:
            noise += fabs(piece_slope(panel.partner, top.y)) * (1 + fabs(top.y))
        if not late <= 30 * DBL_EPSILON * noise * fabs(panel.sums[0]):
            if not is_narrowest(span):
                return False
            integral.error += late
    integral.total += panel.sums[0]
    if panel.integrated.error or panel.partner.error:
        integral.error += fabs(panel.sums[0]) * inherited_share(panel, top, bottom)
    return True


cdef inline void retry_halved(Walk *walk, Span span) noexcept nogil:
    walk.width, walk.at = 0.5 * (span.top.v - span.bottom.v), span
    walk.at.bottom = span.top


cdef inline bint next_panel(Walk *walk, outlast_panel *panel, Integral *integral) noexcept nogil:
    """Step down to the next panel that matters. It lies in one piece of the own curve."""
    cdef Span *at = &walk.at
    cdef Place *top = &at.top
    cdef Place *bottom = &at.bottom
    cdef double spread, edge_y, last = walk.last_partner
    while bottom.y < walk.end_y:
        at.top = at.bottom
        # Below here the partner's tail lies between its present value and its last.
        spread = min(0.0, top.own) + min(0.0, max(top.partner, last))
        if not rough_exp(spread - integral.log_scale) * min(
            1.0, min(fabs(top.partner - last), rough_exp(-min(top.partner, last)))
        ) > negligible(integral):
            break
        while walk.own.edges[at.own_piece] >= top.v:
            at.own_piece -= 1
        while walk.partner.edges[at.partner_piece + 1] <= top.y:
            at.partner_piece += 1
        panel.integrated = &walk.own.pieces[at.own_piece]
        panel.partner = &walk.partner.pieces[at.partner_piece]

        # The map from v to y bends on a scale of 1 near u, and is singular at a bounded end.
        bottom.v = top.v - min(walk.width, 6 + 1.5 * (panel.total - top.v))
        bottom.v = max(bottom.v, walk.own.edges[at.own_piece])
        bottom.y = partner_at(panel, bottom.v)
        panel.breakpoints, panel.breakpoint_count = &walk.partner.edges[at.partner_piece + 1], 0
        while (
            panel.breakpoint_count < walk.max_breakpoints
            and min(bottom.y, top.y + 4) > panel.breakpoints[panel.breakpoint_count]
            and not panel.partner[panel.breakpoint_count].error
            and not panel.partner[panel.breakpoint_count + 1].error
        ):
            panel.breakpoint_count += 1
        edge_y = min(panel.breakpoints[panel.breakpoint_count], min(top.y + 4, walk.end_y))
        if bottom.y > edge_y:
            bottom.v, bottom.y = min(top.v, max(bottom.v, own_at(panel, edge_y))), edge_y
        bottom.own = piece_value(panel.integrated, bottom.v)
        bottom.partner = panel.side * piece_value(panel.partner + panel.breakpoint_count, bottom.y)
        at.variation = top.own - bottom.own + fabs(
            min(top.partner, 40.0) - min(bottom.partner, 40.0)
        )
        integral.panels += 1
        if not panel_bound(top, bottom, integral) > negligible(integral):
            walk.width = INFINITY
        elif at.variation > MAX_VARIATION and not is_narrowest(at):
            retry_halved(walk, walk.at)
        else:
            panel.low, panel.high, panel.log_scale = bottom.v, top.v, integral.log_scale
            choose_rule(panel, at.variation < SHORT_VARIATION)
            walk.width *= 2
            return True
    return False


cdef void add_rest(double own, double partner, Integral *integral) noexcept nogil:
    cdef double exponent = log_expit(own) + log_expit(partner) - integral.log_scale
    if exponent > 200:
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
    """Add I(own, partner), walking down from v = u, and summing several panels at a time."""
    cdef double u = panel.total, side = panel.side, last_y = partner_at(panel, -INFINITY)
    cdef Walk walk
    walk.own, walk.partner, walk.width, walk.last_partner = own, partner, INFINITY, side * INFINITY
    # Without kinks a panel may cross edges of the partner, whose slope it does not need.
    walk.max_breakpoints = 2 if is_analytic else 0
    walk.end_y = max(u, 0.0) + END_OF_SUPPORT if panel.bounded else INFINITY
    if last_y < walk.end_y:
        walk.last_partner = side * curve_value(partner, last_y)
    if side < 0:
        integral.floor = max(
            integral.floor, 0.5 * exp(min(min(walk.last_partner, 0.0) - integral.log_scale, 200.0))
        )
    walk.at.own_piece, walk.at.partner_piece = piece_index(own, u), piece_index(partner, u)
    walk.at.bottom.v = walk.at.bottom.y = u
    walk.at.bottom.own = piece_value(&own.pieces[walk.at.own_piece], u)
    walk.at.bottom.partner = side * piece_value(&partner.pieces[walk.at.partner_piece], u)

    cdef outlast_panel panels[MAX_PANELS]
    cdef Span spans[MAX_PANELS]
    cdef bint goes_on = True
    cdef int i, count, most = MAX_PANELS
    while goes_on:
        count = 0
        while count < most and goes_on:
            panels[count] = panel[0]
            goes_on = next_panel(&walk, &panels[count], integral)
            spans[count] = walk.at
            count += goes_on
        ops().panel_sums(panels, count)
        most = min(2 * most, <int>MAX_PANELS)
        for i in range(count):
            if not add_panel(&panels[i], &spans[i], integral):
                retry_halved(&walk, spans[i])
                goes_on, most = True, 1
                break
    add_rest(walk.at.bottom.own, walk.last_partner, integral)


cdef class SumOfTwo(Sampler):
    cdef double log_tail(
        self, double u, double side, double first, double second, double *error
    ) noexcept nogil:
        """`first` and `second` are the parts' log-odds at u."""
        first, second = side * first, side * second
        # The sum's tail is at most that of its parts, and often is no smaller.
        if max(first, second) < -self.trusted - 60:
            error[0] = 0
            return first + second  # past all use; along two rays the walk would never end
        cdef double larger = min(0.0, max(first, second))
        cdef double tolerance = allowed_error(self.tolerance, self.trusted, larger)
        cdef double log_corner = log_expit(first) + log_expit(second)
        # From a corner that is past all use, a steep integrand would take ages to climb.
        cdef double log_useless = -3 * (self.trusted + 60)
        cdef Integral integral = Integral(
            max(log_corner, log_useless), 0, 1, 0, min(tolerance / 4, 1e-4), 0
        )
        cdef outlast_panel panel
        panel.total, panel.side, panel.bounded = u, side, self.bounded
        panel.unit_ratio = self.unit_ratio
        integrate(self.first, self.second, self.is_analytic, &panel, &integral)
        if self.first == self.second:
            integral.total *= 2
            integral.error *= 2
        else:
            panel.unit_ratio = 1 / self.unit_ratio
            integrate(self.second, self.first, self.is_analytic, &panel, &integral)
        integral.total -= side * exp(log_corner - integral.log_scale)
        self.work += 700 * integral.panels
        if log_corner < log_useless and not integral.total > exp(log_useless - integral.log_scale):
            error[0] = 0
            return log_useless
        error[0] = integral.error / integral.total
        return integral.log_scale + log(integral.total) if integral.total > 0 else NAN

    cdef int sample(self, const double *u, int n, double *levels, double *errors) except -1 nogil:
        cdef double side, tail, first, second
        cdef int i
        for i in range(n):
            first, second = curve_value(self.first, u[i]), curve_value(self.second, u[i])
            side = 1 if first + second < 0 else -1
            tail = self.log_tail(u[i], side, first, second, &errors[i])
            if tail > -0.2:
                side = -side
                tail = self.log_tail(u[i], side, first, second, &errors[i])
            levels[i] = side * (tail - log_complement(tail))
        return check_interrupt(&self.work, 0)
