/* The integrand of the sum of two lives, on the includer's `vec`. docs/methods.md derives it. */

#define PANEL_VECTORS (OUTLAST_PANEL_NODES / LANES)
/* Each stage is its own loop, so that the processor overlaps the vectors' dependency chains. */
#define EACH_VECTOR OUTLAST_UNROLL for (int i = 0; i < PANEL_VECTORS; i++)

/* Subnormal results are slow, and terms this small never count. */
TARGET OUTLAST_INLINE vec v_exp_floored(vec x) { return v_exp(v_max(x, v_set(-600.0))); }

TARGET OUTLAST_INLINE vec v_local(const outlast_piece *piece, vec u)
{
    return v_mul(v_sub(u, v_set(piece->center)), v_set(piece->inverse_radius));
}

TARGET OUTLAST_INLINE vec partner_coordinate(const outlast_panel *panel, vec v)
{
    const vec one = v_set(1.0), total = v_set(panel->total), ratio = v_set(panel->unit_ratio);
    vec share = v_exp_floored(v_min(v_sub(v, total), v_set(0.0)));
    vec gain = v_mul(ratio, v_sub(one, share));
    if (!panel->bounded)
        return v_add(total, v_log(v_add(one, gain)));

    vec loss = v_div(gain, v_add(share, v_exp_floored(v_min(v_set(-panel->total), v_set(600.0)))));
    vec grown = v_add(one, v_div(gain, v_add(one, v_exp_floored(v_min(v, v_set(600.0))))));
    vec room = v_sub(one, loss), least_room = v_set(1e-200);
    vec inside = v_add(total, v_log(v_div(grown, v_max(room, least_room))));
    return v_if_less(least_room, room, inside, v_set(OUTLAST_PAST_THE_END));
}

TARGET static double panel_sums(const outlast_panel *panel, double *sums)
{
    const outlast_piece *own = panel->integrated, *partner = panel->partner;
    const double radius = 0.5 * (panel->high - panel->low);
    const vec one = v_set(1.0);
    vec x[PANEL_VECTORS], y[PANEL_VECTORS], term[PANEL_VECTORS], exponent[PANEL_VECTORS];
    vec level[PANEL_VECTORS], slope[PANEL_VECTORS], partner_level[PANEL_VECTORS];

    EACH_VECTOR {
        vec node = v_load(panel->nodes + i * LANES);
        vec v = v_fma(node, v_set(radius), v_set(panel->low + radius));
        /* Not from v: a piece beside a kink may be only a few hundred floats wide. */
        x[i] = v_mul(v_fma(node, v_set(radius), v_set((panel->low - own->center) + radius)),
                     v_set(own->inverse_radius));
        y[i] = v_local(partner, partner_coordinate(panel, v));
        level[i] = v_set(own->coefficients[OUTLAST_DEGREE]);
        slope[i] = v_set(0.0);
        partner_level[i] = v_set(partner->coefficients[OUTLAST_DEGREE]);
    }
    for (int k = OUTLAST_DEGREE - 1; k >= 0; k--) {
        EACH_VECTOR {
            slope[i] = v_fma(slope[i], x[i], level[i]);
            level[i] = v_fma(level[i], x[i], v_set(own->coefficients[k]));
            partner_level[i] = v_fma(partner_level[i], y[i], v_set(partner->coefficients[k]));
        }
    }

    vec largest = v_set(-INFINITY);
    EACH_VECTOR {
        level[i] = v_sub(v_set(0.0), v_abs(level[i]));
        vec rough_log_tail = v_min(v_mul(v_set(panel->side), partner_level[i]), v_set(0.0));
        exponent[i] = v_sub(v_add(level[i], rough_log_tail), v_set(panel->log_scale));
        largest = v_max(largest, exponent[i]);
        term[i] = v_add(one, v_exp_floored(level[i]));
    }
    EACH_VECTOR {
        vec partner_odds = v_exp_floored(v_sub(v_set(0.0), v_abs(partner_level[i])));
        term[i] = v_div(slope[i], v_mul(v_mul(term[i], term[i]), v_add(one, partner_odds)));
    }
    EACH_VECTOR term[i] = v_mul(term[i], v_exp_floored(exponent[i]));

    for (int rule = 0; rule < OUTLAST_PANEL_RULES; rule++) {
        const double *weights = panel->rules + rule * OUTLAST_PANEL_NODES;
        vec sum = v_set(0.0);
        EACH_VECTOR sum = v_fma(term[i], v_load(weights + i * LANES), sum);
        sums[rule] = v_sum(sum) * radius * own->inverse_radius;
    }
    return v_largest(largest);
}
