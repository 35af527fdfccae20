from outlast._kernels.pair.measure cimport Cell
from outlast._kernels.pair.legendre cimport SQUARE, Tables


# Matrices are stored by source term, then by target term.
cdef struct Solver:
    double moves[3][2][SQUARE]  # from a state to the next one, within the cell
    double first_inverse[SQUARE]
    double second_inverse[SQUARE]
    double stiffness  # the share of a tail that one cycle carries across the cell's edge


cdef void prepare(const Tables *basis, const Cell *first, Solver *solver) noexcept nogil
cdef void solve(const Solver *solver, const double *known, double *tail) noexcept nogil
