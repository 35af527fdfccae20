"""The log-odds of the sum of two independent lives, by positive Gauss quadrature.

The sum's unit is the sum of the two units, so the total at coordinate u splits into parts that
are each at u on their own axis. Either part is at or below its share, or both are above:
    F = I(X, Y) + I(Y, X) - F_X F_Y,    S = I(X, Y) + I(Y, X) + S_X S_Y,
where I(X, Y) integrates Y's tail at what is left over dF_X(v), for v <= u.
"""

import numpy as np

from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, NAN, exp, expm1, fabs, log, log1p

from outlast._kernels.logmath cimport log_complement, log_expit
from outlast._kernels.runtime cimport spend
from outlast._kernels.tabulate cimport allowance
from outlast._kernels.vector cimport (
    PANEL_NODES,
    PANEL_RULES,
    curve_value,
    ops,
    outlast_panel,
    piece_index,
    piece_slope,
    piece_value,
)

cdef double[PANEL_NODES] GAUSS_NODES
# The Gauss weights, then the rules for four Legendre coefficients, whose decay gives the error.
cdef double[PANEL_RULES * PANEL_NODES] RULES
cdef double MOST_VARIATION = 90  # of the log-odds over a panel: no peak can hide between nodes
cdef double END_OF_SUPPORT = 30  # this far up a bounded axis, rounding hides the distance left


def _prepare_rules():
    places, weights = np.polynomial.legendre.leggauss(PANEL_NODES)
    legendre = np.polynomial.legendre.legvander(places, PANEL_NODES - 1)
    for i in range(PANEL_NODES):
        GAUSS_NODES[i] = places[i]
        for rule, order in enumerate((0, 16, 17, 22, 23)):
            RULES[rule * PANEL_NODES + i] = (2 * order + 1) * weights[i] * legendre[i, order]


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


cdef inline double expit(double x) noexcept nogil:
    return 1 / (1 + exp(-x))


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
        loss = expm1(y - u) / panel.unit_ratio
        return u + log1p(-loss) if loss < 1 else -INFINITY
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
    return exp(min(log_mass + log_partner - integral.log_scale, 700.0)) * min(
        1.0, top.own - bottom.own
    )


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


cdef bint add_panel(
    outlast_panel *panel, const Place *top, const Place *bottom, bint last_try, Integral *integral
) noexcept nogil:
    """False if the panel is too wide to be integrated well."""
    cdef double sums[PANEL_RULES]
    cdef double variation = top.own - bottom.own + fabs(
        min(top.partner, 40.0) - min(bottom.partner, 40.0)
    )
    if variation > MOST_VARIATION and not last_try:
        return False
    panel.low, panel.high, panel.log_scale = bottom.v, top.v, integral.log_scale
    cdef double largest = ops().panel_sums(panel, sums)
    if largest > 200:
        rescale(integral, largest)
        panel.log_scale = integral.log_scale
        ops().panel_sums(panel, sums)

    cdef double early = fabs(sums[1]) + fabs(sums[2]), late = fabs(sums[3]) + fabs(sums[4])
    cdef double decay = late / early if late < early else 1.0
    cdef double estimate = late * decay * decay * decay, noise
    if not estimate <= max(negligible(integral), integral.tolerance * sums[0]):
        noise = fabs(top.own) + fabs(top.partner) + 4 + (
            variation / (top.v - bottom.v) * (1 + fabs(top.v))
        )
        if min(top.partner, bottom.partner) < 40:
            noise += fabs(piece_slope(panel.partner, top.y)) * (1 + fabs(top.y))
        if not late <= 30 * DBL_EPSILON * noise * fabs(sums[0]):
            if not last_try:
                return False
            integral.error += late
    integral.total += sums[0]
    if panel.integrated.error or panel.partner.error:
        integral.error += fabs(sums[0]) * inherited_share(panel, top, bottom)
    return True


cdef void add_rest(double own, double partner, Integral *integral) noexcept nogil:
    cdef double exponent = log_expit(own) + log_expit(partner) - integral.log_scale
    if exponent > 200:
        rescale(integral, exponent)
        exponent = 0
    integral.total += exp(exponent)


cdef void integrate(
    const outlast_curve *own, const outlast_curve *partner, outlast_panel *panel, Integral *integral
) noexcept nogil:
    """Add I(own, partner), walking down from v = u in panels that each lie in one piece of both."""
    cdef double u = panel.total, side = panel.side
    cdef double last_y = partner_at(panel, -INFINITY), last_partner = side * INFINITY
    cdef double end_y = max(u, 0.0) + END_OF_SUPPORT if panel.bounded else INFINITY
    if last_y < end_y:
        last_partner = side * curve_value(partner, last_y)
    if side < 0:
        integral.floor = max(
            integral.floor, 0.5 * exp(min(min(last_partner, 0.0) - integral.log_scale, 200.0))
        )

    cdef Py_ssize_t i = piece_index(own, u), k = piece_index(partner, u)
    cdef Place top = Place(
        u, u, piece_value(&own.pieces[i], u), side * piece_value(&partner.pieces[k], u)
    )
    cdef Place bottom
    cdef double spread, edge_y, width = INFINITY
    cdef int halvings
    while top.y < end_y:
        # Below here the partner's tail lies between its present value and its last.
        spread = min(0.0, top.own) + min(0.0, max(top.partner, last_partner))
        if not exp(min(spread - integral.log_scale, 700.0)) * min(
            1.0, min(fabs(top.partner - last_partner), exp(-min(top.partner, last_partner)))
        ) > negligible(integral):
            break
        while own.edges[i] >= top.v:
            i -= 1
        while partner.edges[k + 1] <= top.y:
            k += 1
        panel.integrated, panel.partner = &own.pieces[i], &partner.pieces[k]

        # The map from v to y bends on a scale of 1 near u, and is singular at a bounded end.
        bottom.v = max(own.edges[i], top.v - min(width, 6 + 1.5 * (u - top.v)))
        bottom.y = partner_at(panel, bottom.v)
        edge_y = min(partner.edges[k + 1], min(top.y + 4, end_y))
        if bottom.y > edge_y:
            bottom.v, bottom.y = min(top.v, max(bottom.v, own_at(panel, edge_y))), edge_y

        for halvings in range(41):
            integral.panels += 1
            bottom.own = piece_value(panel.integrated, bottom.v)
            bottom.partner = side * piece_value(panel.partner, bottom.y)
            if not panel_bound(&top, &bottom, integral) > negligible(integral):
                width = INFINITY
                break
            if add_panel(
                panel,
                &top,
                &bottom,
                top.v - bottom.v < 1e-13 * (1 + fabs(top.v)) or halvings == 40,
                integral,
            ):
                width = 2 * (top.v - bottom.v) if halvings else 2 * width
                break
            bottom.v = 0.5 * (top.v + bottom.v)
            bottom.y = min(bottom.y, partner_at(panel, bottom.v))
        top = bottom
    add_rest(top.own, last_partner, integral)


cdef class SumOfTwo(Sampler):
    cdef double log_tail(self, double u, double side, double *error) noexcept nogil:
        cdef double first = side * curve_value(self.first, u)
        cdef double second = side * curve_value(self.second, u)
        # The sum's tail is at most that of its parts, and often is no smaller.
        if max(first, second) < -self.trusted - 60:
            error[0] = 0
            return first + second  # past all use; along two rays the walk would never end
        cdef double larger = min(0.0, max(first, second))
        cdef double tolerance = allowance(self.tolerance, self.trusted, larger)
        cdef Integral integral = Integral(
            log_expit(first) + log_expit(second), 0, 1, 0, min(tolerance / 4, 1e-4), 0
        )
        cdef double log_corner = integral.log_scale
        cdef outlast_panel panel
        panel.total, panel.side, panel.bounded = u, side, self.bounded
        panel.nodes, panel.rules, panel.unit_ratio = GAUSS_NODES, RULES, self.unit_ratio
        integrate(self.first, self.second, &panel, &integral)
        if self.first == self.second:
            integral.total *= 2
            integral.error *= 2
        else:
            panel.unit_ratio = 1 / self.unit_ratio
            integrate(self.second, self.first, &panel, &integral)
        integral.total -= side * exp(log_corner - integral.log_scale)
        self.work += 700 * integral.panels
        error[0] = integral.error / integral.total
        return integral.log_scale + log(integral.total) if integral.total > 0 else NAN

    cdef int sample(self, const double *u, int n, double *levels, double *errors) except -1 nogil:
        cdef double side, tail
        cdef int i
        for i in range(n):
            side = 1 if curve_value(self.first, u[i]) + curve_value(self.second, u[i]) < 0 else -1
            tail = self.log_tail(u[i], side, &errors[i])
            if tail > -0.2:
                side = -side
                tail = self.log_tail(u[i], side, &errors[i])
            levels[i] = side * (tail - log_complement(tail))
        return spend(&self.work, 0)
