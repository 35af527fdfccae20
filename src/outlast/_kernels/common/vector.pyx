"""Chooses the instruction set, and holds the primitives that Python calls directly.

Other kernels call `ops()` for the table of functions in csrc/vector.h, which states their formulas
and accuracy. It is the best set that the processor runs, unless OUTLAST_SIMD names another. Arrays
must not be empty. `elementwise`, `dot` and `convolve` exist so that test_vector.py can compare each
set with NumPy.
"""

import os
import warnings

import numpy as np

from libc.float cimport DBL_MIN


cdef extern from "vector.h" nogil:
    const outlast_vector_ops *outlast_vector_available(int rank)
    const outlast_vector_ops outlast_vector_portable


cdef const outlast_vector_ops *chosen = outlast_vector_available(0)


cdef const outlast_vector_ops *ops() noexcept nogil:
    return chosen


def instruction_sets():
    """The sets that this processor runs, best first."""
    names = []
    while outlast_vector_available(len(names)) != NULL:
        names.append(outlast_vector_available(len(names)).name.decode())
    return names


def in_use():
    return chosen.name.decode()


def is_portable():
    return chosen == &outlast_vector_portable


def use(name):
    global chosen
    chosen = outlast_vector_available(instruction_sets().index(name))


def raise_to_power(double[::1] x, double exponent):
    """exp(exponent log x) in place, for finite x >= 0 and a positive exponent."""
    cdef ptrdiff_t i, n = x.shape[0]
    with nogil:
        for i in range(n):
            x[i] = max(x[i], DBL_MIN)
        chosen.log(&x[0], n, &x[0])
        for i in range(n):
            x[i] *= exponent
        chosen.exp(&x[0], n, &x[0])


def elementwise(name, const double[::1] x):
    """The name is "exp", "log" or "expit"."""
    result = np.empty(x.shape[0])
    cdef double[::1] out = result
    if name == "expit":
        chosen.expit(&x[0], x.shape[0], 1.0, &out[0])
    else:
        (chosen.exp if name == "exp" else chosen.log)(&x[0], x.shape[0], &out[0])
    return result


def dot(const double[::1] a, const double[::1] b):
    return chosen.dot(&a[0], &b[0], min(a.shape[0], b.shape[0]))


def convolve(const double[::1] a, b, ptrdiff_t terms):
    cdef const double[::1] padded = np.pad(b, PADDING)
    result = np.empty(terms + PADDING)
    cdef double[::1] out = result
    chosen.convolve(&a[0], a.shape[0], &padded[PADDING], len(b), terms, &out[0])
    return result[:terms]


def _obey_environment():
    wanted = os.environ.get("OUTLAST_SIMD", "").strip().lower()
    if wanted in instruction_sets():
        use(wanted)
    elif wanted:
        warnings.warn(
            f"OUTLAST_SIMD={wanted!r} is not one of this processor's instruction sets "
            f"({', '.join(instruction_sets())}); using {in_use()}",
            RuntimeWarning,
        )


_obey_environment()
