"""The mean, the variance and the rate of the failures at one position, at any horizon.

With m the median count, and sums over j > m of F_j and over j <= m of S_j:
    E(N - m) = sum F_j - sum S_j,    E(N - m)^2 = sum (2(j - m) - 1) F_j + sum (2(m - j) + 1) S_j.
Nothing cancels. A long block of counts is summed by the Gauss rule for sums over whole numbers.
"""

import numpy as np

from libc.math cimport INFINITY, NAN, exp, fabs, log
from libc.stdint cimport int64_t

from outlast._kernels.renewal.convolution_powers cimport Position, Reading
from outlast._kernels.curves.axis cimport plain_time
from outlast._kernels.common.runtime cimport check_interrupt
from outlast._kernels.common.vector cimport piece_value
from outlast._kernels.renewal.window cimport Block, Question, interpolate, is_long

cdef enum:
    MEAN = 0
    VARIANCE = 1
    RATE = 2
    POINTS = 16
    MAX_BITS = 56

cdef int64_t LAST = (<int64_t>1) << MAX_BITS
MAX_COUNT = LAST
# Row k: the rule on [-1, 1] for the average over 2^k equally spaced points.
cdef double[MAX_BITS][POINTS] PLACES
cdef double[MAX_BITS][POINTS] WEIGHTS


def _prepare_rules():
    """Golub-Welsch, from the recurrence of the discrete Chebyshev polynomials."""
    cdef int bits, i
    k = np.arange(1.0, POINTS)
    for bits in range(5, MAX_BITS):
        couplings = np.sqrt(k * k * (1 - (k / 2.0 ** bits) ** 2) / (4 * k * k - 1))
        places, vectors = np.linalg.eigh(np.diag(couplings, -1))
        for i in range(POINTS):
            PLACES[bits][i], WEIGHTS[bits][i] = places[i], vectors[0, i] ** 2


_prepare_rules()


cdef struct Sums:
    Question question
    int64_t median
    double first, second, rate
    double first_error, second_error, rate_error
    double work


cdef inline void add(
    Sums *sums, double beyond, double weight, const Reading *reading
) noexcept nogil:
    """Add the count that is `beyond` the median, `weight` times."""
    cdef double odds = exp(-fabs(reading.level)), smaller = odds / (1 + odds)
    cdef double tail = smaller if (beyond > 0.5) == (reading.level < 0) else 1 - smaller
    cdef double spread = weight * smaller * (1 - smaller), reach = fabs(2 * beyond - 1)
    sums.first += weight * (tail if beyond > 0.5 else -tail)
    sums.second += weight * reach * tail
    if spread > 0:
        sums.first_error += spread * reading.error
        sums.second_error += spread * reading.error * reach
        sums.rate += spread * reading.rate
        sums.rate_error += spread * (reading.rate_error + reading.error * reading.rate)


cdef void add_run(
    Sums *sums, const Block *block, int64_t low, int64_t start, int bits
) noexcept nogil:
    """Add the counts low + start + 1 to low + start + 2^bits, from the block that starts at low."""
    cdef int64_t size = (<int64_t>1) << bits, before = low + start - sums.median
    cdef double fall = piece_value(&block.level, start) - piece_value(&block.level, start + size)
    cdef Reading reading = Reading(0, block.level.error, 0, block.rate.error)
    cdef double offset, weight = 1
    cdef int i
    if size > POINTS and (fall > 4 or -size < before < 0):
        add_run(sums, block, low, start, bits - 1)
        add_run(sums, block, low, start + size // 2, bits - 1)
        return
    for i in range(POINTS):
        offset = i + 1
        if size > POINTS:
            offset, weight = 0.5 * (1 + size * (1 + PLACES[bits][i])), size * WEIGHTS[bits][i]
        reading.level = piece_value(&block.level, start + offset)
        if sums.question.rate:
            reading.rate = piece_value(&block.rate, start + offset)
        add(sums, before + offset, weight, &reading)


cdef int add_block(Sums *sums, Position position, int64_t low, int bits) except -1 nogil:
    """Add the counts in (low, low + 2^bits]. Returns whether all later ones are negligible."""
    cdef int64_t size = (<int64_t>1) << bits
    cdef const Question *question = &sums.question
    cdef Reading reading
    cdef Block block
    block.rate.error = 0
    check_interrupt(&sums.work, 300)
    if size == 1:
        position.read(low + 1, &question.at, question.rate, &reading)
        add(sums, low + 1 - sums.median, 1, &reading)
        return not reading.level > -question.depth
    if low + size <= sums.median:
        position.read(low + size, &question.at, False, &reading)
        if reading.level > question.depth:
            return 0
    if is_long(low, size, question) and interpolate(position, question, low, size, &block):
        add_run(sums, &block, low, 0, bits)
        return not piece_value(&block.level, size) > -question.depth
    if add_block(sums, position, low, bits - 1):
        return 1
    return add_block(sums, position, low + size // 2, bits - 1)


cdef int64_t find_median(Position position, const Question *question) except -1 nogil:
    """A count within a small part of a deviation of the median, or LAST if there is none below."""
    cdef int64_t low = 0, high = 1, middle
    cdef double above = INFINITY, below
    cdef Reading reading
    while True:
        position.read(high, &question.at, False, &reading)
        if not reading.level > 0:
            break
        if high >= LAST // 2:
            return LAST
        low, high, above = high, 2 * high, reading.level
    below = reading.level
    while high - low > 1 and above - below > 2:
        middle = (low + high) // 2
        position.read(middle, &question.at, False, &reading)
        if reading.level > 0:
            low, above = middle, reading.level
        else:
            high, below = middle, reading.level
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
    sums.median = find_median(position, &sums.question)
    value[0], error[0], needed[0] = NAN, 0, 0
    if sums.median == LAST:
        return 0
    # What is left out has up to this power of the count as its weight.
    cdef double size, log_count = log(sums.median + 2.0)
    cdef double least = 26 + log_count * (1 if quantity == MEAN else 2 if quantity == RATE else 3)
    # Folds must be deeper than the window: any life may be the rare one, and blocks stick out.
    cdef double headroom = log_count + (50 if sums.median > 64 else 0)
    needed[0] = least - log_count + 3
    while needed[0] + headroom <= position.trusted:
        sums.question.depth = needed[0]
        add_all(sums, position)
        if quantity == MEAN:
            value[0], error[0] = sums.median + sums.first, sums.first_error
        elif quantity == VARIANCE:
            value[0], error[0] = sums.second - sums.first * sums.first, sums.second_error
        else:
            value[0], error[0] = sums.rate, sums.rate_error
        size = value[0] * (sums.question.at.t if quantity == RATE else 1.0)
        if not least - log(size) > needed[0]:
            return 0
        needed[0] = least + 1 - log(max(size, 1e-300))
        if sums.question.depth >= needed[0]:
            return 0
    needed[0] += headroom
    return 0


def count_moments(Position position, const double[::1] t, int quantity, double tolerance):
    """Quantity 0, 1 or 2 at finite times above 0; its error; the depth of folds that it needs.

    A value is good only if the position is that deep, and NaN past MAX_COUNT failures.
    """
    values, errors, depths = np.empty((3, t.shape[0]))
    cdef double[::1] value = values, error = errors, needed = depths
    cdef Sums sums
    cdef Py_ssize_t i
    sums.work = 0
    with nogil:
        for i in range(t.shape[0]):
            sums.question = Question(plain_time(t[i]), LAST, 0, tolerance, quantity == RATE)
            evaluate(&sums, position, quantity, &value[i], &error[i], &needed[i])
    return values, errors, depths
