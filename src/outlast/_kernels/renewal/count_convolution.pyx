"""The renewal-count convolution: whether the failures of all positions exceed the spares.

Every distribution is tilted by exp(tilt * count) so that the total is centred on the spares. The
terms that decide the answer are then the largest ones, however rare the event, and the rest can be
trimmed. All sums have positive terms.
"""

from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, M_LN2, exp, fabs, frexp, isfinite, ldexp, log, sqrt
from libc.stdlib cimport free
from libc.string cimport memcpy, memmove, memset

from outlast._kernels.common.logmath cimport log_add, log_complement, log_either
from outlast._kernels.common.runtime cimport reserve, check_interrupt
from outlast._kernels.common.vector cimport PADDING, ops

cdef double TINY = 1e-150  # products of two such terms are still normal numbers


cdef inline double *terms(const Sequence *sequence) noexcept nogil:
    return sequence.padded.data + <int>PADDING


cdef inline void swap(Sequence *a, Sequence *b) noexcept nogil:
    a[0], b[0] = b[0], a[0]


cdef class Total:
    def __dealloc__(self):
        for i in range(64):
            free(self.stack[i].padded.data)
        free(self.base.padded.data)
        free(self.scratch.padded.data)

    cdef double tilted_mean(self, double tilt) except? -1 nogil:
        cdef double mean = 0, variance = 0, top, first, second, offset
        cdef double *weights
        cdef const double *logs
        cdef Distribution *distribution
        cdef Py_ssize_t g, j
        for g in range(self.distribution_count):
            distribution = &self.distributions[g]
            weights, logs = reserve(&distribution.weights, distribution.length), distribution.log_probabilities.data
            top = -INFINITY
            for j in range(distribution.length):
                if logs[j] + tilt * j > top:
                    top, distribution.peak = logs[j] + tilt * j, j
            for j in range(distribution.length):
                weights[j] = max(logs[j] - logs[distribution.peak] + tilt * (j - distribution.peak), -400.0)
            ops().exp(weights, distribution.length, weights)
            distribution.weight_sum = first = second = 0
            for j in range(distribution.length):
                offset = j - distribution.peak
                distribution.weight_sum += weights[j]
                first += weights[j] * offset
                second += weights[j] * offset * offset
            first /= distribution.weight_sum
            mean += distribution.copies * (distribution.first + distribution.peak + first)
            variance += distribution.copies * max(second / distribution.weight_sum - first * first, 0.0)
        self.tilt, self.spread = tilt, sqrt(variance)
        return mean

    cdef int choose_tilt(self) except -1 nogil:
        """Newton's method in a bracket. The answer holds for any tilt, so a rough one will do."""
        cdef double previous = self.tilt, low = -INFINITY, high = INFINITY, stride = 1
        cdef double tilt, excess = self.tilted_mean(0) - (self.spares + 0.5)
        self.over = excess < 0
        for _ in range(200):
            if fabs(excess) <= 0.25 + 0.3 * self.spread:
                break
            if excess < 0:
                low = self.tilt
            else:
                high = self.tilt
            tilt = self.tilt + max(-stride, min(stride, -excess / (self.spread * self.spread)))
            stride *= 2
            if low < previous < high:
                tilt = previous
            if not low < tilt < high:
                tilt = 0.5 * (low + high)
            excess = self.tilted_mean(tilt) - (self.spares + 0.5)
        return 0

    cdef int load(self, const Distribution *distribution, Sequence *out) except -1 nogil:
        reserve(&out.padded, distribution.length + 2 * PADDING)
        memcpy(terms(out), distribution.weights.data, distribution.length * sizeof(double))
        out.first, out.length, out.anchor = distribution.first, distribution.length, distribution.first + distribution.peak
        out.log_scale, out.exponent = distribution.log_probabilities.data[distribution.peak], 0
        out.log_over, out.positions = -INFINITY, 1
        self.tidy(out)
        return 0

    cdef void tidy(self, Sequence *sequence) noexcept nogil:
        """Trim the ends, and rescale by a power of two.

        A leading 1 thus stays exactly 1, or its rounding error would grow with the positions.
        """
        cdef double *values = terms(sequence)
        cdef double largest = 0
        cdef Py_ssize_t i, start = 0, stop = sequence.length
        cdef int exponent
        for i in range(stop):
            largest = max(largest, values[i])
        cdef double least = max(largest * self.trim * sequence.positions / self.positions, 1e-290)
        while start < stop and values[start] < least:
            start += 1
        while start < stop and values[stop - 1] < least:
            stop -= 1
        memmove(values, values + start, (stop - start) * sizeof(double))
        sequence.first += start
        sequence.length = stop - start
        frexp(largest, &exponent)
        sequence.exponent += exponent - 1
        cdef double factor = ldexp(1, 1 - exponent)
        for i in range(sequence.length):
            values[i] = values[i] * factor if values[i] * factor > TINY else 0
        memset(sequence.padded.data, 0, PADDING * sizeof(double))
        memset(values + sequence.length, 0, PADDING * sizeof(double))

    cdef double log_unit(self, const Sequence *a, const Sequence *b, int64_t count) noexcept nogil:
        """What a term of 1 in the product stands for at that count."""
        cdef double scale = a.log_scale + b.log_scale
        cdef double powers = M_LN2 * (a.exponent + b.exponent)
        cdef double tilted = self.tilt * (count - a.anchor - b.anchor)
        self.rounding = DBL_EPSILON * (fabs(scale) + fabs(powers) + fabs(tilted))
        return scale + powers - tilted

    cdef double log_over(self, const Sequence *a, const Sequence *b) noexcept nogil:
        cdef double discount = exp(-self.tilt), tail = 0, crossing = 0
        cdef int64_t k, reach = self.spares + 1 - a.first - b.first
        if a.length and b.length:
            for k in range(b.length - 1, reach - a.length, -1):
                tail = tail * discount + (terms(b)[k] if k >= 0 else 0.0)
                if k <= reach:
                    crossing += terms(a)[reach - k] * tail
        return log_add(
            log_either(a.log_over, b.log_over), log(crossing) + self.log_unit(a, b, self.spares + 1)
        )

    cdef double log_within(self, const Sequence *a, const Sequence *b) noexcept nogil:
        cdef double discount = exp(self.tilt), head = 0, within = 0
        cdef int64_t k, reach = self.spares - a.first - b.first
        for k in range(reach + 1):
            head = head * discount + (terms(b)[k] if k < b.length else 0.0)
            if reach - k < a.length:
                within += terms(a)[reach - k] * head
        return log(within) + self.log_unit(a, b, self.spares)

    cdef int multiply(self, const Sequence *a, const Sequence *b, Sequence *out) except -1 nogil:
        """`out` may be one of the factors."""
        cdef Sequence *product = &self.scratch
        if a.length > b.length:
            a, b = b, a
        product.first = a.first + b.first
        product.length = max(0, min(a.length + b.length - 1, self.spares + 1 - product.first))
        reserve(&product.padded, product.length + 2 * PADDING)
        ops().convolve(terms(a), a.length, terms(b), b.length, product.length, terms(product))
        product.anchor, product.exponent = a.anchor + b.anchor, a.exponent + b.exponent
        product.log_scale, product.positions = a.log_scale + b.log_scale, a.positions + b.positions
        product.log_over = self.log_over(a, b) if self.over else -INFINITY
        self.tidy(product)
        check_interrupt(&self.work, 200 + 0.1 * a.length * b.length)
        swap(product, out)
        return 0

    cdef int power(self, const Distribution *distribution, int64_t copies, Sequence *out) except -1 nogil:
        cdef int64_t bit = 1
        self.load(distribution, out)
        while 2 * bit <= copies:
            bit *= 2
        if copies > 1:
            self.load(distribution, &self.base)
        while bit > 1:
            bit //= 2
            self.multiply(out, out, out)
            if copies & bit:
                self.multiply(out, &self.base, out)
        return 0

    cdef double log_side(self) except? 1 nogil:
        """The log probability of the side in `over`. The last product is never formed."""
        cdef Sequence *stack = self.stack
        cdef Py_ssize_t g, merged, height = 0
        cdef const Sequence *other = &stack[1]
        if self.distribution_count == 1:
            self.power(self.distributions, self.positions // 2, &stack[0])
            if self.positions % 2:
                self.load(self.distributions, &self.base)
                self.multiply(&stack[0], &self.base, &stack[1])
            else:
                other = &stack[0]
        else:
            for g in range(self.distribution_count):
                self.power(&self.distributions[g], self.distributions[g].copies, &stack[height])
                height += 1
                # Merging as a binary counter carries keeps the factors alike in length.
                merged = g + 1
                while height > 2 if g == self.distribution_count - 1 else merged % 2 == 0:
                    height -= 1
                    merged //= 2
                    self.multiply(&stack[height - 1], &stack[height], &stack[height - 1])
        return self.log_over(stack, other) if self.over else self.log_within(stack, other)

    cdef int split(
        self, Distribution *distributions, Py_ssize_t count, int64_t spares, double *log_over, double *log_within
    ) except -1 nogil:
        """The log probabilities of a total above the spares and within them. No distribution goes above them."""
        cdef int64_t least = 0, most = 0
        cdef Py_ssize_t g
        self.distributions, self.distribution_count, self.spares, self.positions = distributions, count, spares, 0
        self.rounding = 0
        for g in range(count):
            self.positions += distributions[g].copies
            least += distributions[g].copies * distributions[g].first
            most += distributions[g].copies * (distributions[g].first + distributions[g].length - 1)
        if most <= spares or least > spares:
            self.tilted_mean(0)
            log_over[0] = 0.0 if least > spares else -INFINITY
            log_within[0] = log_complement(log_over[0])
            return 0

        self.choose_tilt()
        self.trim = 1e-18
        cdef double answer = self.log_side()
        cdef double tilted = answer + self.tilt * (spares + self.over)
        for g in range(count):
            tilted -= distributions[g].copies * (
                distributions[g].log_probabilities.data[distributions[g].peak]
                + self.tilt * (distributions[g].first + distributions[g].peak)
                + log(distributions[g].weight_sum)
            )
        if tilted < -9:
            # The tilted total has a dip at the spares, so smaller terms count.
            self.trim = max(1e-14 * exp(tilted), TINY)
            answer = self.log_side()
            if not isfinite(tilted) or tilted < -300:
                self.rounding += 1.0 if answer < -300 else 0.0
        if answer > -0.1:
            self.tilted_mean(0)
            self.over, self.trim = not self.over, 1e-40
            answer = self.log_side()
        log_over[0], log_within[0] = answer, log_complement(answer)
        if not self.over:
            log_over[0], log_within[0] = log_within[0], log_over[0]
        return 0
