/* Opens any bytes, with their header made valid, and evaluates what is accepted.
 * A target for libFuzzer; with -DSEEDED, a program that mutates the files it is given. */
#include <string.h>

#include "outlast_table.c"
#include "support.h"

static long accepted;

static void store(unsigned char *bytes, uint64_t value, int count)
{
    for (int i = 0; i < count; i++)
        bytes[i] = (unsigned char)(value >> 8 * i);
}

static void evaluate(const outlast_table *table)
{
    static const double points[] = {-1, 0, 1e-310, 1e-9, 0.3, 0.999, 1, 2, 9e4, 1e300, INFINITY};
    for (size_t i = 0; i < sizeof points / sizeof *points; i++) {
        double cdf = outlast_table_cdf(table, points[i]), sf = outlast_table_sf(table, points[i]);
        CHECK(!(cdf < 0 || cdf > 1 || fabs(cdf + sf - 1) > 1e-15));
        CHECK(!(outlast_table_pdf(table, points[i]) < 0));
        CHECK(!(outlast_table_ppf(table, points[i]) < 0));
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    outlast_table table;
    unsigned char *bytes = (unsigned char *)malloc(size ? size : 1);
    memcpy(bytes, data, size);
    if (size >= HEADER_BYTES) {
        store(bytes + 16, size, 8);
        store(bytes + 12, checksum(bytes + 16, size - 16), 4);
    }
    accepted += outlast_table_open(&table, bytes, size) == OUTLAST_TABLE_OK;
    evaluate(&table);
    free(bytes);
    return 0;
}

#ifdef SEEDED
static void mutate(unsigned char *bytes, size_t size)
{
    static const double extremes[] = {0, -0.0, 1, -1, 2, 0.5, 1e-320, 2e9, 1e308, INFINITY, NAN};
    /* Counts and parameters lie near the start, so aim there more often. */
    unsigned char *word = bytes + 8 * (size_t)(pow(uniform(0, 1), 3) * (double)(size / 8));
    uint64_t bits = word_at(word), choice = random_bits() % 3;
    if (choice == 0)
        memcpy(&bits, &extremes[random_bits() % 11], 8);
    else
        bits = choice == 1 ? bits ^ 1ULL << random_bits() % 64 : bits + random_bits() % 17 - 8;
    store(word, bits, 8);
}

int main(int argc, char **argv)
{
    for (int file = 2; file < argc; file++) {
        size_t size;
        unsigned char *sound = read_file(argv[file], &size), *bytes = read_file(argv[file], &size);
        for (int run = atoi(argv[1]); run > 0; run--) {
            memcpy(bytes, sound, size);
            for (int changes = 1 + run % 4; changes > 0; changes--)
                mutate(bytes, size);
            LLVMFuzzerTestOneInput(bytes, run % 16 ? size : random_bits() % size);
        }
        free_file(sound);
        free_file(bytes);
    }
    printf("%ld\n", accepted);
    return 0;
}
#endif
