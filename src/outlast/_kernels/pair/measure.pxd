from outlast._kernels.pair.arena cimport Arena
from outlast._kernels.pair.legendre cimport ORDERS, Basis

cdef enum:
    STATES = 3
    TRANSITIONS = 9  # numbered 3 * state + outcome; outcome 0 is failure, 1 and 2 the next state
    STATE_TERMS = 48  # STATES * TERMS
    BUCKETS = 1 << 13  # any number works, since buckets are chained


# measure.pyx defines the fields.
cdef struct Cell:
    int level
    double index
    Cell *next_in_bucket
    double moments[TRANSITIONS][ORDERS]
    double[TRANSITIONS] edge_atoms, masses

    bint has_tails
    double[TRANSITIONS] before, after

    bint has_coupling, is_smooth
    double[TRANSITIONS] coupled_mass, rough_mass
    double *matrix


cdef class CycleMeasure:
    cdef const Basis *basis
    cdef const double[::1] edges, atom_times
    cdef const double[:, :, ::1] densities
    cdef const double[:, ::1] atoms, sums_before, sums_after
    cdef double end, floor
    cdef Arena cells, matrices
    cdef Cell *buckets[BUCKETS]

    cdef bint is_polynomial(self, const double *moments) noexcept nogil
    cdef Cell *cell(self, int level, double index) except NULL nogil
    cdef Cell *with_tails(self, int level, double index) except NULL nogil
    cdef Cell *coupling(self, int level, double distance) except NULL nogil
    cdef const double *matrix(self, Cell *coupling) except NULL nogil
    cdef (ptrdiff_t, ptrdiff_t) panels_over(self, double low, double high) noexcept nogil
    cdef int fill(self, Cell *cell) except -1 nogil
    cdef void integrate(
        self, ptrdiff_t panel, double low, double high, Cell *cell, double *masses
    ) noexcept nogil
    cdef void add_atom(self, Cell *cell, double y, const double *masses) noexcept nogil


cdef double roughness(const double *moments) noexcept nogil
