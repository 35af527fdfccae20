# Arrays for code that runs without the GIL. The caller frees them.

from cpython.ref cimport PyObject
from libc.string cimport memset

from outlast._kernels.common.runtime cimport resized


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
