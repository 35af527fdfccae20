"""The measures Q_ij of a cycle's length (see volterra.pyx), as Legendre moments on dyadic cells.

The cell (level, n) is the times (n + y) h with 0 <= y < 1, where h = 2^level. Its moments are

    m_k = integral over the cell of p_k(y) dQ_ij,    k < ORDERS.

A cycle of the length (n + y) h carries a cell of the solution partly n cells on, and partly n + 1.
So with W and A of legendre.pyx, a cell acts on the one d cells later through the coupling matrix

    K_d = integral over cell d of W(y) dQ_ij + integral over cell d - 1 of A(y) dQ_ij.

Cells are computed on demand and kept in a hash table. Their arrays have an entry for each
transition c = 3 i + j.

    field of Cell   holds
    level, index    the cell; the index is a double, since it may pass 2^31
    moments         the m_k, without an atom at y = 0; in cell 0, the moments of y dQ instead
    edge_atoms      the atom at y = 0, which copies a cell exactly
    masses          the whole mass of the cell
    before, after   the mass before it and after it; set by `with_tails`
    coupled_mass    the mass that enters K_d, where d is the index; set by `coupling`, as are
    rough_mass      the part of it that no one polynomial over cells d - 1 and d holds, and
    is_smooth       whether K_d is blind to any detail that is finer than a cell's own series
    matrix          K_d, by source state (1 or 2) and term, then by target state and term

The quadrature is exact for polynomial panels, so the moments have only rounding errors. The tests
of volterra.pyx measure the whole.
"""

import numpy as np

from libc.math cimport fabs, ldexp
from libc.stdint cimport uint64_t
from libc.string cimport memcpy, memset

from outlast._kernels.common.vector cimport last_below, ops
from outlast._kernels.pair.arena cimport discard, take
from outlast._kernels.pair.legendre cimport SQUARE, TERMS, evaluate, shared_basis

cdef enum:
    MAX_PANELS = 4  # a cell over more is joined from its halves, which other cells share

# Roughness that does not count. Both are empirical, and trade accuracy for deeper recursion.
cdef double SMOOTH_RTOL = 1e-11  # of the least density; near the error of the panels themselves
cdef double SMOOTH_ATOL = 1e-12  # of the floor


cdef double roughness(const double *moments) noexcept nogil:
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


cdef class CycleMeasure:
    """The arguments are not checked.

    edges       of the panels, rising strictly from 0
    densities   by panel, transition and term: the series of the density times the panel's width
    atom_times  rising
    atoms       by atom and transition; with the densities, each state's masses sum to 1
    floor       the smallest probability that must keep its relative accuracy
    """

    def __init__(self, edges, densities, atom_times, atoms, double floor):
        self.basis, self.floor = shared_basis(), floor
        self.edges, self.densities = edges, densities
        self.atom_times, self.atoms = atom_times, atoms
        self.end = max(edges.max(), atom_times.max(initial=0))
        masses, nothing = densities[:, :, 0], np.zeros((1, TRANSITIONS))
        self.sums_before = np.cumsum(np.concatenate([nothing, masses]), axis=0)
        self.sums_after = np.cumsum(np.concatenate([nothing, masses[::-1]]), axis=0)[::-1].copy()
        self.cells.item_size = sizeof(Cell)
        self.matrices.item_size = 2 * TERMS * STATE_TERMS * sizeof(double)

    def __dealloc__(self):
        discard(&self.cells)
        discard(&self.matrices)

    cdef bint is_polynomial(self, const double *moments) noexcept nogil:
        """Relative to the least density, so that it holds however the other factor is weighted."""
        cdef double even = 0, odd = 0
        cdef int k
        for k in range(0, TERMS, 2):
            even += moments[k] * self.basis.at_one[k]
            odd += moments[k + 1] * self.basis.at_one[k + 1]
        cdef double least = min(even - fabs(odd), moments[0])  # of the two ends and the mean
        return roughness(moments) <= max(SMOOTH_RTOL * least, SMOOTH_ATOL * self.floor)

    cdef Cell *cell(self, int level, double index) except NULL nogil:
        """With its moments and masses. The hash is Knuth's multiplicative one."""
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

    cdef (ptrdiff_t, ptrdiff_t) panels_over(self, double low, double high) noexcept nogil:
        """The first, and one past the last."""
        cdef ptrdiff_t stop = min(count_below(self.edges, high), self.densities.shape[0])
        return max(count_below(self.edges, low) - 1, 0), stop

    cdef int fill(self, Cell *cell) except -1 nogil:
        cdef double width = ldexp(1, cell.level), low = cell.index * width, high = low + width
        cdef ptrdiff_t first, stop, i
        first, stop = self.panels_over(low, high)
        if stop - first <= MAX_PANELS:
            for i in range(first, stop):
                self.integrate(i, low, high, cell, cell.masses)
            for i in range(count_below(self.atom_times, low), count_below(self.atom_times, high)):
                self.add_atom(cell, (self.atom_times[i] - low) / width, &self.atoms[i, 0])
            return 0

        cdef const Cell *left = self.cell(cell.level - 1, 2 * cell.index)
        cdef const Cell *right = self.cell(cell.level - 1, 2 * cell.index + 1)
        cdef const double *steps = &self.basis.steps[0]
        cdef const double *later
        cdef double halves[2 * ORDERS]
        cdef int c, k
        for c in range(TRANSITIONS):
            later = right.moments[c]
            memcpy(halves, left.moments[c], ORDERS * sizeof(double))
            memcpy(halves + ORDERS, later, ORDERS * sizeof(double))
            if cell.index == 0:
                # The weight y is z/2 in the left half's own z, and (1 + z)/2 in the right's.
                for k in range(ORDERS - 1):
                    halves[k] *= 0.5
                    halves[ORDERS + k] = 0.75 * later[k] + 0.5 * (
                        steps[k + 1] * later[k + 1] + steps[k] * later[max(k - 1, 0)]
                    )
            ops().add_rows(
                self.basis.moments_from_half[0], halves, 2 * ORDERS, ORDERS, cell.moments[c]
            )
        self.add_atom(cell, 0.5, right.edge_atoms)
        for c in range(TRANSITIONS):
            cell.edge_atoms[c] = left.edge_atoms[c]
            cell.masses[c] = left.masses[c] + right.masses[c]
        return 0

    cdef void integrate(
        self, ptrdiff_t panel, double low, double high, Cell *cell, double *masses
    ) noexcept nogil:
        """Add the part of a panel in [low, high) to `masses`, and to the cell's moments if any."""
        cdef double start = self.edges[panel], width = self.edges[panel + 1] - start
        cdef double first = max(low, start), length = min(high, self.edges[panel + 1]) - first
        if length <= 0:
            return
        cdef double[ORDERS] y, weights, values
        cdef double panel_basis[TERMS * ORDERS]
        cdef double cell_basis[ORDERS * ORDERS]
        cdef int i, c, k
        for i in range(ORDERS):
            y[i] = (first - start) / width + length / width * self.basis.nodes[i]
            weights[i] = length / width * self.basis.weights[i]
        evaluate(self.basis, y, ORDERS, TERMS, panel_basis)
        if cell != NULL:
            for i in range(ORDERS):
                y[i] = ((first - low) + length * self.basis.nodes[i]) / (high - low)
            evaluate(self.basis, y, ORDERS, ORDERS, cell_basis)
        for c in range(TRANSITIONS):
            if self.densities[panel, c, 0] == 0:
                continue
            memset(values, 0, sizeof(values))
            ops().add_rows(panel_basis, &self.densities[panel, c, 0], TERMS, ORDERS, values)
            masses[c] += ops().dot(values, weights, ORDERS)
            if cell != NULL:
                for i in range(ORDERS):
                    values[i] *= weights[i] * (y[i] if cell.index == 0 else 1)
                for k in range(ORDERS):
                    cell.moments[c][k] += ops().dot(values, cell_basis + k * ORDERS, ORDERS)

    cdef void add_atom(self, Cell *cell, double y, const double *masses) noexcept nogil:
        cdef double values[ORDERS]
        cdef int c, k
        evaluate(self.basis, &y, 1, ORDERS, values)
        for c in range(TRANSITIONS):
            cell.masses[c] += masses[c]
            if y == 0:
                cell.edge_atoms[c] += masses[c]
            elif masses[c]:
                for k in range(ORDERS):
                    cell.moments[c][k] += masses[c] * values[k] * (y if cell.index == 0 else 1)

    cdef Cell *with_tails(self, int level, double index) except NULL nogil:
        """Each tail is a sum of its own, so that a small one keeps its digits."""
        cdef Cell *cell = self.cell(level, index)
        if cell.has_tails:
            return cell
        cdef double low = ldexp(index, level), high = ldexp(index + 1, level)
        cdef ptrdiff_t first, stop, i
        cdef int c
        first, stop = self.panels_over(low, high)
        if first < self.densities.shape[0]:
            self.integrate(first, 0, low, NULL, cell.before)
        if stop > 0:
            self.integrate(stop - 1, high, self.end, NULL, cell.after)
        for c in range(TRANSITIONS):
            cell.before[c] += self.sums_before[first, c]
            cell.after[c] += self.sums_after[stop, c]
            for i in range(self.atom_times.shape[0]):
                if self.atom_times[i] < low:
                    cell.before[c] += self.atoms[i, c]
                elif self.atom_times[i] >= high:
                    cell.after[c] += self.atoms[i, c]
        cell.has_tails = True
        return cell

    cdef Cell *coupling(self, int level, double distance) except NULL nogil:
        """The cell with this index, which is 1 or more, with what is known of K_distance.

        An atom on the edge between the two cells is exact under projection, so it is not rough.
        But it copies the source's detail, so it is not smooth either. Neighbours are never smooth,
        since the measure stops short at 0.
        """
        cdef Cell *far = self.cell(level, distance)
        if far.has_coupling:
            return far
        cdef const Cell *near = self.cell(level, distance - 1)
        cdef double both[ORDERS]
        cdef int c
        far.has_coupling, far.is_smooth = True, distance > 1
        for c in range(TRANSITIONS):
            if c % STATES == 0:
                continue
            if distance == 1:
                # A shift by y carries over at most TERMS^2 * y of a polynomial's norm.
                far.coupled_mass[c] = far.masses[c] + min(
                    SQUARE * near.moments[c][0], near.masses[c]
                )
                far.rough_mass[c] = far.coupled_mass[c] - far.edge_atoms[c]
                continue
            far.coupled_mass[c] = far.masses[c] + near.moments[c][0]
            if far.coupled_mass[c] == 0:
                continue
            memset(both, 0, sizeof(both))
            ops().add_rows(self.basis.moments_from_half[0], near.moments[c], ORDERS, ORDERS, both)
            ops().add_rows(self.basis.moments_from_half[1], far.moments[c], ORDERS, ORDERS, both)
            if not self.is_polynomial(both):
                far.rough_mass[c] = roughness(both)
            if far.rough_mass[c] or far.edge_atoms[c]:
                far.is_smooth = False
        return far

    cdef const double *matrix(self, Cell *coupling) except NULL nogil:
        if coupling.matrix != NULL:
            return coupling.matrix
        cdef const Cell *near = self.cell(coupling.level, coupling.index - 1)
        cdef const double *across = &self.basis.across[0]
        cdef double *matrix = <double *>take(&self.matrices)
        cdef double block[SQUARE]
        cdef int c, row
        if near.index == 0:
            across = &self.basis.across_per_shift[0]
        for c in range(TRANSITIONS):
            if coupling.coupled_mass[c] == 0:
                continue
            memset(block, 0, sizeof(block))
            if coupling.moments[c][0]:
                ops().add_rows(self.basis.within, coupling.moments[c], ORDERS, SQUARE, block)
            if near.moments[c][0]:
                ops().add_rows(across, near.moments[c], ORDERS, SQUARE, block)
            corner = matrix + (c % STATES - 1) * TERMS * STATE_TERMS + c // STATES * TERMS
            for row in range(TERMS):
                block[row * (TERMS + 1)] += coupling.edge_atoms[c]
                memcpy(corner + row * STATE_TERMS, block + row * TERMS, TERMS * sizeof(double))
        coupling.matrix = matrix
        return matrix
