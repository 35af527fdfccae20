"""Fills the windows of many positions that differ only in age.

The log-odds of each count are smooth in the log of the age, so 17 anchor ages stand for any
number of units. A cohort that they do not fit is split in two, down to a few exact positions.
"""

import numpy as np

from libc.math cimport INFINITY, fabs
from libc.stdint cimport int64_t
from libc.stdlib cimport free
from libc.string cimport memset

from outlast._kernels.curves.chebyshev cimport NODES, fit, nodes
from outlast._kernels.renewal.convolution_powers cimport Position, Reading
from outlast._kernels.common.runtime cimport resized
from outlast._kernels.curves.tabulate cimport allowed_error
from outlast._kernels.common.vector cimport outlast_piece, piece_value
from outlast._kernels.renewal.window cimport append, fill

cdef int FEW = 30  # members that cost no more than anchors and their likely split
cdef double WIDEST = 2.2  # of a cohort's places; a wider one would seldom fit


cdef class Cohort:
    """`make_member(age)` gives the position of one member.

    With `places`, the rising coordinates of the ages, `make_anchor(place)` gives one in between.
    """

    def __init__(self, list ages, make_member, places=None, make_anchor=None):
        cdef Py_ssize_t size = len(ages)
        self.size, self.ages, self.places = size, ages, places
        self.make_member, self.make_anchor = make_member, make_anchor
        if places is None or size <= FEW:
            self.hold([make_member(age) for age in ages])
            return
        cdef double low = places[0], width = places[size - 1] - low
        if not 1e-9 < width <= WIDEST:
            self.split()
            return
        self.hold([make_anchor(low + 0.5 * width * (1 + nodes()[i])) for i in range(NODES)])
        self.anchors = <Window *>resized(NULL, NODES * sizeof(Window))
        memset(self.anchors, 0, NODES * sizeof(Window))

    def __dealloc__(self):
        free(self.positions)
        if self.anchors != NULL:
            for i in range(NODES):
                free(self.anchors[i].levels.data)
                free(self.anchors[i].errors.data)
            free(self.anchors)

    cdef int hold(self, list positions) except -1:
        self.held = positions
        self.positions = <PyObject **>resized(NULL, len(positions) * sizeof(PyObject *))
        for i, position in enumerate(positions):
            self.positions[i] = <PyObject *><Position?>position
        return 0

    cdef int split(self) except -1:
        places, make = np.asarray(self.places), self.make_member
        width = places[self.size - 1] - places[0]
        cut = self.size // 2
        if width > 1e-9:
            cut = int(np.searchsorted(places, places[self.size - 1] - min(width / 2, WIDEST)))
        younger = Cohort(self.ages[:cut], make, places[:cut], self.make_anchor)
        self.older = Cohort(self.ages[cut:], make, places[cut:], self.make_anchor)
        self.younger = younger
        return 0

    cdef int take_count(
        self, Window *windows, const Question *question, Py_ssize_t count
    ) except -1 nogil:
        """Append one count to the members' windows. Returns whether the anchors fit it."""
        cdef double levels[NODES]
        cdef double worst = 0, smallest = INFINITY, error
        cdef const Window *anchor
        cdef Reading reading
        cdef outlast_piece piece
        cdef Py_ssize_t i, offset
        for i in range(NODES):
            anchor = &self.anchors[i]
            offset = count - anchor.sure - 1
            if 0 <= offset < anchor.length:
                reading.level = anchor.levels.data[offset]
                reading.error = anchor.errors.data[offset]
            else:
                (<Position>self.positions[i]).read(count, &question.at, False, &reading)
            if not fabs(reading.level) <= (<Position>self.positions[i]).trusted:
                return 0
            levels[i] = reading.level
            worst, smallest = max(worst, reading.error), min(smallest, fabs(reading.level))
        error = fit(levels, self.places[0], self.places[self.size - 1], &piece)
        # The error oscillates over the members, so it does not add up as a fold's does.
        cdef double tolerance = 4 * (<Position>self.positions[0]).tolerance
        if not error <= allowed_error(tolerance, question.depth - 28, smallest) + worst:
            return 0
        for i in range(self.size):
            if windows[i].sure + windows[i].length == count - 1:
                append(&windows[i], question, piece_value(&piece, self.places[i]), worst)
        return 1

    cdef int interpolate(self, Window *windows, const Question *question) except -1 nogil:
        cdef int64_t count, sure = question.last, last = 0
        cdef Py_ssize_t i
        for i in range(NODES):
            fill(&self.anchors[i], <Position>self.positions[i], question)
            sure = min(sure, self.anchors[i].sure)
            last = max(last, self.anchors[i].sure + self.anchors[i].length)
        for i in range(self.size):
            windows[i].sure, windows[i].length = sure, 0
        for count in range(sure + 1, last + 1):
            if not self.take_count(windows, question, count):
                return 0
        return 1

    cdef int fill_all(self, Window *windows, const Question *question) except -1 nogil:
        cdef Py_ssize_t i
        if self.younger is None:
            if self.anchors == NULL:
                for i in range(self.size):
                    fill(&windows[i], <Position>self.positions[i], question)
                return 0
            if self.interpolate(windows, question):
                return 0
            with gil:
                self.split()
        self.younger.fill_all(windows, question)
        return self.older.fill_all(windows + self.younger.size, question)
