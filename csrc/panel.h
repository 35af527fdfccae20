/* Quadrature of one panel of a convolution integral, on the includer's `vec`:
 *
 *     the integral from low to high of G(y(v)) dF(v),    dF = F (1 - F) L'(v) dv,
 *     y(v) = y0 + log(1 + r (1 - exp(v - v0))) on axes with no end.
 *
 *     v, L, F  the coordinate, log-odds and cdf of the life in the piece `integrated`
 *     y, G     the coordinate of what is left for the piece `partner`, and its cdf or sf there
 *     v0, y0   `start` and `partner_start`, one such pair of coordinates; v <= v0
 *     r        `origin_ratio`
 *
 * With `shelf`, G is the tail of a partner whose life is 0 if it is dead.
 *
 * The panel lies within `integrated`, and y within `partner` and the pieces that `breakpoints`
 * lead to. tail_integral.pyx has y(v) for all axes. No term is negative where L rises, so the
 * sums are right to rounding; the rules, and so the error of the quadrature, are the caller's. */

#define MAX_VECTORS (OUTLAST_MAX_PANELS * OUTLAST_PANEL_NODES / LANES)
/* One vector's work is a long chain of dependent steps. With each stage a loop of its own over
 * the vectors of several panels, the processor overlaps those chains. */
#define EACH_VECTOR for (int i = 0; i < count; i++)
#define EACH_RULE OUTLAST_UNROLL for (int rule = 0; rule < OUTLAST_PANEL_RULES; rule++)

/* Subnormal results are slow, and terms below exp(-LOG_RANGE) never count. For x up to 700. */
#define LOG_RANGE 600.0
TARGET OUTLAST_INLINE vec v_exp_floored(vec x) { return v_exp_normal(v_max(x, v_set(-LOG_RANGE))); }
TARGET OUTLAST_INLINE vec v_exp_clipped(vec x) { return v_exp_floored(v_min(x, v_set(LOG_RANGE))); }

TARGET OUTLAST_INLINE vec v_local(const outlast_piece *piece, vec u)
{
    return v_mul(v_sub(u, v_set(piece->center)), v_set(piece->inverse_radius));
}

TARGET OUTLAST_INLINE vec v_piece_value(const outlast_piece *piece, vec u)
{
    vec x = v_local(piece, u), sum = v_set(piece->coefficients[OUTLAST_DEGREE]);
    OUTLAST_UNROLL
    for (int k = OUTLAST_DEGREE - 1; k >= 0; k--)
        sum = v_fma(sum, x, v_set(piece->coefficients[k]));
    return sum;
}

/* y(v), given `share` = exp(v - v0). It is y0 + log(grown / room), where these are the partner's
 * distances from its origin and its end, over what they are at y0. */
TARGET OUTLAST_INLINE vec partner_coordinate(const outlast_panel *panel, vec v, vec share)
{
    const vec one = v_set(1.0), start = v_set(panel->partner_start), fall = v_sub(one, share);
    vec gain = v_mul(v_set(panel->origin_ratio), fall);
    if (!panel->bounded && !panel->partner_bounded)
        return v_add(start, v_log(v_add(one, gain)));

    vec loss = v_mul(v_set(panel->end_ratio), fall);
    if (panel->bounded) {
        loss = v_div(loss, v_add(share, v_exp_clipped(v_set(-panel->start))));
        gain = v_div(gain, v_add(one, v_exp_clipped(v)));
    }
    vec room = v_sub(one, loss), least_room = v_set(1e-100); /* keeps the quotient finite */
    vec inside = v_add(start, v_log(v_div(v_add(one, gain), v_max(room, least_room))));
    return v_if_less(least_room, room, inside, v_set(OUTLAST_PAST_THE_END));
}

/* The log-odds of either of two independent events: the log of exp(a) + exp(b) + exp(a + b). */
TARGET OUTLAST_INLINE vec v_either(vec a, vec b)
{
    vec both = v_add(a, b), largest = v_max(v_max(a, b), both);
    vec sum = v_add(v_exp_floored(v_sub(a, largest)), v_exp_floored(v_sub(b, largest)));
    return v_add(largest, v_log(v_add(sum, v_exp_floored(v_sub(both, largest)))));
}

TARGET static void panel_sums(outlast_panel *panels, int panel_count)
{
    const vec zero = v_set(0.0), one = v_set(1.0);
    const outlast_panel *owners[MAX_VECTORS];
    int firsts[MAX_VECTORS];
    vec x[MAX_VECTORS], y[MAX_VECTORS], exponent[MAX_VECTORS], term[MAX_VECTORS];
    int count = 0;
    if (!panel_count)
        return;

    for (const outlast_panel *panel = panels; panel < panels + panel_count; panel++) {
        const outlast_piece *own = panel->integrated;
        const double radius = 0.5 * (panel->high - panel->low);
        for (int first = 0; first < panel->node_count; first += LANES, count++) {
            vec node = v_load(panel->nodes + first);
            owners[count] = panel;
            firsts[count] = first;
            y[count] = v_fma(node, v_set(radius), v_set(panel->low + radius));
            /* Not from that: a piece beside a kink may be only a few hundred floats wide. */
            x[count] = v_mul(v_fma(node, v_set(radius), v_set((panel->low - own->center) + radius)),
                             v_set(own->inverse_radius));
        }
    }
    EACH_VECTOR term[i] = v_exp_floored(v_min(v_sub(y[i], v_set(owners[i]->start)), zero));
    EACH_VECTOR y[i] = partner_coordinate(owners[i], y[i], term[i]);
    EACH_VECTOR {
        const double *own = owners[i]->integrated->coefficients;
        const double *other = owners[i]->partner->coefficients;
        vec log_odds = v_set(own[OUTLAST_DEGREE]), partner = v_set(other[OUTLAST_DEGREE]);
        vec slope = zero, local = v_local(owners[i]->partner, y[i]);
        OUTLAST_UNROLL
        for (int k = OUTLAST_DEGREE - 1; k >= 0; k--) {
            slope = v_fma(slope, x[i], log_odds);
            log_odds = v_fma(log_odds, x[i], v_set(own[k]));
            partner = v_fma(partner, local, v_set(other[k]));
        }
        for (int next = 0; next < owners[i]->breakpoint_count; next++) {
            vec further = v_piece_value(owners[i]->partner + next + 1, y[i]);
            partner = v_if_less(v_set(owners[i]->breakpoints[next]), y[i], further, partner);
        }
        if (owners[i]->shelf)
            partner = v_either(partner, v_load(owners[i]->shelf + firsts[i]));
        term[i] = slope;
        x[i] = v_sub(zero, v_abs(log_odds));
        y[i] = v_mul(v_set(owners[i]->side), partner);
    }
    vec span = zero; /* the largest -exponent */
    EACH_VECTOR {
        exponent[i] = v_add(x[i], v_min(y[i], zero));
        span = v_max(span, v_sub(zero, exponent[i]));
        x[i] = v_exp_floored(x[i]);
    }
    /* Mostly the two odds are far from underflow, and their product saves an exp. */
    int is_in_range = v_largest(span) < LOG_RANGE && fabs(panels->log_scale) < LOG_RANGE;
    EACH_VECTOR {
        vec partner_odds = v_exp_floored(v_sub(zero, v_abs(y[i]))), own = v_add(one, x[i]);
        y[i] = v_mul(x[i], v_if_less(y[i], zero, partner_odds, one));
        term[i] = v_div(term[i], v_mul(v_mul(own, own), v_add(one, partner_odds)));
    }
    const double log_scale = panels->log_scale, scale = is_in_range ? exp(-log_scale) : 1;
    if (!is_in_range)
        EACH_VECTOR y[i] = v_exp_floored(v_min(v_sub(exponent[i], v_set(log_scale)), v_set(700.0)));

    count = 0;
    for (outlast_panel *panel = panels; panel < panels + panel_count; panel++) {
        const double factor = 0.5 * (panel->high - panel->low) * panel->integrated->inverse_radius;
        vec sums[OUTLAST_PANEL_RULES], largest = v_set(-INFINITY);
        EACH_RULE sums[rule] = zero;
        for (int first = 0; first < panel->node_count; first += LANES, count++) {
            const double *weights = panel->rules + first;
            largest = v_max(largest, exponent[count]);
            vec value = v_mul(term[count], y[count]);
            EACH_RULE sums[rule] =
                v_fma(value, v_load(weights + rule * OUTLAST_PANEL_NODES), sums[rule]);
        }
        EACH_RULE panel->sums[rule] = v_sum(sums[rule]) * scale * factor;
        panel->largest = v_largest(largest) - log_scale;
    }
}
