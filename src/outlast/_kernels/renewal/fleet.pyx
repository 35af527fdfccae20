"""The log-odds that a cold-standby system has failed: more failures than it has spares."""

import numpy as np

from cpython.ref cimport PyObject
from libc.math cimport INFINITY, exp, fabs, log
from libc.stdint cimport int64_t
from libc.stdlib cimport free
from libc.string cimport memset

from outlast._kernels.renewal.cohort cimport Cohort
from outlast._kernels.renewal.convolution_powers cimport Position, Reading
from outlast._kernels.curves.axis cimport Axis, AxisTime, plain_time, time_on_axis
from outlast._kernels.common.logmath cimport log_add, log_complement, log_expit
from outlast._kernels.renewal.count_convolution cimport Distribution, Total
from outlast._kernels.common.runtime cimport reserve, resized, check_interrupt
from outlast._kernels.curves.tabulate cimport Sampler
from outlast._kernels.renewal.window cimport Question, Window

cdef double NEGLIGIBLE = 28  # probabilities this many e-folds below the answer are left out


cdef struct Fate:
    double log_kept, log_lost  # whether a position ends the system alone; either may underflow


cdef int distribution_from(
    const Window *window, int64_t spares, double log_switch, Distribution *distribution, Fate *fate
) except -1 nogil:
    """The distribution of a position, given that it does not end the system alone.

    It does so with more failures than spares, or with a changeover that fails.
    """
    fate[0] = Fate(-INFINITY, 0)
    if window.sure > spares:
        return 0
    cdef bint overflows = window.sure + window.length > spares
    distribution.first, distribution.length = window.sure, window.length + (not overflows)
    cdef double *logs = reserve(&distribution.log_probabilities, distribution.length)
    cdef double above = INFINITY, below
    cdef Py_ssize_t j
    for j in range(distribution.length):
        # F_j - F_(j+1) = F_j S_(j+1) (1 - exp(L_(j+1) - L_j)), which cancels in neither tail.
        below = window.levels.data[j] if j < window.length else -INFINITY
        logs[j] = log_expit(above) + log_expit(-below) + log_complement(below - above)
        above = below
    fate[0] = Fate(log_expit(-above), log_expit(above))
    if log_switch < 0:
        fate.log_kept = -INFINITY
        for j in range(distribution.length):
            fate.log_lost = log_add(
                fate.log_lost, logs[j] + log_complement(log_switch * (distribution.first + j))
            )
            logs[j] += log_switch * (distribution.first + j)
            fate.log_kept = log_add(fate.log_kept, logs[j])
        if fate.log_lost < -1:
            fate.log_kept = log_complement(fate.log_lost)
    for j in range(distribution.length):
        logs[j] -= fate.log_kept
    while distribution.length > 1 and logs[distribution.length - 1] == -INFINITY:
        distribution.length -= 1
    return 0


cdef double inherited_error(
    const Window *window, const Distribution *distribution, Total total, double log_over, double log_within,
    double log_switch,
) noexcept nogil:
    """How far the folds' own errors may move the answer, relatively."""
    cdef double error = 0, log_moved, log_gain
    cdef double log_answer = min(log_over, log_within), log_loss = log_complement(log_switch)
    # One more changeover adds its probability of failing to the risk, but only scales the
    # reliability.
    cdef double log_added = log_loss - log_answer if log_over < log_within else -INFINITY
    cdef double steepness = min(1.0, fabs(total.tilt) + 1 / total.spread + exp(log_loss))
    cdef Py_ssize_t j
    for j in range(window.length):
        if window.errors.data[j] == 0:
            continue
        # An error moves mass between two neighbouring counts; the tilt prices that move.
        log_moved = log(distribution.copies) - fabs(window.levels.data[j])
        log_gain = -log_answer
        if j + 1 < distribution.length:
            log_gain = min(log_gain, log_add(
                total.tilt * (j + (total.tilt > 0) - distribution.peak)
                - distribution.log_probabilities.data[distribution.peak]
                - log(distribution.weight_sum)
                + log(steepness),
                log_added,
            ))
            error += window.errors.data[j] * exp(min(log_moved + log_gain, 50.0))
        else:
            error += window.errors.data[j] * min(exp(log_moved + log_gain), <double>distribution.copies)
    return error


cdef class Fleet(Sampler):
    """Positions that share one store. Not for use by two threads at once.

    `copies` says how many positions each member of the cohorts stands for.
    """

    cdef tuple held  # owns what `cohorts` points to
    cdef PyObject **cohorts
    cdef Py_ssize_t cohort_count
    cdef Window *windows
    cdef Distribution *distributions
    cdef Py_ssize_t count
    cdef Total total
    cdef int64_t positions, spares, scheduled
    cdef double log_switch, deepest, last_depth, work
    cdef Axis axis

    def __init__(self, cohorts, copies, *, double switch, double trusted):
        cdef Py_ssize_t g, count = len(copies)
        self.held, self.total, self.cohort_count = tuple(cohorts), Total(), len(cohorts)
        self.cohorts = <PyObject **>resized(NULL, self.cohort_count * sizeof(PyObject *))
        for g in range(self.cohort_count):
            self.cohorts[g] = <PyObject *><Cohort?>self.held[g]
        self.windows = <Window *>resized(NULL, count * sizeof(Window))
        self.distributions = <Distribution *>resized(NULL, count * sizeof(Distribution))
        memset(self.windows, 0, count * sizeof(Window))
        memset(self.distributions, 0, count * sizeof(Distribution))
        self.count = count
        for g in range(count):
            self.distributions[g].copies = copies[g]
            self.positions += copies[g]
        self.log_switch, self.deepest = log(switch), trusted + 8

    def __dealloc__(self):
        cdef Py_ssize_t g
        for g in range(self.count):
            free(self.windows[g].levels.data)
            free(self.windows[g].errors.data)
            free(self.distributions[g].log_probabilities.data)
            free(self.distributions[g].weights.data)
        free(self.cohorts)
        free(self.windows)
        free(self.distributions)

    def aim(self, int64_t spares, int64_t scheduled, axis):
        """Become a sampler over this axis. Other positions have had `scheduled` failures."""
        self.spares, self.scheduled = spares, scheduled
        self.axis = Axis(axis[0], axis[1], axis[2])

    def levels_at(self, double t, const int64_t[::1] spares, int64_t scheduled):
        """The log-odds of failure by one time, and their errors, for each number of spares."""
        levels, errors = np.empty(spares.shape[0]), np.empty(spares.shape[0])
        cdef double[::1] level = levels, error = errors
        cdef AxisTime at = plain_time(t)
        cdef Py_ssize_t i
        self.scheduled = scheduled
        with nogil:
            for i in range(spares.shape[0]):
                self.level(&at, spares[i], &level[i], &error[i])
        return levels, errors

    cdef int sample(self, const double *u, int n, double *levels, double *errors) except -1 nogil:
        cdef AxisTime at
        cdef int i
        for i in range(n):
            at = time_on_axis(self.axis, u[i])
            self.level(&at, self.spares, &levels[i], &errors[i])
        return 0

    cdef int level(
        self, const AxisTime *at, int64_t spares, double *level, double *error
    ) except -1 nogil:
        cdef Reading reading
        spares -= self.scheduled
        if spares < 0:
            level[0], error[0] = INFINITY, 0
            return 0
        if self.positions == 1 and self.log_switch == 0:
            (<Position>(<Cohort>self.cohorts[0]).positions[0]).read(spares + 1, at, False, &reading)
            level[0], error[0] = reading.level, reading.error
            return 0
        # What may be left out depends on the answer, so guess that from the last one.
        cdef double depth = min(self.last_depth + 15, self.deepest)
        cdef Question question = Question(at[0], spares + 1, 0, 2, False)
        while True:
            question.depth = depth + NEGLIGIBLE + log(self.positions + 1)
            self.answer(&question, level, error)
            if not fabs(level[0]) > depth or depth == self.deepest:
                break
            depth = min(fabs(level[0]) + 1, self.deepest)
        self.last_depth = min(fabs(level[0]), self.deepest)
        return 0

    cdef int answer(self, const Question *question, double *level, double *error) except -1 nogil:
        cdef double log_kept = self.scheduled * self.log_switch if self.scheduled else 0
        cdef double log_lost = -INFINITY, log_over, log_within
        cdef Fate fate
        cdef Py_ssize_t g
        level[0], error[0] = INFINITY, 0
        cdef Window *windows = self.windows
        for g in range(self.cohort_count):
            (<Cohort>self.cohorts[g]).fill_all(windows, question)
            windows += (<Cohort>self.cohorts[g]).size
        for g in range(self.count):
            distribution_from(&self.windows[g], question.last - 1, self.log_switch, &self.distributions[g], &fate)
            log_kept += self.distributions[g].copies * fate.log_kept
            log_lost = log_add(log_lost, log(self.distributions[g].copies) + fate.log_lost)
            check_interrupt(&self.work, 200.0 * (1 + self.windows[g].length))
            if log_kept == -INFINITY:
                return 0
        self.total.split(self.distributions, self.count, question.last - 1, &log_over, &log_within)
        if log_kept < -1e-30:  # else the probabilities of the loss simply add
            log_lost = log_complement(log_kept)
        log_over = log_add(log_lost, log_kept + log_over)
        log_within += log_kept
        level[0], error[0] = log_over - log_within, self.total.rounding
        for g in range(self.count):
            error[0] += inherited_error(
                &self.windows[g], &self.distributions[g], self.total, log_over, log_within, self.log_switch
            )
        return 0
