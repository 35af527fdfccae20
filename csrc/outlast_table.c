/* The evaluator of saved tables, in one file so that it can be copied into another project.
 *
 * A table is a tree. A leaf gives log cdf, log sf and log pdf at a time t, from polynomial pieces
 * of the log-odds log(cdf / sf) or from Legendre series of the tails. An inner node combines those
 * logs as a mixture, a minimum or an order statistic, so that neither tail underflows or cancels.
 * docs/table-format.md gives the layout and the formulas, in the names used here.
 *
 * outlast_table_open takes any bytes, and checks all that the other functions rely on. On a table
 * of a closed form, tests/c/test_table.c finds both tails within 1e-11, quantiles within 1e-9 and
 * the density within 1e-8, relatively.
 *
 * SPDX-License-Identifier: BSD-3-Clause
 */
#ifndef OUTLAST_TABLE_INTERNALS
#define OUTLAST_TABLE_INTERNALS
#endif
#include "outlast_table.h"

#include <float.h>
#include <math.h>
#include <stdint.h>
#include <string.h>

#define TABLE_PI 3.14159265358979323846
#define TABLE_LOG_2 0.69314718055994530942
#define TABLE_INFINITY ((double)INFINITY)
#define TABLE_NAN ((double)NAN)

/* ---- The layout: a tree of nodes, each with blocks of rows and then its parts ---- */

enum { TABLE_VERSION = 1, HEADER_BYTES = 32, MAX_DEPTH = 32, MAX_BLOCKS = 8, SERIES_TERMS = 16 };
enum { CURVES = 1, PANELS, NEVER, MIXTURE, LEAST, ORDER, KINDS };

/* The blocks of a node, and then the columns of each block; the last name counts them. */
enum { HEAD, ATOMS, KINKS, SEGMENTS, PIECES };
enum { PANEL_ROWS = KINKS + 1, PERIODIC, CELLS, MODES, GRID };

enum { RTOL, LOW, HIGH, CURVES_HEAD };
enum { ORIGIN, UNIT, END, TOLERANCE, MAX_LOG_ODDS, FIRST_PIECE, PIECE_COUNT, SEGMENT_WIDTH };
enum { EDGE, EDGE_LOG_ODDS, CENTER, INVERSE_RADIUS, POWERS, PIECE_WIDTH = POWERS + 18 };

enum {
    LOG_FAILS = CURVES_HEAD, LOG_NEVER, HAS_DENSITY, PERIOD, MEAN, VARIANCE, TYPICAL,
    CLOCK_OFFSET, CLOCK_UNIT, FLOOR, BASE_ERROR, LAST_TIME, LOG_LAST, LAST_RATE, PANELS_HEAD
};
enum {
    ENDS = SERIES_TERMS, ERRORS = ENDS + 2, SIDE_WIDTH = ERRORS + 2, /* within a side */
    START = 0, WIDTH, SIDES, PANEL_WIDTH = SIDES + 2 * SIDE_WIDTH
};
enum { FIRST_PERIOD, LOG_STAY, PERIODIC_ERROR, PERIODIC_WIDTH };
enum { CELL_WIDTH = SERIES_TERMS + 2, MODE_WIDTH = 4, GRID_WIDTH = 10 };

static const unsigned char block_widths[KINDS][MAX_BLOCKS + 1] = {
    {0},
    {CURVES_HEAD, 1, 1, SEGMENT_WIDTH, PIECE_WIDTH},
    {PANELS_HEAD, 1, 1, PANEL_WIDTH, PERIODIC_WIDTH, CELL_WIDTH, MODE_WIDTH, GRID_WIDTH},
    {0},
    {1},
    {1},
    {2},
};

typedef struct {
    const unsigned char *bytes;
    size_t rows, width;
} table_block;

typedef struct {
    int kind;
    table_block blocks[MAX_BLOCKS];
    const unsigned char *parts, *end;
} table_node;

/* On any alignment. Where the processor is little-endian, compilers make one load of this. */
static inline uint64_t word_at(const unsigned char *bytes)
{
    uint64_t word = 1;
    if (*(const unsigned char *)&word == 1) {
        memcpy(&word, bytes, sizeof word);
        return word;
    }
    for (int i = 7; i >= 0; i--)
        word = word << 8 | bytes[i];
    return word;
}

static inline double float_of(uint64_t bits)
{
    double value;
    memcpy(&value, &bits, sizeof value);
    return value;
}

static inline double entry(const table_block *block, size_t row, int column)
{
    return float_of(word_at(block->bytes + 8 * (row * block->width + (size_t)column)));
}

static inline const unsigned char *next_node(const unsigned char *bytes)
{
    return bytes + (size_t)word_at(bytes + 8);
}

static inline void read_node(const unsigned char *bytes, table_node *node)
{
    node->kind = bytes[0];
    node->end = next_node(bytes);
    bytes += 16;
    for (int i = 0; block_widths[node->kind][i]; i++) {
        table_block block = {bytes + 8, (size_t)word_at(bytes), block_widths[node->kind][i]};
        node->blocks[i] = block;
        bytes = block.bytes + 8 * block.rows * block.width;
    }
    node->parts = bytes;
}

/* The last of `count` rows from `row` on whose first entry is below x, or else that first row. */
static inline size_t row_below(const table_block *block, size_t row, size_t count, double x)
{
    while (count > 1) {
        size_t half = count / 2;
        row += entry(block, row + half, 0) < x ? half : 0;
        count -= half;
    }
    return row;
}

static inline size_t row_at_or_below(const table_block *block, double x)
{
    size_t row = row_below(block, 0, block->rows, x);
    return row + 1 < block->rows && entry(block, row + 1, 0) == x ? row + 1 : row;
}

/* ---- Probabilities as logarithms ---- */

typedef struct {
    double log_cdf, log_sf, log_density;
} table_logs;

static inline double clamped(double x, double low, double high)
{
    return x > low ? (x < high ? x : high) : low;
}

static inline double log_of(double x) { return x > 0 ? log(x) : -TABLE_INFINITY; }

static inline double log_of_complement(double log_p)
{
    if (log_p >= 0)
        return -TABLE_INFINITY;
    return log_p > -TABLE_LOG_2 ? log(-expm1(log_p)) : log1p(-exp(log_p));
}

static inline double log_of_sum(double a, double b)
{
    if (isinf(a) || isinf(b))
        return a > b ? a : b;
    return (a > b ? a : b) + log1p(exp(-fabs(a - b)));
}

static inline table_logs logs_of(double log_odds)
{
    double shared = log1p(exp(-fabs(log_odds)));
    table_logs logs = {(log_odds < 0 ? log_odds : 0) - shared,
                       (log_odds > 0 ? -log_odds : 0) - shared, -TABLE_INFINITY};
    return logs;
}

/* Of two tails that were summed apart, the smaller is the more precise. */
static inline table_logs keep_smaller_tail(table_logs logs)
{
    if (logs.log_cdf < logs.log_sf)
        logs.log_sf = log_of_complement(logs.log_cdf);
    else
        logs.log_cdf = log_of_complement(logs.log_sf);
    return logs;
}

/* ---- Curves: the log-odds as polynomials in a coordinate, between the atoms ---- */

#define MAX_COORDINATE 5e4 /* where a curve has reached its limit at an atom */
#define MAX_SLOPE_COORDINATE 18 /* exp(-18) is about the square root of the rounding */
#define POWER_TOLERANCE 1e-6 /* a fitted power this near to 1 gives a finite density at an end */

static inline outlast_piece piece_in_row(const table_block *pieces, size_t row)
{
    outlast_piece piece;
    piece.center = entry(pieces, row, CENTER);
    piece.inverse_radius = entry(pieces, row, INVERSE_RADIUS);
    for (int k = 0; k <= OUTLAST_DEGREE; k++)
        piece.coefficients[k] = entry(pieces, row, POWERS + k);
    piece.error = 0;
    return piece;
}

static inline outlast_piece piece_around(const table_node *node, size_t segment, double u)
{
    const table_block *segments = &node->blocks[SEGMENTS], *pieces = &node->blocks[PIECES];
    size_t first = (size_t)(int32_t)entry(segments, segment, FIRST_PIECE);
    size_t count = (size_t)(int32_t)entry(segments, segment, PIECE_COUNT);
    return piece_in_row(pieces, row_below(pieces, first, count, u));
}

static inline double coordinate_of(double t, double origin, double unit, double end)
{
    double scale = end == TABLE_INFINITY ? unit : end - t;
    if (t <= origin || t >= end)
        return t <= origin ? -TABLE_INFINITY : TABLE_INFINITY;
    double ratio = (t - origin) / scale;
    return ratio >= DBL_MIN && ratio <= DBL_MAX ? log(ratio) : log(t - origin) - log(scale);
}

static inline double segment_coordinate(const table_block *segments, size_t segment, double t)
{
    return coordinate_of(t, entry(segments, segment, ORIGIN), entry(segments, segment, UNIT),
                         entry(segments, segment, END));
}

static inline double curves_log_odds(const table_node *node, double t)
{
    const table_block *head = &node->blocks[HEAD], *atoms = &node->blocks[ATOMS];
    if (t >= entry(head, 0, HIGH))
        return TABLE_INFINITY;
    if (t < entry(head, 0, LOW))
        return -TABLE_INFINITY;
    size_t segment = row_at_or_below(&node->blocks[SEGMENTS], t);
    double u = segment_coordinate(&node->blocks[SEGMENTS], segment, t);
    if (atoms->rows && entry(atoms, 0, 0) <= t)
        u = clamped(u, -MAX_COORDINATE, MAX_COORDINATE);
    if (isinf(u))
        return u;
    outlast_piece piece = piece_around(node, segment, u);
    return outlast_piece_value(&piece, u);
}

static double curves_log_density(const table_node *node, double t)
{
    const table_block *segments = &node->blocks[SEGMENTS], *head = &node->blocks[HEAD];
    int has_atoms = node->blocks[ATOMS].rows > 0;
    double high = entry(head, 0, HIGH);
    if (t < entry(head, 0, LOW) || t > high || isinf(t) || (has_atoms && t == high))
        return -TABLE_INFINITY;
    size_t segment = row_at_or_below(segments, t);
    int is_bounded = entry(segments, segment, END) < TABLE_INFINITY;
    double u = segment_coordinate(segments, segment, t);
    /* Next to an atom the curve is too flat to show its slope; the density is not. */
    if (has_atoms)
        u = clamped(u, -MAX_SLOPE_COORDINATE, is_bounded ? MAX_SLOPE_COORDINATE : MAX_COORDINATE);
    outlast_piece piece = piece_around(node, segment, u);
    if (isinf(u)) {
        /* At an end of the support the tail is a power of the distance. */
        double power = piece.coefficients[1];
        if (fabs(power - 1) > POWER_TOLERANCE)
            return power < 1 ? TABLE_INFINITY : -TABLE_INFINITY;
        u = piece.center;
    }
    table_logs tails = logs_of(outlast_piece_value(&piece, u)), gaps = logs_of(u);
    double log_jacobian = is_bounded ? gaps.log_cdf + gaps.log_sf : u;
    return log_of(outlast_piece_slope(&piece, u)) - log(entry(segments, segment, UNIT)) -
           log_jacobian + tails.log_cdf + tails.log_sf;
}

/* ---- Panels: each tail as Legendre series in time, to which a periodic term may be added ---- */

#define COUNTABLE_PERIODS 1125899906842624.0 /* 2^50: a float still tells these apart */
/* Empirical margins, on error estimates alone: the error of a cubic over the fourth difference, and
 * the relative error of a slope over that of the value. */
enum { CUBIC_MARGIN = 8, SLOPE_MARGIN = 10 };

typedef struct {
    double offset, unit;
    table_block panels, periodic, cells, modes, grid;
} table_panels;

typedef struct {
    double value, error, slope, slope_error;
} table_reading;

/* Orthonormal on [0, 1]: (y - 1/2) p_k = steps[k] p_(k-1) + steps[k+1] p_(k+1). */
static inline table_reading series_at(const table_block *block, size_t row, int column, double y,
                                      int wants_slope)
{
    static const double steps[SERIES_TERMS] = {
        0, 0.2886751345948129, 0.2581988897471611, 0.253546276418555,
        0.2519763153394848, 0.251259453814803, 0.2508726030021272, 0.25064020591380154,
        0.2504897164340598, 0.25038669783359574, 0.25031308716087947, 0.25025866535630953,
        0.2502172968684897, 0.2501851166488378, 0.25015959146215216, 0.25013900473690126,
    };
    static const double inverse_steps[SERIES_TERMS] = {
        0, 3.464101615137754, 3.8729833462074175, 3.9440531887330774,
        3.9686269665968865, 3.97994974842648, 3.986086914367133, 3.9897828696482684,
        3.992179855667828, 3.993822390135873, 3.9949968710876353, 3.9958656319701658,
        3.9965262694272665, 3.997040325158948, 3.997448165609492, 3.9977771601506538,
    };
    table_reading total = {0, 0, 0, 0};
    double before = 0, value = 1, slope_before = 0, slope = 0, centered = y - 0.5;
    for (int k = 1; k < SERIES_TERMS; k++) {
        double term = entry(block, row, column + k);
        double gain = centered * inverse_steps[k], loss = steps[k - 1] * inverse_steps[k];
        if (wants_slope) {
            double next_slope = inverse_steps[k] * value + gain * slope - loss * slope_before;
            slope_before = slope;
            slope = next_slope;
            total.slope += term * slope;
        }
        double next = gain * value - loss * before;
        before = value;
        value = next;
        total.value += term * value;
    }
    total.value += entry(block, row, column);
    return total;
}

static inline double fourth_difference(const double *v)
{
    return fabs(v[0] + v[4] - 4 * (v[1] + v[3]) + 6 * v[2]);
}

/* By a cubic through the grid; fourth differences show where a kink defeats that. */
static table_reading high_harmonics(const table_block *grid, double log_stay, double total,
                                    double phase)
{
    double count = (double)grid->rows, late = 1, early = 1, drift = 0, around[7] = {0};
    size_t cell = (size_t)(phase * count), rows[7];
    double y = phase * count - (double)cell;
    for (size_t i = 0; i < 7; i++)
        rows[i] = (cell + 2 * grid->rows + i - 2) % grid->rows;
    for (int m = 0; m < GRID_WIDTH; m++) {
        drift -= log_stay * (late - early) *
                 ((1 - y) * entry(grid, rows[2], m) + y * entry(grid, rows[3], m));
        late *= -log_stay * total / (m + 1);
        early *= -log_stay * phase / (m + 1);
        for (int i = 0; i < 7; i++)
            around[i] += (late - early) * entry(grid, rows[i], m);
    }
    const double *v = around + 1;
    double second = 0.5 * (v[0] + v[2]) - v[1], third = (v[3] - v[0] + 3 * (v[1] - v[2])) / 6;
    double first = v[2] - v[1] - second - third, fourth = fourth_difference(v);
    double roughness = fourth + fourth_difference(around) + fourth_difference(around + 2);
    table_reading found = {v[1] + y * (first + y * (second + y * third)), CUBIC_MARGIN * fourth,
                           count * (first + y * (2 * second + 3 * y * third)) + drift,
                           CUBIC_MARGIN * roughness * count};
    return found;
}

/* What the cdf adds to its trend. */
static table_reading periodic_at(const table_panels *set, double period, double phase)
{
    const table_block *cells = &set->cells, *modes = &set->modes;
    double log_stay = entry(&set->periodic, 0, LOG_STAY);
    double elapsed = period - entry(&set->periodic, 0, FIRST_PERIOD), total = elapsed + phase;
    double stay = exp(log_stay * elapsed), decay = exp(log_stay * total);
    size_t cell = row_at_or_below(cells, phase);
    double edge = entry(cells, cell, 0);
    double width = (cell + 1 < cells->rows ? entry(cells, cell + 1, 0) : 1) - edge;
    table_reading shape = series_at(cells, cell, 1, (phase - edge) / width, 1);
    table_reading found = {0, 0, 0, 0};
    if (decay > 0)
        found = high_harmonics(&set->grid, log_stay, total, phase);
    found.slope = decay * (found.slope + log_stay * found.value) + stay * shape.slope / width;
    found.value = decay * found.value + stay * shape.value;
    found.error *= decay;
    found.slope_error = decay * found.slope_error + stay * entry(cells, cell, CELL_WIDTH - 1);

    for (size_t k = 0; k < modes->rows; k++) {
        double real = entry(modes, k, 0), imag = entry(modes, k, 1);
        double growth = entry(modes, k, 2), frequency = entry(modes, k, 3);
        double turn = 2 * TABLE_PI * (double)(k + 1);
        for (int is_start = 0; is_start < 2; is_start++) {
            double age = is_start ? phase : total, angle = turn * phase + frequency * age;
            double size = exp(log_stay * total + growth * age) * (is_start ? -2 : 2);
            double cosine = size * cos(angle), sine = size * sin(angle);
            double in_phase = real * cosine - imag * sine;
            found.value += in_phase;
            found.slope += (log_stay + growth) * in_phase -
                           (turn + frequency) * (real * sine + imag * cosine);
        }
    }
    return found;
}

/* Never a fused multiply-add: a jump is at the float that Python's arithmetic gives. */
static inline double panels_time(const table_panels *set, double x)
{
    volatile double product = set->unit * x;
    return set->offset + product;
}

/* Side 0 is the cdf and side 1 the sf. The slope is per unit of the clock. */
static table_reading panels_at(const table_panels *set, double t, int side, int wants_slope)
{
    const table_block *panels = &set->panels;
    double x = (t - set->offset) / set->unit, period = floor(x), phase = 0;
    if (period < COUNTABLE_PERIODS) {
        period += (panels_time(set, period + 1) <= t) - (panels_time(set, period) > t);
        phase = clamped((t - panels_time(set, period)) / set->unit, 0, 1 - DBL_EPSILON / 2);
        x = period + phase;
        if (x == period + 1)
            x = nextafter(x, 0);
    }
    table_reading found = {(double)side, 0, 0, 0};
    if (!(x >= 0))
        return found;
    size_t row = row_at_or_below(panels, x);
    int column = SIDES + side * SIDE_WIDTH;
    double width = entry(panels, row, WIDTH), y = (x - entry(panels, row, START)) / width;
    found = series_at(panels, row, column, y < 1 ? y : 1, wants_slope);
    found.value = clamped(found.value, entry(panels, row, column + ENDS + side),
                          entry(panels, row, column + ENDS + 1 - side));
    found.slope /= width;
    found.error = entry(panels, row, column + ERRORS);
    found.slope_error = entry(panels, row, column + ERRORS + 1);
    if (!set->periodic.rows || period < entry(&set->periodic, 0, FIRST_PERIOD) ||
        period >= COUNTABLE_PERIODS)
        return found;

    table_reading added = periodic_at(set, period, phase);
    double sign = 1 - 2 * side, share = entry(&set->periodic, 0, PERIODIC_ERROR);
    found.error += added.error + share * found.value;
    found.slope_error += added.slope_error + SLOPE_MARGIN * share * fabs(found.slope);
    found.value = clamped(found.value + sign * added.value, 0, 1);
    found.slope += sign * added.slope;
    return found;
}

/* The smaller tail, and its side. The slope is the density. */
static table_reading panels_smaller(const table_panels *set, double t, int wants_slope, int *side)
{
    size_t row = row_at_or_below(&set->panels, (t - set->offset) / set->unit);
    *side = entry(&set->panels, row, SIDES + ENDS) > 0.5;
    table_reading found = panels_at(set, t, *side, wants_slope);
    if (found.value > 0.5) {
        *side = 1 - *side;
        found = panels_at(set, t, *side, wants_slope);
    }
    found.slope *= (1 - 2 * *side) / set->unit;
    found.slope_error /= set->unit;
    return found;
}

static table_logs given_failure(const table_node *node, double t, int wants_density)
{
    const table_block *blocks = node->blocks, *head = &blocks[HEAD];
    double low = entry(head, 0, LOW), last_time = entry(head, 0, LAST_TIME);
    int starts_with_jump = blocks[ATOMS].rows && entry(&blocks[ATOMS], 0, 0) == low;
    if (t >= entry(head, 0, HIGH) && t >= low)
        return logs_of(TABLE_INFINITY);
    if (t < low || (t == low && !starts_with_jump))
        return logs_of(-TABLE_INFINITY);

    double log_smaller, log_density, rate = entry(head, 0, LAST_RATE);
    int side = 1;
    if (t >= last_time) {
        log_smaller = entry(head, 0, LOG_LAST) - rate * (t - last_time);
        log_density = log_smaller + log_of(rate);
    } else {
        table_panels set = {entry(head, 0, CLOCK_OFFSET), entry(head, 0, CLOCK_UNIT),
                            blocks[PANEL_ROWS], blocks[PERIODIC], blocks[CELLS], blocks[MODES],
                            blocks[GRID]};
        table_reading found = panels_smaller(&set, t, wants_density, &side);
        log_smaller = log_of(found.value);
        log_density = log_of(found.slope);
    }
    double log_larger = log_of_complement(log_smaller);
    table_logs logs = {side ? log_larger : log_smaller, side ? log_smaller : log_larger,
                       entry(head, 0, HAS_DENSITY) > 0 ? log_density : -TABLE_INFINITY};
    return logs;
}

static table_logs panels_logs(const table_node *node, double t, int wants_density)
{
    double log_fails = entry(&node->blocks[HEAD], 0, LOG_FAILS);
    double log_never = entry(&node->blocks[HEAD], 0, LOG_NEVER);
    table_logs logs = given_failure(node, t, wants_density);
    if (log_never == -TABLE_INFINITY)
        return logs;
    logs.log_cdf += log_fails;
    logs.log_sf = log_of_sum(log_never, log_fails + logs.log_sf);
    logs.log_density += log_fails;
    return keep_smaller_tail(logs);
}

/* ---- Order statistics: binomial tails that never underflow ---- */

/* From STIRLING_FROM on, the first term that Stirling's series leaves out is below 4e-18. Up to a
 * log ratio of 1/2, that of the series for expm1 is below 1e-20 of the sum. */
enum { STIRLING_FROM = 15, EXPM1_TERMS = 17 };
#define LAST_TERM 1e-18 /* of a sum; well below rounding, since the terms may fall slowly */

/* log(a^a exp(-a) / Gamma(a)), by Stirling's series. lgamma would write a global variable. */
static inline double log_gamma_peak(double shape)
{
    double large = shape, product = 1;
    for (; large < STIRLING_FROM; large += 1)
        product *= large;
    double inverse_square = 1 / (large * large);
    double term = 1.0 / 1680 - inverse_square * (1.0 / 1188 - inverse_square * 691 / 360360);
    term = 1.0 / 360 - inverse_square * (1.0 / 1260 - inverse_square * term);
    double peak = 0.5 * log(large / (2 * TABLE_PI)) - (1.0 / 12 - inverse_square * term) / large;
    if (large == shape)
        return peak;
    double steps = large - shape;
    return peak + shape * log(shape / large) + steps + log(product / pow(large, steps));
}

/* log(x^a exp(-x) / Gamma(a)) less its peak, at x = a exp(log_ratio), without cancellation. */
static inline double log_gamma_fall(double shape, double log_ratio)
{
    if (fabs(log_ratio) > 0.5)
        return -shape * (expm1(log_ratio) - log_ratio);
    double excess = 1;
    for (int k = EXPM1_TERMS; k > 2; k--)
        excess = 1 + excess * log_ratio / k;
    return -shape * excess * 0.5 * log_ratio * log_ratio;
}

/* The log Poisson probability of `count`, at the mean size * share. */
static inline double log_poisson(double count, double size, double log_share)
{
    return log_gamma_peak(count) + log_gamma_fall(count, log_share + log(size / count)) -
           log(count);
}

/* A binomial probability is a ratio of Poisson ones, in which nothing large cancels (Loader
 * 2000, "Fast and accurate computation of binomial probabilities"). */
static double log_binomial(double hits, double size, double log_p, double log_q)
{
    if (hits == 0 || hits == size)
        return size * (hits > 0 ? log_p : log_q);
    return log_poisson(hits, size, log_p) + log_poisson(size - hits, size, log_q) -
           log_poisson(size, size, 0);
}

/* The probability of `hits` or more over that of `hits`, which lies past the mode. */
static double tail_over_term(double hits, double size, double odds)
{
    double term = 1, total = 1;
    for (; term > LAST_TERM * total; hits += 1) {
        term *= odds * (size - hits) / (hits + 1);
        total += term;
    }
    return total;
}

/* `log_one_short` gets the log probability that a living system has had rank - 1 failures. */
static table_logs order_logs(double rank, double size, double log_p, double log_q,
                             double *log_one_short)
{
    table_logs logs = {0, 0, -TABLE_INFINITY};
    double misses = size - rank + 1;
    if (log_p - log_q < log(rank / misses)) {
        logs.log_cdf = log_binomial(rank, size, log_p, log_q) +
                       log(tail_over_term(rank, size, exp(log_p - log_q)));
        logs.log_sf = log_of_complement(logs.log_cdf);
        *log_one_short = log_binomial(rank - 1, size, log_p, log_q) - logs.log_sf;
    } else {
        *log_one_short = -log(tail_over_term(misses, size, exp(log_q - log_p)));
        logs.log_sf = log_binomial(misses, size, log_q, log_p) - *log_one_short;
        logs.log_cdf = log_of_complement(logs.log_sf);
    }
    return logs;
}

/* ---- The tree ---- */

static table_logs node_logs(const unsigned char *bytes, double t, int wants_density);

static table_logs mixture_logs(const table_node *node, double t, int wants_density)
{
    table_logs sums = {-TABLE_INFINITY, -TABLE_INFINITY, -TABLE_INFINITY};
    size_t index = 0;
    for (const unsigned char *part = node->parts; part < node->end; part = next_node(part)) {
        table_logs logs = node_logs(part, t, wants_density);
        double log_share = log(entry(&node->blocks[HEAD], index++, 0));
        sums.log_cdf = log_of_sum(sums.log_cdf, log_share + logs.log_cdf);
        sums.log_sf = log_of_sum(sums.log_sf, log_share + logs.log_sf);
        sums.log_density = log_of_sum(sums.log_density, log_share + logs.log_density);
    }
    return keep_smaller_tail(sums);
}

/* Cumulative hazards add, and so do hazards. Below 1e-17, or exp(-40), a cumulative hazard and its
 * cdf are the same float. */
static table_logs least_logs(const table_node *node, double t, int wants_density)
{
    double log_total = -TABLE_INFINITY, log_hazard = -TABLE_INFINITY;
    for (const unsigned char *part = node->parts; part < node->end; part = next_node(part)) {
        table_logs logs = node_logs(part, t, wants_density);
        if (logs.log_sf == -TABLE_INFINITY)
            return logs_of(TABLE_INFINITY);
        log_total = log_of_sum(log_total, logs.log_cdf < -40 ? logs.log_cdf : log_of(-logs.log_sf));
        log_hazard = log_of_sum(log_hazard, logs.log_density - logs.log_sf);
    }
    double log_count = log(entry(&node->blocks[HEAD], 0, 0)), total = exp(log_count + log_total);
    table_logs logs = {total < 1e-17 ? log_count + log_total : log_of_complement(-total), -total,
                       log_count + log_hazard - total};
    return logs;
}

static table_logs hot_standby_logs(const table_node *node, double t, int wants_density)
{
    double operating = entry(&node->blocks[HEAD], 0, 0), spares = entry(&node->blocks[HEAD], 0, 1);
    double log_one_short;
    table_logs unit = node_logs(node->parts, t, wants_density);
    table_logs logs =
        order_logs(spares + 1, operating + spares, unit.log_cdf, unit.log_sf, &log_one_short);
    if (log_one_short > -TABLE_INFINITY && logs.log_sf > -TABLE_INFINITY)
        logs.log_density =
            log(operating) + log_one_short + (unit.log_density - unit.log_sf) + logs.log_sf;
    return logs;
}

static table_logs node_logs(const unsigned char *bytes, double t, int wants_density)
{
    table_node node;
    read_node(bytes, &node);
    switch (node.kind) {
    case CURVES: {
        table_logs logs = logs_of(curves_log_odds(&node, t));
        if (wants_density)
            logs.log_density = curves_log_density(&node, t);
        return logs;
    }
    case PANELS:
        return panels_logs(&node, t, wants_density);
    case MIXTURE:
        return mixture_logs(&node, t, wants_density);
    case LEAST:
        return least_logs(&node, t, wants_density);
    case ORDER:
        return hot_standby_logs(&node, t, wants_density);
    default:
        return logs_of(-TABLE_INFINITY);
    }
}

static inline double root_log_odds(const unsigned char *root, double t)
{
    if (root[0] == CURVES) {
        table_node node;
        read_node(root, &node);
        return curves_log_odds(&node, t);
    }
    table_logs logs = node_logs(root, t, 0);
    return logs.log_cdf - logs.log_sf;
}

/* The larger tail is one minus the smaller, which keeps it monotone to the last bit. */
static inline double root_tail(const unsigned char *root, double t, double sign)
{
    if (!root || isnan(t))
        return TABLE_NAN;
    double log_odds = sign * root_log_odds(root, t), odds = exp(-fabs(log_odds));
    return log_odds < 0 ? odds / (1 + odds) : 1 - odds / (1 + odds);
}

double outlast_table_cdf(const outlast_table *table, double t)
{
    return root_tail(table->root, t, 1);
}

double outlast_table_sf(const outlast_table *table, double t)
{
    return root_tail(table->root, t, -1);
}

double outlast_table_pdf(const outlast_table *table, double t)
{
    return !table->root || isnan(t) ? TABLE_NAN : exp(node_logs(table->root, t, 1).log_density);
}

enum { SECANT_STEPS = 24 };

/* The least float from `low` on at which the log-odds reach `log_odds`. The Illinois method runs on
 * the floats' bits, which are nearly their logs; it bisects until one octave is left. After
 * SECANT_STEPS, more than a smooth curve needs, every third step bisects, so that it ends. */
static double least_time(const outlast_table *table, double log_odds, double low)
{
    double high = table->high < DBL_MAX ? table->high : DBL_MAX;
    double below = root_log_odds(table->root, low) - log_odds;
    double above = root_log_odds(table->root, high) - log_odds;
    if (below >= 0 || !(above >= 0) || low >= high)
        return below >= 0 ? low : TABLE_INFINITY;
    uint64_t short_bits, long_bits;
    low = fabs(low);
    memcpy(&short_bits, &low, sizeof low);
    memcpy(&long_bits, &high, sizeof high);
    for (int step = 0, last = 0; long_bits - short_bits > 1; step++) {
        uint64_t span = long_bits - short_bits, move = span / 2;
        double share = below / (below - above);
        if (span >> 52 == 0 && share > 0 && share <= 1 && (step < SECANT_STEPS || step % 3))
            move = (uint64_t)clamped(share * (double)span, 1, (double)(span - 1));
        else
            last = 0;
        double residual = root_log_odds(table->root, float_of(short_bits + move)) - log_odds;
        if (residual >= 0) {
            long_bits = short_bits + move;
            above = residual;
            below *= last > 0 ? 0.5 : 1;
        } else {
            short_bits += move;
            below = residual;
            above *= last < 0 ? 0.5 : 1;
        }
        last = residual >= 0 ? 1 : -1;
    }
    return float_of(long_bits);
}

double outlast_table_ppf(const outlast_table *table, double q)
{
    if (!table->root || !(q >= 0 && q <= 1))
        return TABLE_NAN;
    if (q == 0 || q == 1)
        return q == 0 ? table->low : table->high;
    /* A probability that equals the cdf at a jump, but for rounding, gives that jump. `slack` is
     * the rounding of the log-odds, and `rounding` that of q. Near q = 1 the second is large enough
     * to move a quantile, so it is granted only where one float's rise shows a jump. */
    double log_odds = log(q) - log1p(-q), size = 1 + fabs(log_odds);
    double slack = 16 * DBL_EPSILON * size, rounding = 4 * DBL_EPSILON / (1 - q);
    double t = least_time(table, log_odds - slack - rounding, table->low);
    if (rounding < 100 * slack || isinf(t))
        return t;
    double rise = root_log_odds(table->root, t) - root_log_odds(table->root, nextafter(t, -1));
    return rise > 1e-13 * size ? t : least_time(table, log_odds - slack, t);
}

/* ---- Opening: everything that the code above relies on is checked here ---- */

static inline int is_whole(double x, double least, double most)
{
    return x >= least && x <= most && x == floor(x);
}

static inline int is_positive(double x) { return x > 0 && x <= DBL_MAX; }

/* Of the columns from `first` on. */
static int is_finite_from(const table_block *block, int first)
{
    for (size_t row = 0; row < block->rows; row++)
        for (int column = first; column < (int)block->width; column++)
            if (!isfinite(entry(block, row, column)))
                return 0;
    return 1;
}

static int rises_within(const table_block *block, double low, double high)
{
    for (size_t row = 0; row < block->rows; row++) {
        double x = entry(block, row, 0);
        if (!(x >= low && x <= high && x <= DBL_MAX) || (row && x == low))
            return 0;
        low = x;
    }
    return 1;
}

static int are_valid_pieces(const table_block *pieces, size_t first, size_t count)
{
    for (size_t row = first; row < first + count; row++) {
        double edge = entry(pieces, row, EDGE), log_odds = entry(pieces, row, EDGE_LOG_ODDS);
        if (row == first ? edge != -TABLE_INFINITY || log_odds != -TABLE_INFINITY
                         : !(edge >= entry(pieces, row - 1, EDGE) && isfinite(edge + log_odds)))
            return 0;
        if (!is_positive(entry(pieces, row, INVERSE_RADIUS)))
            return 0;
    }
    return 1;
}

static int are_valid_curves(const table_node *node, double low, double high)
{
    const table_block *segments = &node->blocks[SEGMENTS], *pieces = &node->blocks[PIECES];
    const table_block *atoms = &node->blocks[ATOMS];
    size_t used = 0, atom = atoms->rows && entry(atoms, 0, 0) == low;
    if (isinf(low) || (low == high && !atom) || pieces->rows > INT32_MAX)
        return 0;
    for (size_t row = 0; row < segments->rows; row++) {
        double end = atom < atoms->rows ? entry(atoms, atom++, 0) : high;
        double count = entry(segments, row, PIECE_COUNT);
        if (entry(segments, row, ORIGIN) != low || entry(segments, row, END) != end ||
            !(end > low) || !is_positive(entry(segments, row, UNIT)) ||
            !is_positive(entry(segments, row, TOLERANCE)) ||
            !is_positive(entry(segments, row, MAX_LOG_ODDS)) ||
            entry(segments, row, FIRST_PIECE) != (double)used ||
            !is_whole(count, 2, (double)(pieces->rows - used)) ||
            !are_valid_pieces(pieces, used, (size_t)count))
            return 0;
        used += (size_t)count;
        low = end;
    }
    return low == high && used == pieces->rows && is_finite_from(pieces, CENTER);
}

static int are_valid_panels(const table_node *node, double low, double high)
{
    const table_block *blocks = node->blocks, *head = &blocks[HEAD], *panels = &blocks[PANEL_ROWS];
    for (int i = PANEL_ROWS; i <= GRID; i++)
        if (!is_finite_from(&blocks[i], 0))
            return 0;
    for (size_t row = 0; row < panels->rows; row++)
        if (!is_positive(entry(panels, row, WIDTH)))
            return 0;
    if (blocks[PERIODIC].rows &&
        !(blocks[GRID].rows && blocks[CELLS].rows && entry(&blocks[CELLS], 0, 0) == 0 &&
          rises_within(&blocks[CELLS], 0, 1 - DBL_EPSILON / 2) &&
          is_whole(entry(&blocks[PERIODIC], 0, FIRST_PERIOD), 0, COUNTABLE_PERIODS) &&
          entry(&blocks[PERIODIC], 0, LOG_STAY) <= 0))
        return 0;
    return low < high && panels->rows && blocks[PERIODIC].rows <= 1 &&
           rises_within(panels, 0, DBL_MAX) && entry(head, 0, LOG_FAILS) <= 0 &&
           entry(head, 0, LOG_NEVER) <= 0 && entry(head, 0, PERIOD) >= 0 &&
           isfinite(entry(head, 0, PERIOD) + entry(head, 0, CLOCK_OFFSET)) &&
           is_positive(entry(head, 0, CLOCK_UNIT)) && entry(head, 0, LOG_LAST) <= 0;
}

/* Whether the node and its blocks lie within `room` bytes. */
static int fits_within(const unsigned char *bytes, size_t room)
{
    if (room < 16)
        return 0;
    uint64_t kind = word_at(bytes), size = word_at(bytes + 8), used = 16;
    if (kind == 0 || kind >= KINDS || size < used || size > room)
        return 0;
    for (const unsigned char *width = block_widths[kind]; *width; width++) {
        if (size - used < 8)
            return 0;
        uint64_t rows = word_at(bytes + used);
        used += 8;
        if (rows > (size - used) / 8 / *width)
            return 0;
        used += 8 * rows * *width;
    }
    return 1;
}

static int is_valid_leaf(const table_node *node, double *low, double *high)
{
    const table_block *head = &node->blocks[HEAD];
    *low = *high = TABLE_INFINITY;
    if (node->kind == NEVER)
        return 1;
    if (head->rows != 1)
        return 0;
    *low = entry(head, 0, LOW);
    *high = entry(head, 0, HIGH);
    if (!(*low >= 0 && *low <= *high && is_positive(entry(head, 0, RTOL))) ||
        !rises_within(&node->blocks[ATOMS], *low, *high) ||
        !rises_within(&node->blocks[KINKS], 0, DBL_MAX))
        return 0;
    if (node->kind == CURVES)
        return are_valid_curves(node, *low, *high);
    int is_valid = are_valid_panels(node, *low, *high);
    if (entry(head, 0, LOG_NEVER) > -TABLE_INFINITY)
        *high = TABLE_INFINITY;
    return is_valid;
}

#define MAX_UNITS 2e9 /* bounds the terms of a binomial tail, and so the time of a call */
#define WEIGHTS_TOLERANCE 1e-10 /* above the rounding of their sum, and below the promised error */

static int are_valid_parameters(const table_node *node, size_t parts)
{
    const table_block *head = &node->blocks[HEAD];
    if (!parts || head->rows != (node->kind == MIXTURE ? parts : 1))
        return 0;
    if (node->kind == ORDER)
        return parts == 1 && is_whole(entry(head, 0, 0), 1, MAX_UNITS) &&
               is_whole(entry(head, 0, 1), 0, MAX_UNITS - entry(head, 0, 0));
    double total = 0;
    for (size_t row = 0; row < head->rows; row++) {
        if (!is_positive(entry(head, row, 0)))
            return 0;
        total += entry(head, row, 0);
    }
    return node->kind == LEAST || fabs(total - 1) < WEIGHTS_TOLERANCE;
}

/* Also finds the node's support. */
static int is_valid_node(const unsigned char *bytes, size_t room, int depth, double *low,
                         double *high)
{
    table_node node;
    if (depth > MAX_DEPTH || !fits_within(bytes, room))
        return 0;
    read_node(bytes, &node);
    if (node.kind < MIXTURE)
        return node.parts == node.end && is_valid_leaf(&node, low, high);
    size_t parts = 0;
    for (const unsigned char *part = node.parts; part < node.end; part = next_node(part)) {
        double start, stop;
        if (!is_valid_node(part, (size_t)(node.end - part), depth + 1, &start, &stop))
            return 0;
        if (!parts || start < *low)
            *low = start;
        if (!parts++ || (node.kind == MIXTURE ? stop > *high : stop < *high))
            *high = stop;
    }
    return are_valid_parameters(&node, parts);
}

/* The CRC-32 of zlib and PNG. */
static uint32_t checksum(const unsigned char *bytes, size_t size)
{
    uint32_t remainders[256], crc = 0xffffffffu;
    for (uint32_t byte = 0; byte < 256; byte++) {
        uint32_t remainder = byte;
        for (int bit = 0; bit < 8; bit++)
            remainder = (remainder >> 1) ^ (remainder & 1 ? 0xedb88320u : 0);
        remainders[byte] = remainder;
    }
    for (size_t i = 0; i < size; i++)
        crc = (crc >> 8) ^ remainders[(crc ^ bytes[i]) & 0xff];
    return ~crc;
}

int outlast_table_open(outlast_table *table, const void *bytes, size_t size)
{
    const unsigned char *file = (const unsigned char *)bytes;
    table->root = NULL;
    table->low = table->high = 0;
    if (!file || !size || memcmp(file, "\211OUTLAST", size < 8 ? size : 8))
        return size ? OUTLAST_TABLE_NOT_A_TABLE : OUTLAST_TABLE_CUT;
    if (size < HEADER_BYTES)
        return OUTLAST_TABLE_CUT;
    uint64_t version = word_at(file + 8) & 0xffffffffu, crc = word_at(file + 8) >> 32;
    uint64_t stated_size = word_at(file + 16), text_size = word_at(file + 24);
    if (version > TABLE_VERSION)
        return OUTLAST_TABLE_NEWER;
    if (stated_size > size)
        return OUTLAST_TABLE_CUT;
    if (!version || stated_size < size || checksum(file + 16, size - 16) != crc)
        return OUTLAST_TABLE_ALTERED;
    if (text_size > size - HEADER_BYTES || text_size % 8)
        return OUTLAST_TABLE_MALFORMED;
    const unsigned char *root = file + HEADER_BYTES + text_size;
    size_t room = (size_t)(file + size - root);
    if (!is_valid_node(root, room, 1, &table->low, &table->high) || next_node(root) != file + size)
        return OUTLAST_TABLE_MALFORMED;
    table->root = root;
    return OUTLAST_TABLE_OK;
}

const char *outlast_table_message(int status)
{
    switch (status) {
    case OUTLAST_TABLE_OK:
        return "the table is sound";
    case OUTLAST_TABLE_NOT_A_TABLE:
        return "it is not an outlast table";
    case OUTLAST_TABLE_CUT:
        return "the table is cut short (truncated): it is smaller than its header says";
    case OUTLAST_TABLE_NEWER:
        return "the table has a newer format version than this release reads; upgrade outlast";
    case OUTLAST_TABLE_ALTERED:
        return "the table was altered or damaged: its checksum or its size does not match";
    case OUTLAST_TABLE_MALFORMED:
        return "the table is malformed: its checksum holds, but its content breaks the format";
    default:
        return "unknown status";
    }
}
