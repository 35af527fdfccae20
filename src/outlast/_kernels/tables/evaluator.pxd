# The C evaluator of tables, with the inner parts that the kernels share with it.

cdef extern from "outlast_table.c" nogil:
    ctypedef struct outlast_table:
        pass

    int outlast_table_open(outlast_table *table, const void *bytes, size_t size)
    const char *outlast_table_message(int status)
    double outlast_table_sf(const outlast_table *table, double t)
    double outlast_table_cdf(const outlast_table *table, double t)
    double outlast_table_pdf(const outlast_table *table, double t)
    double outlast_table_ppf(const outlast_table *table, double q)

    enum:
        START, WIDTH, SIDES, SIDE_WIDTH, ENDS

    const double COUNTABLE_PERIODS

    ctypedef struct table_block:
        const unsigned char *bytes
        size_t rows, width

    ctypedef struct table_panels:
        double offset, unit
        table_block panels, periodic, cells, modes, grid

    ctypedef struct table_reading:
        double value, error, slope, slope_error

    ctypedef struct table_logs:
        double log_cdf, log_sf

    table_reading series_at(const table_block *, size_t row, int column, double y, int wants_slope)
    double panels_time(const table_panels *, double x)
    table_reading panels_at(const table_panels *, double t, int side, int wants_slope)
    table_reading panels_smaller(const table_panels *, double t, int wants_slope, int *side)
    double log_gamma_peak(double shape)
    double log_gamma_fall(double shape, double log_ratio)
    table_logs order_logs(double rank, double size, double log_p, double log_q, double *one_short)
