/* Prints t, sf(t), cdf(t), pdf(t) and ppf(cdf(t)) from a saved table:
 *
 *     include=$(python -c "import outlast; print(outlast.get_include())")
 *     cc -O2 -I"$include" embed.c "$include/outlast_table.c" -lm -o embed
 *     ./embed pumps.table 8760 17520
 */
#include <stdio.h>
#include <stdlib.h>

#include "outlast_table.h"

static void *read_all(const char *path, size_t *size)
{
    FILE *file = fopen(path, "rb");
    if (!file)
        return NULL;
    long length = fseek(file, 0, SEEK_END) == 0 ? ftell(file) : -1;
    void *bytes = length >= 0 ? malloc((size_t)length + 1) : NULL;
    rewind(file);
    *size = bytes ? fread(bytes, 1, (size_t)length, file) : 0;
    fclose(file);
    return bytes;
}

int main(int argc, char **argv)
{
    size_t size = 0;
    void *bytes = argc > 1 ? read_all(argv[1], &size) : NULL;
    if (!bytes) {
        fputs("usage: embed TABLE TIME..., with a table file that can be read\n", stderr);
        return 2;
    }
    outlast_table table;
    int status = outlast_table_open(&table, bytes, size);
    if (status != OUTLAST_TABLE_OK)
        fprintf(stderr, "%s: %s\n", argv[1], outlast_table_message(status));
    for (int i = 2; i < argc && status == OUTLAST_TABLE_OK; i++) {
        double t = atof(argv[i]), risk = outlast_table_cdf(&table, t);
        printf("%.17g %.17g %.17g %.17g %.17g\n", t, outlast_table_sf(&table, t), risk,
               outlast_table_pdf(&table, t), outlast_table_ppf(&table, risk));
    }
    free(bytes); /* only now: the table points into them */
    return status == OUTLAST_TABLE_OK ? 0 : 2;
}
