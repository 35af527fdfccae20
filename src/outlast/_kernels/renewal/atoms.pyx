"""The atoms of the time of a position's next failure, from those of the last one and of a life.

    an atom at max(x, s x + y) with the mass p q, for each atom (x, p) and each atom (y, q)

For each y those times rise with x, so they are merged into a rising list, one y after another.

Symbols
    x, p    times, masses      the atoms of the time of the last failure
    y, q    shifts, weights    the atoms of the life
    s       pace               1 less the dormancy

Preconditions
    The times rise, and are finite and not negative. So are the shifts. 0 <= s <= 1.

Source
    The definition of a sum of independent lives; docs/methods.md, "Spares that are not ideal".

Accuracy
    The masses are sums of positive terms. Discrete lives are held against enumeration in
    tests/standby/test_irregular_lives.py.
"""

import numpy as np

from outlast._kernels.common.runtime cimport check_interrupt


cdef struct Atom:
    double time, mass


cdef inline Py_ssize_t append(Atom *atoms, Py_ssize_t count, Atom atom, double tie) noexcept nogil:
    """Returns the new count. Of two times that differ only by rounding, the heavier is kept."""
    if count == 0 or atom.time > atoms[count - 1].time * (1 + tie):
        atoms[count] = atom
        return count + 1
    if atom.mass > atoms[count - 1].mass:
        atoms[count - 1].time = atom.time
    atoms[count - 1].mass += atom.mass
    return count


def add_atoms(
    const double[::1] times, const double[::1] masses, const double[::1] shifts,
    const double[::1] weights, double pace, double tie, double horizon, double least,
    Py_ssize_t max_count,
):
    """The times and masses up to the horizon, and the mass past it; None past `max_count` atoms.

    Times within the share `tie` of each other are one. Products below `least` are left out.
    """
    cdef Py_ssize_t size = times.shape[0], i, k, old, old_count, count = 0
    lists = np.empty((2, min(max_count, size * shifts.shape[0]) + size + 1, 2))
    cdef double[:, :, ::1] memory = lists
    cdef Atom *source
    cdef Atom *merged
    cdef Atom atom
    cdef double beyond = 0, work = 0
    with nogil:
        for k in range(shifts.shape[0]):
            source, merged = <Atom *>&memory[k % 2, 0, 0], <Atom *>&memory[1 - k % 2, 0, 0]
            old, old_count, count = 0, count, 0
            for i in range(size):
                atom = Atom(max(times[i], pace * times[i] + shifts[k]), masses[i] * weights[k])
                if atom.time > horizon:
                    beyond += atom.mass
                elif atom.mass >= least:
                    while old < old_count and source[old].time <= atom.time:
                        count, old = append(merged, count, source[old], tie), old + 1
                    count = append(merged, count, atom, tie)
            for i in range(old, old_count):
                count = append(merged, count, source[i], tie)
            if count > max_count:
                break
            check_interrupt(&work, 5.0 * (size + count))
    if count > max_count:
        return None
    found = lists[shifts.shape[0] % 2, :count]
    return found[:, 0].copy(), found[:, 1].copy(), beyond
