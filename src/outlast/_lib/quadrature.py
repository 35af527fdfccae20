"""Gauss-Legendre rules, for Python and for the kernels."""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from outlast._lib.arrays import Floats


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


def to_legendre_series(nodes: Floats) -> Floats:
    """The matrix from values at the nodes to the Legendre coefficients of their interpolant."""
    return np.linalg.inv(legendre.legvander(nodes, nodes.size - 1)).astype(float)
