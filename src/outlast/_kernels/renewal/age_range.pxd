from cpython.ref cimport PyObject

from outlast._kernels.renewal.count_range cimport CountRange, Query


cdef class AgeRange:
    cdef Py_ssize_t size
    cdef object ages, position_of, position_at
    cdef const double[::1] u
    cdef list owned  # keeps alive what `positions` points to
    cdef PyObject **positions  # of the nodes if there are any, or else of the members
    cdef CountRange *at_nodes
    cdef AgeRange younger, older  # once it is split

    cdef int fill_all(self, CountRange *members, const Query *query) except -1 nogil
