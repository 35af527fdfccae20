"""The mean of a costly, smooth function under a cheap density, with digits in small tails.

The function is interpolated, and only the interpolant is integrated. It is given by its logs, or
for a probability by its log-odds, which stay smooth where the probability itself is a sharp step.
Each panel interpolates at 5, 9 or 17 Chebyshev nodes, and is halved if that is not enough.
"""

import math
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from outlast._kernels.special.weighted_panel import panel_means
from outlast._lib.arrays import Flags, Floats
from outlast._lib.quadrature import gauss_legendre
from outlast._numerics.precision import Estimate

_MIN_DEGREE, _MAX_DEGREE = 4, 16
_EDGES = np.linspace(-1, 1, 17)
_POINTS, _WEIGHTS = (x.ravel() for x in gauss_legendre(12).on_panels(_EDGES[:-1], np.diff(_EDGES)))
_BULK = 2.0  # the log density is within this of its peak over two deviations either way, if normal
_HOPELESS = 1.0  # with an error above this, more nodes are not worth trying
_MAX_REFINEMENTS = 150
_LOG_ZERO = -1e300

# For each of the points a row of values, and a row of their absolute errors.
Function = Callable[[Floats], tuple[Floats, Floats]]


@cache
def _rule(degree: int) -> tuple[list[float], Floats, Floats]:
    """The nodes, and the maps from values there to the last four terms and to `_POINTS`."""
    steps = np.arange(_MAX_DEGREE + 1) - _MAX_DEGREE / 2
    nodes = np.sin(np.pi * steps / _MAX_DEGREE)[:: _MAX_DEGREE // degree]  # shared to the last bit
    to_series = np.linalg.inv(chebyshev.chebvander(nodes, degree)).astype(float)
    to_points = chebyshev.chebvander(_POINTS, degree) @ to_series
    return nodes.tolist(), to_series[-4:].T.copy(), to_points.T.copy()


class _Panel(NamedTuple):
    low: float
    high: float
    degree: int
    worst_error: float  # of an interpolant


class WeightedMean:
    """For a density with one peak on [low, high]. The nodes depend on that alone, so callers may
    keep what they compute there. Not for use by two threads at once.

    Panels lie over z = asinh((x - center) / width), which gives a long tail few of the nodes. The
    width is that of the bulk of the density.
    """

    def __init__(self, log_density: Callable[[Floats], Floats], low: float, high: float) -> None:
        self._log_density, self._ends, bulk = log_density, (low, high), (low, high)
        for _ in range(2):  # the first grid may step over most of the bulk
            x = np.linspace(*bulk, _POINTS.size)
            logs = log_density(x)
            places = np.flatnonzero(logs >= logs.max() - _BULK)
            bulk = x[max(places[0] - 1, 0)], x[min(places[-1] + 1, x.size - 1)]
        self._center, self.width = float(bulk[0] + bulk[1]) / 2, float(bulk[1] - bulk[0])
        self._range = [math.asinh((x - self._center) / self.width) for x in (low, high)]
        self._log_densities: dict[tuple[float, float], Floats] = {}

    def _place(self, z: Floats) -> Floats:
        return np.minimum(
            np.maximum(self._center + self.width * np.sinh(z), self._ends[0]), self._ends[1]
        )

    def of(
        self,
        function: Function,
        is_log_odds: Flags,
        rtol: float,
        log_floor: float,
        has_floor: bool = False,
    ) -> Estimate:
        """The means of the function's columns, in the form that they have, with absolute errors.

        Each aims at the relative error `rtol`, but a probability only down to exp(log_floor), and
        with `has_floor` any other value too.
        """
        known: dict[float, tuple[Floats, Floats]] = {}
        panels: list[_Panel] = []
        logs: list[Floats] = []

        def add(low: float, high: float, degree: int) -> None:
            points, to_terms, to_points = _rule(degree)
            nodes = [low, *((high + low) / 2 + (high - low) / 2 * x for x in points[1:-1]), high]
            if new := [z for z in nodes if z not in known]:
                rows = zip(*function(self._place(np.array(new))), strict=True)
                known.update(zip(new, rows, strict=True))
            values, errors = np.array([known[z] for z in nodes]).transpose(1, 0, 2).copy()
            density = self._density_on(low, high)
            found, worst = panel_means(
                values, errors, is_log_odds, to_terms, to_points, density, _WEIGHTS
            )
            panels.append(_Panel(low, high, degree, worst))
            logs.append(found)

        floors = np.where(is_log_odds | has_floor, log_floor, _LOG_ZERO)
        add(self._range[0], self._range[1], _MIN_DEGREE)
        for remaining in range(_MAX_REFINEMENTS, -1, -1):
            stacked = np.array(logs)
            totals = np.logaddexp.reduce(stacked)
            scales = np.maximum(totals[0], floors)
            if (totals[1] - scales).max() <= math.log(rtol) or not remaining:
                break
            worst = int((stacked[:, 1] - scales).max(axis=(1, 2)).argmax())
            (low, high, degree, error), _ = panels.pop(worst), logs.pop(worst)
            if degree == _MIN_DEGREE or (degree < _MAX_DEGREE and error < _HOPELESS):
                add(low, high, 2 * degree)
            else:
                add(low, (low + high) / 2, _MIN_DEGREE)
                add((low + high) / 2, high, _MIN_DEGREE)
        sums = totals[0]
        errors = np.exp(np.logaddexp(totals[1], totals[2]) - np.maximum(sums, _LOG_ZERO))
        return Estimate(np.where(is_log_odds, sums[0] - sums[1], sums[0]), errors.max(axis=0))

    def _density_on(self, low: float, high: float) -> Floats:
        """The log of the density at a panel's points, per unit of those."""
        if (low, high) not in self._log_densities:
            radius = (high - low) / 2
            z = low + radius * (1 + _POINTS)
            log_jacobian = np.log(self.width * radius * np.cosh(z))
            self._log_densities[low, high] = self._log_density(self._place(z)) + log_jacobian
        return self._log_densities[low, high]
