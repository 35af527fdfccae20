"""Enumerates partitions, and the ways in which failures fall on like positions.

    P(partition) = n! / (n - m)!  p_0^(n - m)  prod over its parts of p_part  /  prod of r!

The system's sf is the sum of this over the partitions of 0 to the spares into at most n parts.

Symbols
    n     positions                 the number of like positions
    p_j   exp(log_probabilities)    the probability of j failures at one of them, up to the spares
    m     length, used              the number of parts: the positions that have had a failure
    r     repeats                   how often each distinct part occurs

Preconditions
    n >= 1, and p_0 is given. A total and a number of parts are 0 or more. The caller limits the
    number of patterns, which also bounds the depth of the recursion.

Source
    D. F. Morrison and H. A. David (1960), (3.1) to (3.4).

Accuracy
    All terms are positive. The sum is within 1e-9 of the convolution's, down to 1e-59:
    test_the_sum_agrees_with_the_convolution in tests/standby/test_patterns.py.
"""

import numpy as np

from libc.math cimport exp, log
from libc.stdint cimport int64_t
from libc.stdlib cimport free

from outlast._kernels.common.runtime cimport check_interrupt, resized

cdef double MAX_LOG_WEIGHT = 650  # a weight above this is near overflow
cdef double MIN_LOG_NONE = -2000  # with log p_0^n below this too, the sum is taken to underflow


cdef class Partitions:
    """In reverse lexicographic order."""

    cdef int64_t *parts
    cdef int64_t *listed_parts
    cdef list listed
    cdef Py_ssize_t length, listed_length, max_parts
    cdef bint is_fresh

    def __init__(self, int64_t total, Py_ssize_t max_parts):
        self.max_parts = max_parts
        self.parts = <int64_t *>resized(NULL, 2 * (max_parts + 1) * sizeof(int64_t))
        self.listed_parts, self.listed = self.parts + max_parts + 1, []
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
        self.parts[0], self.is_fresh = total, total == 0 or self.max_parts > 0
        self.length = total > 0 and self.is_fresh

    cdef bint advance(self) noexcept:
        """Lower the last part that leaves room for what follows, and fill up greedily."""
        if self.is_fresh:
            self.is_fresh = False
            return True
        cdef int64_t rest = 1, part
        cdef Py_ssize_t i = self.length - 1
        while i >= 0:
            part = self.parts[i] - 1
            if part and (rest - 1) // part < self.max_parts - i - 1:
                break
            rest += part + 1
            i -= 1
        if i < 0:
            self.length = 0
            return False
        self.parts[i] = part
        while rest:
            i += 1
            self.parts[i] = min(part, rest)
            rest -= self.parts[i]
        self.length = i + 1
        return True

    cdef tuple current(self):
        """Few parts change from one partition to the next, so a list of them is kept up."""
        if self.listed_length > self.length:
            del self.listed[self.length:]
        for i in range(self.length):
            if i >= self.listed_length:
                self.listed.append(self.parts[i])
            elif self.listed_parts[i] != self.parts[i]:
                self.listed[i] = self.parts[i]
            self.listed_parts[i] = self.parts[i]
        self.listed_length = self.length
        return tuple(self.listed)


cdef class Patterns(Partitions):
    """Pairs of a partition and its probability, for 0 failures, then 1, and so on."""

    cdef const double[::1] log_probabilities
    cdef double[::1] log_ways  # for m parts: n!/(n - m)! p_0^(n - m)
    cdef double[::1] log_whole  # log(k + 1)
    cdef int64_t total

    def __init__(self, log_probabilities, int64_t positions):
        cdef Py_ssize_t max_parts = min(positions, len(log_probabilities) - 1)
        Partitions.__init__(self, 0, max_parts)
        self.log_probabilities = log_probabilities
        self.log_whole = np.log(np.arange(1.0, max_parts + 2))
        falling = np.log(positions - np.arange(max_parts, dtype=float)).cumsum()
        untouched = _log_untouched(log_probabilities[0], positions, max_parts)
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


def _log_untouched(log_none, positions, max_parts):
    """log p_0^(n - m) for each m, where 0^0 is 1."""
    others = positions - np.arange(max_parts + 1)
    return np.multiply(others, log_none, out=np.zeros(others.size), where=others > 0)


cdef struct Factors:
    const double *probabilities
    const double *untouched  # p_0^(n - m)
    const double *inverse  # 1 / (k + 1)
    int64_t positions
    double work


cdef double sum_from(
    Factors *factors, int64_t largest, int64_t repeats, int64_t left, int64_t used, double weight
) except -1 nogil:
    """The probability of a partition and of all that extend it, with `left` more failures at most.

    It has `used` parts, and ends in `repeats` parts of the size `largest`. `weight` is its
    probability without the factor p_0^(n - m).
    """
    cdef double total = weight * factors.untouched[used], unused = factors.positions - used, term
    cdef int64_t part, top = min(largest, left), ones
    if top == 0 or unused == 0:
        return total
    weight *= unused
    for part in range(top, 1, -1):
        term = weight * factors.probabilities[part]
        if part == largest:
            term *= factors.inverse[repeats]
        if unused == 1 or part == left:
            total += term * factors.untouched[used + 1]
        else:
            total += sum_from(
                factors, part, repeats + 1 if part == largest else 1, left - part, used + 1, term
            )
    # Most partitions end in ones, and those need no recursion.
    term = weight * factors.probabilities[1]
    for ones in range(1, min(left, factors.positions - used) + 1):
        total += term * factors.untouched[used + ones]
        term *= (unused - ones) * factors.probabilities[1] * factors.inverse[ones]
    check_interrupt(&factors.work, nanoseconds=5.0 * (top + 4))
    return total


def pattern_sum(log_probabilities, int64_t positions):
    """The sum over all that `Patterns` gives."""
    cdef int64_t spares = len(log_probabilities) - 1, max_parts = min(positions, spares)
    log_any = np.logaddexp.reduce(log_probabilities[1:], initial=-np.inf)
    log_none, log_weight = log_probabilities[0], max_parts * (log(positions) + log_any)
    if log_weight > MAX_LOG_WEIGHT and positions * log_none < MIN_LOG_NONE:
        return 0.0
    cdef const double[::1] probabilities = np.exp(np.append(log_probabilities, -np.inf))
    cdef const double[::1] untouched = np.exp(_log_untouched(log_none, positions, max_parts))
    cdef const double[::1] inverse = 1 / np.arange(1.0, max_parts + 2)
    cdef Factors factors = Factors(&probabilities[0], &untouched[0], &inverse[0], positions, 0)
    with nogil:
        total = sum_from(&factors, spares + 1, 0, spares, 0, 1)
    return total
