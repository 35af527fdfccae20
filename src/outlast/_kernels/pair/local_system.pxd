from outlast._kernels.pair.legendre cimport SQUARE, Basis
from outlast._kernels.pair.measure cimport Cell


# local_system.pyx defines the fields.
cdef struct LocalSystem:
    double within[3][2][SQUARE]
    double[SQUARE] first_inverse, schur_inverse
    double outflow


cdef void factor(const Basis *basis, const Cell *first, LocalSystem *system) noexcept nogil
cdef void solve(const LocalSystem *system, const double *right_side, double *x) noexcept nogil
