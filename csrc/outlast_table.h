/* Evaluates a table that outlast has saved. C99 or C++; link with the maths library.
 *
 *     outlast_table table;
 *     int status = outlast_table_open(&table, bytes, size);
 *     if (status != OUTLAST_TABLE_OK) puts(outlast_table_message(status));
 *     else printf("%g\n", outlast_table_sf(&table, 8760));
 *
 * Nothing is allocated and there is no global state, so threads may share a table.
 * Do not compile outlast_table.c with -ffast-math: it relies on infinities.
 * SPDX-License-Identifier: BSD-3-Clause
 */
#ifndef OUTLAST_TABLE_H
#define OUTLAST_TABLE_H

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Its members are private. */
typedef struct outlast_table {
    const unsigned char *root;
    double low, high;
} outlast_table;

enum {
    OUTLAST_TABLE_OK = 0,
    OUTLAST_TABLE_NOT_A_TABLE = 1,
    OUTLAST_TABLE_CUT = 2,
    OUTLAST_TABLE_NEWER = 3,
    OUTLAST_TABLE_ALTERED = 4,
    OUTLAST_TABLE_MALFORMED = 5
};

/* Checks the bytes of a file, and points `table` into them. They need no alignment, and must stay
 * as they are while it is in use. A table that was refused gives NaN everywhere. */
int outlast_table_open(outlast_table *table, const void *bytes, size_t size);

/* The reason behind a status, as a constant string. */
const char *outlast_table_message(int status);

/* The probability of outliving t, and of failure at or before t. NaN gives NaN. */
double outlast_table_sf(const outlast_table *table, double t);
double outlast_table_cdf(const outlast_table *table, double t);

/* The density of the continuous part. */
double outlast_table_pdf(const outlast_table *table, double t);

/* The least time at which the cdf reaches q: infinite if it never does, NaN outside [0, 1]. */
double outlast_table_ppf(const outlast_table *table, double q);

#ifdef __cplusplus
}
#endif
#endif

/* What the evaluator shares with outlast's own kernels. It may change in any release. */
#if defined(OUTLAST_TABLE_INTERNALS) && !defined(OUTLAST_DEGREE)
#define OUTLAST_DEGREE 16

/* A polynomial in x = (u - center) * inverse_radius. The power basis is safe on |x| <= 1
 * because the Chebyshev coefficients that it comes from fall faster than 2.5^-k. */
typedef struct {
    double center;
    double inverse_radius;
    double coefficients[OUTLAST_DEGREE + 1];
    double error; /* estimated, as a share of max(1, |log-odds|) */
} outlast_piece;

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
#endif
