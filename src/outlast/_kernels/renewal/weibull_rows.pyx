"""Sizes and rates many rows of new Weibull parts, each for one mission, without the GIL.

    P(T = i) = [z^i] (sum_j p_j z^j)^n,    risk = P(T > s),    expected failures = n sum_j j p_j

`pmf` takes the power. Terms are dropped only if they are negligible beside a lower bound on the
risk. That bound is a guess, which is lowered until the risk is found to be above it.

Symbols
    p_j   probabilities   of j failures at one position, from `weibull_counts`
    n     positions       the units in service
    T     fleet           the failures at all of them
    s     spares          given, or the least whose odds of failure meet the target

Preconditions
    The arrays have one length. The positions are whole and 1 or more. The spares are whole and 0
    or more, unless there is a target.

Source
    docs/methods.md, "Catalog rows".

Accuracy
    A row is answered only if n |sum_j p_j - 1| <= MAX_ERROR. Rows are within 1e-10 of Poisson's
    figures for exponential lives, and within 1e-9 of the general route: see
    tests/catalog/test_weibull_rows.py.
"""

import numpy as np

from libc.math cimport NAN, exp, fabs, isnan, pow
from libc.string cimport memcpy

from outlast._kernels.renewal.pmf cimport CountSum, terms
from outlast._kernels.renewal.weibull_counts cimport WeibullCounts

cdef enum:
    MAX_TERMS = 2048  # a row that needs more takes the general route
    MAX_POSITIONS = 100_000  # the rounding of a probability near 1 counts once for each

cdef double NEGLIGIBLE = 1e-12  # of the risk
cdef double SQUARINGS = 20  # share that among them; MAX_POSITIONS takes fewer
cdef double MAX_ERROR = 2e-10  # a fifth of the promised error
cdef double PROMISED_RISK = 1e-60  # no accuracy is promised for a smaller one
cdef double MIN_TERM = 1e-300, MIN_RISK = 1e-280  # what is negligible beside it is still normal
cdef double MAX_TARGET = 100  # in log-odds; so small a reliability is left to the general route
# Guesses at a lower bound on the risk. They are empirical, and a wrong one costs only time.
cdef double RATED_GUESS = 1e-5, TARGET_SHARE = 1e-2, RETRY_FACTOR = 1e-15


cdef struct Answer:
    double spares, reliability, risk, failures


cdef class _Sizer(WeibullCounts):
    cdef CountSum fleet

    def __cinit__(self):
        self.fleet = CountSum(MIN_TERM, 0, MAX_TERMS)

    cdef int power(self, ptrdiff_t positions, double least) except -1 nogil:
        """The distribution of the failures at all positions."""
        self.fleet.least_last = 0
        self.fleet.store(&self.fleet.one, self.probabilities, 0, self.count)
        self.fleet.least_last = least
        return self.fleet.power(positions)

    cdef void tails(self, double spares, double odds, Answer *out) noexcept nogil:
        """At the given spares; or, unless `odds` is NaN, at the least with such odds of failure."""
        cdef const double *probabilities = terms(&self.fleet.total)
        cdef double below[MAX_TERMS + 1]
        cdef double risk = 0
        cdef ptrdiff_t i, first = self.fleet.total.first
        below[0] = 0
        for i in range(self.fleet.total.size):
            below[i + 1] = below[i] + probabilities[i]
        i = self.fleet.total.size  # the terms that the spares cover
        while i and (first + i - 1 > spares if isnan(odds) else
                     risk + probabilities[i - 1] <= odds * below[i - 1]):
            i -= 1
            risk += probabilities[i]
        out.spares = spares if isnan(odds) else first + i - 1
        out.risk, out.reliability = risk / (risk + below[i]), below[i] / (risk + below[i])

    cdef int solve(self, double positions, double spares, double odds, Answer *out) except -1 nogil:
        """Returns whether the answer is accurate."""
        cdef double bound = RATED_GUESS if isnan(odds) else min(odds, 1.0) * TARGET_SHARE
        cdef double total = 0, mean = 0
        cdef ptrdiff_t j
        bound = min(bound, positions * self.hazard)
        while True:
            if not self.extend(NEGLIGIBLE * bound / positions):
                return 0
            if not self.power(<ptrdiff_t>positions, NEGLIGIBLE * bound / (SQUARINGS * positions)):
                return 0
            self.tails(spares, odds, out)
            if out.risk >= bound or bound <= MIN_RISK:
                break
            bound = max(0.5 * out.risk if out.risk else bound * bound * RETRY_FACTOR, MIN_RISK)
        for j in range(self.count):
            total, mean = total + self.probabilities[j], mean + j * self.probabilities[j]
        out.failures = positions * mean
        # Nothing above forces the probabilities to sum to 1, so that checks all of it.
        return (
            positions * self.tail() <= NEGLIGIBLE * max(out.risk, PROMISED_RISK)
            and positions * fabs(total - 1) <= MAX_ERROR
        )


def size_rows(
    const double[::1] shape,
    const double[::1] mission_in_scales,
    const double[::1] positions,
    const double[::1] spares,
    const double[::1] target_log_odds,
):
    """Rows of spares, reliability, risk and expected failures; NaN if left to the general route.

    A target that is not NaN takes the place of the spares.
    """
    result = np.full((shape.shape[0], 4), NAN)
    cdef double[:, ::1] out = result
    cdef _Sizer sizer = _Sizer()
    cdef Answer answer
    with nogil:
        for i in range(shape.shape[0]):
            if (
                positions[i] <= MAX_POSITIONS
                and not target_log_odds[i] > MAX_TARGET
                and sizer.start(shape[i], pow(mission_in_scales[i], shape[i]))
                and sizer.solve(positions[i], spares[i], exp(target_log_odds[i]), &answer)
            ):
                memcpy(&out[i, 0], &answer, sizeof(Answer))
    return result
