"""Solves the Galerkin equations of volterra.pyx on one cell, given what the past contributes.

    x_i = r_i + M_i1 x_1 + M_i2 x_2,    for the states i = 0, 1, 2

Here x_i and the right side r_i are series of TERMS terms, and M_ij is the integral of W(y) of
legendre.pyx over dQ_ij in cell 0: the cycles that start and end within the cell.

A cell may hold 1e12 cycles, and I - M_11 - M_12 would then lose 12 digits. So the matrix
L_i = I - M_i1 - M_i2 is summed from what leaves the cell: failures, cycles longer than a cell, and
the integral of I - W(y). The elimination then only adds, as that of Grassmann, Taksar and Heyman
(1985) does for Markov chains:

    D = L_1 + M_12,    S = L_2 + M_21 D^-1 L_1
    x_2 = S^-1 (r_2 + M_21 D^-1 r_1),    x_1 = D^-1 (r_1 + M_12 x_2)

    field of LocalSystem    holds
    within[i][j - 1]        M_ij, with a row for each input term
    first_inverse           D^-1
    schur_inverse           S^-1
    outflow                 the lesser constant entry of L_1 and L_2: the share of a tail that one
                            cycle carries out. An error in r grows by about its reciprocal.

From every state some mass must leave. test_an_alpha_near_the_end_of_floats holds the tails to 1e-7
where one cycle in 1e180 fails.
"""

from libc.math cimport fabs
from libc.string cimport memcpy, memset

from outlast._kernels.common.vector cimport ops
from outlast._kernels.pair.legendre cimport ORDERS, TERMS
from outlast._kernels.pair.measure cimport STATE_TERMS, STATES


cdef void invert(const double *matrix, double *inverse) noexcept nogil:
    """By Gauss-Jordan elimination with row pivoting."""
    cdef double rows[TERMS][2 * TERMS]
    cdef double pivot_row[2 * TERMS]
    cdef double scale
    cdef int i, k, pivot, column
    memset(rows, 0, sizeof(rows))
    for i in range(TERMS):
        memcpy(rows[i], matrix + i * TERMS, TERMS * sizeof(double))
        rows[i][TERMS + i] = 1
    for column in range(TERMS):
        pivot = column
        for i in range(column + 1, TERMS):
            if fabs(rows[i][column]) > fabs(rows[pivot][column]):
                pivot = i
        scale = 1 / rows[pivot][column]
        for k in range(2 * TERMS):
            pivot_row[k] = rows[pivot][k] * scale
            rows[pivot][k] = rows[column][k]
        for i in range(TERMS):
            scale = -rows[i][column]
            ops().add_rows(pivot_row, &scale, 1, 2 * TERMS, rows[i])
        memcpy(rows[column], pivot_row, sizeof(pivot_row))
    for i in range(TERMS):
        memcpy(inverse + i * TERMS, rows[i] + TERMS, TERMS * sizeof(double))


cdef inline void add_product(const double *matrix, const double *x, double *out) noexcept nogil:
    ops().add_rows(matrix, x, TERMS, TERMS, out)


cdef void factor(const Basis *basis, const Cell *first, LocalSystem *system) noexcept nogil:
    """`first` is cell 0 of the level, with its tails. `system` must start as zeros."""
    cdef double leaving[STATES][SQUARE]  # the L_i
    cdef double work[SQUARE]
    cdef double exits, crossing
    cdef int state, to, c, k
    memset(leaving, 0, sizeof(leaving))
    system.outflow = 1
    for state in range(STATES):
        exits, crossing = first.masses[STATES * state] + first.after[STATES * state], 0
        for to in range(2):
            c, within = STATES * state + 1 + to, system.within[state][to]
            ops().add_rows(basis.lost_per_shift, first.moments[c], ORDERS, SQUARE, within)
            for k in range(SQUARE):
                leaving[state][k] += within[k]
                within[k] = -within[k]
            for k in range(TERMS):
                within[k * (TERMS + 1)] += first.masses[c]
            exits, crossing = exits + first.after[c], crossing + first.moments[c][0]
        for k in range(TERMS):
            leaving[state][k * (TERMS + 1)] += exits
        if state:
            system.outflow = min(system.outflow, exits + crossing)

    for k in range(SQUARE):
        work[k] = leaving[1][k] + system.within[1][1][k]
    invert(work, system.first_inverse)
    memset(work, 0, sizeof(work))
    for k in range(TERMS):
        add_product(system.first_inverse, leaving[1] + k * TERMS, work + k * TERMS)
        add_product(system.within[2][0], work + k * TERMS, leaving[2] + k * TERMS)
    invert(leaving[2], system.schur_inverse)


cdef void solve(const LocalSystem *system, const double *right_side, double *x) noexcept nogil:
    """Both arrays go by state and term. `x` must start as zeros."""
    cdef double eliminated[TERMS]
    cdef double r[STATE_TERMS]
    memset(eliminated, 0, sizeof(eliminated))
    memcpy(r, right_side, sizeof(r))
    add_product(system.first_inverse, r + TERMS, eliminated)
    add_product(system.within[2][0], eliminated, r + 2 * TERMS)
    add_product(system.schur_inverse, r + 2 * TERMS, x + 2 * TERMS)
    add_product(system.within[1][1], x + 2 * TERMS, r + TERMS)
    add_product(system.first_inverse, r + TERMS, x + TERMS)
    memcpy(x, r, TERMS * sizeof(double))
    ops().add_rows(system.within[0][0], x + TERMS, 2 * TERMS, TERMS, x)
