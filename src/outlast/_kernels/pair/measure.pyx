"""The distribution of a cycle, seen through its Legendre moments on dyadic cells, which are kept."""

import numpy as np

from libc.math cimport fabs, ldexp
from libc.stdint cimport uint64_t
from libc.stdlib cimport free
from libc.string cimport memset

from outlast._kernels.pair.arena cimport discard, take
from outlast._kernels.pair.legendre cimport SQUARE, TERMS, basis_rows, tables
from outlast._kernels.common.runtime cimport resized
from outlast._kernels.common.vector cimport last_below, ops

cdef enum:
    BUCKETS = 1 << 13
    MAX_PIECES = 4  # a cell over more is put together from its halves

cdef double SMOOTH = 1e-11


cdef double departure(const double *moments) noexcept nogil:
    """About the mass by which a measure differs from any polynomial of TERMS terms."""
    cdef double largest = 0
    cdef int k
    for k in range(TERMS, ORDERS - 1):
        largest = max(largest, fabs(moments[k]))
    return largest


cdef ptrdiff_t count_below(const double[::1] values, double x) noexcept nogil:
    if values.shape[0] == 0 or values[0] >= x:
        return 0
    return last_below(&values[0], values.shape[0], x) + 1


cdef class Cells:
    """`densities` holds, by piece and channel, the series of the mass per width of the piece.

    `floor` is the smallest probability that must keep its relative accuracy.
    """

    def __init__(self, edges, densities, atom_times, atoms, double floor):
        self.basis, self.floor, self.slight = tables(), floor, 1e-12 * floor
        self.edges, self.densities = edges, densities
        self.atom_times, self.atoms = atom_times, atoms
        self.end = max(edges.max(), atom_times.max(initial=0))
        masses, nothing = densities[:, :, 0], np.zeros((1, CHANNELS))
        self.sums_before = np.cumsum(np.concatenate([nothing, masses]), axis=0)
        self.sums_after = np.cumsum(np.concatenate([nothing, masses[::-1]]), axis=0)[::-1].copy()
        self.cells.item_size = sizeof(Cell)
        self.matrices.item_size = 2 * TERMS * WIDTH * sizeof(double)
        self.buckets = <Cell **>resized(NULL, BUCKETS * sizeof(Cell *))
        memset(self.buckets, 0, BUCKETS * sizeof(Cell *))

    def __dealloc__(self):
        discard(&self.cells)
        discard(&self.matrices)
        free(self.buckets)

    cdef bint is_polynomial(self, const double *moments) noexcept nogil:
        """Relative to the least density, so that it holds however the other factor is weighted."""
        cdef double even = 0, odd = 0
        cdef int k
        for k in range(0, TERMS, 2):
            even += moments[k] * self.basis.ends[k]
            odd += moments[k + 1] * self.basis.ends[k + 1]
        return departure(moments) <= max(SMOOTH * min(even - fabs(odd), moments[0]), self.slight)

    cdef Cell *cell(self, int level, double index) except NULL nogil:
        cdef uint64_t key = (<uint64_t>index * 2654435761u + <uint64_t>(level + 2000) * 40503u)
        cdef Cell **bucket = &self.buckets[(key ^ (key >> 29)) % BUCKETS]
        cdef Cell *found = bucket[0]
        while found != NULL:
            if found.index == index and found.level == level:
                return found
            found = found.next_in_bucket
        found = <Cell *>take(&self.cells)
        found.level, found.index = level, index
        self.fill(found)
        found.next_in_bucket, bucket[0] = bucket[0], found
        return found

    cdef int fill(self, Cell *cell) except -1 nogil:
        cdef double width = ldexp(1, cell.level), low = cell.index * width, high = low + width
        cdef ptrdiff_t first = max(count_below(self.edges, low) - 1, 0), i
        cdef ptrdiff_t stop = min(count_below(self.edges, high), self.densities.shape[0])
        cdef int c, k
        if stop - first <= MAX_PIECES:
            for i in range(first, stop):
                self.integrate(i, low, high, cell, cell.masses)
            for i in range(count_below(self.atom_times, low), count_below(self.atom_times, high)):
                self.add_atom(cell, (self.atom_times[i] - low) / width, &self.atoms[i, 0])
            return 0

        cdef const Cell *left = self.cell(cell.level - 1, 2 * cell.index)
        cdef const Cell *right = self.cell(cell.level - 1, 2 * cell.index + 1)
        cdef const double *steps = &self.basis.steps[0]
        cdef const double *plain
        cdef double halves[2 * ORDERS]
        for c in range(CHANNELS):
            plain = right.moments[c]
            for k in range(ORDERS):
                halves[k], halves[ORDERS + k] = left.moments[c][k], plain[k]
            if cell.index == 0:
                for k in range(ORDERS - 1):
                    halves[k] *= 0.5
                    halves[ORDERS + k] = 0.75 * plain[k] + 0.5 * (
                        steps[k + 1] * plain[k + 1] + steps[k] * plain[max(k - 1, 0)]
                    )
            ops().add_rows(
                &self.basis.moments_from_half[0][0][0], halves, 2 * ORDERS, ORDERS, cell.moments[c]
            )
        self.add_atom(cell, 0.5, right.edge_atoms)
        for c in range(CHANNELS):
            cell.edge_atoms[c] = left.edge_atoms[c]
            cell.masses[c] = left.masses[c] + right.masses[c]
        return 0

    cdef void integrate(
        self, ptrdiff_t piece, double low, double high, Cell *cell, double *masses
    ) noexcept nogil:
        """Add the part of a piece in [low, high) to `masses`, and to the cell's moments if any."""
        cdef double start = self.edges[piece], width = self.edges[piece + 1] - start
        cdef double first = max(low, start), length = min(high, self.edges[piece + 1]) - first
        if length <= 0:
            return
        cdef double places[ORDERS]
        cdef double weights[ORDERS]
        cdef double terms[ORDERS]
        cdef double in_piece[TERMS * ORDERS]
        cdef double in_cell[ORDERS * ORDERS]
        cdef int i, c, k
        for i in range(ORDERS):
            places[i] = (first - start) / width + length / width * self.basis.nodes[i]
            weights[i] = length / width * self.basis.weights[i]
        basis_rows(places, TERMS, in_piece)
        if cell != NULL:
            for i in range(ORDERS):
                places[i] = ((first - low) + length * self.basis.nodes[i]) / (high - low)
            basis_rows(places, ORDERS, in_cell)
        for c in range(CHANNELS):
            if self.densities[piece, c, 0] == 0:
                continue
            memset(terms, 0, sizeof(terms))
            ops().add_rows(in_piece, &self.densities[piece, c, 0], TERMS, ORDERS, terms)
            masses[c] += ops().dot(terms, weights, ORDERS)
            if cell != NULL:
                for i in range(ORDERS):
                    terms[i] *= weights[i] * (places[i] if cell.index == 0 else 1)
                for k in range(ORDERS):
                    cell.moments[c][k] += ops().dot(terms, in_cell + k * ORDERS, ORDERS)

    cdef void add_atom(self, Cell *cell, double y, const double *masses) noexcept nogil:
        cdef double values[ORDERS]
        cdef int c, k
        values[0], values[1] = 1, (y - 0.5) * self.basis.inverse_steps[1]
        for k in range(2, ORDERS):
            values[k] = self.basis.inverse_steps[k] * (
                (y - 0.5) * values[k - 1] - self.basis.steps[k - 1] * values[k - 2]
            )
        for c in range(CHANNELS):
            cell.masses[c] += masses[c]
            if y == 0:
                cell.edge_atoms[c] += masses[c]
            elif masses[c]:
                for k in range(ORDERS):
                    cell.moments[c][k] += masses[c] * values[k] * (y if cell.index == 0 else 1)

    cdef Cell *with_sides(self, int level, double index) except NULL nogil:
        cdef Cell *cell = self.cell(level, index)
        if cell.has_sides:
            return cell
        cdef double low = ldexp(index, level), high = ldexp(index + 1, level)
        cdef ptrdiff_t count = self.densities.shape[0], i
        cdef ptrdiff_t first = max(count_below(self.edges, low) - 1, 0)
        cdef ptrdiff_t stop = min(count_below(self.edges, high), count)
        cdef int c
        if first < count:
            self.integrate(first, 0, low, NULL, cell.before)
        if stop > 0:
            self.integrate(stop - 1, high, self.end, NULL, cell.after)
        for c in range(CHANNELS):
            cell.before[c] += self.sums_before[first, c]
            cell.after[c] += self.sums_after[stop, c]
            for i in range(self.atom_times.shape[0]):
                if self.atom_times[i] < low:
                    cell.before[c] += self.atoms[i, c]
                elif self.atom_times[i] >= high:
                    cell.after[c] += self.atoms[i, c]
        cell.has_sides = True
        return cell

    cdef Cell *link(self, int level, double index) except NULL nogil:
        cdef Cell *far = self.cell(level, index)
        if far.has_link:
            return far
        cdef const Cell *near = self.cell(level, index - 1)
        cdef Cell both
        cdef int c
        memset(&both, 0, sizeof(both))
        both.index = 1
        far.is_smooth = index > 1
        # An atom on the edge between the two is exact under projection, so it is not rough.
        for c in range(CHANNELS):
            if c % STATES == 0:
                continue
            if index == 1:
                far.reach[c] = far.masses[c] + min(SQUARE * near.moments[c][0], near.masses[c])
                far.roughness[c] = far.reach[c] - far.edge_atoms[c]
                continue
            far.reach[c] = far.masses[c] + near.moments[c][0]
            if far.reach[c] == 0:
                continue
            ops().add_rows(
                &self.basis.moments_from_half[0][0][0], near.moments[c], ORDERS, ORDERS,
                both.moments[c],
            )
            ops().add_rows(
                &self.basis.moments_from_half[1][0][0], far.moments[c], ORDERS, ORDERS,
                both.moments[c],
            )
            if not self.is_polynomial(both.moments[c]):
                far.roughness[c] = departure(both.moments[c])
            if far.roughness[c] or far.edge_atoms[c]:
                far.is_smooth = False
        far.has_link = True
        return far

    cdef const double *matrix(self, Cell *link) except NULL nogil:
        if link.matrix != NULL:
            return link.matrix
        cdef const Cell *near = self.cell(link.level, link.index - 1)
        cdef double *matrix = <double *>take(&self.matrices)
        cdef double block[SQUARE]
        cdef const double *spills = &self.basis.spills[0][0]
        cdef int c, source, target
        if link.index == 1:
            spills = &self.basis.spills_per_shift[0][0]
        for c in range(CHANNELS):
            if link.reach[c] == 0:
                continue
            memset(block, 0, sizeof(block))
            if link.moments[c][0]:
                ops().add_rows(&self.basis.stays[0][0], link.moments[c], ORDERS, SQUARE, block)
            if near.moments[c][0]:
                ops().add_rows(spills, near.moments[c], ORDERS, SQUARE, block)
            for source in range(TERMS):
                block[source * (TERMS + 1)] += link.edge_atoms[c]
                for target in range(TERMS):
                    matrix[
                        ((c % STATES - 1) * TERMS + source) * WIDTH + c // STATES * TERMS + target
                    ] = block[source * TERMS + target]
        link.matrix = matrix
        return matrix
