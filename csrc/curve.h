/* A curve is the log-odds log(F/S) of a distribution, as polynomial pieces over a coordinate u.
 * _kernels/curves fits them, and curve.pyx there gives the formulas. Here u must be finite. */
#ifndef OUTLAST_CURVE_H
#define OUTLAST_CURVE_H

#define OUTLAST_TABLE_INTERNALS
#include "outlast_table.h"

/* The kernels hand their own arrays to the evaluator, which reads them as a file's bytes. */
#if defined(__BYTE_ORDER__) && __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__
#error "the Python package needs a little-endian processor"
#endif

/* Piece i covers (edges[i], edges[i + 1]]. The first and the last are straight rays. */
typedef struct {
    ptrdiff_t count;
    double *edges;  /* count + 1 of them, from -inf to inf */
    double *log_odds; /* the log-odds at the edges */
    outlast_piece *pieces;
} outlast_curve;

/* The last index whose value is below x, or else 0; by bisection with no branch to mispredict. */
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

static inline double outlast_curve_value(const outlast_curve *curve, double u)
{
    return outlast_piece_value(&curve->pieces[outlast_piece_index(curve, u)], u);
}

#endif
