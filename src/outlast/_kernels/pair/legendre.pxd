cdef enum:
    TERMS = 16  # of a polynomial on a cell
    ORDERS = 32  # moments of a measure on a cell: enough for a product of two polynomials
    SQUARE = 256


cdef struct Tables:
    double nodes[ORDERS]
    double weights[ORDERS]
    double ends[ORDERS]  # the basis at 1; at 0 the odd ones change sign
    double inverse_steps[ORDERS]
    double steps[ORDERS]  # (y - 1/2) p_k = steps[k] p_(k-1) + steps[k+1] p_(k+1)
    double to_half[2][TERMS][TERMS]
    double from_half[2][TERMS][TERMS]
    double moments_from_half[2][ORDERS][ORDERS]
    # By moment, source term and target term: a polynomial shifted right by y, projected on its
    # own cell (stays) and on the next (spills).
    double stays[ORDERS][SQUARE]
    double spills[ORDERS][SQUARE]
    # The same for the moments of y times the measure: (identity - stays) / y, and spills / y.
    double leaves_per_shift[ORDERS][SQUARE]
    double spills_per_shift[ORDERS][SQUARE]


cdef const Tables *tables() except NULL
cdef void basis_rows(const double *y, int orders, double *rows) noexcept nogil
