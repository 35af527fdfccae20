cdef enum:
    TERMS = 16  # of a polynomial on a cell; the table format holds as many
    ORDERS = 32  # moments of a measure on a cell: enough for a product of two polynomials
    SQUARE = 256  # TERMS * TERMS


# legendre.pyx defines the fields.
cdef struct Basis:
    double[ORDERS] nodes, weights, at_one, steps, inverse_steps
    double[2][SQUARE] to_half, from_half
    double[2][ORDERS * ORDERS] moments_from_half
    double[ORDERS * SQUARE] within, across, lost_per_shift, across_per_shift


cdef const Basis *shared_basis() except NULL


cdef inline void evaluate(
    const Basis *basis, const double *y, int count, int orders, double *rows
) noexcept nogil:
    """rows[k * count + i] = p_k(y[i]), for two or more orders."""
    cdef double gain = basis.inverse_steps[1], loss
    cdef int k, i
    for i in range(count):
        rows[i], rows[count + i] = 1, (y[i] - 0.5) * gain
    for k in range(2, orders):
        gain, loss = basis.inverse_steps[k], basis.steps[k - 1]
        for i in range(count):
            rows[k * count + i] = gain * (
                (y[i] - 0.5) * rows[(k - 1) * count + i] - loss * rows[(k - 2) * count + i]
            )
