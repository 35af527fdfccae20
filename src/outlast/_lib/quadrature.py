"""Gauss-Legendre rules, for Python and for the kernels."""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from outlast._lib.arrays import Floats, Integers


class Rule(NamedTuple):
    """Nodes and weights on [-1, 1]. Rules are shared, so do not write to them."""

    nodes: Floats
    weights: Floats

    def on_panels(self, starts: Floats, widths: Floats) -> tuple[Floats, Floats]:
        """The nodes and the weights on each [start, start + width], a row for each."""
        half = widths[:, None] / 2
        return starts[:, None] + half * (1 + self.nodes), half * self.weights


@cache
def gauss_legendre(count: int) -> Rule:
    """Exact for polynomials of a degree below 2 * count."""
    return Rule(*legendre.leggauss(count))


def gauss_rules_of_masses(
    points: Floats, masses: Floats, sizes: Integers, count: int
) -> tuple[Floats, Floats]:
    """Nodes and weights, a row for each run of distinct, rising points with one of those sizes.

    Stieltjes' recurrence gives each run's Jacobi matrix, whose eigenvalues are the nodes.
    """
    starts = np.cumsum(sizes) - sizes
    lows, spans = points[starts], points[starts + sizes - 1] - points[starts]
    totals = np.add.reduceat(masses, starts)
    x = (points - np.repeat(lows, sizes)) / np.repeat(spans, sizes)
    current, previous = np.sqrt(masses / np.repeat(totals, sizes)), np.zeros(x.size)
    jacobi = np.zeros((sizes.size, count, count))
    for k in range(count):
        following = x * current - previous
        jacobi[:, k, k] = np.add.reduceat(following * current, starts)
        if k + 1 < count:
            following -= np.repeat(jacobi[:, k, k], sizes) * current
            jacobi[:, k + 1, k] = np.sqrt(np.add.reduceat(following * following, starts))
            norms = np.repeat(np.maximum(jacobi[:, k + 1, k], 1e-300), sizes)
            current, previous = following / norms, current * norms
    nodes, vectors = np.linalg.eigh(jacobi)
    nodes = lows[:, None] + spans[:, None] * np.clip(nodes, 0, 1)
    return nodes, totals[:, None] * vectors[:, 0] ** 2


def to_legendre_series(nodes: Floats) -> Floats:
    """The matrix from values at the nodes to the Legendre coefficients of their interpolant."""
    return np.linalg.inv(legendre.legvander(nodes, nodes.size - 1)).astype(float)
