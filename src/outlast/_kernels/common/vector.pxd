# csrc/vector.h and csrc/curve.h describe these.

cdef extern from "vector.h" nogil:
    enum:
        DEGREE "OUTLAST_DEGREE"
        PANEL_NODES "OUTLAST_PANEL_NODES"
        MAX_PANELS "OUTLAST_MAX_PANELS"
        PANEL_RULES "OUTLAST_PANEL_RULES"
        PADDING "OUTLAST_PADDING"
        BATCH "OUTLAST_BATCH"

    ctypedef struct outlast_piece:
        double center
        double inverse_radius
        double coefficients[DEGREE + 1]
        double error

    ctypedef struct outlast_curve:
        ptrdiff_t count
        double *edges
        double *log_odds
        outlast_piece *pieces

    ctypedef struct outlast_panel:
        const outlast_piece *integrated
        const outlast_piece *partner
        const double *breakpoints
        int breakpoint_count
        double low, high, start, partner_start, origin_ratio, end_ratio, side, log_scale
        int bounded, partner_bounded, node_count
        const double *nodes
        const double *rules
        const double *shelf
        double sums[PANEL_RULES]
        double largest

    ctypedef struct outlast_vector_ops:
        const char *name
        void (*exp)(const double *, ptrdiff_t, double *) noexcept nogil
        void (*log)(const double *, ptrdiff_t, double *) noexcept nogil
        void (*expit)(const double *, ptrdiff_t, double, double *) noexcept nogil
        double (*dot)(const double *, const double *, ptrdiff_t) noexcept nogil
        void (*convolve)(
            const double *, ptrdiff_t, const double *, ptrdiff_t, ptrdiff_t, double *
        ) noexcept nogil
        void (*curve_values)(
            const outlast_curve *, const double *, ptrdiff_t, double *
        ) noexcept nogil
        void (*panel_sums)(outlast_panel *, int) noexcept nogil
        void (*replace_earliest)(double *, ptrdiff_t, const double *, ptrdiff_t) noexcept nogil
        void (*add_rows)(
            const double *, const double *, ptrdiff_t, ptrdiff_t, double *
        ) noexcept nogil

    ptrdiff_t last_below "outlast_last_below"(const double *, ptrdiff_t, double)
    ptrdiff_t piece_index "outlast_piece_index"(const outlast_curve *, double)
    double piece_value "outlast_piece_value"(const outlast_piece *, double)
    double piece_slope "outlast_piece_slope"(const outlast_piece *, double)
    double curve_value "outlast_curve_value"(const outlast_curve *, double)


cdef const outlast_vector_ops *ops() noexcept nogil
