/* Vector primitives: one table of functions per instruction set, chosen at run time.
 *
 * Each vector_*.c defines a type `vec` of LANES doubles and its operations v_*, and includes
 * primitives.h, where the functions are written once. Sets differ by rounding alone:
 * tests/c/test_primitives.c finds exp and log within 5e-16 of the C library's, expit within 1e-15,
 * sums of positive terms within 1e-14, and panel sums within 1e-13 of the portable set's. */
#ifndef OUTLAST_VECTOR_H
#define OUTLAST_VECTOR_H

#include "curve.h"

#define OUTLAST_PANEL_NODES 24
#define OUTLAST_MAX_PANELS 8 /* in one call of panel_sums */
#define OUTLAST_PANEL_RULES 5
#define OUTLAST_PADDING 32 /* zeros that convolve may read on each side of b */
#define OUTLAST_STRIP 16   /* columns that add_rows keeps in registers */
#define OUTLAST_BATCH 8    /* systems that replace_earliest runs side by side */

/* Stands for the coordinate of a time past the end of a bounded support. */
#define OUTLAST_PAST_THE_END 1e5

/* One panel of the integral of G(y(v)) dF(v). panel.h has the formula and its symbols. */
typedef struct {
    const outlast_piece *integrated, *partner;
    const double *breakpoints; /* the edges past which the partner goes on in its next pieces */
    int breakpoint_count;
    double low, high; /* the range of v */
    double start, partner_start;
    double origin_ratio, end_ratio;
    double side;       /* 1 if G is the partner's cdf, -1 if it is its sf */
    double log_scale; /* the sums come out divided by exp(log_scale) */
    int bounded, partner_bounded;
    int node_count;      /* a multiple of 8, up to OUTLAST_PANEL_NODES */
    const double *nodes; /* on [-1, 1] */
    const double *rules; /* OUTLAST_PANEL_RULES rows of OUTLAST_PANEL_NODES weights */
    const double *shelf; /* NULL, or for each node the log-odds that the partner is dead */
    double sums[OUTLAST_PANEL_RULES]; /* the result of each rule */
    double largest;                   /* the largest exponent met, after scaling */
} outlast_panel;

typedef struct {
    const char *name;
    void (*exp)(const double *x, ptrdiff_t n, double *out);
    /* For positive, normal, finite x only. */
    void (*log)(const double *x, ptrdiff_t n, double *out);
    /* 1 / (1 + exp(-sign x)), relative-accurate at both ends. */
    void (*expit)(const double *x, ptrdiff_t n, double sign, double *out);
    double (*dot)(const double *a, const double *b, ptrdiff_t n);
    /* out[k] = the sum of a[i] b[k - i], for k < n. `out` has OUTLAST_PADDING places to spoil. */
    void (*convolve)(const double *a, ptrdiff_t na, const double *b, ptrdiff_t nb, ptrdiff_t n,
                     double *out);
    /* For finite u. A value does not depend on its neighbours in the array. */
    void (*curve_values)(const outlast_curve *curve, const double *u, ptrdiff_t n, double *out);
    /* The panels share one log_scale. */
    void (*panel_sums)(outlast_panel *panels, int count);
    /* `due` holds `positions` rising rows of OUTLAST_BATCH failure times. Each of `steps` rows of
     * `lives` replaces the unit that fails first. */
    void (*replace_earliest)(double *due, ptrdiff_t positions, const double *lives,
                             ptrdiff_t steps);
    /* Adds `count` weighted rows to `out`. The width is a multiple of OUTLAST_STRIP. */
    void (*add_rows)(const double *rows, const double *weights, ptrdiff_t count, ptrdiff_t width,
                     double *out);
} outlast_vector_ops;

/* The sets that this processor runs, best first; NULL past the last. */
const outlast_vector_ops *outlast_vector_available(int rank);

#if defined(__x86_64__) || defined(_M_X64)
#define OUTLAST_X86_64 1
extern const outlast_vector_ops outlast_vector_avx2, outlast_vector_avx512;
#elif defined(__aarch64__) || defined(_M_ARM64)
#define OUTLAST_ARM64 1
extern const outlast_vector_ops outlast_vector_neon;
#endif
extern const outlast_vector_ops outlast_vector_portable;

#if defined(__GNUC__) || defined(__clang__)
#define OUTLAST_TARGET(features) __attribute__((target(features)))
#define OUTLAST_INLINE static inline __attribute__((always_inline))
#define OUTLAST_UNROLL _Pragma("GCC unroll 16")
#else
#define OUTLAST_TARGET(features)
#define OUTLAST_INLINE static inline
#define OUTLAST_UNROLL
#endif

#endif
