"""Simulates the cycles of a repairable pair, on times that the caller draws.

    symbol  name    is
    X       life    the life of the unit that starts work
    Y       due     the time to its inspection; infinite if there is none
    R       away    the time for which the other unit is away; 0 in the first cycle

If Y < R, the sliding strategy sets Y to R, and the economical one to infinity. The cycle lasts
min(X, Y), and the pair fails at its end if R is longer. Otherwise the unit goes to repair if
X <= Y, and to maintenance if not. That is the model of docs/pair.md, with no approximation.

Times must be 0 or more, and each state that is not marked safe must lead to failure or to a safe
one. tests/repair/test_simulation.py checks the draws.
"""

from libc.math cimport INFINITY

from outlast._kernels.common.runtime cimport check_interrupt

# The rows of the pools. The first three also name the state in which a cycle starts.
cdef enum:
    LIFE = 0
    START = 0
    REPAIR = 1
    MAINTENANCE = 2
    INSPECTION = 3

cdef double CYCLE_NANOSECONDS = 20


cdef class Pools:
    """A row of times for each of life, repair, maintenance and inspection.

    `refill(row)` writes new times at the start of that row, and says how many.
    """

    cdef double[:, ::1] times
    cdef Py_ssize_t left[4]
    cdef object refill

    def __init__(self, double[:, ::1] times, refill):
        self.times, self.refill = times, refill


cdef inline double take(Pools pools, int row) except -1 nogil:
    if pools.left[row] == 0:
        with gil:
            pools.left[row] = pools.refill(row)
    pools.left[row] -= 1
    return pools.times[row, pools.left[row]]


def run_cycles(Pools pools, str strategy, safe, double[::1] out):
    """A pair's life for each place in `out`; infinite once it enters a state that is `safe`."""
    cdef bint sliding = strategy == "sliding", economical = strategy == "economical"
    cdef bint[3] is_safe = safe
    cdef double work = 0, life, due, away, length, before, repeated, repeats
    cdef int state
    with nogil:
        for pair in range(out.shape[0]):
            # Equal lengths in a row are counted, so that k of them end at exactly k times one.
            before = repeated = repeats = 0
            state = START
            out[pair] = INFINITY
            while not is_safe[state]:
                check_interrupt(&work, CYCLE_NANOSECONDS)
                life, due = take(pools, LIFE), take(pools, INSPECTION)
                away = 0 if state == START else take(pools, state)
                if due < away:
                    due = away if sliding else INFINITY if economical else due
                length = min(life, due)
                if length == INFINITY:
                    break
                if length != repeated:
                    before += repeats * repeated
                    repeated, repeats = length, 0
                repeats += 1
                if away > length:
                    out[pair] = before + repeats * repeated
                    break
                state = REPAIR if life <= due else MAINTENANCE
