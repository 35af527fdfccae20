"""Solves the renewal equations within one cell, given what all earlier cells contribute.

A cell may hold 1e12 cycles, so the identity less the probability of staying is never formed. Each
state's block is built from what leaves it, and the elimination only adds.
"""

from libc.math cimport fabs
from libc.string cimport memcpy, memset

from outlast._kernels.pair.measure cimport STATES
from outlast._kernels.pair.legendre cimport ORDERS, TERMS
from outlast._kernels.common.vector cimport ops


cdef void invert(double *matrix, double *inverse) noexcept nogil:
    """Gauss-Jordan with row pivoting; spoils the matrix."""
    cdef double rows[TERMS][2 * TERMS]
    cdef double pivot_row[2 * TERMS]
    cdef double factor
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
        factor = 1 / rows[pivot][column]
        for k in range(2 * TERMS):
            pivot_row[k] = rows[pivot][k] * factor
            rows[pivot][k] = rows[column][k]
        for i in range(TERMS):
            factor = -rows[i][column]
            ops().add_rows(pivot_row, &factor, 1, 2 * TERMS, rows[i])
        memcpy(rows[column], pivot_row, sizeof(pivot_row))
    for i in range(TERMS):
        memcpy(inverse + i * TERMS, rows[i] + TERMS, TERMS * sizeof(double))


cdef inline void apply(const double *matrix, const double *terms, double *out) noexcept nogil:
    ops().add_rows(matrix, terms, TERMS, TERMS, out)


cdef void prepare(const Tables *basis, const Cell *first, Solver *solver) noexcept nogil:
    """`first` is cell 0 of the level, with its sides."""
    cdef double leaving[STATES][SQUARE]
    cdef double carried[SQUARE]
    cdef double *moves
    cdef double exits, crossing
    cdef int state, to, c, k
    memset(leaving, 0, sizeof(leaving))
    solver.stiffness = 1
    for state in range(STATES):
        exits, crossing = first.masses[STATES * state] + first.after[STATES * state], 0
        for to in range(2):
            c, moves = STATES * state + 1 + to, solver.moves[state][to]
            memset(moves, 0, SQUARE * sizeof(double))
            ops().add_rows(&basis.leaves_per_shift[0][0], first.moments[c], ORDERS, SQUARE, moves)
            for k in range(SQUARE):
                leaving[state][k] += moves[k]
                moves[k] = -moves[k]
            for k in range(TERMS):
                moves[k * (TERMS + 1)] += first.masses[c]
            exits, crossing = exits + first.after[c], crossing + first.moments[c][0]
        for k in range(TERMS):
            leaving[state][k * (TERMS + 1)] += exits
        if state:
            solver.stiffness = min(solver.stiffness, exits + crossing)

    for k in range(SQUARE):
        carried[k] = leaving[1][k] + solver.moves[1][1][k]
    invert(carried, solver.first_inverse)
    memset(carried, 0, sizeof(carried))
    for k in range(TERMS):
        apply(solver.first_inverse, leaving[1] + k * TERMS, carried + k * TERMS)
        apply(solver.moves[2][0], carried + k * TERMS, leaving[2] + k * TERMS)
    invert(leaving[2], solver.second_inverse)


cdef void solve(const Solver *solver, const double *known, double *tail) noexcept nogil:
    cdef double alone[TERMS]
    cdef double sums[STATES * TERMS]
    memset(alone, 0, sizeof(alone))
    memset(tail, 0, sizeof(sums))
    memcpy(sums, known, sizeof(sums))
    apply(solver.first_inverse, sums + TERMS, alone)
    apply(solver.moves[2][0], alone, sums + 2 * TERMS)
    apply(solver.second_inverse, sums + 2 * TERMS, tail + 2 * TERMS)
    apply(solver.moves[1][1], tail + 2 * TERMS, sums + TERMS)
    apply(solver.first_inverse, sums + TERMS, tail + TERMS)
    memcpy(tail, sums, TERMS * sizeof(double))
    ops().add_rows(solver.moves[0][0], tail + TERMS, 2 * TERMS, TERMS, tail)
