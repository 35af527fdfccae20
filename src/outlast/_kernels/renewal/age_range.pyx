"""The ranges of counts at many positions that differ only in the age of their first unit.

    L_j(t; age) = the polynomial in u through L_j(t; age_i) at 17 Chebyshev nodes u_i

So 17 positions stand for any number of members. A range of ages that a polynomial does not fit,
for any count and time asked, is split in two for good, down to a few members that are exact.

Symbols
    L_j          the log-odds of j or more failures by the time t
    u     u      the coordinate of an age on the axis of the life: its log, or its logit

Preconditions
    The ages rise, and there is at least one. All positions have the same life. There is one
    CountRange for each member. One thread uses it at a time.

Source
    docs/methods.md, "Cold standby".

Accuracy
    A system of 200 distinct ages is within 1e-9 of the smaller tail, down to 1e-59:
    test_many_distinct_ages_are_interpolated_without_loss in tests/standby/test_fleets.py.
"""

import numpy as np

from libc.math cimport INFINITY, fabs
from libc.stdint cimport int64_t
from libc.stdlib cimport free

from outlast._kernels.common.runtime cimport borrowed, zeroed
from outlast._kernels.common.vector cimport outlast_piece, piece_value
from outlast._kernels.curves.chebyshev cimport NODES, fit, nodes
from outlast._kernels.curves.tabulate cimport allowed_error
from outlast._kernels.renewal.count_range cimport NEGLIGIBLE, append, fill, free_ranges
from outlast._kernels.renewal.position cimport LogOdds, Position

MAX_EXACT = 30  # so few members cost no more than the nodes and their likely split
MIN_WIDTH = 1e-9  # in u; over less, the rounding of the nodes would spoil the fit
MAX_WIDTH = 2.2  # in u, a factor of 9 in age; a wider range seldom fits (empirical)
cdef double AGE_TOLERANCE_FACTOR = 4  # the error oscillates over the members, so it does not add up


def split_index(u):
    """Where to split rising coordinates: at half their width, or so that the top part may fit."""
    top = u[len(u) - 1]
    if not top - u[0] > MIN_WIDTH:
        return len(u) // 2
    return int(np.searchsorted(u, top - min((top - u[0]) / 2, MAX_WIDTH)))


cdef class AgeRange:
    """`position_of(age)` makes the position of a member, and `position_at(u)` that of a node.

    Without `u` every member is exact.
    """

    def __init__(self, list ages, position_of, u=None, position_at=None):
        self.size, self.ages, self.u = len(ages), ages, u
        self.position_of, self.position_at = position_of, position_at
        if u is None or self.size <= MAX_EXACT:
            self.owned = [<Position?>position_of(age) for age in ages]
        elif MIN_WIDTH < (width := self.u[self.size - 1] - self.u[0]) <= MAX_WIDTH:
            points = [self.u[0] + 0.5 * width * (1 + nodes()[i]) for i in range(NODES)]
            self.owned = [<Position?>position_at(point) for point in points]
            self.at_nodes = <CountRange *>zeroed(NODES, sizeof(CountRange))
        else:
            self.split()
        self.positions = borrowed(self.owned or [])

    def __dealloc__(self):
        free(self.positions)
        free_ranges(self.at_nodes, NODES)

    def split(self):
        u = np.asarray(self.u)
        cut = split_index(u)
        younger = AgeRange(self.ages[:cut], self.position_of, u[:cut], self.position_at)
        self.older = AgeRange(self.ages[cut:], self.position_of, u[cut:], self.position_at)
        self.younger = younger  # last, since it says that the split is complete

    cdef int fill_all(self, CountRange *members, const Query *query) except -1 nogil:
        if self.younger is None:
            if self.at_nodes == NULL:
                for i in range(self.size):
                    fill(&members[i], <Position>self.positions[i], query)
                return 0
            if interpolate(self, members, query):
                return 0
            with gil:
                self.split()
        self.younger.fill_all(members, query)
        return self.older.fill_all(members + self.younger.size, query)


cdef bint interpolate(AgeRange ages, CountRange *members, const Query *query) except -1 nogil:
    """Fill the members' ranges from the nodes'. Returns whether every count fits."""
    cdef int64_t count, certain = query.max_count, last = 0
    cdef Py_ssize_t i
    for i in range(NODES):
        fill(&ages.at_nodes[i], <Position>ages.positions[i], query)
        certain = min(certain, ages.at_nodes[i].certain)
        last = max(last, ages.at_nodes[i].certain + ages.at_nodes[i].length)
    for i in range(ages.size):
        members[i].certain, members[i].length = certain, 0
    for count in range(certain + 1, last + 1):
        if not append_count(ages, members, query, count):
            return False
    return True


cdef bint append_count(
    AgeRange ages, CountRange *members, const Query *query, int64_t count
) except -1 nogil:
    """Append one count to the ranges that are not complete. Returns whether it fits."""
    cdef double[NODES] values
    cdef double worst = 0, smallest = INFINITY
    cdef const CountRange *node
    cdef LogOdds found
    cdef outlast_piece piece
    cdef Py_ssize_t i, offset
    for i in range(NODES):
        node = &ages.at_nodes[i]
        offset = count - node.certain - 1
        if 0 <= offset < node.length:
            found.value, found.error = node.log_odds.data[offset], node.errors.data[offset]
        else:
            (<Position>ages.positions[i]).read(count, &query.at, False, &found)
        if not fabs(found.value) <= (<Position>ages.positions[i]).max_log_odds:
            return False
        values[i] = found.value
        worst, smallest = max(worst, found.error), min(smallest, fabs(found.value))
    cdef double error = fit(values, ages.u[0], ages.u[ages.size - 1], &piece)
    cdef double tolerance = AGE_TOLERANCE_FACTOR * (<Position>ages.positions[0]).tolerance
    if not error <= allowed_error(tolerance, query.cutoff - NEGLIGIBLE, smallest) + worst:
        return False
    for i in range(ages.size):
        if members[i].certain + members[i].length == count - 1:
            append(&members[i], query, piece_value(&piece, ages.u[i]), worst)
    return True
