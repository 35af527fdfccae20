from cpython.ref cimport PyObject

from outlast._kernels.renewal.window cimport Question, Window


cdef class Cohort:
    cdef Py_ssize_t size
    cdef list ages
    cdef object make_member, make_anchor
    cdef const double[::1] places
    cdef list held  # owns what `positions` points to
    cdef PyObject **positions
    cdef Window *anchors
    cdef Cohort younger, older

    cdef int hold(self, list positions) except -1
    cdef int split(self) except -1
    cdef int take_count(
        self, Window *windows, const Question *question, Py_ssize_t count
    ) except -1 nogil
    cdef int interpolate(self, Window *windows, const Question *question) except -1 nogil
    cdef int fill_all(self, Window *windows, const Question *question) except -1 nogil
