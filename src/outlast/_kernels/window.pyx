"""Finds the failure counts that matter at one position and one time, and their log-odds.

Counts are searched in dyadic blocks. A long block is a polynomial in the count, so the number of
folds grows with the logarithm of the spares.
"""

from outlast._kernels.runtime cimport reserve
from outlast._kernels.vector cimport outlast_piece, piece_value

# With fewer counts than this, building every fold is no dearer than interpolating.
FEW_COUNTS = 256
cdef int64_t FEW = FEW_COUNTS
cdef double NEGLIGIBLE = 28  # the depth of a question lies this far past that of its answer


cdef int append(Window *window, const Question *question, double level, double error) except -1 nogil:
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
    Window *window, Folds folds, const Question *question, int64_t low, int64_t size
) except -1 nogil:
    """Take the counts in (low, low + size]. Returns whether the window is complete."""
    cdef double level, error
    cdef outlast_piece piece
    cdef int64_t count
    if size == 1:
        folds.level(low + 1, &question.at, &level, &error)
        return append(window, question, level, error)
    if window.length == 0 and low + size <= question.last:
        folds.level(low + size, &question.at, &level, &error)
        if level > question.depth:
            window.sure = low + size
            return window.sure >= question.last
    if (
        question.last >= FEW
        and 64 <= size <= low // 2
        and folds.interpolate(low, size, &question.at, question.depth - NEGLIGIBLE, &piece)
    ):
        for count in range(low + 1, low + size + 1):
            if append(window, question, piece_value(&piece, count), piece.error):
                return 1
        return 0
    size //= 2
    if fill_block(window, folds, question, low, size):
        return 1
    return fill_block(window, folds, question, low + size, size)


cdef int fill(Window *window, Folds folds, const Question *question) except -1 nogil:
    cdef int64_t low = 0
    window.sure = window.length = 0
    while not fill_block(window, folds, question, low, max(low, 1)):
        low = max(2 * low, 1)
    return 0
