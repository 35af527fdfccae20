"""The whole distribution of a sum of independent counts.

    P(T = i) = [z^i] (sum_j p_j z^j)^n

The power is taken by squaring, without the tilt of `count_convolution`, so that one product serves
every number of spares. All terms are positive, so each keeps its relative accuracy.

Symbols
    p_j   one      the distribution of one count
    n     copies   how many like counts are added
    T     total    their sum

Preconditions
    The probabilities are 0 or more, and sum to about 1. A term that is dropped from a product is
    missed by every later one, so the thresholds must be below the wanted absolute error over n.

Source
    docs/methods.md, "Catalog rows".

Accuracy
    Within 1e-12 of the binomial distribution, down to 1e-60, for up to 1e9 counts:
    tests/kernels/renewal/test_pmf.py.
"""

from cpython.pyport cimport PY_SSIZE_T_MAX
from libc.stdlib cimport free
from libc.string cimport memcpy, memset

from outlast._kernels.common.runtime cimport check_interrupt, copied, reserve
from outlast._kernels.common.vector cimport ops

cdef enum:
    BLOCK = 2048  # terms of a factor between two looks for Ctrl-C

cdef double PRODUCT_NANOSECONDS = 0.3


cdef class CountSum:
    """Terms up to `least_first` and `least_last` are dropped from the two ends of each product.

    Counts above `cap` are taken as `cap`, which leaves all smaller totals as they are.
    """

    def __init__(self, double least_first, double least_last, ptrdiff_t max_size):
        self.least_first, self.least_last, self.max_size = least_first, least_last, max_size
        self.cap = PY_SSIZE_T_MAX

    def __dealloc__(self):
        free(self.one.padded.data)
        free(self.total.padded.data)
        free(self.product.data)

    cdef int store(
        self, Pmf *pmf, const double *values, ptrdiff_t first, ptrdiff_t size
    ) except -1 nogil:
        """This and the next two return whether the terms are within `max_size`."""
        while size > 1 and values[size - 1] <= self.least_last:
            size -= 1
        while size > 1 and values[0] <= self.least_first:
            values, first, size = values + 1, first + 1, size - 1
        cdef ptrdiff_t i, given = size
        if size - 1 > self.cap - first:
            size = max(self.cap - first, 0) + 1
        pmf.first, pmf.size = min(first, self.cap), size
        memset(reserve(&pmf.padded, size + 2 * PADDING), 0, PADDING * sizeof(double))
        memcpy(terms(pmf), values, size * sizeof(double))
        for i in range(size, given):
            terms(pmf)[size - 1] += values[i]
        memset(terms(pmf) + size, 0, PADDING * sizeof(double))
        return size <= self.max_size

    cdef int multiply(self, const Pmf *factor) except -1 nogil:
        """Add a count to the total. The factor may be the total itself."""
        cdef ptrdiff_t block, start, i, length, size = self.total.size + factor.size - 1
        cdef double *product = reserve(&self.product, 2 * (size + PADDING))
        cdef double *part = product + size + PADDING
        memset(product, 0, size * sizeof(double))
        for block in range((factor.size + BLOCK - 1) // BLOCK):
            start = block * BLOCK
            length = min(<ptrdiff_t>BLOCK, factor.size - start)
            check_interrupt(&self.work, nanoseconds=PRODUCT_NANOSECONDS * self.total.size * length)
            ops().convolve(
                terms(factor) + start, length, terms(&self.total), self.total.size,
                self.total.size + length - 1, part,
            )
            for i in range(self.total.size + length - 1):
                product[start + i] += part[i]
        return self.store(&self.total, product, self.total.first + factor.first, size)

    cdef int power(self, ptrdiff_t copies) except -1 nogil:
        """Make the total that of 1 or more copies of `one`."""
        cdef ptrdiff_t bit = 1
        self.store(&self.total, terms(&self.one), self.one.first, self.one.size)
        while 2 * bit <= copies:
            bit *= 2
        while bit > 1:
            bit //= 2
            if not self.multiply(&self.total) or (copies & bit and not self.multiply(&self.one)):
                return 0
        return 1


def add_counts(base, counts, ptrdiff_t copies, double least, ptrdiff_t cap=PY_SSIZE_T_MAX):
    """The first count and the probabilities of `base` plus so many independent `counts`.

    Both are such pairs too. The result is scaled to sum to 1, since the rounding of a probability
    near 1 counts once for each copy, but only as a common factor. A total above `cap` is taken as
    `cap`.
    """
    if not copies:
        return base
    cdef CountSum adder = CountSum(least, least, PY_SSIZE_T_MAX)
    adder.cap = cap
    cdef const double[::1] values = counts[1]
    adder.store(&adder.one, &values[0], counts[0], values.shape[0])
    values = base[1]
    cdef ptrdiff_t first = base[0]
    with nogil:
        adder.power(copies)
        adder.store(&adder.one, &values[0], first, values.shape[0])
        adder.multiply(&adder.one)
    total = copied(terms(&adder.total), adder.total.size)
    return adder.total.first, total / total.sum()
