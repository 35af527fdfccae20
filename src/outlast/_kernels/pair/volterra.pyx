"""Solves the Markov renewal equations of the repairable pair, by an adaptive Galerkin method.

The equations
-------------
A cycle starts in a state i: 0 at the start, 1 with the other unit in repair, 2 with it in
maintenance. Q_ij(du) is the probability that the cycle lasts u and ends in the pair's failure
(j = 0) or leads to the state j = 1 or 2. The cdf and the sf of the time to failure from i solve

    F_i(t) = Q_i0[0, t]          + sum over j = 1, 2 of the integral over [0, t] of F_j(t - u) dQ_ij
    S_i(t) = sum_j Q_ij(t, inf)  + sum over j = 1, 2 of the integral over [0, t] of S_j(t - u) dQ_ij

(Cinlar, Introduction to Stochastic Processes, 1975, chapter 10). These are Volterra equations of
the second kind, with one kernel and two forcing terms. The answer is F_0 and S_0. Both are solved
for, since 1 - F loses a small S. The six functions are called tails.

The scheme
----------
The cell (level, n) is the times [n, n + 1) * 2^level. On it each tail is a Legendre series of TERMS
terms, which may jump at the edges. Projecting the equations on the same polynomials gives

    x_n = f_n + K_0 x_n + sum over d >= 1 of K_d x_(n-d),

with f_n the projected forcing and K_d the coupling matrices of measure.pyx. local_system.pyx solves
that for x_n. Cells are solved from left to right, and one that fails the error test is halved. The
horizon doubles: the cell (level, 1) is solved and joined to (level, 0). So the solution is a binary
tree, whose leaves are the accepted cells and whose inner nodes hold their projections.

The sum over the past is taken as in a fast multipole method, at a cost linear in the cells. A cell
inherits from its parent a partial right side, and a list of sources: the past nodes of its own size
that are not in that sum. A source with a smooth coupling is added at once. The others are halved
and handed to the children, or, on a leaf, followed down the tree as far as their detail matters.

Error control
-------------
A tail's error estimate on a cell is the size of its last two terms, plus what projection hides of
the forcing and of the sources that an atom copies. `allowed_error` gives the test. The estimates
are local: an error is carried on by a kernel of mass at most 1, so it does not grow by itself.

Symbols
-------
tail        3 * side + state, with side 0 for F and 1 for S; arrays of TAILS go by it
terms       TAILS * TERMS coefficients, by tail and then by degree; so does every right side
index       n above, as a double; `distance` is d
half        0 for the left half of a cell and 1 for the right
floor       the smallest probability that must keep its relative accuracy
latest      the tails at the end of the last accepted cell

The pair must fail with probability 1, and its Q must meet the conditions of `CycleMeasure`. Jumps
stay sharp only at dyadic times, so the caller makes a fixed interval the unit of time.

tests/repair/test_distribution.py holds the smaller tail to 1e-7 against a Markov chain, down to
1e-59, and against exact series for a fixed interval. docs/accuracy.md has the sweep's worst error.
"""

import numpy as np

from libc.float cimport DBL_EPSILON
from libc.math cimport exp2, fabs, ldexp
from libc.string cimport memcpy, memset

from outlast._kernels.common.runtime cimport check_interrupt
from outlast._kernels.common.vector cimport ops
from outlast._kernels.pair.arena cimport Arena, discard, item, take
from outlast._kernels.pair.legendre cimport ORDERS, SQUARE, TERMS, Basis
from outlast._kernels.pair.local_system cimport LocalSystem, factor, solve
from outlast._kernels.pair.measure cimport (
    STATE_TERMS, STATES, TRANSITIONS, Cell, CycleMeasure, roughness
)

cdef enum:
    TAILS = 6
    SF = 3  # the tail S_0
    ALL_TERMS = 96  # TAILS * TERMS
    ROW = 37  # of `cells`: 5 + 2 * TERMS
    MAX_LEVEL = 1100  # past the exponent of any double
    MIN_LEVEL = -1020  # a narrower cell's width would soon be subnormal

cdef double MAX_INDEX = 2.0 ** 51  # a cell with a larger index is a float or two wide

# The values below are empirical. Tolerances trade cells for a margin below the promised 1e-7.
cdef double MAX_RTOL = 2e-10, MIN_RTOL = 2e-12  # of a tail that changes much, and little, on a cell
cdef double CHANGE_RTOL = 2e-9  # of that change, for the density's sake
cdef double LARGER_TAIL = 0.6, LARGER_ATOL = 1e-9  # the answer uses only the smaller tail
cdef double FLOOR_RTOL = 1e-8  # of the floor, as an absolute tolerance
cdef double DROP_RTOL = 1e-17  # a source that adds less is below rounding
cdef double DETAIL_RTOL = 2e-14  # detail that adds less is left out: a hundredth of MIN_RTOL
cdef double END_OF_SF = 1e-3  # of the floor; below it the solution is finished
cdef double MAX_FORCING_RANGE = 1e3  # a series of the forcing loses this much where it is small
cdef double MIN_FLOW = 1e-285, MAX_FLOOR = 1e-6  # what one cycle carries must not underflow
# Past so many cells the tolerance doubles at every so many more, so that the work ends.
cdef double MAX_STRICT_CELLS = 30000, CELLS_PER_DOUBLING = 1500, MAX_DOUBLINGS = 60
# From coefficients to the largest error on a cell, where p_k reaches sqrt(2k + 1).
cdef double PER_LAST_TERM = 3, PER_DETAIL_TERM = 4, PER_ROUGHNESS = 0.2
cdef double ROUNDING = 4e-15  # of a solved series: some 20 ulp
cdef double TIME_ROUNDING = 8 * DBL_EPSILON, REPORTED = 0.1  # the worst case; its usual share
cdef double MAX_CHANGE = 20, AT_JUMP = 0.1  # `allowed_error` gives the reasons for these
cdef double MIN_FLOORS = 100  # a tail counts as no less, which loosens DETAIL_RTOL to MIN_RTOL
cdef double COUPLING_NANOSECONDS = 1000


cdef struct Node:
    double terms[ALL_TERMS]
    double detail[TAILS]  # how far the leaves below depart from these terms
    double size[TAILS]  # the largest value on the cell
    double errors[2]  # on a leaf, the estimates for F_0 and S_0
    double extra_rtol  # on a leaf, how far its tolerance was relaxed
    Node *halves[2]  # NULL on a leaf


cdef struct Source:
    double distance
    const Node *node


cdef class VolterraSolver:
    """The solution up to the horizon 2^level. It starts with the one cell (level, 0)."""

    cdef CycleMeasure measure
    cdef const Basis *basis
    cdef double floor, work
    cdef Arena nodes, systems
    cdef Arena scratch, sources  # stacks, which a caller cuts back to where it found them
    cdef LocalSystem *system_at[2 * MAX_LEVEL]
    cdef Node *root
    cdef double latest[TAILS]
    cdef int latest_level
    cdef const double[:, ::1] given  # four cells that are taken as solved, of this level
    cdef int given_level
    cdef readonly int level
    cdef readonly ptrdiff_t solved_cells  # all so far, those of `cells_continued_from` included

    def __init__(self, CycleMeasure measure, int level):
        self.measure, self.basis, self.floor = measure, measure.basis, measure.floor
        self.nodes.item_size = self.scratch.item_size = sizeof(Node)
        self.sources.item_size, self.systems.item_size = sizeof(Source), sizeof(LocalSystem)
        self.level, self.latest_level, self.given_level = level, level, MAX_LEVEL
        self.latest[SF] = self.latest[SF + 1] = self.latest[SF + 2] = 1
        with nogil:
            self.root = self.solve_cell(level, 0, self.zeros().terms, 0, True)

    def __dealloc__(self):
        discard(&self.nodes)
        discard(&self.scratch)
        discard(&self.sources)
        discard(&self.systems)

    @property
    def is_finished(self):
        """Whether the sf is below all that matters."""
        return self.latest[SF] < END_OF_SF * self.floor

    def advance(self, int level):
        """Double the horizon until it is 2^level, or the solution is finished."""
        with nogil:
            while self.level < level and self.latest[SF] >= END_OF_SF * self.floor:
                self.scratch.used = self.sources.used = 0
                self.floor = max(
                    self.measure.floor, min(MIN_FLOW / self.system(self.level).outflow, MAX_FLOOR)
                )
                self.push_source(1, self.root)
                later = self.solve_cell(self.level, 1, self.zeros().terms, 0, True)
                self.root = self.parent_of(self.root, later)
                self.level += 1

    def cells(self):
        """A row for each leaf: start, width, extra_rtol, then errors and terms of F_0 and S_0."""
        rows = np.empty((self.solved_cells, ROW))
        cdef double[:, ::1] out = rows
        return rows[write_leaves(self.root, self.level, 0, &out[0, 0], self.solved_cells):]

    def cells_continued_from(self, const double[:, ::1] third_quarter, int level):
        """The `cells` up to 2^level of a second solution, which leaves this one as it is.

        It shares this one's first half, has the four rows of terms as its third quarter, and is
        solved from there on. This one must have advanced at least once.
        """
        cdef Node *root = self.root
        cdef double latest[TAILS]
        cdef int own_level = self.level, latest_level = self.latest_level
        memcpy(latest, self.latest, sizeof(latest))
        self.given, self.given_level = third_quarter, self.level - 4
        self.root, self.level, self.latest[SF] = root.halves[0], self.level - 1, 1
        self.advance(level)
        rows = self.cells()
        self.root, self.level, self.latest_level = root, own_level, latest_level
        self.given_level = MAX_LEVEL
        memcpy(self.latest, latest, sizeof(latest))
        return rows

    def unit_cells(self, ptrdiff_t first, ptrdiff_t stop):
        """The terms of all six tails, projected on each cell (0, index) of this range."""
        rows = np.empty((stop - first, ALL_TERMS))
        cdef double[:, ::1] out = rows
        cdef const Node *node
        cdef ptrdiff_t index
        cdef int level
        for index in range(first, stop):
            self.scratch.used, node = 0, self.root
            for level in range(self.level - 1, -1, -1):
                node = self.half_of(node, (index >> level) & 1)
            memcpy(&out[index - first, 0], node.terms, sizeof(node.terms))
        return rows

    # The recursion over cells.

    cdef Node *solve_cell(
        self, int level, double index, double *right_side, ptrdiff_t first, bint lacks_forcing
    ) except NULL nogil:
        """The tree of a cell. `right_side` lacks the sources on the stack from `first` on."""
        # The given cells are those with the indices 8 to 11, of 16 up to the horizon.
        cdef int height = level - self.given_level
        cdef bint holds_given = 0 <= height < 4 and ldexp(index, height) < 12
        if holds_given and height == 0:
            return self.new_leaf(level, &self.given[<ptrdiff_t>index - 8, 0])
        cdef const Cell *forcing = NULL  # if it is still to be added
        if lacks_forcing:
            forcing = self.measure.with_tails(level, index)
            if self.is_smooth_forcing(forcing):
                self.add_forcing(forcing, right_side)
                forcing = NULL
        self.add_smooth_sources(level, right_side, first)
        cdef ptrdiff_t stop = self.sources.used, used = self.scratch.used, i
        cdef Node *halves[2]
        if level <= self.latest_level + 1 and not holds_given:  # widths at most double
            halves[0] = self.try_leaf(level, index, right_side, first, forcing)
            if halves[0] != NULL:
                return halves[0]

        cdef int half, k
        for half in range(2):
            self.scratch.used, self.sources.used = used, stop
            part = self.zeros().terms
            add_mapped(self.basis.to_half[half], right_side, part)
            for i in range(first, stop):
                source = self.source(i)[0]
                for k in range(2):
                    self.push_source(2 * source.distance + half - k, self.half_of(source.node, k))
            if half:
                self.push_source(1, halves[0])
            halves[half] = self.solve_cell(level - 1, 2 * index + half, part, stop, forcing != NULL)
        return self.parent_of(halves[0], halves[1])

    cdef Node *try_leaf(
        self, int level, double index, const double *partial, ptrdiff_t first, const Cell *forcing
    ) except? NULL nogil:
        """The cell as one series, or NULL if that fails the error test."""
        cdef double[TAILS] errors, sizes, negligible
        cdef double extra_rtol = self.extra_rtol(), time_rtol = TIME_ROUNDING * index, low, high
        cdef bint can_halve = index <= MAX_INDEX and level >= MIN_LEVEL
        cdef const Source *source
        cdef const Cell *coupling
        cdef int tail, c

        # An atom copies its source's detail, which projection hides. That alone may be too much.
        memset(errors, 0, sizeof(errors))
        memcpy(sizes, self.latest, sizeof(sizes))
        for i in range(first, self.sources.used):
            source = self.source(i)
            coupling = self.measure.coupling(level, source.distance)
            add_carried(coupling.edge_atoms, source.node.detail, errors)
            add_carried(coupling.edge_atoms, source.node.size, sizes)
        for tail in range(TAILS):
            high = sizes[tail] + FLOOR_RTOL / LARGER_ATOL * self.floor
            if errors[tail] > (LARGER_ATOL + extra_rtol + time_rtol) * high and can_halve:
                return NULL
            # It hides the forcing's detail too. In cell 0 that may be all of the forcing.
            c = STATES * (tail % STATES)
            if forcing != NULL and index == 0:
                errors[tail] += forcing.masses[c] - forcing.edge_atoms[c]
            elif forcing != NULL:
                errors[tail] += PER_ROUGHNESS * roughness(forcing.moments[c])

        cdef double *right_side = self.zeros().terms
        cdef double *terms = self.zeros().terms
        memcpy(right_side, partial, ALL_TERMS * sizeof(double))
        memcpy(negligible, self.latest, sizeof(negligible))
        self.to_negligible(level, DETAIL_RTOL, negligible)
        if forcing != NULL:
            self.add_forcing(forcing, right_side)
        for i in range(first, self.sources.used):
            source = self.source(i)
            self.add_rough_source(level, source.distance, source.node, negligible, right_side)
        solve(self.system(level), right_side, terms)
        solve(self.system(level), right_side + STATE_TERMS, terms + STATE_TERMS)

        cdef const double *series
        for tail in range(TAILS):
            series = terms + tail * TERMS
            low, high = end_value(self.basis, series, -1), end_value(self.basis, series, 1)
            errors[tail] += PER_LAST_TERM * (fabs(series[TERMS - 2]) + fabs(series[TERMS - 1]))
            errors[tail] += ROUNDING * max(low, high)
            if errors[tail] > self.allowed_error(low, high, extra_rtol, time_rtol) and can_halve:
                return NULL
            errors[tail] += REPORTED * (time_rtol * fabs(high - low))
        cdef Node *leaf = self.new_leaf(level, terms)
        leaf.errors[0], leaf.errors[1] = errors[0], errors[SF]
        return leaf

    cdef inline double allowed_error(
        self, double low, double high, double extra_rtol, double time_rtol
    ) noexcept nogil:
        """For a tail with these values at the ends of a cell.

        Rounding moves a time by `time_rtol` of the cell's width, and so the tail by that share of
        its change. That counts only for a change of up to MAX_CHANGE times the tail, so that a
        steep tail is still resolved. Past the share AT_JUMP, on a cell of under 80 ulp, it counts
        in full, which ends the halving at a jump.
        """
        cdef double least = max(min(low, high), 0.0), change = fabs(high - low)
        cdef double allowed = min(MAX_RTOL * least, max(CHANGE_RTOL * change, MIN_RTOL * least))
        if least > LARGER_TAIL:
            allowed = LARGER_ATOL
        allowed += extra_rtol * least + (FLOOR_RTOL + extra_rtol) * self.floor
        change = change if time_rtol > AT_JUMP else min(change, MAX_CHANGE * least)
        return allowed + time_rtol * change

    cdef double extra_rtol(self) noexcept nogil:
        cdef double doublings = (self.solved_cells - MAX_STRICT_CELLS) / CELLS_PER_DOUBLING
        return MIN_RTOL * exp2(min(doublings, MAX_DOUBLINGS)) if doublings > 0 else 0

    # The right side: the forcing, and the sum over the past.

    cdef bint is_smooth_forcing(self, const Cell *cell) noexcept nogil:
        """Whether its series on this cell will do for all the cells inside."""
        cdef int c
        for c in range(TRANSITIONS):
            if cell.index == 0 or not self.measure.is_polynomial(cell.moments[c]):
                return False
            if min(cell.before[c], cell.after[c]) < cell.moments[c][0] / MAX_FORCING_RANGE:
                return False
        return True

    cdef void add_forcing(self, const Cell *cell, double *out) noexcept nogil:
        """The probabilities that the first cycle has ended in failure, and that it has not ended.

        A mass at y adds a step up to F and a step down to S. Those are the constant 1 shifted by y,
        so their series are the first rows of W(y) and of A(y). The moments of cell 0 need the step
        up as 1 - A(y).
        """
        cdef const double *up = &self.basis.within[0]
        cdef const double *down = &self.basis.across[0]
        cdef const double *at_start = &cell.edge_atoms[0]
        cdef double sign = 1, all_outcomes
        cdef int state, c, m, k
        if cell.index == 0:
            down = &self.basis.across_per_shift[0]
            at_start = &cell.masses[0]
            up, sign = down, -1
        for state in range(STATES):
            c = STATES * state
            out[state * TERMS] += cell.before[c] + at_start[c]
            out[(SF + state) * TERMS] += cell.after[c] + cell.after[c + 1] + cell.after[c + 2]
            for m in range(ORDERS):
                all_outcomes = cell.moments[c][m] + cell.moments[c + 1][m] + cell.moments[c + 2][m]
                for k in range(TERMS):
                    out[state * TERMS + k] += sign * cell.moments[c][m] * up[m * SQUARE + k]
                    out[(SF + state) * TERMS + k] += all_outcomes * down[m * SQUARE + k]

    cdef int add_smooth_sources(self, int level, double *out, ptrdiff_t first) except -1 nogil:
        """Leave on the stack only the sources that matter and are not smooth."""
        cdef const Cell *own = self.measure.with_tails(level, 0)
        cdef double negligible[TAILS]
        cdef ptrdiff_t kept = first, i
        # Lower bounds on the cell: F rises, and S keeps what cycles longer than a cell carry.
        memset(negligible, 0, sizeof(negligible))
        add_carried(own.after, self.latest, negligible)
        memcpy(negligible, self.latest, STATES * sizeof(double))
        self.to_negligible(level, DROP_RTOL, negligible)
        for i in range(first, self.sources.used):
            source = self.source(i)[0]
            coupling = self.coupling_of(level, source.distance, source.node, negligible)
            if coupling != NULL and coupling.is_smooth:
                self.add_source(coupling, source.node, out)
            elif coupling != NULL:
                self.source(kept)[0] = source
                kept += 1
        self.sources.used = kept
        return 0

    cdef int add_rough_source(
        self, int level, double distance, const Node *source, const double *negligible, double *out
    ) except -1 nogil:
        """Halve the source and the target for as long as the source's detail matters."""
        cdef Cell *coupling = self.coupling_of(level, distance, source, negligible)
        if coupling == NULL:
            return 0
        if carries_less(coupling.rough_mass, source.detail, negligible) or distance > MAX_INDEX:
            return self.add_source(coupling, source, out)
        cdef ptrdiff_t used = self.scratch.used
        cdef int half, k
        for half in range(2):
            part = self.zeros().terms
            for k in range(2):
                self.add_rough_source(
                    level - 1, 2 * distance + half - k, source.halves[k], negligible, part
                )
            add_mapped(self.basis.from_half[half], part, out)
        self.scratch.used = used
        return 0

    cdef inline Cell *coupling_of(
        self, int level, double distance, const Node *source, const double *negligible
    ) except? NULL nogil:
        """NULL if no cycle is that long, or the source adds too little."""
        if ldexp(distance - 1, level) > self.measure.end:
            return NULL
        cdef Cell *coupling = self.measure.coupling(level, distance)
        return NULL if carries_less(coupling.coupled_mass, source.size, negligible) else coupling

    cdef int add_source(self, Cell *coupling, const Node *source, double *out) except -1 nogil:
        """K_d times the source's states 1 and 2, for F and then for S."""
        cdef const double *matrix = self.measure.matrix(coupling)
        cdef const double *x = source.terms + TERMS
        ops().add_rows(matrix, x, 2 * TERMS, STATE_TERMS, out)
        ops().add_rows(matrix, x + STATE_TERMS, 2 * TERMS, STATE_TERMS, out + STATE_TERMS)
        return check_interrupt(&self.work, COUPLING_NANOSECONDS)

    cdef int to_negligible(self, int level, double rtol, double *tails) except -1 nogil:
        """Turn sizes of the tails into the errors of a right side that move them by `rtol`."""
        cdef double outflow = self.system(level).outflow
        cdef int tail
        for tail in range(TAILS):
            tails[tail] = rtol * outflow * (tails[tail] + MIN_FLOORS * self.floor)
        return 0

    # The tree, and storage.

    cdef Node *new_leaf(self, int level, const double *terms) except NULL nogil:
        cdef Node *node = <Node *>take(&self.nodes)
        cdef int tail
        memcpy(node.terms, terms, sizeof(node.terms))
        for tail in range(TAILS):
            low = end_value(self.basis, terms + tail * TERMS, -1)
            high = end_value(self.basis, terms + tail * TERMS, 1)
            node.size[tail], self.latest[tail] = max(fabs(low), fabs(high)), max(high, 0.0)
        node.extra_rtol, self.latest_level = self.extra_rtol(), level
        self.solved_cells += 1
        return node

    cdef Node *parent_of(self, Node *left, Node *right) except NULL nogil:
        cdef Node *node = <Node *>take(&self.nodes)
        cdef const Node *child
        cdef double restricted[ALL_TERMS]
        cdef double gap
        cdef int half, tail, k
        node.halves[0], node.halves[1] = left, right
        for half in range(2):
            add_mapped(self.basis.from_half[half], node.halves[half].terms, node.terms)
        for half in range(2):
            child = node.halves[half]
            memset(restricted, 0, sizeof(restricted))
            add_mapped(self.basis.to_half[half], node.terms, restricted)
            for tail in range(TAILS):
                gap = 0
                for k in range(tail * TERMS, (tail + 1) * TERMS):
                    gap = max(gap, fabs(restricted[k] - child.terms[k]))
                gap = PER_DETAIL_TERM * gap + child.detail[tail]
                node.detail[tail] = max(node.detail[tail], gap)
                node.size[tail] = max(left.size[tail], right.size[tail])
        return node

    cdef const Node *half_of(self, const Node *node, int half) except NULL nogil:
        """That of a leaf is made on the scratch stack."""
        if node.halves[half] != NULL:
            return node.halves[half]
        cdef Node *part = self.zeros()
        add_mapped(self.basis.to_half[half], node.terms, part.terms)
        memcpy(part.size, node.size, sizeof(part.size))
        return part

    cdef const LocalSystem *system(self, int level) except NULL nogil:
        """All the cells of a level share one."""
        cdef LocalSystem *system = self.system_at[MAX_LEVEL + level]
        if system == NULL:
            system = <LocalSystem *>take(&self.systems)
            factor(self.basis, self.measure.with_tails(level, 0), system)
            self.system_at[MAX_LEVEL + level] = system
        return system

    cdef inline Node *zeros(self) except NULL nogil:
        return <Node *>take(&self.scratch)

    cdef inline Source *source(self, ptrdiff_t place) noexcept nogil:
        return <Source *>item(&self.sources, place)

    cdef inline int push_source(self, double distance, const Node *node) except -1 nogil:
        (<Source *>take(&self.sources))[0] = Source(distance, node)
        return 0


cdef void add_mapped(const double *matrix, const double *terms, double *out) noexcept nogil:
    """One matrix times the series of each tail."""
    cdef int tail
    for tail in range(TAILS):
        ops().add_rows(matrix, terms + tail * TERMS, TERMS, TERMS, out + tail * TERMS)


cdef double end_value(const Basis *basis, const double *series, double sign) noexcept nogil:
    """At the left end for the sign -1, and at the right for 1."""
    cdef double total = 0
    cdef int k
    for k in range(TERMS - 2, -1, -2):
        total += sign * series[k + 1] * basis.at_one[k + 1] + series[k] * basis.at_one[k]
    return total


cdef inline void add_carried(const double *masses, const double *tails, double *out) noexcept nogil:
    """The equations' sum over j, for masses by transition and a number for each tail."""
    cdef int side, state
    for side in range(0, TAILS, 3):
        for state in range(STATES):
            out[side + state] += (
                masses[STATES * state + 1] * tails[side + 1]
                + masses[STATES * state + 2] * tails[side + 2]
            )


cdef bint carries_less(const double *masses, const double *tails, const double *cap) noexcept nogil:
    cdef double carried[TAILS]
    cdef int tail
    memset(carried, 0, sizeof(carried))
    add_carried(masses, tails, carried)
    for tail in range(TAILS):
        if carried[tail] > cap[tail]:
            return False
    return True


cdef ptrdiff_t write_leaves(
    const Node *node, int level, double index, double *rows, ptrdiff_t stop
) noexcept nogil:
    """Fill the rows that end at `stop`, and return the first. Left branches are deep, so loop."""
    while node.halves[0] != NULL:
        level, index = level - 1, 2 * index
        stop = write_leaves(node.halves[1], level, index + 1, rows, stop)
        node = node.halves[0]
    cdef double *row = rows + (stop - 1) * ROW
    row[0], row[1], row[2] = ldexp(index, level), ldexp(1, level), node.extra_rtol
    memcpy(row + 3, node.errors, sizeof(node.errors))
    memcpy(row + 5, node.terms, TERMS * sizeof(double))
    memcpy(row + 5 + TERMS, node.terms + STATE_TERMS, TERMS * sizeof(double))
    return stop - 1
