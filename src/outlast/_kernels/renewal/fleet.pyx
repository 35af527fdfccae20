"""The log-odds that a cold-standby system has failed by the time t.

    sf(t) = E[c^T; T <= s],    T = m + the sum of N over the positions

A position ends the system alone if it has more failures than there are spares, or a changeover
that fails. With k the probability that it does not, and q the distribution of N given that,

    p_j = F_j - F_(j+1),    k = sum of c^j p_j over j <= s - m,    q_j = c^j p_j / k
    K = c^m prod k,    sf = K P_q(T <= s),    cdf = (1 - K) + K P_q(T > s)

Both tails are sums of positive terms. `count_convolution` gives the two probabilities under q.

Symbols
    s     spares        the spares
    c     switch        the probability that a changeover works
    m     scheduled     the failures by t at positions with Fixed lives
    N                   the failures by t at one of the other positions
    F_j                 P(N >= j), whose log-odds L_j are in its CountRange
    k     log_survives  as a log; log_fails is log(1 - k), since either may underflow

Preconditions
    0 < c <= 1. `copies` has an entry of 1 or more for each member of each AgeRange, in order. The
    positions are accurate past max_log_odds. One thread uses a Fleet at a time.

Source
    D. F. Morrison and H. A. David (1960), for c = 1; docs/methods.md, "Cold standby".

Accuracy
    The error given is the rounding of the total, plus the errors of the L_j, each weighted by its
    effect on the answer. Within 1e-9 of the smaller tail, down to 1e-59:
    test_unlike_lives_and_a_switch_against_exact_powers in tests/standby/test_fleets.py.
"""

import numpy as np

from cpython.ref cimport PyObject
from libc.math cimport INFINITY, exp, fabs, log
from libc.stdint cimport int64_t
from libc.stdlib cimport free

from outlast._kernels.common.logmath cimport log_add, log_complement, log_expit
from outlast._kernels.common.runtime cimport borrowed, check_interrupt, reserve, zeroed
from outlast._kernels.curves.axis cimport Axis, AxisTime, plain_time, time_on_axis
from outlast._kernels.curves.tabulate cimport Sampler
from outlast._kernels.renewal.age_range cimport AgeRange
from outlast._kernels.renewal.count_convolution cimport CountPmf, Total, free_total, log_tails
from outlast._kernels.renewal.count_range cimport TOLERANCE_FACTOR
from outlast._kernels.renewal.count_range cimport NEGLIGIBLE, CountRange, Query, free_ranges
from outlast._kernels.renewal.position cimport LogOdds, Position

# These three are empirical. Larger ones take more counts, and smaller ones more retries.
cdef double GUESS_MARGIN = 15  # the guess at |log-odds| is the last answer's, plus this
cdef double RETRY_MARGIN = 1  # or that of an answer that was past the guess, plus this
cdef double END_MARGIN = 8  # and at most max_log_odds, plus this
cdef double MAX_LOG_GAIN = 50  # avoids overflow; an error so magnified draws a warning anyway
cdef double RARE = 1e-30  # probabilities below this add, and the complement of K may underflow


cdef struct Survival:
    double log_survives, log_fails


cdef int condition(
    const CountRange *counts, int64_t spares, double log_switch, CountPmf *pmf, Survival *out
) except -1 nogil:
    """One position's q and k. `pmf` is left as it was if k is 0."""
    out[0] = Survival(-INFINITY, 0)
    if counts.certain > spares:
        return 0
    cdef bint passes_spares = counts.certain + counts.length > spares
    pmf.first, pmf.length = counts.certain, counts.length + (not passes_spares)
    cdef double *logs = reserve(&pmf.logs, pmf.length)
    cdef double above = INFINITY, below, log_works
    cdef Py_ssize_t j
    for j in range(pmf.length):
        # F_j - F_(j+1) = F_j (1 - F_(j+1)) (1 - exp(L_(j+1) - L_j)), which cancels in neither tail.
        below = counts.log_odds.data[j] if j < counts.length else -INFINITY
        logs[j] = log_expit(above) + log_expit(-below) + log_complement(below - above)
        above = below
    out[0] = Survival(log_expit(-above), log_expit(above))
    if log_switch < 0:
        out.log_survives = -INFINITY
        for j in range(pmf.length):
            log_works = log_switch * (pmf.first + j)
            out.log_fails = log_add(out.log_fails, logs[j] + log_complement(log_works))
            logs[j] += log_works
            out.log_survives = log_add(out.log_survives, logs[j])
        if out.log_fails < -1:  # then k is near 1, and its complement has more digits
            out.log_survives = log_complement(out.log_fails)
    for j in range(pmf.length):
        logs[j] -= out.log_survives
    while pmf.length > 1 and logs[pmf.length - 1] == -INFINITY:
        pmf.length -= 1
    return 0


cdef class Fleet(Sampler):
    """Positions that share one store."""

    cdef list owned  # keeps alive what `ages` points to
    cdef PyObject **ages
    cdef Py_ssize_t age_count
    cdef CountRange *ranges  # one for each of the total's groups
    cdef Total total
    cdef int64_t spares, scheduled
    cdef double log_switch, max_size, last_size, work  # a size is an answer's |log-odds|
    cdef Axis axis

    def __init__(self, ages, copies, double switch, double max_log_odds):
        self.owned, self.age_count = [<AgeRange?>item for item in ages], len(ages)
        self.ages = borrowed(self.owned)
        self.ranges = <CountRange *>zeroed(len(copies), sizeof(CountRange))
        self.total.groups = <CountPmf *>zeroed(len(copies), sizeof(CountPmf))
        self.total.group_count, self.total.positions = len(copies), sum(copies)
        for g in range(self.total.group_count):
            self.total.groups[g].copies = copies[g]
        self.log_switch, self.max_size = log(switch), max_log_odds + END_MARGIN

    def __dealloc__(self):
        free(self.ages)
        free_ranges(self.ranges, self.total.group_count)
        free_total(&self.total)

    def set_system(self, int64_t spares, int64_t scheduled, axis):
        """What `sample` gives the log-odds of, and over which axis."""
        self.spares, self.scheduled, self.axis = spares, scheduled, Axis(axis[0], axis[1], axis[2])

    def log_odds_at(self, double t, const int64_t[::1] spares, int64_t scheduled):
        """The log-odds of failure by one time, and their errors, for each number of spares."""
        log_odds, errors = np.empty(spares.shape[0]), np.empty(spares.shape[0])
        cdef double[::1] value = log_odds, error = errors
        cdef AxisTime at = plain_time(t)
        self.scheduled = scheduled
        with nogil:
            for i in range(spares.shape[0]):
                self.evaluate(&at, spares[i] - scheduled, &value[i], &error[i])
        return log_odds, errors

    cdef int sample(self, const double *u, int n, double *log_odds, double *errors) except -1 nogil:
        for i in range(n):
            at = time_on_axis(self.axis, u[i])
            self.evaluate(&at, self.spares - self.scheduled, &log_odds[i], &errors[i])
        return 0

    cdef int evaluate(
        self, const AxisTime *at, int64_t spares, double *value, double *error
    ) except -1 nogil:
        """`spares` are those that the scheduled failures leave."""
        cdef LogOdds found
        if spares < 0:
            value[0], error[0] = INFINITY, 0
            return 0
        if self.total.positions == 1 and self.log_switch == 0:
            (<Position>(<AgeRange>self.ages[0]).positions[0]).read(spares + 1, at, False, &found)
            value[0], error[0] = found.value, found.error
            return 0
        # Which counts are negligible depends on the answer, so guess that from the last one.
        cdef double size = min(self.last_size + GUESS_MARGIN, self.max_size)
        cdef Query query = Query(at[0], spares + 1, 0, TOLERANCE_FACTOR, False)
        while True:
            query.cutoff = size + NEGLIGIBLE + log(self.total.positions + 1)
            self.answer(&query, value, error)
            if not fabs(value[0]) > size or size == self.max_size:
                break
            size = min(fabs(value[0]) + RETRY_MARGIN, self.max_size)
        self.last_size = min(fabs(value[0]), self.max_size)
        return 0

    cdef int answer(self, const Query *query, double *value, double *error) except -1 nogil:
        cdef double log_survives = self.scheduled * self.log_switch if self.scheduled else 0
        cdef double log_fails = -INFINITY, log_cdf, log_sf
        cdef CountRange *members = self.ranges
        cdef CountPmf *groups = self.total.groups
        cdef Survival one
        cdef Py_ssize_t g
        value[0], error[0] = INFINITY, 0
        for g in range(self.age_count):
            (<AgeRange>self.ages[g]).fill_all(members, query)
            members += (<AgeRange>self.ages[g]).size
        for g in range(self.total.group_count):
            condition(&self.ranges[g], query.max_count - 1, self.log_switch, &groups[g], &one)
            log_survives += groups[g].copies * one.log_survives
            log_fails = log_add(log_fails, log(groups[g].copies) + one.log_fails)
            check_interrupt(&self.work, nanoseconds=200.0 * (1 + self.ranges[g].length))
            if log_survives == -INFINITY:
                return 0
        log_tails(&self.total, query.max_count - 1, &log_cdf, &log_sf)
        if log_survives < -RARE:
            log_fails = log_complement(log_survives)
        log_cdf, log_sf = log_add(log_fails, log_survives + log_cdf), log_sf + log_survives
        value[0], error[0] = log_cdf - log_sf, self.total.rounding
        for g in range(self.total.group_count):
            error[0] += self.inherited_error(g, log_cdf, log_sf)
        return 0

    cdef double inherited_error(self, Py_ssize_t g, double log_cdf, double log_sf) noexcept nogil:
        """How far the errors of one group's L_j may move the answer, relatively.

        An error in L_j moves probability between the counts j - 1 and j. The answer gains no more
        than that probability itself, nor more than the tilt says that one more failure is worth.
        """
        cdef const CountRange *counts = &self.ranges[g]
        cdef const CountPmf *pmf = &self.total.groups[g]
        cdef double error = 0, log_moved, log_gain, gain, tilt = self.total.tilt
        cdef double log_answer = min(log_cdf, log_sf), log_fault = log_complement(self.log_switch)
        # A changeover's probability of failing adds to the cdf, but only scales the sf.
        cdef double log_added = log_fault - log_answer if log_cdf < log_sf else -INFINITY
        cdef double steepness = min(1.0, fabs(tilt) + 1 / self.total.std + exp(log_fault))
        cdef Py_ssize_t j
        for j in range(counts.length):
            if counts.errors.data[j] == 0:
                continue
            log_moved = log(pmf.copies) - fabs(counts.log_odds.data[j])
            if j + 1 < pmf.length:
                log_gain = tilt * (j + (tilt > 0) - pmf.mode) - pmf.logs.data[pmf.mode]
                log_gain = log_add(log_gain - log(pmf.weight_sum) + log(steepness), log_added)
                gain = exp(min(log_moved + min(-log_answer, log_gain), MAX_LOG_GAIN))
            else:
                gain = min(exp(log_moved - log_answer), <double>pmf.copies)
            error += counts.errors.data[j] * gain
        return error
