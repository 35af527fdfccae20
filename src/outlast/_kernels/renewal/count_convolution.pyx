"""Both tails of the total T of independent counts of failures, about the number of spares.

    P(T = i) = exp(-tilt i) [z^i] prod_g (sum_j p_gj exp(tilt j) z^j)^(n_g)

This holds for any tilt. It is chosen so that the tilted total is centred on the spares. The terms
that decide the answer are then the largest ones, however rare the event, and the rest can be
trimmed. Powers are taken by squaring. Terms above the spares are never formed: their probability
is carried as one sum. All sums have positive terms, and the smaller tail is summed directly.

Symbols
    g      groups       a group of like positions
    n_g    copies       the positions in it
    p_gj   exp(logs)    the probability of j failures at one of them
    [z^i]               the coefficient of z^i

Preconditions
    Each group's probabilities sum to 1, and none is of a count above the spares. `positions` is
    the sum of the copies.

Source
    The tilt is Esscher's transform, as in saddlepoint methods; docs/methods.md, "Cold standby".

Accuracy
    `rounding` estimates the relative error. Up to 1e9 positions and 200,000 spares, and down to
    1e-59, systems are within 1e-9: test_exponential_lives_give_an_erlang_distribution in
    tests/standby/test_cold_standby.py.
"""

from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, M_LN2, exp, fabs, frexp, isfinite, ldexp, log, sqrt
from libc.stdlib cimport free
from libc.string cimport memcpy, memmove, memset

from outlast._kernels.common.logmath cimport log_add, log_complement, log_either
from outlast._kernels.common.runtime cimport check_interrupt, reserve
from outlast._kernels.common.vector cimport PADDING, ops

# Subnormal numbers are slow, so these three keep clear of them.
cdef double MIN_TERM = 1e-150  # beside a largest term of 1; the product of two is still normal
cdef double MIN_LOG_WEIGHT = -400  # below MIN_TERM, so it is dropped in any case
cdef double MIN_UNSCALED_TERM = 1e-290
cdef int MAX_TILT_STEPS = 200  # only a guard, since any tilt is valid
# The tilted mean may miss the spares by this many counts, plus this many standard deviations.
cdef double MISS_COUNTS = 0.25, MISS_STDS = 0.3
# End terms below TRIM of the largest are dropped. That is within TRIM_RTOL of the tilted answer,
# unless the log of that is below LOG_DIP. Below LOG_UNRESOLVED no trim can be fine enough.
cdef double TRIM = 1e-18, TRIM_RTOL = 1e-14, LOG_DIP = -9, LOG_UNRESOLVED = -300
cdef double MAX_LOG_TAIL = -0.1  # the complement of a tail above 0.9 would lose a digit or more
cdef double UNTILTED_TRIM = 1e-40  # far finer, since no tilt lifts the terms that decide


cdef inline double *terms(const Product *product) noexcept nogil:
    return product.padded.data + <int>PADDING


cdef void free_total(Total *total) noexcept nogil:
    """The groups too."""
    for i in range(total.group_count):
        free(total.groups[i].logs.data)
        free(total.groups[i].weights.data)
    for i in range(MAX_HEIGHT):
        free(total.stack[i].padded.data)
    free(total.groups)
    free(total.base.padded.data)
    free(total.scratch.padded.data)


cdef double apply_tilt(Total *total, double tilt) except? -1 nogil:
    """Set every group's weights, and return the mean of the tilted total."""
    cdef double mean = 0, variance = 0, top, first, second, offset
    cdef const double *logs
    cdef Py_ssize_t g, j
    for g in range(total.group_count):
        pmf = &total.groups[g]
        weights, logs, top = reserve(&pmf.weights, pmf.length), pmf.logs.data, -INFINITY
        for j in range(pmf.length):
            if logs[j] + tilt * j > top:
                top, pmf.mode = logs[j] + tilt * j, j
        for j in range(pmf.length):
            weights[j] = max(logs[j] - logs[pmf.mode] + tilt * (j - pmf.mode), MIN_LOG_WEIGHT)
        ops().exp(weights, pmf.length, weights)
        pmf.weight_sum = first = second = 0
        for j in range(pmf.length):
            offset = j - pmf.mode
            pmf.weight_sum += weights[j]
            first += weights[j] * offset
            second += weights[j] * offset * offset
        first /= pmf.weight_sum
        mean += pmf.copies * (pmf.first + pmf.mode + first)
        variance += pmf.copies * max(second / pmf.weight_sum - first * first, 0.0)
    total.tilt, total.std = tilt, sqrt(variance)
    return mean


cdef int choose_tilt(Total *total) except -1 nogil:
    """Newton's method in a bracket, which tries the last call's tilt first. Also sets `over`."""
    cdef double previous = total.tilt, low = -INFINITY, high = INFINITY, max_step = 1
    cdef double tilt, excess = apply_tilt(total, 0) - (total.spares + 0.5)
    total.over = excess < 0
    for _ in range(MAX_TILT_STEPS):
        if fabs(excess) <= MISS_COUNTS + MISS_STDS * total.std:
            break
        low, high = (total.tilt, high) if excess < 0 else (low, total.tilt)
        tilt = total.tilt + max(-max_step, min(max_step, -excess / (total.std * total.std)))
        max_step *= 2
        if low < previous < high:
            tilt = previous
        if not low < tilt < high:
            tilt = 0.5 * (low + high)
        excess = apply_tilt(total, tilt) - (total.spares + 0.5)
    return 0


cdef int load(const Total *total, const CountPmf *pmf, Product *out) except -1 nogil:
    """One position of a group."""
    reserve(&out.padded, pmf.length + 2 * PADDING)
    memcpy(terms(out), pmf.weights.data, pmf.length * sizeof(double))
    out.first, out.length, out.anchor = pmf.first, pmf.length, pmf.first + pmf.mode
    out.log_scale, out.exponent = pmf.logs.data[pmf.mode], 0
    out.log_over, out.positions = -INFINITY, 1
    trim_and_scale(total, out)
    return 0


cdef void trim_and_scale(const Total *total, Product *product) noexcept nogil:
    """A product of few positions is a factor many times, so it is trimmed that much less.

    The scale is a power of two. A leading 1 thus stays exactly 1, or its rounding error would grow
    with the positions.
    """
    cdef double *values = terms(product)
    cdef double largest = 0
    cdef Py_ssize_t i, start = 0, stop = product.length
    cdef int exponent
    for i in range(stop):
        largest = max(largest, values[i])
    cdef double least = largest * total.trim * product.positions / total.positions
    least = max(least, MIN_UNSCALED_TERM)
    while start < stop and values[start] < least:
        start += 1
    while start < stop and values[stop - 1] < least:
        stop -= 1
    memmove(values, values + start, (stop - start) * sizeof(double))
    product.first += start
    product.length = stop - start
    frexp(largest, &exponent)
    product.exponent += exponent - 1
    cdef double factor = ldexp(1, 1 - exponent)
    for i in range(product.length):
        values[i] = values[i] * factor if values[i] * factor > MIN_TERM else 0
    memset(product.padded.data, 0, PADDING * sizeof(double))
    memset(values + product.length, 0, PADDING * sizeof(double))


cdef double log_unit(Total *total, Product *a, Product *b, int64_t count) noexcept nogil:
    """What a term of 1 in the product of a and b stands for at that count."""
    cdef double scale = a.log_scale + b.log_scale
    cdef double powers = M_LN2 * (a.exponent + b.exponent)
    cdef double tilted = total.tilt * (count - a.anchor - b.anchor)
    total.rounding = DBL_EPSILON * (fabs(scale) + fabs(powers) + fabs(tilted))
    return scale + powers - tilted


cdef double log_over(Total *total, Product *a, Product *b) noexcept nogil:
    """log P(A + B > spares): either is above them alone, or the sum of P(A = i) P(B > rest)."""
    cdef double discount = exp(-total.tilt), tail = 0, together = 0
    cdef int64_t k, reach = total.spares + 1 - a.first - b.first
    if a.length and b.length:
        for k in range(b.length - 1, reach - a.length, -1):
            tail = tail * discount + (terms(b)[k] if k >= 0 else 0.0)
            if k <= reach:
                together += terms(a)[reach - k] * tail
    cdef double log_together = log(together) + log_unit(total, a, b, total.spares + 1)
    return log_add(log_either(a.log_over, b.log_over), log_together)


cdef double log_within(Total *total, Product *a, Product *b) noexcept nogil:
    """log P(A + B <= spares), as the sum of P(A = i) P(B <= rest)."""
    cdef double discount = exp(total.tilt), head = 0, within = 0
    cdef int64_t k, reach = total.spares - a.first - b.first
    for k in range(reach + 1):
        head = head * discount + (terms(b)[k] if k < b.length else 0.0)
        if reach - k < a.length:
            within += terms(a)[reach - k] * head
    return log(within) + log_unit(total, a, b, total.spares)


cdef int multiply(Total *total, Product *a, Product *b, Product *out) except -1 nogil:
    """`out` may be one of the factors."""
    cdef Product *product = &total.scratch
    if a.length > b.length:
        a, b = b, a
    product.first = a.first + b.first
    product.length = max(0, min(a.length + b.length - 1, total.spares + 1 - product.first))
    reserve(&product.padded, product.length + 2 * PADDING)
    ops().convolve(terms(a), a.length, terms(b), b.length, product.length, terms(product))
    product.anchor, product.exponent = a.anchor + b.anchor, a.exponent + b.exponent
    product.log_scale, product.positions = a.log_scale + b.log_scale, a.positions + b.positions
    product.log_over = log_over(total, a, b) if total.over else -INFINITY
    trim_and_scale(total, product)
    check_interrupt(&total.work, nanoseconds=200 + 0.1 * a.length * b.length)
    product[0], out[0] = out[0], product[0]
    return 0


cdef int power(Total *total, const CountPmf *pmf, int64_t copies, Product *out) except -1 nogil:
    cdef int64_t bit = 1
    load(total, pmf, out)
    while 2 * bit <= copies:
        bit *= 2
    if copies > 1:
        load(total, pmf, &total.base)
    while bit > 1:
        bit //= 2
        multiply(total, out, out, out)
        if copies & bit:
            multiply(total, out, &total.base, out)
    return 0


cdef double log_tail(Total *total) except? 1 nogil:
    """The tail that `over` names, from the last two factors. Their product is never formed."""
    cdef Product *stack = total.stack
    cdef Product *other = &stack[1]
    cdef Py_ssize_t g, merged, height = 0
    if total.group_count == 1:
        power(total, total.groups, total.positions // 2, stack)
        if total.positions % 2:
            load(total, total.groups, &total.base)
            multiply(total, stack, &total.base, other)
        else:
            other = stack
    else:
        for g in range(total.group_count):
            power(total, &total.groups[g], total.groups[g].copies, &stack[height])
            height += 1
            # Merging as a binary counter carries keeps the factors alike in length.
            merged = g + 1
            while height > 2 if g == total.group_count - 1 else merged % 2 == 0:
                height -= 1
                merged //= 2
                multiply(total, &stack[height - 1], &stack[height], &stack[height - 1])
    return log_over(total, stack, other) if total.over else log_within(total, stack, other)


cdef int log_tails(Total *total, int64_t spares, double *over, double *within) except -1 nogil:
    """log P(T > spares) and log P(T <= spares). The groups are left with a tilt applied."""
    cdef int64_t least = 0, most = 0
    cdef const CountPmf *pmf
    total.spares, total.rounding = spares, 0
    for g in range(total.group_count):
        pmf = &total.groups[g]
        least += pmf.copies * pmf.first
        most += pmf.copies * (pmf.first + pmf.length - 1)
    if most <= spares or least > spares:
        apply_tilt(total, 0)
        over[0] = 0.0 if least > spares else -INFINITY
        within[0] = log_complement(over[0])
        return 0

    choose_tilt(total)
    total.trim = TRIM
    cdef double answer = log_tail(total)
    cdef double tilted = answer + total.tilt * (spares + total.over)
    for g in range(total.group_count):
        pmf = &total.groups[g]
        tilted -= pmf.copies * (
            pmf.logs.data[pmf.mode] + total.tilt * (pmf.first + pmf.mode) + log(pmf.weight_sum)
        )
    if tilted < LOG_DIP:  # the tilted total has a dip at the spares, so smaller terms count
        total.trim = max(TRIM_RTOL * exp(tilted), MIN_TERM)
        answer = log_tail(total)
        if (not isfinite(tilted) or tilted < LOG_UNRESOLVED) and answer < LOG_UNRESOLVED:
            total.rounding += 1
    if answer > MAX_LOG_TAIL:  # a skewed total: the mean pointed to the larger tail
        apply_tilt(total, 0)
        total.over, total.trim = not total.over, UNTILTED_TRIM
        answer = log_tail(total)
    over[0], within[0] = answer, log_complement(answer)
    if not total.over:
        over[0], within[0] = within[0], over[0]
    return 0
