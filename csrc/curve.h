/* A curve is the log-odds log(F/S) of a law, as polynomial pieces over a coordinate u. */
#ifndef OUTLAST_CURVE_H
#define OUTLAST_CURVE_H

#include <stddef.h>

#define OUTLAST_DEGREE 16

/* A polynomial in x = (u - center) * inverse_radius. The power basis is safe on |x| <= 1
 * because the Chebyshev coefficients that it comes from fall faster than 2.5^-k. */
typedef struct {
    double center;
    double inverse_radius;
    double coefficients[OUTLAST_DEGREE + 1];
    double error; /* estimated, as a share of max(1, |log-odds|) */
} outlast_piece;

/* Piece i covers (edges[i], edges[i + 1]]. The first and the last are straight rays. */
typedef struct {
    ptrdiff_t count;
    double *edges;  /* count + 1 of them, from -inf to inf */
    double *levels; /* the log-odds at the edges */
    outlast_piece *pieces;
} outlast_curve;

static inline ptrdiff_t outlast_last_below(const double *sorted, ptrdiff_t count, double x)
{
    ptrdiff_t found = 0;
    while (count > 1) {
        ptrdiff_t half = count / 2;
        found += sorted[found + half] < x ? half : 0;
        count -= half;
    }
    return found;
}

static inline ptrdiff_t outlast_piece_index(const outlast_curve *curve, double u)
{
    return outlast_last_below(curve->edges, curve->count, u);
}

/* Four short Horner chains instead of one long one: a lone value waits on latency. */
static inline double outlast_piece_value(const outlast_piece *piece, double u)
{
    const double *c = piece->coefficients;
    double x = (u - piece->center) * piece->inverse_radius;
    double s0 = c[OUTLAST_DEGREE - 3], s1 = c[OUTLAST_DEGREE - 2];
    double s2 = c[OUTLAST_DEGREE - 1], s3 = c[OUTLAST_DEGREE];
    double x2 = x * x, x4 = x2 * x2;
    for (int k = OUTLAST_DEGREE - 7; k > 0; k -= 4) {
        s0 = s0 * x4 + c[k];
        s1 = s1 * x4 + c[k + 1];
        s2 = s2 * x4 + c[k + 2];
        s3 = s3 * x4 + c[k + 3];
    }
    return c[0] + x * ((s0 + x * s1) + x2 * (s2 + x * s3));
}

static inline double outlast_piece_slope(const outlast_piece *piece, double u)
{
    double x = (u - piece->center) * piece->inverse_radius, slope = 0.0;
    for (int k = OUTLAST_DEGREE; k > 0; k--)
        slope = slope * x + k * piece->coefficients[k];
    return slope * piece->inverse_radius;
}

static inline double outlast_curve_value(const outlast_curve *curve, double u)
{
    return outlast_piece_value(&curve->pieces[outlast_piece_index(curve, u)], u);
}

#endif
