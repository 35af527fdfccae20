"""Runs the replacements of standby systems, on lives that the caller draws.

    for each spare, with u the least of the due times:
        if its life > dormancy u and its shelf life > u:  that due time = (1 - dormancy) u + life
    the system's life  =  the least due time that is left

Symbols
    due         for each position, the time at which its unit fails
    kind        which of the distinct lives a position's spares have
    dormancy    the pace at which a spare ages in the store, from 0 to 1

Preconditions
    There is at least one position, and no life is NaN; one may be 0 or infinite. The shapes are
    as each function says.

Source
    The definition of the system. It shares no code with the exact route, which it checks.

Accuracy
    Exact but for the rounding of the sums. Samples pass binomial tests against the exact route:
    test_fleets_agree_with_simulation in tests/standby/test_fleets.py, and against a Markov chain
    and an enumeration: tests/standby/test_simulated_stores.py.
"""

from libc.math cimport INFINITY
from libc.stdint cimport int64_t

from outlast._kernels.common.vector cimport BATCH, ops

BATCH_SIZE = BATCH

# A shelf life this close to a due time ends at it: 0.7 + 0.1 rounds to less than 0.8.
cdef double TIE_RTOL = 1e-14


def replace_in_batches(double[:, :, ::1] due, const double[:, :, ::1] lives):
    """For a few positions and like cold spares, in batches of BATCH_SIZE systems, one to a lane.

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


cdef inline double take(
    double[:, ::1] pools, int64_t[::1] left, Py_ssize_t kind, refill
) except -1 nogil:
    if left[kind] == 0:
        with gil:
            refill(kind)
        left[kind] = pools.shape[1]
    left[kind] -= 1
    return pools[kind, left[kind]]


def replace_one_by_one(
    const double[:, ::1] first_lives,
    const int64_t[::1] kinds,
    const int64_t[::1] replacements,
    double[:, ::1] pools,
    int64_t[::1] left,
    refill,
    double dormancy,
    bint has_shelf_life,
    double[::1] out,
):
    """For any fleet: a row of `first_lives` per system, and a kind of spare per position.

    Spares come off the end of `pools[kind, :left[kind]]`; `refill(kind)` fills that row again.
    Shelf lives, if there are any, come from the last row.
    """
    cdef Py_ssize_t size = first_lives.shape[1], shelf = pools.shape[0] - 1, system, i, kind, _
    cdef double now, life
    cdef bytearray memory = bytearray((size + 1) * sizeof(Unit))
    cdef Unit *heap = <Unit *><char *>memory
    heap[size].due = INFINITY
    with nogil:
        for system in range(first_lives.shape[0]):
            for i in range(size - 1, -1, -1):
                sift_down(heap, size, i, Unit(first_lives[system, i], kinds[i]))
            for _ in range(replacements[system]):
                now, kind = heap[0].due, heap[0].kind
                if has_shelf_life and take(pools, left, shelf, refill) <= now * (1 + TIE_RTOL):
                    continue
                life = take(pools, left, kind, refill)
                if dormancy and life <= dormancy * now:
                    continue
                sift_down(heap, size, 0, Unit((1 - dormancy) * now + life, kind))
            out[system] = heap[0].due
