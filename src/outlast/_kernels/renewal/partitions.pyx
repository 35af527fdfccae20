"""Enumerates partitions, and the ways in which failures fall on like positions.

Morrison & David (1960), (3.1) to (3.4): with p_j the probability of j failures at one of n
positions, a partition with m parts has the probability n!/(n - m)! p_0^(n - m) prod p_part / prod
multiplicity!.
"""

import numpy as np

from libc.math cimport exp, log
from libc.stdint cimport int64_t
from libc.stdlib cimport free

from outlast._kernels.common.runtime cimport resized, check_interrupt


cdef class Partitions:
    """In reverse lexicographic order."""

    cdef int64_t *parts
    cdef int64_t *shown_parts
    cdef list shown
    cdef Py_ssize_t length, shown_length, most_parts
    cdef bint is_fresh

    def __init__(self, int64_t total, Py_ssize_t most_parts):
        self.most_parts = most_parts
        self.parts = <int64_t *>resized(NULL, 2 * (most_parts + 1) * sizeof(int64_t))
        self.shown_parts, self.shown = self.parts + most_parts + 1, []
        self.start(total)

    def __dealloc__(self):
        free(self.parts)

    def __iter__(self):
        return self

    def __next__(self):
        if not self.advance():
            raise StopIteration
        return self.current()

    cdef void start(self, int64_t total) noexcept:
        self.parts[0], self.is_fresh = total, total == 0 or self.most_parts > 0
        self.length = total > 0 and self.is_fresh

    cdef bint advance(self) noexcept:
        """Lower the last part that leaves room for what follows, and fill up greedily."""
        if self.is_fresh:
            self.is_fresh = False
            return True
        cdef int64_t rest = 1, part
        cdef Py_ssize_t place = self.length - 1
        while place >= 0:
            part = self.parts[place] - 1
            if part and (rest - 1) // part < self.most_parts - place - 1:
                break
            rest += part + 1
            place -= 1
        if place < 0:
            self.length = 0
            return False
        self.parts[place] = part
        while rest:
            place += 1
            self.parts[place] = min(part, rest)
            rest -= self.parts[place]
        self.length = place + 1
        return True

    cdef tuple current(self):
        """Few parts change from one partition to the next, so a list of them is kept up."""
        cdef Py_ssize_t i
        if self.shown_length > self.length:
            del self.shown[self.length:]
        for i in range(self.length):
            if i >= self.shown_length:
                self.shown.append(self.parts[i])
            elif self.shown_parts[i] != self.parts[i]:
                self.shown[i] = self.parts[i]
            self.shown_parts[i] = self.parts[i]
        self.shown_length = self.length
        return tuple(self.shown)


cdef class Patterns(Partitions):
    """Pairs of a partition and its probability, for 0 failures, then 1, up to the last probability given."""

    cdef const double[::1] log_probabilities
    cdef double[::1] log_ways  # for m parts: n!/(n - m)! p_0^(n - m)
    cdef double[::1] log_whole
    cdef int64_t total

    def __init__(self, log_probabilities, int64_t positions):
        cdef Py_ssize_t most_parts = min(positions, len(log_probabilities) - 1)
        Partitions.__init__(self, 0, most_parts)
        self.log_probabilities = log_probabilities
        self.log_whole = np.log(np.arange(1.0, most_parts + 2))
        falling = np.log(positions - np.arange(most_parts, dtype=float)).cumsum()
        untouched = _log_untouched(log_probabilities[0], positions, most_parts)
        self.log_ways = np.append(0, falling) + untouched

    def __next__(self):
        while not self.advance():
            if self.total + 1 >= self.log_probabilities.shape[0]:
                raise StopIteration
            self.total += 1
            self.start(self.total)
        cdef double log_probability = self.log_ways[self.length]
        cdef Py_ssize_t i, repeats = 0
        for i in range(self.length):
            repeats = repeats + 1 if i and self.parts[i] == self.parts[i - 1] else 0
            log_probability += self.log_probabilities[self.parts[i]] - self.log_whole[repeats]
        return self.current(), exp(log_probability)


def _log_untouched(log_none, positions, most_parts):
    """log p_0^(n - m) for each m, where 0^0 is 1."""
    others = positions - np.arange(most_parts + 1)
    return np.multiply(others, log_none, out=np.zeros(others.size), where=others > 0)


cdef struct Walk:
    const double *probabilities
    const double *untouched  # p_0^(n - m)
    const double *inverse  # 1 / (k + 1)
    int64_t positions
    double work


cdef double descend(
    Walk *walk, int64_t largest, int64_t repeats, int64_t left, int64_t used, double weight
) except -1 nogil:
    """The probability of this partition and of all that extend it by parts up to `largest`."""
    cdef double total = weight * walk.untouched[used], free_positions = walk.positions - used, term
    cdef int64_t part, top = min(largest, left), ones
    if top == 0 or free_positions == 0:
        return total
    weight *= free_positions
    for part in range(top, 1, -1):
        term = weight * walk.probabilities[part]
        if part == largest:
            term *= walk.inverse[repeats]
        if free_positions == 1 or part == left:
            total += term * walk.untouched[used + 1]
        else:
            total += descend(
                walk, part, repeats + 1 if part == largest else 1, left - part, used + 1, term
            )
    # Most partitions end in ones, and those need no recursion.
    term = weight * walk.probabilities[1]
    for ones in range(1, min(left, walk.positions - used) + 1):
        total += term * walk.untouched[used + ones]
        term *= (free_positions - ones) * walk.probabilities[1] * walk.inverse[ones]
    check_interrupt(&walk.work, 5.0 * (top + 4))
    return total


def pattern_sum(log_probabilities, int64_t positions):
    """The sum over all that `Patterns` gives."""
    cdef int64_t spares = len(log_probabilities) - 1, most_parts = min(positions, spares)
    log_any = np.logaddexp.reduce(log_probabilities[1:], initial=-np.inf)
    if most_parts * (log(positions) + log_any) > 650 and positions * log_probabilities[0] < -2000:
        return 0.0  # weights would overflow, and so many failures are due that the sum underflows
    cdef const double[::1] probabilities = np.exp(np.append(log_probabilities, -np.inf))
    cdef const double[::1] untouched = np.exp(_log_untouched(log_probabilities[0], positions, most_parts))
    cdef const double[::1] inverse = 1 / np.arange(1.0, most_parts + 2)
    cdef Walk walk = Walk(&probabilities[0], &untouched[0], &inverse[0], positions, 0)
    cdef double total
    with nogil:
        total = descend(&walk, spares + 1, 0, spares, 0, 1)
    return total
