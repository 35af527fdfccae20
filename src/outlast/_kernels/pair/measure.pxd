from libc.stddef cimport ptrdiff_t

from outlast._kernels.pair.arena cimport Arena
from outlast._kernels.pair.legendre cimport ORDERS, Tables

cdef enum:
    STATES = 3
    CHANNELS = 9  # 3 * state + outcome; outcome 0 is failure
    WIDTH = 48  # the terms of one tail in all states


# The times [index, index + 1) * 2^level.
cdef struct Cell:
    int level
    double index
    Cell *next_in_bucket
    # Without the atom at the left edge. In cell 0 they are those of y times the measure.
    double moments[CHANNELS][ORDERS]
    double edge_atoms[CHANNELS]
    double masses[CHANNELS]

    bint has_sides
    double before[CHANNELS]
    double after[CHANNELS]

    # How a cell of the solution reaches the one `index` cells later.
    bint has_link, is_smooth
    double reach[CHANNELS]  # the mass that can carry it there
    double roughness[CHANNELS]  # the part of that which no polynomial holds
    double *matrix  # by source state and term, then by target state and term


cdef class Cells:
    cdef const Tables *basis
    cdef const double[::1] edges, atom_times
    cdef const double[:, :, ::1] densities
    cdef const double[:, ::1] atoms, sums_before, sums_after
    cdef double end, floor, slight
    cdef Arena cells, matrices
    cdef Cell **buckets

    cdef bint is_polynomial(self, const double *moments) noexcept nogil
    cdef Cell *cell(self, int level, double index) except NULL nogil
    cdef Cell *with_sides(self, int level, double index) except NULL nogil
    cdef Cell *link(self, int level, double index) except NULL nogil
    cdef const double *matrix(self, Cell *link) except NULL nogil
    cdef int fill(self, Cell *cell) except -1 nogil
    cdef void integrate(
        self, ptrdiff_t piece, double low, double high, Cell *cell, double *masses
    ) noexcept nogil
    cdef void add_atom(self, Cell *cell, double y, const double *masses) noexcept nogil


cdef double departure(const double *moments) noexcept nogil
