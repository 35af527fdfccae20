"""Runs the replacements of cold-standby systems, on lives that the caller draws.

    for each spare:  the least of the due times  +=  the next life
    the system's life  =  the least due time that is left

Symbols
    due     for each position, the time at which its unit fails
    kind    which of the distinct lives a position has

Preconditions
    There is at least one position, and no life is NaN. The shapes are as each function says.

Source
    The definition of the system. It shares no code with the exact route, which it checks.

Accuracy
    Exact but for the rounding of the sums. Samples pass binomial tests against the exact route:
    test_fleets_agree_with_simulation in tests/standby/test_fleets.py.
"""

from libc.math cimport INFINITY
from libc.stdint cimport int64_t

from outlast._kernels.common.vector cimport BATCH, ops

BATCH_SIZE = BATCH


def replace_in_batches(double[:, :, ::1] due, const double[:, :, ::1] lives):
    """For a few like positions, in batches of BATCH_SIZE systems, one in each lane of a vector.

    `due` is (batch, position, system), and rises along the positions before and after. `lives` is
    (batch, replacement, system).
    """
    with nogil:
        for batch in range(due.shape[0]):
            ops().replace_earliest(
                &due[batch, 0, 0], due.shape[1], &lives[batch, 0, 0], lives.shape[1]
            )


cdef struct Unit:
    double due
    Py_ssize_t kind


cdef inline void sift_down(Unit *heap, Py_ssize_t size, Py_ssize_t i, Unit unit) noexcept nogil:
    """heap[size] is a sentinel, so the right child needs no check."""
    cdef Py_ssize_t child = 2 * i + 1
    while child < size:
        child += heap[child + 1].due < heap[child].due
        if not heap[child].due < unit.due:
            break
        heap[i] = heap[child]
        i, child = child, 2 * child + 1
    heap[i] = unit


def replace_one_by_one(
    const double[:, ::1] first_lives,
    const int64_t[::1] kinds,
    const int64_t[::1] replacements,
    double[:, ::1] pools,
    int64_t[::1] left,
    refill,
    double[::1] out,
):
    """For any fleet: a row of `first_lives` per system, and a kind of life per position.

    Spares come off the end of `pools[kind, :left[kind]]`; `refill(kind)` fills that row again.
    """
    cdef Py_ssize_t size = first_lives.shape[1], system, i, kind, _
    cdef bytearray memory = bytearray((size + 1) * sizeof(Unit))
    cdef Unit *heap = <Unit *><char *>memory
    heap[size].due = INFINITY
    with nogil:
        for system in range(first_lives.shape[0]):
            for i in range(size - 1, -1, -1):
                sift_down(heap, size, i, Unit(first_lives[system, i], kinds[i]))
            for _ in range(replacements[system]):
                kind = heap[0].kind
                if left[kind] == 0:
                    with gil:
                        refill(kind)
                    left[kind] = pools.shape[1]
                left[kind] -= 1
                sift_down(heap, size, 0, Unit(heap[0].due + pools[kind, left[kind]], kind))
            out[system] = heap[0].due
