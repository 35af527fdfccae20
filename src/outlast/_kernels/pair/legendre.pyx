"""The orthonormal Legendre basis on [0, 1]: halving a cell, and shifting a polynomial across it."""

import numpy as np

from libc.math cimport sqrt
from libc.string cimport memcpy

cdef Tables shared  # only the parts that are set at import
cdef dict published = {}

cdef int order
for order in range(ORDERS):
    shared.ends[order] = sqrt(2 * order + 1)
    if order:
        shared.steps[order] = order / (2 * sqrt(4 * order * order - 1))
        shared.inverse_steps[order] = 1 / shared.steps[order]


cdef void basis_rows(const double *y, int orders, double *rows) noexcept nogil:
    """A row of ORDERS values for each of two or more orders."""
    cdef int k, i
    for i in range(ORDERS):
        rows[i], rows[ORDERS + i] = 1, (y[i] - 0.5) * shared.inverse_steps[1]
    for k in range(2, orders):
        for i in range(ORDERS):
            rows[k * ORDERS + i] = shared.inverse_steps[k] * (
                (y[i] - 0.5) * rows[(k - 1) * ORDERS + i]
                - shared.steps[k - 1] * rows[(k - 2) * ORDERS + i]
            )


def basis(y, int count=TERMS):
    """The first polynomials at y, along a new last axis."""
    scales = np.sqrt(2 * np.arange(count) + 1)
    return np.polynomial.legendre.legvander(2 * np.asarray(y) - 1, count - 1) * scales


def gauss(int count):
    """Nodes and weights on [0, 1]."""
    nodes = 0.5 * (1 + np.polynomial.legendre.leggauss(count)[0])
    # These weights are right to the last bits, where NumPy's are off by up to 1e-13.
    return nodes, 1 / np.sum(basis(nodes, count) ** 2, axis=-1)


cdef int store(void *target, values) except -1:
    cdef const double[::1] flat = np.ascontiguousarray(values).ravel()
    memcpy(target, &flat[0], flat.shape[0] * sizeof(double))
    return 0


cdef const Tables *tables() except NULL:
    """Filled on first use, so that importing stays quick."""
    if not published:
        # Threads that race each fill their own. The first is kept, and never written again.
        published.setdefault("tables", filled_tables())
    cdef bytearray memory = published["tables"]
    return <const Tables *><char *>memory


cdef bytearray filled_tables():
    cdef bytearray memory = bytearray(sizeof(Tables))
    cdef Tables *own = <Tables *><char *>memory
    own[0] = shared
    nodes, weights = gauss(ORDERS)
    expand = basis(nodes, ORDERS).T * weights
    halves = np.array([np.tril((expand @ basis((nodes + c) / 2, ORDERS)).T) for c in (0, 1)])
    halves[:, 0, 0] = 1
    store(own.nodes, nodes)
    store(own.weights, weights)
    store(own.to_half, halves[:, :TERMS, :TERMS])
    store(own.from_half, 0.5 * halves[:, :TERMS, :TERMS].swapaxes(1, 2))
    store(own.moments_from_half, halves.swapaxes(1, 2))

    def overlaps(source, target):
        products = (basis(source) * weights[:, None]).swapaxes(1, 2) @ basis(target)
        return products.reshape(ORDERS, SQUARE)

    y = nodes[:, None]
    stays = (1 - y) * overlaps((1 - y) * nodes, y + (1 - y) * nodes)
    spills_per_shift = overlaps(1 - y + y * nodes, y * nodes)
    leaves_per_shift = ((np.eye(TERMS).ravel() - stays) / y).reshape(ORDERS, TERMS, TERMS)
    # What leaves a constant is what it spills: equal to the bit, so that constants persist.
    leaves_per_shift[:, 0] = spills_per_shift[:, :TERMS]
    below_the_top = (np.arange(ORDERS) < ORDERS - 1)[:, None] * expand
    store(own.stays, expand @ stays)
    store(own.spills, expand @ (y * spills_per_shift))
    store(own.leaves_per_shift, below_the_top @ leaves_per_shift.reshape(ORDERS, SQUARE))
    store(own.spills_per_shift, below_the_top @ spills_per_shift)
    return memory
