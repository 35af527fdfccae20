"""The orthonormal Legendre basis on [0, 1], and the matrices that halve and shift a series in it.

    p_k(y) = sqrt(2k + 1) P_k(2y - 1),    (y - 1/2) p_k = b_k p_(k-1) + b_(k+1) p_(k+1)

A polynomial on a cell that is shifted right by y, with 0 <= y < 1, lies partly on its own cell and
partly on the next. Its projections on the two have the matrices

    W(y)[j, k] = integral over [y, 1] of p_j(x - y) p_k(x) dx
    A(y)[j, k] = integral over [0, y] of p_j(x + 1 - y) p_k(x) dx

Both are polynomials in y of a degree below ORDERS. So their integrals over any measure in y are
exact sums of its first ORDERS Legendre moments, times their own Legendre coefficients.

Every matrix is stored with a row for each input term, as `add_rows` takes it.

    field of Basis          holds
    nodes, weights          the Gauss-Legendre rule of ORDERS points
    at_one                  p_k(1); p_k(0) is (-1)^k times that
    steps, inverse_steps    b_k and 1 / b_k
    to_half[side]           from a series to its restriction to the left (0) or right (1) half
    from_half[side]         from a series on a half to its projection on the whole
    moments_from_half[side] from a measure's moments on a half to those on the whole
    within, across          the Legendre coefficients of W and of A, a matrix for each order
    lost_per_shift          those of (I - W(y)) / y
    across_per_shift        those of A(y) / y

The last two go with the moments of y times a measure, which keep their digits however small the
shifts are. The rule is exact for every integral here, so the only error is rounding.
"""

import numpy as np

from libc.string cimport memcpy

from outlast._lib.quadrature import gauss_legendre

cdef dict published = {}


def basis(y, int count=TERMS):
    """The first polynomials at y, along a new last axis."""
    scales = np.sqrt(2 * np.arange(count) + 1)
    return np.polynomial.legendre.legvander(2 * np.asarray(y) - 1, count - 1) * scales


def unit_rule(int count=TERMS):
    """Gauss-Legendre nodes and weights on [0, 1].

    The weights come from Christoffel's sum, which is right to the last bits, where NumPy's are off
    by up to 1e-13.
    """
    nodes = 0.5 * (1 + gauss_legendre(count).nodes)
    return nodes, 1 / np.sum(basis(nodes, count) ** 2, axis=-1)


cdef const Basis *shared_basis() except NULL:
    """Filled on first use, so that importing stays quick.

    Threads that race each fill their own. The first is kept, and never written again.
    """
    if not published:
        published.setdefault("basis", filled_basis())
    cdef bytearray memory = published["basis"]
    return <const Basis *><char *>memory


cdef int store(void *target, values) except -1:
    cdef const double[::1] flat = np.ascontiguousarray(values).ravel()
    memcpy(target, &flat[0], flat.shape[0] * sizeof(double))
    return 0


cdef bytearray filled_basis():
    cdef bytearray memory = bytearray(sizeof(Basis))
    cdef Basis *own = <Basis *><char *>memory
    nodes, weights = unit_rule(ORDERS)
    orders = np.arange(ORDERS)
    steps = orders[1:] / (2 * np.sqrt(4 * orders[1:] ** 2 - 1))
    to_series = basis(nodes, ORDERS).T * weights
    halves = np.array([np.tril((to_series @ basis((nodes + c) / 2, ORDERS)).T) for c in (0, 1)])
    halves[:, 0, 0] = 1
    store(own.nodes, nodes)
    store(own.weights, weights)
    store(own.at_one, np.sqrt(2 * orders + 1))
    store(&own.steps[1], steps)
    store(&own.inverse_steps[1], 1 / steps)
    store(own.to_half, halves[:, :TERMS, :TERMS])
    store(own.from_half, 0.5 * halves[:, :TERMS, :TERMS].swapaxes(1, 2))
    store(own.moments_from_half, halves.swapaxes(1, 2))

    def overlaps(source, target):
        products = (basis(source) * weights[:, None]).swapaxes(1, 2) @ basis(target)
        return products.reshape(ORDERS, SQUARE)

    y = nodes[:, None]
    within = (1 - y) * overlaps((1 - y) * nodes, y + (1 - y) * nodes)
    across_per_shift = overlaps(1 - y + y * nodes, y * nodes)
    lost_per_shift = (np.eye(TERMS).ravel() - within) / y
    # What a constant loses is what the next cell gains: equal to the bit, so constants persist.
    lost_per_shift[:, :TERMS] = across_per_shift[:, :TERMS]
    to_lower_series = (orders < ORDERS - 1)[:, None] * to_series  # dividing by y costs a degree
    store(own.within, to_series @ within)
    store(own.across, to_series @ (y * across_per_shift))
    store(own.lost_per_shift, to_lower_series @ lost_per_shift)
    store(own.across_per_shift, to_lower_series @ across_per_shift)
    return memory
