/* The primitives of vector.h, written once on the includer's `vec`. That file states them. */
#include <string.h>

#include "panel.h"

/* A short last vector goes through the same code, so no value depends on its place. */
#define MAP(expression)                                                                            \
    ptrdiff_t i = 0;                                                                               \
    for (; i + LANES <= n; i += LANES) {                                                           \
        vec value = v_load(x + i);                                                                 \
        v_store(out + i, expression);                                                              \
    }                                                                                              \
    if (i < n) {                                                                                   \
        double rest[LANES];                                                                        \
        for (int lane = 0; lane < LANES; lane++)                                                   \
            rest[lane] = x[i + lane < n ? i + lane : i];                                           \
        vec value = v_load(rest);                                                                  \
        v_store(rest, expression);                                                                 \
        memcpy(out + i, rest, (size_t)(n - i) * sizeof(double));                                   \
    }

TARGET static void map_exp(const double *x, ptrdiff_t n, double *out) { MAP(v_exp(value)) }

TARGET static void map_log(const double *x, ptrdiff_t n, double *out) { MAP(v_log(value)) }

/* The larger tail is one minus the smaller, which keeps it monotone to the last bit. */
TARGET OUTLAST_INLINE vec v_expit(vec x)
{
    vec odds = v_exp(v_sub(v_set(0.0), v_abs(x)));
    vec smaller = v_div(odds, v_add(v_set(1.0), odds));
    return v_if_less(x, v_set(0.0), smaller, v_sub(v_set(1.0), smaller));
}

TARGET static void map_expit(const double *x, ptrdiff_t n, double sign, double *out)
{
    MAP(v_expit(v_mul(value, v_set(sign))))
}

TARGET static double dot(const double *a, const double *b, ptrdiff_t n)
{
    vec first = v_set(0.0), second = v_set(0.0);
    ptrdiff_t i = 0;
    for (; i + 2 * LANES <= n; i += 2 * LANES) {
        first = v_fma(v_load(a + i), v_load(b + i), first);
        second = v_fma(v_load(a + i + LANES), v_load(b + i + LANES), second);
    }
    double sum = v_sum(v_add(first, second));
    for (; i < n; i++)
        sum += a[i] * b[i];
    return sum;
}

/* Enough independent sums to hide the latency of fma, in at most OUTLAST_PADDING places. */
#define BLOCK_VECTORS (LANES == 8 ? 4 : 8)

/* A block of outputs stays in registers while b slides under it. */
TARGET static void convolve(const double *a, ptrdiff_t na, const double *b, ptrdiff_t nb,
                            ptrdiff_t n, double *out)
{
    const ptrdiff_t block = BLOCK_VECTORS * LANES;
    for (ptrdiff_t k = 0; k < n; k += block) {
        vec sums[BLOCK_VECTORS];
        OUTLAST_UNROLL
        for (int part = 0; part < BLOCK_VECTORS; part++)
            sums[part] = v_set(0.0);
        ptrdiff_t stop = k + block < na ? k + block : na;
        for (ptrdiff_t i = k < nb ? 0 : k - nb + 1; i < stop; i++) {
            vec factor = v_set(a[i]);
            OUTLAST_UNROLL
            for (int part = 0; part < BLOCK_VECTORS; part++)
                sums[part] = v_fma(factor, v_load(b + (k - i) + part * LANES), sums[part]);
        }
        OUTLAST_UNROLL
        for (int part = 0; part < BLOCK_VECTORS; part++)
            v_store(out + k + part * LANES, sums[part]);
    }
}

#define RUN (LANES == 1 ? 4 : 8) /* points evaluated together */

TARGET OUTLAST_INLINE void values_in_one_piece(const outlast_piece *piece, const double *u,
                                               double *out)
{
    for (int i = 0; i < RUN; i += LANES)
        v_store(out + i, v_piece_value(piece, v_load(u + i)));
}

/* Interleaved scalar chains beat gathers, and round exactly as the vector form does. */
TARGET OUTLAST_INLINE void values_in_any_pieces(const outlast_curve *curve, const double *u,
                                                double *out)
{
    const outlast_piece *pieces[RUN];
    double x[RUN], sums[RUN];
    OUTLAST_UNROLL
    for (int i = 0; i < RUN; i++) {
        pieces[i] = &curve->pieces[outlast_piece_index(curve, u[i])];
        x[i] = (u[i] - pieces[i]->center) * pieces[i]->inverse_radius;
        sums[i] = pieces[i]->coefficients[OUTLAST_DEGREE];
    }
    for (int k = OUTLAST_DEGREE - 1; k >= 0; k--) {
        OUTLAST_UNROLL
        for (int i = 0; i < RUN; i++)
            sums[i] = scalar_fma(sums[i], x[i], pieces[i]->coefficients[k]);
    }
    memcpy(out, sums, sizeof sums);
}

TARGET static void curve_values(const outlast_curve *curve, const double *u, ptrdiff_t n,
                                double *out)
{
    ptrdiff_t i = 0;
    for (; i + RUN <= n; i += RUN) {
        ptrdiff_t index = outlast_piece_index(curve, u[i]);
        int together = 1;
        for (int lane = 1; lane < RUN; lane++)
            together &= (curve->edges[index] < u[i + lane]) &
                        (u[i + lane] <= curve->edges[index + 1]);
        if (together)
            values_in_one_piece(&curve->pieces[index], u + i, out + i);
        else
            values_in_any_pieces(curve, u + i, out + i);
    }
    if (i < n) {
        double rest[RUN];
        for (int lane = 0; lane < RUN; lane++)
            rest[lane] = u[i + lane < n ? i + lane : i];
        values_in_any_pieces(curve, rest, rest);
        memcpy(out + i, rest, (size_t)(n - i) * sizeof(double));
    }
}

/* One pass of insertion, without a branch: each row takes the median of its old successor, its
 * own old value and the newcomer. */
TARGET static void replace_earliest(double *due, ptrdiff_t positions, const double *lives,
                                    ptrdiff_t steps)
{
    for (ptrdiff_t step = 0; step < steps; step++) {
        for (int lane = 0; lane < OUTLAST_BATCH; lane += LANES) {
            double *row = due + lane;
            vec previous = v_load(row);
            vec newcomer = v_add(previous, v_load(lives + step * OUTLAST_BATCH + lane));
            for (ptrdiff_t i = 1; i < positions; i++, row += OUTLAST_BATCH) {
                vec next = v_load(row + OUTLAST_BATCH);
                v_store(row, v_min(next, v_max(previous, newcomer)));
                previous = next;
            }
            v_store(row, v_max(previous, newcomer));
        }
    }
}

#define EACH_PART OUTLAST_UNROLL for (int part = 0; part < OUTLAST_STRIP / LANES; part++)

TARGET static void add_rows(const double *rows, const double *weights, ptrdiff_t count,
                            ptrdiff_t width, double *out)
{
    for (ptrdiff_t column = 0; column < width; column += OUTLAST_STRIP) {
        vec sums[OUTLAST_STRIP / LANES];
        EACH_PART sums[part] = v_set(0.0);
        /* From the last row up: callers put their small terms last. */
        for (ptrdiff_t i = count - 1; i >= 0; i--) {
            const double *row = rows + i * width + column;
            vec weight = v_set(weights[i]);
            EACH_PART sums[part] = v_fma(weight, v_load(row + part * LANES), sums[part]);
        }
        double *strip = out + column;
        EACH_PART v_store(strip + part * LANES, v_add(sums[part], v_load(strip + part * LANES)));
    }
}

const outlast_vector_ops OPS = {
    OPS_NAME, map_exp,      map_log,    map_expit,        dot,
    convolve, curve_values, panel_sums, replace_earliest, add_rows,
};
