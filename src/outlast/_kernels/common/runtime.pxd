# Memory and Ctrl-C, for code that runs without the GIL. The caller frees what it is given.

from cpython.exc cimport PyErr_CheckSignals
from cpython.module cimport PyImport_ImportModule
from cpython.ref cimport PyObject
from libc.stdlib cimport realloc
from libc.string cimport memset


cdef struct Buffer:
    double *data
    ptrdiff_t capacity


cdef inline void *resized(void *memory, size_t size) except NULL nogil:
    """On failure `memory` is still the caller's."""
    memory = realloc(memory, size if size else 1)
    if memory == NULL:
        with gil:
            raise MemoryError()
    return memory


cdef inline double *reserve(Buffer *buffer, ptrdiff_t count) except NULL nogil:
    """Room for `count` values; the old ones are kept. Growth by half keeps the copying linear."""
    if count >= buffer.capacity:
        buffer.data = <double *>resized(buffer.data, (count + count // 2 + 16) * sizeof(double))
        buffer.capacity = count + count // 2 + 16
    return buffer.data


cdef inline void *zeroed(size_t count, size_t size) except NULL nogil:
    return memset(resized(NULL, count * size), 0, count * size)


cdef inline PyObject **borrowed(list objects) except NULL:
    """Pointers that are good while the list holds these objects."""
    cdef PyObject **pointers = <PyObject **>zeroed(len(objects), sizeof(PyObject *))
    for i in range(len(objects)):
        pointers[i] = <PyObject *>objects[i]
    return pointers


cdef inline object copied(const double *values, Py_ssize_t size):
    """As a NumPy array."""
    import numpy
    return numpy.frombuffer(bytearray((<const char *>values)[:size * sizeof(double)]))


cdef inline int check_interrupt(double *total, double nanoseconds) except -1 nogil:
    """Add a rough cost to the caller's running total, and look for Ctrl-C about every 50 ms.
    That is soon enough for a person, and rare enough that taking the GIL costs nothing."""
    total[0] += nanoseconds
    if total[0] > 5e7:
        total[0] = 0
        with gil:
            PyErr_CheckSignals()
            PyImport_ImportModule("outlast._lib.stopping").check_not_stopped()
    return 0
