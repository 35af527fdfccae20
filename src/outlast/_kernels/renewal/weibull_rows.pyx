"""Sizes and rates many rows of new Weibull parts, each for one mission, without the GIL."""

import numpy as np

from libc.math cimport NAN, exp, fabs, isnan, pow
from libc.stddef cimport ptrdiff_t
from libc.string cimport memcpy, memset

from outlast._kernels.common.runtime cimport check_interrupt
from outlast._kernels.common.vector cimport PADDING, ops
from outlast._kernels.renewal.weibull_counts cimport WeibullCounts

cdef enum:
    MAX_TERMS = 2048
    MAX_POSITIONS = 100_000  # the rounding of a probability near 1 counts once for each

cdef double NEGLIGIBLE = 1e-12  # of the risk
cdef double MIN_RISK = 1e-280
cdef double PROMISED_RISK = 1e-60
cdef double MAX_ERROR = 2e-10


cdef struct Distribution:
    ptrdiff_t first, size  # the count that the first term is for, and the number of terms
    double padded[MAX_TERMS + 2 * PADDING]


cdef struct Answer:
    double spares, reliability, risk, failures


cdef inline double *terms(Distribution *distribution) noexcept nogil:
    return &distribution.padded[PADDING]


cdef bint store(
    Distribution *distribution, const double *values, ptrdiff_t first, ptrdiff_t size, double least
) noexcept nogil:
    """Drops the last terms up to `least`, and the first ones that are about to underflow."""
    while size > 1 and values[size - 1] <= least:
        size -= 1
    while size > 1 and values[0] < 1e-300:
        values, first, size = values + 1, first + 1, size - 1
    if size > MAX_TERMS:
        return False
    distribution.first, distribution.size = first, size
    memset(distribution.padded, 0, PADDING * sizeof(double))
    memcpy(terms(distribution), values, size * sizeof(double))
    memset(terms(distribution) + size, 0, PADDING * sizeof(double))
    return True


cdef class _Sizer(WeibullCounts):
    cdef Distribution one, fleet
    cdef double product[2 * MAX_TERMS + PADDING]

    cdef int multiply(self, Distribution *factor, double least) except -1 nogil:
        cdef Distribution *fleet = &self.fleet
        cdef ptrdiff_t size = fleet.size + factor.size - 1
        check_interrupt(&self.account, 0.3 * fleet.size * factor.size)
        ops().convolve(terms(factor), factor.size, terms(fleet), fleet.size, size, self.product)
        return store(fleet, self.product, fleet.first + factor.first, size, least)

    cdef int add_up(self, ptrdiff_t positions, double least) except -1 nogil:
        """The distribution of the failures at all positions, by binary powering."""
        cdef ptrdiff_t bit = 1
        store(&self.one, self.probabilities, 0, self.count, 0)
        store(&self.fleet, self.probabilities, 0, self.count, least)
        while 2 * bit <= positions:
            bit *= 2
        while bit > 1:
            bit //= 2
            if not self.multiply(&self.fleet, least):
                return 0
            if positions & bit and not self.multiply(&self.one, least):
                return 0
        return 1

    cdef void split(self, double spares, double odds, Answer *out) noexcept nogil:
        """At the given spares; or, unless `odds` is NaN, at the least with such odds of failure."""
        cdef const double *probabilities = terms(&self.fleet)
        cdef double *below = self.product
        cdef double risk = 0
        cdef ptrdiff_t i, first = self.fleet.first
        below[0] = 0
        for i in range(self.fleet.size):
            below[i + 1] = below[i] + probabilities[i]
        i = self.fleet.size  # the terms that the spares cover
        while i and (first + i - 1 > spares if isnan(odds) else
                     risk + probabilities[i - 1] <= odds * below[i - 1]):
            i -= 1
            risk += probabilities[i]
        out.spares = spares if isnan(odds) else first + i - 1
        out.risk, out.reliability = risk / (risk + below[i]), below[i] / (risk + below[i])

    cdef int solve(self, double positions, double spares, double odds, Answer *out) except -1 nogil:
        cdef double floor = 1e-5 if isnan(odds) else min(odds, 1.0) * 1e-2, total = 0, mean = 0
        cdef ptrdiff_t j
        floor = min(floor, positions * self.total)
        while True:
            if not self.extend(NEGLIGIBLE * floor / positions):
                return 0
            if not self.add_up(<ptrdiff_t>positions, NEGLIGIBLE * floor / (20 * positions)):
                return 0
            self.split(spares, odds, out)
            if out.risk >= floor or floor <= MIN_RISK:
                break
            floor = max(0.5 * out.risk if out.risk else floor * floor * 1e-15, MIN_RISK)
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
    """Rows of spares, reliability, risk and expected failures; NaN where the general route must go.

    A target that is not NaN takes the place of the spares.
    """
    result = np.full((shape.shape[0], 4), NAN)
    cdef double[:, ::1] out = result
    cdef _Sizer sizer = _Sizer()
    cdef Answer answer
    cdef ptrdiff_t i
    with nogil:
        for i in range(shape.shape[0]):
            if (
                positions[i] <= MAX_POSITIONS
                and not target_log_odds[i] > 100
                and sizer.start(shape[i], pow(mission_in_scales[i], shape[i]))
                and sizer.solve(positions[i], spares[i], exp(target_log_odds[i]), &answer)
            ):
                memcpy(&out[i, 0], &answer, sizeof(Answer))
    return result
