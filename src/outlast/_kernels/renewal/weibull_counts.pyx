"""The probabilities of 0, 1, 2, ... failures at one position with Weibull lives, by one time.

    P(N = j) = x^j g_j(x),    g_0(x) = exp(-x)

    g_j(x) = the integral from 0 to 1 of
             b v^(b - 1) (1 - v)^(b (j - 1)) exp(-x v^b) g_(j-1)(x (1 - v)^b) dv

If the time opens at random after long service, the first life has the density sf / mean. Then j
failures, for j >= 1, have the probability (t / mean) x^(j - 1) times that same integral without
its factor b v^(b - 1).

Each g_j is entire and positive, so its log needs very few polynomial pieces. The rule is the
trapezoid's in w, where logit(v) = w - exp(left - w) + exp(w - right). Its steps are even in the
logit between left and right, where the peaks lie, and grow exponentially beyond.

Symbols
    b     shape      the Weibull shape
    x     hazard     the cumulative hazard at that time, (t / scale)^b
    v     share      the share of the time that the first life takes
    j     count      the number of failures

Preconditions
    None on `start`, which refuses what is out of its range. `extend` and `tail` need a `start`
    that succeeded.

Source
    The recursion conditions on the first failure; docs/methods.md, "Catalog rows". The change of
    variable is of the double exponential kind of H. Takahasi and M. Mori (1974).

Accuracy
    Each integral is checked against the rule of twice the step, and each piece by its last terms.
    Both tails are within 1e-11 of a power series in high precision:
    test_one_position_against_the_series in tests/catalog/test_weibull_rows.py.
"""

from libc.math cimport INFINITY, NAN, ceil, exp, expm1, fabs, isnan, log, log1p, sqrt
from libc.stdlib cimport free
from libc.string cimport memcpy

from outlast._kernels.common.logmath cimport log_expit
from outlast._kernels.common.runtime cimport check_interrupt, copied, reserve, resized
from outlast._kernels.common.vector cimport curve_value, ops, piece_index, piece_value
from outlast._kernels.curves.chebyshev cimport NODES, fit, nodes

# The range in which the method is tried, which is empirical. Other rows take the general route.
cdef double MIN_SHAPE = 0.3, MAX_SHAPE = 20, MIN_HAZARD = 1e-250, MAX_HAZARD = 3000
cdef double MAX_LOG_SCALES = 3.7  # a mission of 40 scales
# The pieces are over log(1 + x / X_SCALE), since log g_j is nearly straight in x while x is small.
cdef double X_SCALE = 4.0
cdef double FIRST_WIDTH = 0.65  # of a piece; empirical, and refined if the fit fails its check
cdef double MIN_RANGE = 1e-3  # of all the pieces, so that a tiny x gives distinct nodes
cdef double FIT_TOLERANCE = 2e-13, FIT_SIZE = 20  # it is relative past a |log g_j| of this size
cdef double RULE_TOLERANCE = 1e-6  # on the rule of twice the step, whose error is about the root
cdef double END_WEIGHT = 1e8  # so that the end terms must be below 1e-14 of the sum
cdef double LOG_DECAY = 40  # the rule reaches to where the integrand has fallen by this much
cdef double MIN_LOG_TERM = -100  # beside the largest; it counts for nothing, and is not subnormal
cdef double AVERAGED_FIT_TOLERANCE = 1e-11  # for answers that are averaged, and keep six digits
cdef double REFINEMENT = 1.5  # of the step, after a failed check

cdef enum:
    DEGREE = NODES - 1
    LANES = 8  # the points fill whole vectors

cdef enum:
    ADDED, NEEDS_POINTS, NEEDS_PIECES


cdef inline double first_step(double shape, double hazard) noexcept nogil:
    """An empirical guess, which the checks refine. Peaks narrow as the shape and x grow."""
    return min(0.26, 0.42 / sqrt(shape * (1 + 0.2 * log1p(hazard) * shape)))


cdef inline (double, double, double, double) rule_range(
    double shape, double hazard, double first_power
) noexcept nogil:
    """The first w, left, right and the last w. The margins are empirical, and the ends checked.

    A peak lies where the first life or the rest takes one scale, at a logit of +-log(t / scale).
    For small v the integrand falls as v to the `first_power`.
    """
    cdef double peak = max(log(hazard) / shape, 0.0)
    cdef double left = -max(peak + 1, 3.5), right = peak + 0.5
    return left - log(LOG_DECAY / first_power + 4), left, right, right + log(LOG_DECAY)


cdef class WeibullCounts:
    """`start` and `extend` give 0 where this method does not reach the accuracy."""

    def __cinit__(self):
        for i in range(MAX_POINTS):
            self.ones[i], self.signs[i] = 1, 1 - 2 * (i % 2)
        self.curve.edges, self.curve.pieces = self.edges, self.pieces
        self.fit_tolerance = FIT_TOLERANCE

    def __dealloc__(self):
        free(self.coordinates.data)
        free(self.first_hazards.data)

    cdef int start(self, double shape, double hazard) except -1 nogil:
        if not (MIN_SHAPE <= shape <= MAX_SHAPE and MIN_HAZARD < hazard < MAX_HAZARD):
            return 0
        if not log(hazard) < MAX_LOG_SCALES * shape:
            return 0
        return self._begin(shape, hazard)

    cdef int _begin(self, double shape, double hazard) except -1 nogil:
        self.shape, self.hazard, self.step = shape, hazard, first_step(shape, hazard)
        self.curve.count = <ptrdiff_t>ceil(log1p(hazard / X_SCALE) / FIRST_WIDTH)
        return self._restart()

    cdef int extend(self, double tail) except -1 nogil:
        """Until the probability of more failures is below `tail`, or MAX_COUNT is reached."""
        cdef int outcome
        while self.count <= MAX_COUNT and not self.tail() <= tail:
            check_interrupt(&self.work, nanoseconds=6.0 * self.rows * self.points)
            outcome = self._add_count()
            if outcome != ADDED and not self._refine(outcome):
                return 0
        return 1

    cdef int _refine(self, int outcome) except -1 nogil:
        if outcome == NEEDS_POINTS:
            self.step /= REFINEMENT
        else:
            self.curve.count += 1 + self.curve.count // 2
        return self._restart()

    cdef double tail(self) noexcept nogil:
        """A bound on the later counts. Past the mode they fall faster than geometrically."""
        if self.count < 3:
            return INFINITY
        cdef double last = self.probabilities[self.count - 1]
        cdef double before = self.probabilities[self.count - 2]
        if last == 0 and self.hazard < 1:
            return 0
        if not last < before:
            return INFINITY
        # A steady position has at most one failure more than a new one.
        return last * (last / (before - last)) + last * self.wants_steady

    cdef int _restart(self) except -1 nogil:
        """Lay out the rule and the pieces, and go back to g_0."""
        cdef double shape = self.shape, first, left, right, last
        cdef double first_power = min(shape, 1.0) if self.wants_steady else shape
        first, left, right, last = rule_range(shape, self.hazard, first_power)
        self.points = <ptrdiff_t>ceil((last - first) / self.step / <int>LANES) * LANES
        if self.points > MAX_POINTS or self.curve.count > MAX_PIECES:
            return 0
        cdef double[MAX_POINTS] shares, rests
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
            self.log_steady_weights[i] = self.log_weights[i] - log(shape) + log_share - shares[i]
        ops().exp(shares, n, shares)
        ops().exp(self.log_rests, n, rests)

        cdef double width = max(log1p(self.hazard / X_SCALE), MIN_RANGE) / self.curve.count
        self.width = width
        cdef double logs[MAX_PIECES * DEGREE + 2]
        self.rows = self.curve.count * DEGREE + 1
        cdef ptrdiff_t rows = self.rows + self.wants_steady  # one more, at the time itself
        cdef double *coordinates = reserve(&self.coordinates, rows * n)
        cdef double *first_hazards = reserve(&self.first_hazards, rows * n)
        for row in range(rows):
            x = X_SCALE * expm1(width * (row // DEGREE + (1 + nodes()[row % DEGREE]) / 2))
            x = x if row < self.rows else self.hazard
            logs[row] = -x
            for i in range(n):
                coordinates[row * n + i] = 1 + x / X_SCALE * rests[i]
                first_hazards[row * n + i] = x * shares[i]
        ops().log(coordinates, rows * n, coordinates)
        for i in range(self.curve.count):
            self.edges[i] = i * width
            fit(&logs[i * DEGREE], i * width, (i + 1) * width, &self.pieces[i])
        self.edges[0], self.edges[self.curve.count] = -INFINITY, INFINITY
        self.probabilities[0], self.count = exp(-self.hazard), 1
        return 1

    cdef double _log_integral(self, ptrdiff_t row, const double *weights) noexcept nogil:
        """At the x of one row, over the last g known; NaN if the rule fails its check."""
        cdef double terms[MAX_POINTS]
        cdef ptrdiff_t i, n = self.points
        cdef const double *first_hazards = self.first_hazards.data + row * n
        cdef double peak = -INFINITY
        ops().curve_values(&self.curve, self.coordinates.data + row * n, n, terms)
        for i in range(n):
            terms[i] += weights[i] - first_hazards[i]
            peak = max(peak, terms[i])
        for i in range(n):
            terms[i] = max(terms[i] - peak, MIN_LOG_TERM)
        ops().exp(terms, n, terms)
        cdef double total = ops().dot(terms, self.ones, n), ends = terms[0] + terms[n - 1]
        cdef double error = fabs(ops().dot(terms, self.signs, n)) + END_WEIGHT * ends
        return peak + log(total) if error <= RULE_TOLERANCE * total else NAN

    cdef int _add_count(self) noexcept nogil:
        """From g_(j-1) to g_j, at every node of every piece."""
        cdef double weights[MAX_POINTS]
        cdef double total
        cdef ptrdiff_t i, n = self.points
        if self.wants_steady:
            for i in range(n):
                weights[i] = self.log_steady_weights[i] + (self.count - 1) * self.log_rests[i]
            total = self._log_integral(self.rows, weights)
            if isnan(total):
                return NEEDS_POINTS
            self.steady[self.count] = exp(total + (self.count - 1) * log(self.hazard))
        cdef int outcome = self._fit_next(self.log_weights, self.pieces)
        if outcome == ADDED:
            total = curve_value(&self.curve, log1p(self.hazard / X_SCALE))
            self.probabilities[self.count] = exp(total + self.count * log(self.hazard))
            self.count += 1
        return outcome

    cdef int _fit_next(self, const double *log_weights, outlast_piece *out) noexcept nogil:
        """The log of the integral over the last g known, for one density of the first life."""
        cdef double logs[MAX_PIECES * DEGREE + 1]
        cdef double weights[MAX_POINTS]
        cdef double error, size, width = self.width
        cdef ptrdiff_t i, row
        for i in range(self.points):
            weights[i] = log_weights[i] + (self.count - 1) * self.log_rests[i]
        for row in range(self.rows):
            logs[row] = self._log_integral(row, weights)
            if isnan(logs[row]):
                return NEEDS_POINTS
        for i in range(self.curve.count):
            size = max(1.0, fabs(logs[(i + 1) * DEGREE]) / FIT_SIZE)
            error = fit(&logs[i * DEGREE], i * width, (i + 1) * width, &out[i])
            if not error <= self.fit_tolerance * size:
                return NEEDS_PIECES
        return ADDED


cdef class WeibullCountCurves(WeibullCounts):
    """Keeps every g_j, and its like for a steady position, and so serves all smaller hazards."""

    cdef outlast_piece *kept  # for each count from 1, the steady pieces and then the new ones

    def __dealloc__(self):
        free(self.kept)

    def build(self, double shape, double hazard, ptrdiff_t least, ptrdiff_t most, double tail):
        """Counts from 0 to below `most`, or to `least` if the rest is below `tail` at `hazard`.

        Returns whether the checks held.
        """
        cdef int outcome, is_sound
        cdef ptrdiff_t size
        cdef outlast_piece *pieces
        self.wants_steady, self.fit_tolerance = True, AVERAGED_FIT_TOLERANCE
        most = min(most, <ptrdiff_t>MAX_COUNT)
        with nogil:
            is_sound = self._begin(shape, hazard)
            while is_sound and self.count < most and (self.count <= least or self.tail() > tail):
                check_interrupt(&self.work, nanoseconds=12.0 * self.rows * self.points)
                size = self.curve.count * sizeof(outlast_piece)
                if self.count == 1:
                    self.kept = <outlast_piece *>resized(self.kept, 2 * most * size)
                pieces = self.kept + 2 * (self.count - 1) * self.curve.count
                outcome = self._fit_next(self.log_steady_weights, pieces)
                if outcome == ADDED:
                    outcome = self._add_count()
                if outcome == ADDED:
                    memcpy(pieces + self.curve.count, self.pieces, size)
                else:
                    is_sound = self._refine(outcome)
        return bool(is_sound)

    def at(self, double log_hazard):
        """As `new_and_steady`, in two rows, with one more column that is left at 0."""
        cdef double terms[2 * (MAX_COUNT + 1)]
        cdef double hazard = exp(log_hazard), u = log1p(hazard / X_SCALE)
        cdef ptrdiff_t j, width = self.count + 1, step = self.curve.count
        cdef const outlast_piece *piece = self.kept + piece_index(&self.curve, u)
        terms[0], terms[self.count], terms[width], terms[2 * width - 1] = exp(-hazard), 0, 0, 0
        for j in range(1, self.count):
            terms[width + j] = exp(piece_value(piece, u) + (j - 1) * log_hazard)
            terms[j] = exp(piece_value(piece + step, u) + j * log_hazard)
            piece += 2 * step
        return copied(terms, 2 * width).reshape(2, width)


def new_and_steady(double shape, double hazard, double tail):
    """The probabilities at a new position, and those at a steady one over t / mean; or None.

    What each leaves out is below `tail`. The steady one of no failure is left at 0.
    """
    cdef WeibullCounts counts = WeibullCounts()
    cdef bint is_complete
    counts.wants_steady = True
    with nogil:
        is_complete = counts.start(shape, hazard) and counts.extend(tail) and counts.tail() <= tail
    if not is_complete:
        return None
    return copied(counts.probabilities, counts.count), copied(counts.steady, counts.count)
