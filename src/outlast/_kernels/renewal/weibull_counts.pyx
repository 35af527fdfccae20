"""The probabilities of 0, 1, 2, ... failures at one position with Weibull lives, by one time.

With x the cumulative hazard at that time, j failures have the probability x^j g_j(x). Each g_j is
an entire function and a positive integral of the one before, so its log needs very few pieces.
docs/methods.md has the formula.
"""

from libc.math cimport INFINITY, ceil, exp, expm1, fabs, log, log1p, sqrt
from libc.stdlib cimport free

from outlast._kernels.curves.chebyshev cimport NODES, fit, nodes
from outlast._kernels.common.logmath cimport log_expit
from outlast._kernels.common.runtime cimport reserve, check_interrupt
from outlast._kernels.common.vector cimport curve_value, ops

cdef double KNEE = 4.0  # the pieces are over log(1 + x / KNEE)
cdef double FIT_TOLERANCE = 2e-13
cdef double RULE_TOLERANCE = 1e-6  # on the rule of twice the step, whose error is about the root

cdef enum:
    FOLDED
    NEEDS_POINTS
    NEEDS_PIECES


cdef class WeibullCounts:
    """`start` and `extend` give 0 where this method does not reach the accuracy."""

    def __cinit__(self):
        for i in range(MAX_POINTS):
            self.ones[i], self.signs[i] = 1, 1 - 2 * (i % 2)
        self.curve.edges, self.curve.pieces = self.edges, self.pieces

    def __dealloc__(self):
        free(self.places.data)
        free(self.hazards.data)

    cdef int start(self, double shape, double total) except -1 nogil:
        if not (0.3 <= shape <= 20 and 1e-250 < total < 3000 and log(total) < 3.7 * shape):
            return 0
        self.shape, self.total = shape, total
        self.step = min(0.26, 0.42 / sqrt(shape * (1 + 0.2 * log1p(total) * shape)))
        self.curve.count = <ptrdiff_t>ceil(log1p(total / KNEE) / 0.65)
        return self._restart()

    cdef int extend(self, double tail) except -1 nogil:
        """Until the probability of more failures is below `tail`, or MAX_COUNT is reached."""
        cdef int outcome
        while self.count <= MAX_COUNT and not self.tail() <= tail:
            check_interrupt(&self.account, 6.0 * self.rows * self.points)
            outcome = self._fold()
            if outcome == NEEDS_POINTS:
                self.step /= 1.5
            elif outcome == NEEDS_PIECES:
                self.curve.count += 1 + self.curve.count // 2
            if outcome != FOLDED and not self._restart():
                return 0
        return 1

    cdef double tail(self) noexcept nogil:
        """Past the mode the probabilities fall faster than a geometric series."""
        if self.count < 3:
            return INFINITY
        cdef double last = self.probabilities[self.count - 1], before = self.probabilities[self.count - 2]
        if last == 0 and self.total < 1:
            return 0
        return last * (last / (before - last)) if last < before else INFINITY

    cdef int _restart(self) except -1 nogil:
        # The first life takes the share expit(s) of the time. The rule is the trapezoid's, with
        # even steps in s where the peaks lie, and steps that grow exponentially beyond.
        cdef double shape = self.shape, reach = max(log(self.total) / shape, 0.0)
        cdef double left = -max(reach + 1, 3.5), right = reach + 0.5
        cdef double first = left - log(40 / shape + 4), last = right + log(40.0)
        self.points = <ptrdiff_t>ceil((last - first) / self.step / 8) * 8
        if self.points > MAX_POINTS or self.curve.count > MAX_PIECES:
            return 0
        cdef double shares[MAX_POINTS]
        cdef double rests[MAX_POINTS]
        cdef double w, s, early, late, x, log_share, step = (last - first) / (self.points - 1)
        cdef ptrdiff_t i, row, n = self.points
        for i in range(n):
            w = first + i * step
            early, late = exp(left - w), exp(w - right)
            s = w - early + late
            log_share = log_expit(s)
            self.log_rests[i] = shape * (log_share - s if s < 0 else log_expit(-s))
            shares[i] = shape * log_share
            self.log_weights[i] = (
                log(shape * step * (1 + early + late)) + shares[i] + self.log_rests[i] / shape
            )
        ops().exp(shares, n, shares)
        ops().exp(self.log_rests, n, rests)

        cdef double width = max(log1p(self.total / KNEE), 1e-3) / self.curve.count
        cdef double logs[MAX_PIECES * (NODES - 1) + 1]
        self.rows = self.curve.count * (NODES - 1) + 1
        cdef double *places = reserve(&self.places, self.rows * n)
        cdef double *hazards = reserve(&self.hazards, self.rows * n)
        for row in range(self.rows):
            x = KNEE * expm1(width * (row // (NODES - 1) + (1 + nodes()[row % (NODES - 1)]) / 2))
            logs[row] = -x
            for i in range(n):
                places[row * n + i] = 1 + x / KNEE * rests[i]
                hazards[row * n + i] = x * shares[i]
        ops().log(places, self.rows * n, places)
        for i in range(self.curve.count):
            self.edges[i] = i * width
            fit(&logs[i * (NODES - 1)], i * width, (i + 1) * width, &self.pieces[i])
        self.edges[0], self.edges[self.curve.count] = -INFINITY, INFINITY
        self.probabilities[0], self.count = exp(-self.total), 1
        return 1

    cdef int _fold(self) noexcept nogil:
        cdef double logs[MAX_PIECES * (NODES - 1) + 1]
        cdef double weights[MAX_POINTS]
        cdef double terms[MAX_POINTS]
        cdef double peak, total, miss, size
        cdef double width = max(log1p(self.total / KNEE), 1e-3) / self.curve.count
        cdef ptrdiff_t i, row, n = self.points
        cdef const double *hazards
        for i in range(n):
            weights[i] = self.log_weights[i] + (self.count - 1) * self.log_rests[i]
        for row in range(self.rows):
            ops().curve_values(&self.curve, self.places.data + row * n, n, terms)
            hazards, peak = self.hazards.data + row * n, -INFINITY
            for i in range(n):
                terms[i] += weights[i] - hazards[i]
                peak = max(peak, terms[i])
            for i in range(n):
                terms[i] = max(terms[i] - peak, -100.0)
            ops().exp(terms, n, terms)
            total = ops().dot(terms, self.ones, n)
            miss = fabs(ops().dot(terms, self.signs, n)) + 1e8 * (terms[0] + terms[n - 1])
            if not miss <= RULE_TOLERANCE * total:
                return NEEDS_POINTS
            logs[row] = peak + log(total)
        for i in range(self.curve.count):
            size = max(1.0, fabs(logs[(i + 1) * (NODES - 1)]) / 20)
            miss = fit(&logs[i * (NODES - 1)], i * width, (i + 1) * width, &self.pieces[i])
            if not miss <= FIT_TOLERANCE * size:
                return NEEDS_PIECES
        total = curve_value(&self.curve, log1p(self.total / KNEE))
        self.probabilities[self.count] = exp(total + self.count * log(self.total))
        self.count += 1
        return FOLDED
