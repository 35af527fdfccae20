/* Each instruction set against the C library and the portable set.
 * An argument names the set that the dispatcher must choose. */
#include <string.h>

#include "support.h"
#include "vector.h"

enum { MOST = 203, ROOM = MOST + 2 * OUTLAST_PADDING };

static const outlast_vector_ops *const portable = &outlast_vector_portable;

static void fill(double *values, int count, double low, double high)
{
    for (int i = 0; i < count; i++)
        values[i] = uniform(low, high);
}

static void test_elementary(const outlast_vector_ops *ops, int n)
{
    double x[MOST], exps[MOST], logs[MOST], tails[MOST];
    fill(x, n, n % 2 ? -700 : -2, n % 2 ? 700 : 2);
    ops->exp(x, n, exps);
    ops->log(exps, n, logs);
    ops->expit(x, n, -1, tails);
    for (int i = 0; i < n; i++) {
        CHECK(is_close(exps[i], exp(x[i]), 5e-16));
        CHECK(is_close(logs[i], log(exps[i]), 5e-16));
        CHECK(is_close(tails[i], 1 / (1 + exp(x[i])), 1e-15));
    }
    const double ends[] = {-INFINITY, -800, -740, 0, 800, INFINITY, NAN};
    ops->exp(ends, 7, exps);
    for (int i = 0; i < 6; i++)
        CHECK(exps[i] == exp(ends[i]));
    CHECK(isnan(exps[6]));
}

static void test_products(const outlast_vector_ops *ops, int n)
{
    double a[MOST], padded[ROOM] = {0}, *b = padded + OUTLAST_PADDING, out[ROOM], dot = 0;
    int length = n / 2 + 1;
    fill(a, n, 0, 1);
    fill(b, length, 0, 1);
    ops->convolve(a, n, b, length, n, out);
    for (int k = 0; k < n; k++) {
        double sum = 0;
        for (int i = 0; i <= k; i++)
            sum += a[i] * b[k - i];
        CHECK(is_close(out[k], sum, 1e-14));
        dot += a[k] * b[k];
    }
    CHECK(is_close(ops->dot(a, b, n), dot, 1e-14));

    double sums[2][2 * OUTLAST_STRIP] = {{0}};
    ops->add_rows(a, b, n / (2 * OUTLAST_STRIP), 2 * OUTLAST_STRIP, sums[0]);
    portable->add_rows(a, b, n / (2 * OUTLAST_STRIP), 2 * OUTLAST_STRIP, sums[1]);
    for (int i = 0; i < 2 * OUTLAST_STRIP; i++)
        CHECK(is_close(sums[0][i], sums[1][i], 1e-14));
}

static outlast_piece rising_piece(double center, double radius)
{
    outlast_piece piece = {center, 1 / radius, {uniform(3, 4), 2}, 0};
    for (int k = 2; k <= OUTLAST_DEGREE; k++)
        piece.coefficients[k] = uniform(-1, 1) * pow(0.2, k);
    return piece;
}

static void test_curves(const outlast_vector_ops *ops, int n)
{
    double edges[] = {-INFINITY, -1, 1, INFINITY}, u[MOST], out[MOST];
    outlast_piece pieces[] = {rising_piece(-2, 1), rising_piece(0, 1), rising_piece(2, 1)};
    outlast_curve curve = {3, edges, edges, pieces};
    fill(u, n, n % 2 ? -3 : 1.1, 3);
    ops->curve_values(&curve, u, n, out);
    for (int i = 0; i < n; i++)
        CHECK(is_close(out[i], outlast_curve_value(&curve, u[i]), 1e-14));
}

static void test_panels(const outlast_vector_ops *ops, int n)
{
    double nodes[OUTLAST_PANEL_NODES], rules[OUTLAST_PANEL_RULES * OUTLAST_PANEL_NODES];
    fill(nodes, OUTLAST_PANEL_NODES, -1, 1);
    fill(rules, OUTLAST_PANEL_RULES * OUTLAST_PANEL_NODES, 0, 1);
    double shelf[OUTLAST_PANEL_NODES];
    fill(shelf, OUTLAST_PANEL_NODES, -9, 3);
    outlast_piece own = rising_piece(-3, 1);
    outlast_piece partners[] = {rising_piece(-1, 3), rising_piece(0, 3)};
    double breakpoint = -1.5;
    outlast_panel got[OUTLAST_MAX_PANELS], expected[OUTLAST_MAX_PANELS];
    int count = 1 + n % OUTLAST_MAX_PANELS;
    for (int i = 0; i < count; i++) {
        int partner_bounded = (n >> 3 ^ i >> 1) & 1;
        outlast_panel panel = {&own, partners, &breakpoint, i >> 2, uniform(-4, -3), -2.5, -2, -2.1,
                               1, 0.5 * partner_bounded, i & 1 ? 1 : -1, -5, i >> 1 & 1,
                               partner_bounded, 8 + 8 * ((n + i) % 3), nodes, rules,
                               (n + i) % 5 ? NULL : shelf, {0}, 0};
        got[i] = expected[i] = panel;
        portable->panel_sums(&expected[i], 1);
    }
    ops->panel_sums(got, count);
    for (int i = 0; i < count; i++) {
        CHECK(fabs(got[i].largest - expected[i].largest) < 1e-13 && got[i].sums[0] > 0);
        for (int rule = 0; rule < OUTLAST_PANEL_RULES; rule++)
            CHECK(is_close(got[i].sums[rule], expected[i].sums[rule], 1e-13));
    }
}

static void test_replacements(const outlast_vector_ops *ops, int n)
{
    double due[2][5 * OUTLAST_BATCH], lives[MOST];
    for (int i = 0; i < 5 * OUTLAST_BATCH; i++)
        due[0][i] = due[1][i] = i / OUTLAST_BATCH + uniform(0, 1);
    fill(lives, n, 0, 6);
    ops->replace_earliest(due[0], 5, lives, n / OUTLAST_BATCH);
    portable->replace_earliest(due[1], 5, lives, n / OUTLAST_BATCH);
    CHECK(memcmp(due[0], due[1], sizeof due[0]) == 0);
}

int main(int argc, char **argv)
{
    const outlast_vector_ops *ops;
    CHECK(argc < 2 || strcmp(outlast_vector_available(0)->name, argv[1]) == 0);
    for (int rank = 0; (ops = outlast_vector_available(rank)) != NULL; rank++) {
        for (int n = 1; n <= MOST; n++) {
            test_elementary(ops, n);
            test_products(ops, n);
            test_curves(ops, n);
            test_panels(ops, n);
            test_replacements(ops, n);
        }
        printf("%s: passed\n", ops->name);
    }
    return 0;
}
