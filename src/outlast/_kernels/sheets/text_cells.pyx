"""Loops over the cells of a sheet, which are spans data[start:end] of one UTF-8 buffer.

These know nothing of what a cell means. `split` finds the cells of delimited text (RFC 4180).
`group` finds those that are spelled alike, Python decides once for each spelling, and `read_digits`
does the arithmetic that it prescribes:

    value = (the digits, as a whole number) * 10^(exponent - decimals), correctly rounded.

Short numbers take one exact operation (Clinger 1990, "How to read floating point numbers
accurately"), those of up to 18 digits a corrected quotient, and the rest Python's own conversion.

`split` takes any bytes. The others do not check that spans lie within the buffer.
test_text_cells.py finds the same cells as the csv module, and the same floats as `float`.
"""

import numpy as np

from libc.math cimport NAN, fma, isnan
from libc.stdint cimport int64_t, uint64_t
from libc.stdio cimport snprintf

from outlast._kernels.common.runtime cimport check_interrupt


cdef extern from "Python.h":
    double PyOS_string_to_double(const char *text, char **end, void *overflow) except? -1

cdef enum:
    COMMA = 44
    FIRST_LETTER = 65
    QUOTE = 34
    SPACE = 32
    TAB = 9
    LINE_FEED = 10
    RETURN = 13
    OPEN = 40
    CLOSE = 41
    BRACKET = 91
    ZERO = 48
    NINE = 57
    # Digits past these cannot move a float, unless a tie in rounding was built on purpose.
    MAX_DIGITS = 60
    MAX_EXPONENT = 100_000
    # Up to these, the digits and the power of ten are exact floats, so their product or quotient
    # is rounded correctly (Clinger 1990).
    EXACT_DIGITS = 15
    EXACT_POWER = 22
    INTEGER_DIGITS = 18  # that 63 bits hold

cdef double[23] POWERS_OF_TEN = [float(f"1e{k}") for k in range(EXACT_POWER + 1)]
cdef double TIE_MARGIN = 1e-25  # far above a corrected quotient's error, 1e-32, and below rounding


cdef inline bint is_digit(unsigned char letter) noexcept nogil:
    return ZERO <= letter <= NINE


cdef inline bint is_break(unsigned char letter) noexcept nogil:
    return letter == LINE_FEED or letter == RETURN


cdef inline bint is_space(unsigned char letter) noexcept nogil:
    return letter == SPACE or letter == TAB


cdef struct Text:
    const unsigned char *data
    Py_ssize_t size
    unsigned char separator
    int spaces  # that make a separator; 0 if the separator is no space


cdef inline Py_ssize_t after_separator(Text *text, Py_ssize_t at) noexcept nogil:
    """`at` itself where no separator starts."""
    cdef Py_ssize_t end = at
    cdef bint has_tab = False
    if not text.spaces:
        return at + (text.data[at] == text.separator)
    while end < text.size and is_space(text.data[end]):
        has_tab |= text.data[end] == TAB
        end += 1
    if end == text.size or is_break(text.data[end]):
        return end
    if text.spaces == 1 and (text.data[end] == OPEN or text.data[end] == BRACKET):
        return at  # a heading's (unit)
    return end if has_tab or end - at >= text.spaces else at


cdef Py_ssize_t after_parentheses(Text *text, Py_ssize_t at) noexcept nogil:
    """-1 if the one that opens at `at` is not closed on its line."""
    cdef Py_ssize_t depth = 0
    while at < text.size and not is_break(text.data[at]):
        depth += (text.data[at] == OPEN) - (text.data[at] == CLOSE)
        at += 1
        if not depth:
            return at
    return -1


def split(bytes content, unsigned char separator, int spaces, bint is_last):
    """Rows of cells, quoted as in RFC 4180, without those that hold nothing but spaces.

    A cell that starts with a letter keeps the commas or spaces within its parentheses, as in
    Weibull(2, 1). Unless `is_last`, the row that `content` ends in is left for the next call.

    Gives the cells' buffer; their bounds in it; each row's first cell, and one more; each row's
    line, from 0; the lines and the bytes used; and the most bytes in a row.
    """
    cdef const unsigned char *data = content
    cdef Py_ssize_t size = len(content), at, max_cells = 2, max_rows = 2
    for at in range(size):
        max_rows += is_break(data[at])
        max_cells += data[at] == separator or data[at] == TAB
    buffer = np.empty(size + 1, np.uint8)
    cell_bounds = np.zeros(max_cells + max_rows, np.int64)
    row_firsts, row_lines = np.zeros((2, max_rows), np.int64)
    cdef unsigned char[::1] out = buffer
    cdef int64_t[::1] bounds = cell_bounds, firsts = row_firsts, lines = row_lines
    cdef Text text = Text(data, size, separator, spaces)
    cdef Py_ssize_t rows = 0, cells = 0, written = 0, line = 0, used = 0, used_lines = 0
    cdef Py_ssize_t longest = 0, end
    cdef unsigned char letter
    cdef bint is_filled, may_join, has_more
    cdef double work = 0
    with nogil:
        at = 0
        while at < size:
            is_filled, may_join, has_more = False, separator == COMMA or spaces == 1, True
            while has_more:
                while at < size and (data[at] == SPACE or (spaces and data[at] == TAB)):
                    at += 1
                if at < size and data[at] == QUOTE:
                    at += 1
                    while at < size:
                        letter = data[at]
                        at += 1
                        if letter == QUOTE:
                            if at == size or data[at] != QUOTE:
                                break
                            at += 1
                        line += letter == LINE_FEED or (
                            letter == RETURN and (at == size or data[at] != LINE_FEED)
                        )
                        is_filled |= letter > SPACE
                        out[written] = letter
                        written += 1
                has_more = False
                while at < size and not is_break(data[at]):
                    end = after_separator(&text, at)
                    if end > at:
                        at = end
                        has_more = not spaces or (at < size and not is_break(data[at]))
                        break
                    end = at + 1
                    while spaces and end < size and is_space(data[at]) and is_space(data[end]):
                        end += 1
                    if data[at] == OPEN and may_join and written > bounds[cells]:
                        if out[bounds[cells]] >= FIRST_LETTER:
                            end = after_parentheses(&text, at)
                            may_join = end > 0  # so that no line is searched twice in vain
                            end = max(end, at + 1)
                    while at < end:
                        is_filled |= data[at] > SPACE
                        out[written] = data[at]
                        written += 1
                        at += 1
                cells += 1
                bounds[cells] = written
            if at + 1 < size and data[at] == RETURN and data[at + 1] == LINE_FEED:
                at += 1
            at = min(at + 1, size)
            longest = max(longest, at - used)
            if at == size and not is_last:
                break
            if is_filled:
                lines[rows] = used_lines
                rows += 1
                firsts[rows] = cells
            else:
                cells = firsts[rows]
                written = bounds[cells]
            check_interrupt(&work, 3 * (at - used))
            line += 1
            used, used_lines = at, line
    cells = firsts[rows]
    found = buffer[: bounds[cells]].tobytes(), cell_bounds[: cells + 1]
    return *found, row_firsts[: rows + 1], row_lines[:rows], used_lines, used, longest


cdef inline unsigned char spelled(unsigned char letter, bint *is_first) noexcept nogil:
    """Any digit is spelled 9, but for a cell's first, which stays 0 if it is."""
    if not is_digit(letter):
        return letter
    letter = ZERO if is_first[0] and letter == ZERO else NINE
    is_first[0] = False
    return letter


cdef inline uint64_t hash_of(const unsigned char *cell, int64_t size, bint masked) noexcept nogil:
    """Fowler, Noll and Vo's FNV-1a, with its high bits folded into the low ones."""
    cdef uint64_t value = 14695981039346656037ULL
    cdef bint is_first = True
    for k in range(size):
        value = (value ^ (spelled(cell[k], &is_first) if masked else cell[k])) * 1099511628211ULL
    return value ^ (value >> 32)


cdef inline bint are_alike(
    const unsigned char *one, const unsigned char *other, int64_t size, bint masked
) noexcept nogil:
    cdef bint is_first = True, is_other_first = True
    for k in range(size):
        if not masked:
            if one[k] != other[k]:
                return False
        elif spelled(one[k], &is_first) != spelled(other[k], &is_other_first):
            return False
    return True


def group(bytes data, const int64_t[::1] starts, const int64_t[::1] ends, bint masked):
    """Each cell's group, and each group's first cell. If `masked`, digits count as alike."""
    cdef Py_ssize_t count = starts.shape[0], found = 0, i
    cell_groups, first_cells = np.empty(count, np.int64), np.empty(count, np.int64)
    cdef int64_t[::1] groups = cell_groups, firsts = first_cells
    cdef uint64_t slot, last_slot = (<uint64_t>2 << int(count).bit_length()) - 1
    cdef int64_t[::1] slots = np.zeros(last_slot + 1, np.int64)  # a group plus 1; 0 is free
    cdef const unsigned char *letters = data
    cdef int64_t size, first
    cdef double work = 0
    with nogil:
        for i in range(count):
            size = ends[i] - starts[i]
            slot = hash_of(letters + starts[i], size, masked) & last_slot
            while slots[slot]:
                first = firsts[slots[slot] - 1]
                if ends[first] - starts[first] == size and are_alike(
                    letters + starts[i], letters + starts[first], size, masked
                ):
                    break
                slot = (slot + 1) & last_slot
            if not slots[slot]:
                firsts[found] = i
                found += 1
                slots[slot] = found
            groups[i] = slots[slot] - 1
            check_interrupt(&work, 20 + size)
    return cell_groups, first_cells[:found].copy()


cdef inline double long_quotient(int64_t whole, double divisor) noexcept nogil:
    """whole / divisor, rounded correctly; NaN where that lies too near a tie to tell.

    This serves floats that were written with all their 17 digits. The remainder of a rounded
    quotient is exact under fma, so the correction is right to far more than the margin tried.
    """
    cdef double high = <double>whole, low = <double>(whole - <int64_t>high)
    cdef double quotient = high / divisor
    cdef double correction = (fma(-quotient, divisor, high) + low) / divisor
    cdef double margin = quotient * TIE_MARGIN
    cdef double above = quotient + (correction + margin), below = quotient + (correction - margin)
    return above if above == below else NAN


def read_digits(
    bytes data, const int64_t[::1] starts, const int64_t[::1] groups, const int64_t[:, ::1] plans
):
    """A number from each cell's digits, correctly rounded.

    The plan of a cell's group has: the digits to pass over; those of the number (0 gives NaN);
    how many of these are decimals; the digits of the exponent; and the exponent's sign. The cell
    must hold that many digits.
    """
    result = np.empty(starts.shape[0])
    cdef double[::1] values = result
    cdef const unsigned char *letters = data
    cdef char[MAX_DIGITS + 32] digits
    cdef int64_t k, kept, power, exponent
    cdef uint64_t whole
    cdef double work = 0
    for i in range(starts.shape[0]):  # with the GIL, which Python's conversion needs
        plan, at = &plans[groups[i], 0], letters + starts[i]
        if not plan[1]:
            values[i] = NAN
            continue
        kept, whole, exponent, power = 0, 0, 0, -plan[2]
        for k in range(plan[0] + plan[1] + plan[3]):
            while not is_digit(at[0]):
                at += 1
            if k >= plan[0] + plan[1]:
                exponent = min(10 * exponent + at[0] - ZERO, MAX_EXPONENT)
            elif k >= plan[0] and kept == MAX_DIGITS:
                power += 1
            elif k >= plan[0] and (kept or at[0] != ZERO):
                digits[kept], whole = at[0], 10 * whole + at[0] - ZERO
                kept += 1
            at += 1
        power += plan[4] * exponent
        values[i] = NAN if kept else 0
        if kept <= EXACT_DIGITS and 0 <= power <= EXACT_POWER:
            values[i] = whole * POWERS_OF_TEN[power]
        elif kept <= EXACT_DIGITS and 0 < -power <= EXACT_POWER:
            values[i] = whole / POWERS_OF_TEN[-power]
        elif kept <= INTEGER_DIGITS and 0 <= -power <= EXACT_POWER:
            values[i] = long_quotient(whole, POWERS_OF_TEN[-power])
        if isnan(values[i]):
            snprintf(&digits[kept], 32, "e%lld", <long long>power)
            values[i] = PyOS_string_to_double(digits, NULL, NULL)
        check_interrupt(&work, 50)
    return result
