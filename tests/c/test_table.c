/* The evaluator on tests/tables/v1/closed-form.table, which is its argument. */
#include "outlast_table.h"
#include "support.h"

/* Mixture([WeakestLink(HotStandby(unit, spares=1), 3), Fixed(2)], [0.75, 0.25]), where a unit is
 * Mixture([Exponential(1), Never()], [0.5, 0.5]). */
static void test_values(const outlast_table *table, double t)
{
    double unit = -0.5 * expm1(-t), log_alive = 3 * log1p(-unit * unit);
    double cdf = -0.75 * expm1(log_alive) + (t >= 2 ? 0.25 : 0);
    CHECK(is_close(outlast_table_cdf(table, t), cdf, 1e-11));
    CHECK(is_close(outlast_table_sf(table, t), 1 - cdf, 1e-11));
    double pdf = 2.25 * unit * exp(-t) * pow(1 - unit * unit, 2);
    CHECK(is_close(outlast_table_pdf(table, t), pdf, 1e-8));
    CHECK(is_close(outlast_table_ppf(table, cdf), t, 1e-9));
}

int main(int argc, char **argv)
{
    size_t size;
    outlast_table table;
    CHECK(argc == 2);
    unsigned char *bytes = read_file(argv[1], &size);
    CHECK(outlast_table_open(&table, bytes, size) == OUTLAST_TABLE_OK);
    for (double t = 1e-29; t < 6; t *= 1.1)
        test_values(&table, t);
    CHECK(outlast_table_ppf(&table, outlast_table_cdf(&table, 2)) == 2);
    CHECK(outlast_table_ppf(&table, outlast_table_cdf(&table, 2) - 0.2) == 2);
    CHECK(isinf(outlast_table_ppf(&table, 0.9)) && outlast_table_ppf(&table, 0) == 0);
    CHECK(is_close(outlast_table_sf(&table, INFINITY), pow(0.75, 4), 1e-14));
    CHECK(outlast_table_sf(&table, -1) == 1 && isnan(outlast_table_ppf(&table, 2)));

    for (size_t cut = 0; cut < size; cut++)
        CHECK(outlast_table_open(&table, bytes, cut) == OUTLAST_TABLE_CUT);
    for (size_t place = 0; place < size; place += 1 + place / 64) {
        bytes[place] ^= 4;
        CHECK(outlast_table_open(&table, bytes, size) != OUTLAST_TABLE_OK);
        bytes[place] ^= 4;
    }
    CHECK(isnan(outlast_table_sf(&table, 1)));
    free_file(bytes);
    puts("table: passed");
    return 0;
}
