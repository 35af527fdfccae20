# For Cython: put outlast.get_include() on both include paths, and compile outlast_table.c too.

cdef extern from "outlast_table.h" nogil:
    ctypedef struct outlast_table:
        pass

    enum:
        OUTLAST_TABLE_OK
        OUTLAST_TABLE_NOT_A_TABLE
        OUTLAST_TABLE_CUT
        OUTLAST_TABLE_NEWER
        OUTLAST_TABLE_ALTERED
        OUTLAST_TABLE_MALFORMED

    int outlast_table_open(outlast_table *table, const void *bytes, size_t size)
    const char *outlast_table_message(int status)
    double outlast_table_sf(const outlast_table *table, double t)
    double outlast_table_cdf(const outlast_table *table, double t)
    double outlast_table_pdf(const outlast_table *table, double t)
    double outlast_table_ppf(const outlast_table *table, double q)
