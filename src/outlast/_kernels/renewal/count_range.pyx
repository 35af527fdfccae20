"""Finds the failure counts that matter at one position and one time, and their log-odds.

Counts are searched in dyadic blocks. A long block is a polynomial in the count, so the number of
folds grows with the logarithm of the spares.
"""

from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, fabs, floor

from outlast._kernels.curves.chebyshev cimport NODES, fit, nodes, resample
from outlast._kernels.renewal.convolution_powers cimport Reading
from outlast._kernels.common.runtime cimport reserve
from outlast._kernels.curves.tabulate cimport allowed_error
from outlast._kernels.common.vector cimport piece_value

# With fewer counts than this, building every fold is no dearer than interpolating.
FEW_COUNTS = 256
cdef int64_t FEW = FEW_COUNTS
cdef double NEGLIGIBLE = 28  # the depth of a question lies this far past that of its answer


cdef bint is_long(int64_t low, int64_t size, const Question *question) noexcept nogil:
    """Long enough for the nodes to round to distinct counts, and far from the pole at count 0."""
    return question.last >= FEW and 64 <= size <= low


cdef int interpolate(
    Position position, const Question *question, int64_t low, int64_t size, Block *out
) except -1 nogil:
    """Fit the counts from low to low + size through 17 of them. Returns whether the fit is good."""
    cdef double places[NODES]
    cdef double levels[NODES]
    cdef double rates[NODES]
    cdef double at_nodes[NODES]
    cdef double worst = 0, worst_rate = 0, smallest = INFINITY
    cdef Reading reading
    cdef int64_t offset
    cdef int i, node
    for i in range(NODES):
        node = (i + NODES - 1) % NODES  # the two ends first: they may rule the block out
        # Whole 64ths have short binary forms, so their folds are cheap and often shared.
        offset = size // 64 * <int64_t>floor(32 * (1 + nodes()[node]) + 0.5)
        places[node] = 2.0 * offset / size - 1
        if i >= 2:
            position.prepare(low, offset)
        position.read(low + offset, &question.at, question.rate, &reading)
        if not fabs(reading.level) <= position.trusted:
            return 0
        levels[node], rates[node] = reading.level, reading.rate
        worst, smallest = max(worst, reading.error), min(smallest, fabs(reading.level))
        worst_rate = max(worst_rate, reading.rate_error)
    if question.rate:
        resample(places, rates, at_nodes)
        worst_rate += fit(at_nodes, 0, size, &out.rate)
        out.rate.error = worst_rate
    resample(places, levels, at_nodes)
    cdef double error = fit(at_nodes, 0, size, &out.level)
    out.level.error = worst
    # Each fold is read at a rounded time, and the level moves with the count as with that.
    cdef double noise = 4 * DBL_EPSILON * (levels[0] - levels[NODES - 1]) / size * low
    cdef double tolerance = question.tolerance * position.tolerance_at(low)
    return error <= allowed_error(tolerance, question.depth - NEGLIGIBLE, smallest) + worst + noise


cdef int append(
    Window *window, const Question *question, double level, double error
) except -1 nogil:
    """Take the next count. Returns whether the window is complete."""
    if level < -question.depth:
        return 1
    if window.length == 0 and level > question.depth:
        window.sure += 1
    else:
        reserve(&window.levels, window.length)
        reserve(&window.errors, window.length)
        if window.length:
            level = min(level, window.levels.data[window.length - 1])
        window.levels.data[window.length] = level
        window.errors.data[window.length] = error
        window.length += 1
    return window.sure + window.length >= question.last


cdef int fill_block(
    Window *window, Position position, const Question *question, int64_t low, int64_t size
) except -1 nogil:
    """Take the counts in (low, low + size]. Returns whether the window is complete."""
    cdef Reading reading
    cdef Block block
    cdef int64_t offset
    if size == 1:
        position.read(low + 1, &question.at, False, &reading)
        return append(window, question, reading.level, reading.error)
    if window.length == 0 and low + size <= question.last:
        position.read(low + size, &question.at, False, &reading)
        if reading.level > question.depth:
            window.sure = low + size
            return window.sure >= question.last
    if is_long(low, size, question) and interpolate(position, question, low, size, &block):
        for offset in range(1, size + 1):
            if append(window, question, piece_value(&block.level, offset), block.level.error):
                return 1
        return 0
    size //= 2
    if fill_block(window, position, question, low, size):
        return 1
    return fill_block(window, position, question, low + size, size)


cdef int fill(Window *window, Position position, const Question *question) except -1 nogil:
    cdef int64_t low = 0
    window.sure = window.length = 0
    while not fill_block(window, position, question, low, max(low, 1)):
        low = max(2 * low, 1)
    return 0
