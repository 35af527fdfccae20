"""The failure counts that matter at one position and one time, and their log-odds.

    {j : 1 <= j <= max_count and |L_j(t)| <= cutoff}

L_j falls as j rises, so these are consecutive. They are sought in the blocks (2^k, 2^(k+1)], which
are halved as needed. On a long block L_j is smooth in j, and is interpolated through 17 counts
next to the Chebyshev nodes. So the convolution powers that are built grow in number with the
logarithm of the spares.

Symbols
    j     count             a number of failures
    t     query.at          the time
    L_j   position.read     the log-odds of j or more failures by t
          low, size         a block: the counts above low, up to low + size

Preconditions
    max_count >= 1. A block's size is a power of two. The position's max_log_odds is past the
    cutoff; a block that reaches beyond it is not interpolated.

Source
    docs/methods.md, "Cold standby".

Accuracy
    A block is accepted if its estimated error is within tolerance_factor times the tolerance of
    the powers, plus their own errors. Systems with up to 200,000 spares are within 1e-9:
    test_exponential_lives_give_an_erlang_distribution in tests/standby/test_cold_standby.py.
"""

from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, fabs, floor
from libc.stdlib cimport free

from outlast._kernels.common.runtime cimport copied, reserve, zeroed
from outlast._kernels.common.vector cimport piece_value
from outlast._kernels.curves.axis cimport plain_time
from outlast._kernels.curves.chebyshev cimport NODES, fit, nodes, resample
from outlast._kernels.curves.tabulate cimport allowed_error
from outlast._kernels.renewal.position cimport LogOdds

cdef enum:
    MIN_COUNT = 256  # with fewer counts, building every power is no dearer than interpolating
    # Nodes are rounded to 64ths of a block. They stay distinct, and have short binary forms, so
    # that their powers are cheap and often shared.
    MIN_BLOCK = 64

MIN_INTERPOLATED_COUNT = MIN_COUNT
cdef double TIME_ROUNDING = 4 * DBL_EPSILON  # of the time at which a power is read, relatively


cdef bint interpolate(
    Position position, const Query *query, int64_t low, int64_t size, Block *out
) except -1 nogil:
    """Returns whether the block can be interpolated, and has been."""
    # L_j is singular at j = 0, which must be at least a block's length away.
    if not (position.is_smooth and query.max_count >= MIN_COUNT and MIN_BLOCK <= size <= low):
        return False
    cdef double[NODES] points, values, slopes, at_nodes
    cdef double worst = 0, worst_slope = 0, smallest = INFINITY
    cdef LogOdds found
    cdef int64_t offset
    cdef int i, node
    for i in range(NODES):
        node = (i + NODES - 1) % NODES  # the two ends first: they may rule the block out
        offset = size // MIN_BLOCK * <int64_t>floor(MIN_BLOCK // 2 * (1 + nodes()[node]) + 0.5)
        points[node] = 2.0 * offset / size - 1
        if i >= 2:
            position.prepare(low, offset)
        position.read(low + offset, &query.at, query.slope, &found)
        if not fabs(found.value) <= position.max_log_odds:
            return False
        values[node], slopes[node] = found.value, found.slope
        worst, smallest = max(worst, found.error), min(smallest, fabs(found.value))
        worst_slope = max(worst_slope, found.slope_error)
    if query.slope:
        resample(points, slopes, at_nodes)
        worst_slope += fit(at_nodes, 0, size, &out.slope)
    resample(points, values, at_nodes)
    cdef double error = fit(at_nodes, 0, size, &out.log_odds)
    out.log_odds.error, out.slope.error = worst, worst_slope
    # A relative change of the time moves the log-odds as much as one of the count does.
    cdef double noise = TIME_ROUNDING * (values[0] - values[NODES - 1]) / size * low
    cdef double tolerance = query.tolerance_factor * position.tolerance_at(low)
    return error <= allowed_error(tolerance, query.cutoff - NEGLIGIBLE, smallest) + worst + noise


cdef int append(CountRange *counts, const Query *query, double value, double error) except -1 nogil:
    """Take the next count's log-odds. Returns whether the range is complete."""
    if value < -query.cutoff:
        return True
    if counts.length == 0 and value > query.cutoff:
        counts.certain += 1
    else:
        if counts.length:  # rounding must not make a probability negative
            value = min(value, counts.log_odds.data[counts.length - 1])
        reserve(&counts.log_odds, counts.length)[counts.length] = value
        reserve(&counts.errors, counts.length)[counts.length] = error
        counts.length += 1
    return counts.certain + counts.length >= query.max_count


cdef int fill_block(
    CountRange *counts, Position position, const Query *query, int64_t low, int64_t size
) except -1 nogil:
    """Returns whether the range is complete."""
    cdef LogOdds found
    cdef Block block
    if size == 1:
        position.read(low + 1, &query.at, False, &found)
        return append(counts, query, found.value, found.error)
    if counts.length == 0 and low + size <= query.max_count:
        position.read(low + size, &query.at, False, &found)
        if found.value > query.cutoff:
            counts.certain = low + size
            return counts.certain >= query.max_count
    if interpolate(position, query, low, size, &block):
        for offset in range(1, size + 1):
            if append(counts, query, piece_value(&block.log_odds, offset), block.log_odds.error):
                return True
        return False
    size //= 2
    if fill_block(counts, position, query, low, size):
        return True
    return fill_block(counts, position, query, low + size, size)


cdef int fill(CountRange *counts, Position position, const Query *query) except -1 nogil:
    cdef int64_t low = 0
    counts.certain = counts.length = 0
    while not fill_block(counts, position, query, low, max(low, 1)):
        low = max(2 * low, 1)
    return 0


cdef void free_ranges(CountRange *ranges, Py_ssize_t size) noexcept nogil:
    for i in range(size if ranges != NULL else 0):
        free(ranges[i].log_odds.data)
        free(ranges[i].errors.data)
    free(ranges)


def counts_that_matter(Position position, double t, int64_t max_count, double cutoff):
    """The count that is as good as certain, and the log-odds of each larger one with its error."""
    cdef Query query = Query(plain_time(t), max_count, cutoff, TOLERANCE_FACTOR, False)
    cdef CountRange *counts = <CountRange *>zeroed(1, sizeof(CountRange))
    try:
        with nogil:
            fill(counts, position, &query)
        log_odds = copied(counts.log_odds.data, counts.length)
        return counts.certain, log_odds, copied(counts.errors.data, counts.length)
    finally:
        free_ranges(counts, 1)
