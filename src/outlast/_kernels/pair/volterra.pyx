"""Marches the pair's renewal equations through time, by Galerkin's method on dyadic cells.

Both tails are solved for, in all three states. Cells are halved until each tail is a polynomial
to a relative tolerance, so kinks need not be known. A past cell acts on a whole later one at once
wherever the distribution of a cycle is a polynomial between them, which keeps the cost linear in
the cells.
"""

import numpy as np

from libc.float cimport DBL_EPSILON
from libc.math cimport exp2, fabs, ldexp
from libc.stddef cimport ptrdiff_t
from libc.string cimport memcpy, memset

from outlast._kernels.pair.arena cimport Arena, discard, item, take
from outlast._kernels.pair.measure cimport CHANNELS, STATES, WIDTH, Cell, Cells, departure
from outlast._kernels.pair.legendre cimport ORDERS, SQUARE, TERMS, Tables
from outlast._kernels.pair.local_system cimport Solver, prepare, solve
from outlast._kernels.common.runtime cimport check_interrupt
from outlast._kernels.common.vector cimport ops

cdef enum:
    TAILS = 6  # 3 * side + state; side 0 is the cdf
    SIZE = 96
    LEVELS = 2200
    PATIENT_LEAVES = 30000  # from here on the tolerance gives way, so that the march ends

cdef double LOOSE = 2e-10, TIGHT = 2e-12  # on a tail: where it changes much, and little
cdef double ON_CHANGE = 2e-9  # on its change over a cell, for the density's sake
cdef double ON_LARGER = 1e-9  # on a tail near 1, which the answer does not use
cdef double NARROWEST = 2.0 ** 51  # the largest index of a cell


cdef struct Node:
    double terms[SIZE]
    double detail[TAILS]  # how far the finer cells below depart from these terms
    double size[TAILS]
    double errors[2]  # of the answer, on a leaf
    double slack
    Node *halves[2]


# A past cell, so many cells before the current one, that has not acted on it yet.
cdef struct Source:
    double distance
    const Node *node


cdef class March:
    """Cell 0 of a level is a root. Roots are kept, so that a march can go on from any of them."""

    cdef Cells cells
    cdef const Tables *basis
    cdef double floor, work
    cdef Arena nodes, scratch, sources, solvers
    cdef Solver *solver_at[LEVELS]
    cdef Node *roots[LEVELS]
    cdef double now[TAILS]
    cdef int first_level, last_leaf_level
    cdef const double[:, ::1] given
    cdef int given_level
    cdef readonly int level
    cdef readonly ptrdiff_t leaf_count

    def __init__(self, Cells cells, int level):
        self.cells, self.basis, self.floor = cells, cells.basis, cells.floor
        self.nodes.item_size = self.scratch.item_size = sizeof(Node)
        self.sources.item_size, self.solvers.item_size = sizeof(Source), sizeof(Solver)
        self.level = self.first_level = self.last_leaf_level = level
        self.given_level = LEVELS
        self.now[3] = self.now[4] = self.now[5] = 1
        with nogil:
            self.roots[level + LEVELS // 2] = self.visit(level, 0, self.blank().terms, 0, True)

    def __dealloc__(self):
        discard(&self.nodes)
        discard(&self.scratch)
        discard(&self.sources)
        discard(&self.solvers)

    @property
    def is_spent(self):
        """Whether the survival is below all that matters."""
        return self.now[STATES] < 1e-3 * self.floor

    def advance(self, int level):
        """Up to the time 2^level, or until the survival is spent."""
        cdef Node *root
        cdef Node *later
        with nogil:
            while self.level < level and self.now[STATES] >= 1e-3 * self.floor:
                self.scratch.used = self.sources.used = 0
                # What one cycle carries must not underflow, however many a cell holds.
                self.floor = max(
                    self.cells.floor, min(1e-285 / self.solver(self.level).stiffness, 1e-6)
                )
                root = self.roots[self.level + LEVELS // 2]
                self.push(1, root)
                later = self.visit(self.level, 1, self.blank().terms, 0, True)
                self.level += 1
                self.roots[self.level + LEVELS // 2] = self.joined(root, later)

    def redo(self, int level, const double[:, ::1] cells):
        """Go back, and march to 2^level again with its third quarter as these four cells."""
        self.level, self.given, self.given_level = level - 1, cells, level - 4
        self.now[STATES] = 1
        self.advance(level)
        self.given_level = LEVELS

    def mark(self):
        """What `restore` needs to come back to this point after `redo`."""
        root = <size_t>self.roots[self.level + LEVELS // 2]
        return self.level, root, self.last_leaf_level, self.now

    def restore(self, mark):
        self.level, root, self.last_leaf_level, now = mark
        self.now = now
        self.roots[self.level + LEVELS // 2] = <Node *><size_t>root

    def leaves(self):
        """A row each: start, width, slack, then the errors and the terms of the cdf and the sf."""
        rows = np.empty((self.leaf_count, 5 + 2 * TERMS))
        cdef double[:, ::1] out = rows
        cdef ptrdiff_t count = 0
        cdef int level
        collect(self.roots[self.first_level + LEVELS // 2], 0, self.first_level, out, &count)
        for level in range(self.first_level, self.level):
            collect(self.roots[level + 1 + LEVELS // 2].halves[1], 1, level, out, &count)
        return rows[:count]

    def unit_cells(self, ptrdiff_t first, ptrdiff_t stop):
        """All six tails, projected on each of these cells of width 1."""
        rows = np.empty((stop - first, SIZE))
        cdef double[:, ::1] out = rows
        cdef const Node *node
        cdef ptrdiff_t index
        cdef int level
        for index in range(first, stop):
            self.scratch.used, node = 0, self.roots[self.level + LEVELS // 2]
            for level in range(self.level - 1, -1, -1):
                node = self.half(node, (index >> level) & 1)
            memcpy(&out[index - first, 0], node.terms, sizeof(node.terms))
        return rows

    cdef inline Node *blank(self) except NULL nogil:
        return <Node *>take(&self.scratch)

    cdef inline int push(self, double distance, const Node *node) except -1 nogil:
        (<Source *>take(&self.sources))[0] = Source(distance, node)
        return 0

    cdef void add_half(self, const double *terms, int side, double *out) noexcept nogil:
        cdef int tail
        for tail in range(TAILS):
            ops().add_rows(
                self.basis.to_half[side][0], terms + tail * TERMS, TERMS, TERMS, out + tail * TERMS
            )

    cdef void add_whole(self, const double *terms, int side, double *out) noexcept nogil:
        cdef int tail
        for tail in range(TAILS):
            ops().add_rows(
                self.basis.from_half[side][0], terms + tail * TERMS, TERMS, TERMS,
                out + tail * TERMS,
            )

    cdef const Node *half(self, const Node *node, int side) except NULL nogil:
        if node.halves[side] != NULL:
            return node.halves[side]
        cdef Node *part = self.blank()
        self.add_half(node.terms, side, part.terms)
        memcpy(part.size, node.size, sizeof(part.size))
        return part

    cdef Node *joined(self, Node *left, Node *right) except NULL nogil:
        cdef Node *node = <Node *>take(&self.nodes)
        cdef double seen[SIZE]
        cdef double gap
        cdef int side, tail, k
        node.halves[0], node.halves[1] = left, right
        for side in range(2):
            self.add_whole(node.halves[side].terms, side, node.terms)
        for side in range(2):
            memset(seen, 0, sizeof(seen))
            self.add_half(node.terms, side, seen)
            for tail in range(TAILS):
                gap = 0
                for k in range(tail * TERMS, (tail + 1) * TERMS):
                    gap = max(gap, fabs(seen[k] - node.halves[side].terms[k]))
                node.detail[tail] = max(node.detail[tail], 4 * gap + node.halves[side].detail[tail])
                node.size[tail] = max(left.size[tail], right.size[tail])
        return node

    cdef const Solver *solver(self, int level) except NULL nogil:
        cdef Solver *solver = self.solver_at[level + LEVELS // 2]
        if solver == NULL:
            solver = <Solver *>take(&self.solvers)
            prepare(self.basis, self.cells.with_sides(level, 0), solver)
            self.solver_at[level + LEVELS // 2] = solver
        return solver

    cdef int act(self, Cell *link, const Node *source, double *out) except -1 nogil:
        cdef const double *matrix = self.cells.matrix(link)
        ops().add_rows(matrix, source.terms + TERMS, 2 * TERMS, WIDTH, out)
        ops().add_rows(matrix, source.terms + WIDTH + TERMS, 2 * TERMS, WIDTH, out + WIDTH)
        return check_interrupt(&self.work, 1000)

    cdef int act_in_detail(
        self, int level, double distance, const Node *source, const double *negligible, double *out
    ) except -1 nogil:
        """Follow the source's finer cells down for as long as the distribution of a cycle can tell."""
        if ldexp(distance - 1, level) > self.cells.end:
            return 0
        cdef Cell *link = self.cells.link(level, distance)
        if is_below(link.reach, source.size, negligible):
            return 0
        if is_below(link.roughness, source.detail, negligible) or distance > NARROWEST:
            return self.act(link, source, out)
        cdef ptrdiff_t used = self.scratch.used
        cdef Node *part
        cdef int side, k
        for side in range(2):
            part = self.blank()
            for k in range(2):
                self.act_in_detail(
                    level - 1, 2 * distance + side - k, source.halves[k], negligible, part.terms
                )
            self.add_whole(part.terms, side, out)
        self.scratch.used = used
        return 0

    cdef void add_first_cycle(self, const Cell *cell, double *out) noexcept nogil:
        """The probabilities that the first cycle has ended in failure, and that it has not ended."""
        cdef const double *rising = &self.basis.stays[0][0]
        cdef const double *falling = &self.basis.spills[0][0]
        cdef double sign = 1, all_outcomes
        cdef int state, c, m, k
        if cell.index == 0:
            falling = &self.basis.spills_per_shift[0][0]
            rising = falling
            sign = -1
        for state in range(STATES):
            c = STATES * state
            out[state * TERMS] += cell.before[c] + (
                cell.masses[c] if cell.index == 0 else cell.edge_atoms[c]
            )
            out[WIDTH + state * TERMS] += cell.after[c] + cell.after[c + 1] + cell.after[c + 2]
            for m in range(ORDERS):
                all_outcomes = cell.moments[c][m] + cell.moments[c + 1][m] + cell.moments[c + 2][m]
                for k in range(TERMS):
                    out[state * TERMS + k] += sign * cell.moments[c][m] * rising[m * SQUARE + k]
                    out[WIDTH + state * TERMS + k] += all_outcomes * falling[m * SQUARE + k]

    cdef bint is_plain(self, const Cell *cell) noexcept nogil:
        cdef int c
        for c in range(CHANNELS):
            if cell.index == 0 or not self.cells.is_polynomial(cell.moments[c]):
                return False
            if min(cell.before[c], cell.after[c]) < 1e-3 * cell.moments[c][0]:
                return False
        return True

    cdef Node *visit(
        self, int level, double index, double *known, ptrdiff_t first, bint lacks_first_cycle
    ) except NULL nogil:
        """Solve a cell. `known` is what has acted on it; the sources from `first` on have not."""
        cdef bint is_given = (
            self.given_level <= level <= self.given_level + 3
            and ldexp(index, level - self.given_level) < 12
        )
        if is_given and level == self.given_level:
            return self.leaf(level, &self.given[<ptrdiff_t>index - 8, 0])
        cdef const Cell *cell = NULL
        if lacks_first_cycle:
            cell = self.cells.with_sides(level, index)
            if self.is_plain(cell):
                self.add_first_cycle(cell, known)
                cell = NULL
        self.settle_sources(level, known, first)
        cdef ptrdiff_t stop = self.sources.used, used = self.scratch.used, i
        cdef Node *left = NULL
        cdef Node *found
        if level <= self.last_leaf_level + 1 and not is_given:
            found = self.attempt(level, index, known, first, cell)
            if found != NULL:
                return found

        cdef Source source
        cdef Node *part
        cdef int side, k
        for side in range(2):
            self.scratch.used, self.sources.used = used, stop
            part = self.blank()
            self.add_half(known, side, part.terms)
            for i in range(first, stop):
                source = (<Source *>item(&self.sources, i))[0]
                for k in range(2):
                    self.push(2 * source.distance + side - k, self.half(source.node, k))
            if side:
                self.push(1, left)
            found = self.visit(level - 1, 2 * index + side, part.terms, stop, cell != NULL)
            if not side:
                left = found
        return self.joined(left, found)

    cdef int settle_sources(self, int level, double *known, ptrdiff_t first) except -1 nogil:
        """Drop the sources that count for nothing, and let those act that can do so smoothly."""
        cdef const Cell *own = self.cells.with_sides(level, 0)
        cdef double negligible[TAILS]
        cdef ptrdiff_t kept = first, i
        cdef int state
        for state in range(STATES):
            # Neither tail can fall below these within the cell.
            negligible[state] = self.now[state]
            negligible[STATES + state] = (
                own.after[STATES * state + 1] * self.now[STATES + 1]
                + own.after[STATES * state + 2] * self.now[STATES + 2]
            )
        self.scale(level, 1e-17, negligible)
        cdef Source source
        cdef Cell *link
        for i in range(first, self.sources.used):
            source = (<Source *>item(&self.sources, i))[0]
            if ldexp(source.distance - 1, level) > self.cells.end:
                continue
            link = self.cells.link(level, source.distance)
            if is_below(link.reach, source.node.size, negligible):
                continue
            if link.is_smooth:
                self.act(link, source.node, known)
            else:
                (<Source *>item(&self.sources, kept))[0] = source
                kept += 1
        self.sources.used = kept
        return 0

    cdef int scale(self, int level, double share, double *tails) except -1 nogil:
        """Turn sizes of the tails into errors that one cycle may make."""
        cdef double stiffness = self.solver(level).stiffness
        cdef int tail
        for tail in range(TAILS):
            tails[tail] = share * stiffness * (tails[tail] + 100 * self.floor)
        return 0

    cdef double slack(self) noexcept nogil:
        if self.leaf_count <= PATIENT_LEAVES:
            return 0
        return TIGHT * exp2(min((self.leaf_count - PATIENT_LEAVES) / 1500.0, 60))

    cdef Node *attempt(
        self, int level, double index, const double *known, ptrdiff_t first, const Cell *cell
    ) except? NULL nogil:
        """A leaf, if one polynomial holds each tail on this cell."""
        cdef double errors[TAILS]
        cdef double negligible[TAILS]
        cdef double sizes[TAILS]
        cdef double blurs[TAILS]
        cdef double slack = self.slack(), noise = 8 * DBL_EPSILON * index
        cdef bint is_last_resort = index > NARROWEST or level < -1020
        cdef const Source *source
        cdef const Cell *link
        cdef ptrdiff_t i
        cdef int tail, c
        # An atom copies its source, and a first cycle its distribution, with details that
        # projection hides.
        memset(errors, 0, sizeof(errors))
        memcpy(sizes, self.now, sizeof(sizes))
        for i in range(first, self.sources.used):
            source = <Source *>item(&self.sources, i)
            link = self.cells.link(level, source.distance)
            add_carried(link.edge_atoms, source.node.detail, errors)
            add_carried(link.edge_atoms, source.node.size, sizes)
        for tail in range(TAILS):
            if errors[tail] > (ON_LARGER + slack + noise) * (sizes[tail] + 10 * self.floor):
                if not is_last_resort:
                    return NULL
            c = STATES * (tail % STATES)
            if cell != NULL and index == 0:
                errors[tail] += cell.masses[c] - cell.edge_atoms[c]
            elif cell != NULL:
                errors[tail] += 0.2 * departure(cell.moments[c])

        cdef double *sums = self.blank().terms
        cdef double *terms = self.blank().terms
        memcpy(sums, known, SIZE * sizeof(double))
        memcpy(negligible, self.now, sizeof(negligible))
        self.scale(level, 2e-14, negligible)
        if cell != NULL:
            self.add_first_cycle(cell, sums)
        for i in range(first, self.sources.used):
            source = <Source *>item(&self.sources, i)
            self.act_in_detail(level, source.distance, source.node, negligible, sums)
        solve(self.solver(level), sums, terms)
        solve(self.solver(level), sums + WIDTH, terms + WIDTH)

        cdef double low, high, least, allowed
        cdef const double *series
        for tail in range(TAILS):
            series = terms + tail * TERMS
            low, high = end_value(self.basis, series, -1), end_value(self.basis, series, 1)
            least = max(min(low, high), 0.0)
            errors[tail] += 3 * (fabs(series[TERMS - 2]) + fabs(series[TERMS - 1]))
            errors[tail] += 4e-15 * max(low, high)
            allowed = min(LOOSE * least, max(ON_CHANGE * fabs(high - low), TIGHT * least))
            if least > 0.6:
                allowed = ON_LARGER
            allowed += slack * least + (1e-8 + slack) * self.floor
            # A rounded time blurs the tail by its slope. That also ends the halving at a jump.
            blurs[tail] = noise * fabs(high - low)
            allowed += blurs[tail] if noise > 0.1 else min(blurs[tail], 20 * noise * least)
            if errors[tail] > allowed and not is_last_resort:
                return NULL
        cdef Node *node = self.leaf(level, terms)
        for tail in range(2):
            node.errors[tail] = errors[STATES * tail] + 0.1 * blurs[STATES * tail]
        return node

    cdef Node *leaf(self, int level, const double *terms) except NULL nogil:
        cdef Node *node = <Node *>take(&self.nodes)
        cdef double low, high
        cdef int tail
        memcpy(node.terms, terms, sizeof(node.terms))
        for tail in range(TAILS):
            low = end_value(self.basis, terms + tail * TERMS, -1)
            high = end_value(self.basis, terms + tail * TERMS, 1)
            node.size[tail], self.now[tail] = max(fabs(low), fabs(high)), max(high, 0.0)
        node.slack, self.last_leaf_level = self.slack(), level
        self.leaf_count += 1
        return node


cdef double end_value(const Tables *basis, const double *series, double side) noexcept nogil:
    cdef double total = 0
    cdef int k
    for k in range(TERMS - 2, -1, -2):
        total += side * series[k + 1] * basis.ends[k + 1] + series[k] * basis.ends[k]
    return total


cdef inline void add_carried(const double *masses, const double *tails, double *out) noexcept nogil:
    cdef int side, state
    for side in range(0, TAILS, 3):
        for state in range(STATES):
            out[side + state] += (
                masses[STATES * state + 1] * tails[side + 1]
                + masses[STATES * state + 2] * tails[side + 2]
            )


cdef bint is_below(const double *masses, const double *tails, const double *limits) noexcept nogil:
    cdef double carried[TAILS]
    cdef int tail
    memset(carried, 0, sizeof(carried))
    add_carried(masses, tails, carried)
    for tail in range(TAILS):
        if carried[tail] > limits[tail]:
            return False
    return True


cdef void collect(
    const Node *node, double index, int level, double[:, ::1] out, ptrdiff_t *count
) noexcept nogil:
    if node.halves[0] != NULL:
        collect(node.halves[0], 2 * index, level - 1, out, count)
        collect(node.halves[1], 2 * index + 1, level - 1, out, count)
        return
    cdef double *row = &out[count[0], 0]
    row[0], row[1], row[2] = ldexp(index, level), ldexp(1, level), node.slack
    memcpy(row + 3, node.errors, sizeof(node.errors))
    memcpy(row + 5, node.terms, TERMS * sizeof(double))
    memcpy(row + 5 + TERMS, node.terms + WIDTH, TERMS * sizeof(double))
    count[0] += 1
