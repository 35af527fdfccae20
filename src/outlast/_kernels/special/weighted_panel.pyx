"""The integrals of interpolated values against a density, over one panel, with their errors.

    I = the sum over the points of w_k d_k g(p(x_k))

p is the polynomial through a column's values at Chebyshev nodes. For logs g is exp. For log-odds L
the polynomial is that of c asinh(L / c), so that far tails do not set its error, and there are two
integrals: of the probability, and of its complement.

Symbols
    w_k   weights       of a Gauss rule with many points x_k
    d_k   log_density   there, as a log
          to_points     a row for each node: what its value adds to p at each point
          to_terms      the same for the last four Chebyshev terms of p

Preconditions
    There are 5 to 17 nodes and at most MAX_POINTS points. No value is NaN, and no log is +inf.

Source
    L. N. Trefethen, Approximation Theory and Approximation Practice (2013), for the decay of the
    terms; docs/methods.md, "A life that is only estimated".

Accuracy
    The error is the effect of the later terms, as the last four predict them. It is held against
    the true one in tests/kernels/test_weighted_mean.py.
"""

import numpy as np

from libc.math cimport INFINITY, asinh, cosh, exp, fabs, log, sinh

from outlast._kernels.common.logmath cimport log_add, log_complement, log_expit
from outlast._kernels.common.vector cimport ops

cdef enum:
    MAX_NODES = 17
    MAX_POINTS = 256

cdef double SOFT_LOG_ODDS = 20  # c: log-odds well within this are interpolated as they are
cdef double MAX_LOG = 600  # log-odds are clipped to this, and a log of 0 is so far below the rest
cdef double MAX_RANGE = 1e8  # of the logs in a panel; a smaller one stands for 0
cdef double ROUGH = 0.3  # with an error above this, the polynomial is not believed between nodes
# The last two terms are the error, times this for their ratio to the two before: all later terms
# add up where they fall slowly. A ratio below the least may be chance. Both are empirical.
cdef double TAIL_FACTOR = 8, MIN_DECAY = 0.04
cdef double MAX_STEP = 60  # a larger one, from tail to tail, hides much of its error (empirical)
# The rule keeps nine digits while the integrand rises by at most this factor between two points.
# The terms beside a steeper rise are taken to be in doubt by the second figure.
cdef double MAX_RISE = 3, STEEP_ERROR = 0.1


cdef struct Sums:
    double value, error, inherited


cdef double interpolation_error(const double *terms, Py_ssize_t nodes) noexcept nogil:
    cdef double early = fabs(terms[0]) + fabs(terms[1]), late = fabs(terms[2]) + fabs(terms[3])
    if nodes > 5:  # with so few, the early terms are the slope and the curvature
        late = max(late, MIN_DECAY * early)
    return late * TAIL_FACTOR * (max(late / early, MIN_DECAY) if late < early else 1.0)


cdef Sums add_up(
    const double *heights, const double *gains, const double *weights, const double *errors,
    Py_ssize_t count, double change,
) noexcept nogil:
    """`gains` take an error of the polynomial to a relative one of the integrand's heights."""
    cdef Sums sums = Sums(0, 0, 0)
    cdef double term
    cdef Py_ssize_t k
    for k in range(count):
        term = heights[k] * weights[k]
        sums.value += term
        sums.error += term * min(gains[k] * change, 1.0)
        sums.inherited += term * min(gains[k] * errors[k], 1.0)
        if k and max(heights[k], heights[k - 1]) > MAX_RISE * min(heights[k], heights[k - 1]):
            sums.error += STEEP_ERROR * term
    return sums


def panel_means(
    const double[:, ::1] values, const double[:, ::1] errors, is_log_odds,
    const double[:, ::1] to_terms, const double[:, ::1] to_points,
    const double[::1] log_density, const double[::1] weights,
):
    """The logs of the integrals, of their errors, and of the errors that the values bring along,
    as (3, 2, column), where the second of the two is of the complement; and the worst error of p.
    """
    cdef const unsigned char[::1] kinds = is_log_odds.view(np.uint8)
    cdef Py_ssize_t nodes = values.shape[0], count = weights.shape[0], column, i, k, side
    result = np.full((3, 2, values.shape[1]), -INFINITY)
    cdef double[:, :, ::1] out = result
    cdef double[MAX_NODES] y
    cdef double[MAX_POINTS] density, fitted, stretch, noise, heights, gains
    cdef double[4] terms
    cdef double top = -INFINITY, mass = 0, worst = 0, low, high, change, scale, spread, sign, error
    cdef double least
    cdef Sums sums
    with nogil:
        for k in range(count):
            top = max(top, log_density[k])
        for k in range(count):
            density[k] = exp(log_density[k] - top)
            mass += density[k] * weights[k]
        for column in range(values.shape[1] if top > -INFINITY else 0):
            low, high = INFINITY, -INFINITY
            for i in range(nodes):
                high = max(high, values[i, column])
            if high == -INFINITY and not kinds[column]:
                continue
            least = -MAX_LOG if kinds[column] else high - MAX_LOG
            for i in range(0 if kinds[column] else nodes):  # a small log may have a large weight
                if -MAX_RANGE < values[i, column] - high:
                    least = min(least, values[i, column])
            for i in range(nodes):
                y[i] = max(values[i, column], least)
                if kinds[column]:
                    y[i] = SOFT_LOG_ODDS * asinh(min(y[i], MAX_LOG) / SOFT_LOG_ODDS)
            high, terms[0], terms[1], terms[2], terms[3] = -INFINITY, 0, 0, 0, 0
            for k in range(count):
                fitted[k] = noise[k] = 0
            for i in range(nodes):
                low, high = min(low, y[i]), max(high, y[i])
                error = min(errors[i, column], 1.0)
                if kinds[column]:
                    error /= cosh(y[i] / SOFT_LOG_ODDS)
                for k in range(4):
                    terms[k] += to_terms[i, k] * y[i]
                for k in range(count):
                    fitted[k] += to_points[i, k] * y[i]
                    # Squared, so that an error counts only near its own node.
                    noise[k] += to_points[i, k] * to_points[i, k] * error
            change = interpolation_error(terms, nodes)
            if kinds[column] and low < 0 < high:
                change *= max(1.0, (high - low) / MAX_STEP) ** 4
            worst = max(worst, change)
            for k in range(count if change > ROUGH else 0):
                fitted[k] = max(low, min(fitted[k], high))

            if kinds[column]:
                for k in range(count):
                    heights[k] = fitted[k] / SOFT_LOG_ODDS
                ops().exp(heights, count, stretch)
                for k in range(count):
                    fitted[k] = 0.5 * SOFT_LOG_ODDS * (stretch[k] - 1 / stretch[k])
                    stretch[k] = 0.5 * (stretch[k] + 1 / stretch[k])
                low = SOFT_LOG_ODDS * sinh(low / SOFT_LOG_ODDS)
                high = SOFT_LOG_ODDS * sinh(high / SOFT_LOG_ODDS)
            for side in range(1 + kinds[column]):
                scale, sign = top, 1 - 2 * side
                if kinds[column]:
                    ops().expit(fitted, count, sign, heights)
                    for k in range(count):
                        gains[k] = (1 - heights[k]) * stretch[k]
                        heights[k] *= density[k]
                    spread = log_expit(high) + log_expit(-low) + log_complement(low - high)
                else:
                    scale = -INFINITY
                    for k in range(count):
                        scale = max(scale, fitted[k] + log_density[k])
                    for k in range(count):
                        fitted[k], gains[k] = fitted[k] + log_density[k] - scale, 1
                    ops().exp(fitted, count, heights)
                    spread = high
                sums = add_up(heights, gains, &weights[0], noise, count, change)
                out[0, side, column] = scale + log(sums.value)
                out[1, side, column] = scale + log(sums.error)
                out[2, side, column] = scale + log(sums.inherited)
                if change > ROUGH:  # anything between the extremes at the nodes may be true
                    out[1, side, column] = log_add(out[1, side, column], spread + top + log(mass))
    return result, worst
