"""Runs the replacements of cold-standby systems, on lives that the caller draws."""

from libc.math cimport INFINITY
from libc.stdint cimport int64_t
from libc.stdlib cimport free

from outlast._kernels.common.runtime cimport resized
from outlast._kernels.common.vector cimport BATCH, ops

SIDE_BY_SIDE = BATCH


def replace_in_batches(double[:, :, ::1] due, const double[:, :, ::1] lives):
    """For a few like positions. `due` is (batch, position, system), rising along the positions;
    `lives` is (batch, replacement, system). The next failure ends up at position 0."""
    cdef Py_ssize_t batch
    with nogil:
        for batch in range(due.shape[0]):
            ops().replace_earliest(
                &due[batch, 0, 0], due.shape[1], &lives[batch, 0, 0], lives.shape[1]
            )


cdef struct Unit:
    double due
    Py_ssize_t kind


cdef inline void sink(Unit *heap, Py_ssize_t size, Py_ssize_t place, Unit unit) noexcept nogil:
    """heap[size] is a sentinel, so the right child needs no check."""
    cdef Py_ssize_t child = 2 * place + 1
    while child < size:
        child += heap[child + 1].due < heap[child].due
        if not heap[child].due < unit.due:
            break
        heap[place] = heap[child]
        place, child = child, 2 * child + 1
    heap[place] = unit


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
    cdef Unit *heap = <Unit *>resized(NULL, (size + 1) * sizeof(Unit))
    heap[size].due = INFINITY
    try:
        with nogil:
            for system in range(first_lives.shape[0]):
                for i in range(size - 1, -1, -1):
                    sink(heap, size, i, Unit(first_lives[system, i], kinds[i]))
                for _ in range(replacements[system]):
                    kind = heap[0].kind
                    if left[kind] == 0:
                        with gil:
                            refill(kind)
                        left[kind] = pools.shape[1]
                    left[kind] -= 1
                    sink(heap, size, 0, Unit(heap[0].due + pools[kind, left[kind]], kind))
                out[system] = heap[0].due
    finally:
        free(heap)
