"""The measures of a cycle's length, by state and outcome, as polynomial panels and atoms.

integrand.py says what the densities are, partition.py where the panels lie, and refinement.py
which of them to split.
"""

from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from outlast._lib.arrays import Floats
from outlast._lib.quadrature import gauss_legendre

NODES, WEIGHTS = gauss_legendre(16)  # as many as a cell of the Volterra solver has terms
PROBES = np.concatenate([[-1], NODES, [1]])  # a panel's edges show what its nodes miss
# From the values at the nodes to the Legendre coefficients.
TO_LEGENDRE = legendre.legvander(NODES, 15) * WEIGHTS[:, None] * (np.arange(16) + 0.5)


class Mesh(NamedTuple):
    """Panel i is anchors[i] + [lows[i], highs[i]], which keeps its digits next to a breakpoint."""

    anchors: Floats
    lows: Floats
    highs: Floats
    values: Floats  # state, outcome, panel, node: the density times half the panel's width
    atom_times: Floats
    atoms: Floats  # state, outcome, atom
    earliest: Floats  # state, outcome; inf where it cannot happen, however small the probability
    latest: Floats
    error: float  # relative, of the integrals
    diverges: bool  # the highest moment's integrand was still rising where floats end

    def times(self, places: Floats) -> Floats:
        """By panel, at places that run from 0 to 2 across it."""
        half = 0.5 * (self.highs - self.lows)[:, None]
        return self.anchors[:, None] + (self.lows[:, None] + half * places)
