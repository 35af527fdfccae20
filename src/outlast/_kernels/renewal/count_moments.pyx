"""The mean, the variance and the rate of the failures N at one position, by any time t.

    E(N - m)   = sum over j > m of F_j                 - sum over j <= m of S_j
    E(N - m)^2 = sum over j > m of (2(j - m) - 1) F_j  + sum over j <= m of (2(m - j) + 1) S_j
    d EN / dt  = sum over j of F_j S_j dL_j/dt

These hold for any m. With m at the median, every term is a smaller tail and nothing large
cancels. The counts go in the blocks of `count_range`. A long block is summed by the Gauss rule
for sums over whole numbers, so the cost grows with the logarithm of t.

Symbols
    F_j, S_j    P(N >= j) and its complement, for j >= 1
    L_j         their log-odds, from position.read
    m           median: a count at or near the median of N

Preconditions
    The times are finite and above 0. One thread uses the position at a time.

Source
    D. R. Cox, Renewal Theory (1962), for the sums with m = 0. G. H. Golub and J. H. Welsch,
    "Calculation of Gauss quadrature rules" (1969), for the rule.

Accuracy
    All three are within 1e-9: test_gamma_against_sums_of_its_powers and
    test_erlang_closed_forms_at_any_horizon in tests/renewal/test_process.py.
"""

import numpy as np

from libc.math cimport INFINITY, NAN, exp, fabs, log
from libc.stdint cimport int64_t

from outlast._kernels.common.runtime cimport check_interrupt
from outlast._kernels.common.vector cimport piece_value
from outlast._kernels.curves.axis cimport plain_time
from outlast._kernels.renewal.count_range cimport Block, Query, interpolate
from outlast._kernels.renewal.position cimport LogOdds, Position

cdef enum:  # as in _renewal.moments.Quantity
    MEAN, VARIANCE, RATE

cdef enum:
    POINTS = 16  # of the Gauss rule; a run of so few counts is summed term by term
    MAX_BITS = 56  # of a count; past 2^53 a float cannot tell neighbours apart in any case
    FEW_COUNTS = 64  # a median up to here leaves little room for an interpolated block

cdef int64_t LAST = (<int64_t>1) << MAX_BITS
MAX_COUNT = LAST
cdef double MAX_FALL = 4  # of L_j over one rule; expit has poles at +-pi i, so it must be short
cdef double MEDIAN_SPREAD = 2  # in log-odds, which is about one standard deviation
cdef double TOLERANCE_FACTOR = 10  # these sums do not magnify an error as a system does
cdef double LOG_ACCURACY = 26  # what is left out is below 5e-12 of the result
cdef double GUESS_MARGIN = 3, RETRY_MARGIN = 1  # on the log of the result; empirical
cdef double BLOCK_MARGIN = 50  # of max_log_odds, since blocks reach past the cutoff; empirical
cdef double MIN_RESULT = 1e-300  # stands for 0, whose log would ask for endless accuracy
# Row k is the rule on [-1, 1] for the average over 2^k equally spaced points.
cdef double[MAX_BITS][POINTS] RULE_NODES, RULE_WEIGHTS


def _prepare_rules():
    """From the recurrence of the discrete Chebyshev polynomials."""
    cdef int bits
    k = np.arange(1.0, POINTS)
    for bits in range(int(POINTS).bit_length(), MAX_BITS):
        off_diagonal = np.sqrt(k * k * (1 - (k / 2.0 ** bits) ** 2) / (4 * k * k - 1))
        nodes, vectors = np.linalg.eigh(np.diag(off_diagonal, -1))
        RULE_NODES[bits], RULE_WEIGHTS[bits] = nodes, vectors[0] ** 2


_prepare_rules()


cdef struct Sums:
    Query query
    int64_t median
    double first, second, rate  # the three formulas
    double first_error, second_error, rate_error
    double work


cdef inline void add(Sums *sums, double beyond, double weight, const LogOdds *term) noexcept nogil:
    """Add the count j = m + `beyond`, `weight` times."""
    cdef double odds = exp(-fabs(term.value)), smaller = odds / (1 + odds)
    cdef double tail = smaller if (beyond > 0.5) == (term.value < 0) else 1 - smaller
    cdef double both = weight * smaller * (1 - smaller), factor = fabs(2 * beyond - 1)
    sums.first += weight * (tail if beyond > 0.5 else -tail)
    sums.second += weight * factor * tail
    if both > 0:
        sums.first_error += both * term.error
        sums.second_error += both * term.error * factor
        sums.rate += both * term.slope
        sums.rate_error += both * (term.slope_error + term.error * term.slope)


cdef void add_run(Sums *sums, Block *block, int64_t low, int64_t start, int bits) noexcept nogil:
    """Add the counts low + start + 1 to low + start + 2^bits, from the block that starts at low."""
    cdef int64_t size = (<int64_t>1) << bits, before = low + start - sums.median
    cdef double fall = piece_value(&block.log_odds, start)
    fall -= piece_value(&block.log_odds, start + size)
    cdef LogOdds term = LogOdds(0, block.log_odds.error, 0, block.slope.error)
    cdef double offset, weight = 1
    cdef int i
    if size > POINTS and (fall > MAX_FALL or -size < before < 0):  # the terms jump at the median
        add_run(sums, block, low, start, bits - 1)
        add_run(sums, block, low, start + size // 2, bits - 1)
        return
    for i in range(POINTS):
        offset = i + 1
        if size > POINTS:
            offset = 0.5 * (1 + size * (1 + RULE_NODES[bits][i]))
            weight = size * RULE_WEIGHTS[bits][i]
        term.value = piece_value(&block.log_odds, start + offset)
        if sums.query.slope:
            term.slope = piece_value(&block.slope, start + offset)
        add(sums, before + offset, weight, &term)


cdef bint add_block(Sums *sums, Position position, int64_t low, int bits) except -1 nogil:
    """Add the counts in (low, low + 2^bits]. Returns whether all later ones are negligible."""
    cdef int64_t size = (<int64_t>1) << bits
    cdef const Query *query = &sums.query
    cdef LogOdds term
    cdef Block block
    check_interrupt(&sums.work, nanoseconds=300)
    if size == 1:
        position.read(low + 1, &query.at, query.slope, &term)
        add(sums, low + 1 - sums.median, 1, &term)
        return not term.value > -query.cutoff
    if low + size <= sums.median:
        position.read(low + size, &query.at, False, &term)
        if term.value > query.cutoff:
            return False
    if interpolate(position, query, low, size, &block):
        add_run(sums, &block, low, 0, bits)
        return not piece_value(&block.log_odds, size) > -query.cutoff
    if add_block(sums, position, low, bits - 1):
        return True
    return add_block(sums, position, low + size // 2, bits - 1)


cdef int64_t find_median(Position position, const Query *query) except -1 nogil:
    """By doubling and bisection, to within MEDIAN_SPREAD; LAST if it is out of reach."""
    cdef int64_t low = 0, high = 1, middle
    cdef double above = INFINITY, below
    cdef LogOdds found
    while True:
        position.read(high, &query.at, False, &found)
        if not found.value > 0:
            break
        if high >= LAST // 2:
            return LAST
        low, high, above = high, 2 * high, found.value
    below = found.value
    while high - low > 1 and above - below > MEDIAN_SPREAD:
        middle = (low + high) // 2
        position.read(middle, &query.at, False, &found)
        if found.value > 0:
            low, above = middle, found.value
        else:
            high, below = middle, found.value
    return low


cdef int add_all(Sums *sums, Position position) except -1 nogil:
    cdef int bits
    sums.first = sums.second = sums.rate = 0
    sums.first_error = sums.second_error = sums.rate_error = 0
    if add_block(sums, position, 0, 0):
        return 0
    for bits in range(MAX_BITS):
        if add_block(sums, position, (<int64_t>1) << bits, bits):
            return 0
    sums.first = sums.second = sums.rate = NAN
    return 0


cdef int evaluate(
    Sums *sums, Position position, int quantity, double *value, double *error, double *needed
) except -1 nogil:
    """The cutoff depends on the result, so it is guessed, and raised if the result is smaller."""
    sums.median = find_median(position, &sums.query)
    value[0], error[0], needed[0] = NAN, 0, 0
    if sums.median == LAST:
        return 0
    cdef double size, log_count = log(sums.median + 2.0)
    # What is left out has up to this power of the count as its weight.
    cdef int power = 1 if quantity == MEAN else 2 if quantity == RATE else 3
    cdef double unit_cutoff = LOG_ACCURACY + log_count * power  # for a result of 1
    # The powers must be accurate past the cutoff, since any of the lives may be the rare one.
    cdef double margin = log_count + (BLOCK_MARGIN if sums.median > FEW_COUNTS else 0)
    needed[0] = unit_cutoff - log_count + GUESS_MARGIN
    while needed[0] + margin <= position.max_log_odds:
        sums.query.cutoff = needed[0]
        add_all(sums, position)
        if quantity == MEAN:
            value[0], error[0] = sums.median + sums.first, sums.first_error
        elif quantity == VARIANCE:
            value[0], error[0] = sums.second - sums.first * sums.first, sums.second_error
        else:
            value[0], error[0] = sums.rate, sums.rate_error
        size = value[0] * (sums.query.at.t if quantity == RATE else 1.0)
        if not unit_cutoff - log(size) > needed[0]:
            return 0
        needed[0] = unit_cutoff + RETRY_MARGIN - log(max(size, MIN_RESULT))
        if sums.query.cutoff >= needed[0]:
            return 0
    needed[0] += margin
    return 0


def count_moments(Position position, const double[::1] t, int quantity):
    """Three rows: the quantity, its absolute error, and the max_log_odds that it needs.

    A value is good only if the position has that max_log_odds. It is NaN past MAX_COUNT failures.
    """
    result = np.empty((3, t.shape[0]))
    cdef double[:, ::1] out = result
    cdef Sums sums
    sums.work = 0
    with nogil:
        for i in range(t.shape[0]):
            sums.query = Query(plain_time(t[i]), LAST, 0, TOLERANCE_FACTOR, quantity == RATE)
            evaluate(&sums, position, quantity, &out[0, i], &out[1, i], &out[2, i])
    return result
