"""A smooth density on an interval, from costly values of its log, which need not be normalized.

The log is interpolated at Chebyshev nodes, on panels that are halved until the last terms of their
series are small. Masses are sums of Gauss-Legendre rules, on cells where the log varies little.
"""

import math
from collections.abc import Callable

import numpy as np
from numpy.polynomial import chebyshev

from outlast._lib.arrays import Floats, Integers
from outlast._lib.quadrature import gauss_legendre

_DEGREE = 20
_NODES = chebyshev.chebpts2(_DEGREE + 1)
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(_NODES, _DEGREE)).T
_ATOL = 2e-10  # in the last terms, and so about in the density, relatively
_ROUNDING = 4e-15  # of the logs' own size, which no interpolation removes
_DEPTH = 50.0  # farther than this below the peak, the tolerance grows as the density falls
_MAX_NOISE = 1e-6  # smaller last terms that a halving does not halve are noise
_MAX_PANELS, _MAX_HALVINGS = 100, 60
_RULE = gauss_legendre(8)
_CELLS, _MAX_RISE = 4, 2.0  # in a panel at first; and over a cell, where the rule keeps 13 digits
_NEWTON_STEPS = 4  # from within a cell, these leave only rounding


class InterpolatedDensity:
    """`log_function` is finite between the ascending `edges`, and `noise` is its absolute error.

    `error` estimates that of the interpolated log, where the density is not negligible.
    """

    def __init__(
        self, log_function: Callable[[Floats], Floats], edges: Floats, noise: float = 0.0
    ) -> None:
        self._starts, self._widths, self._series, errors = _interpolated(log_function, edges, noise)
        level = float(self._series[:, 0].max())  # a large one would round the other terms away
        self._series[:, 0] -= level
        self.error = float(errors.max())
        self.low, self.high = float(edges[0]), float(edges[-1])
        self._edges = self._cells()
        masses = self._log_masses(self._edges[:-1], self._edges[1:])
        total = float(np.logaddexp.reduce(masses))
        self._series[:, 0] -= total
        masses -= total
        self.log_integral = level + total
        self.log_peak = float(self.log_density(self._edges).max())
        self._log_cdf = np.append(-math.inf, np.logaddexp.accumulate(masses))
        self._log_sf = np.append(np.logaddexp.accumulate(masses[::-1])[::-1], -math.inf)

    def log_density(self, x: Floats) -> Floats:
        """Within the interval."""
        panels = np.maximum(np.searchsorted(self._starts, x, "right") - 1, 0)
        places = np.clip(2 * (x - self._starts[panels]) / self._widths[panels] - 1, -1, 1)
        terms = np.cos(np.arccos(places)[..., None] * np.arange(_DEGREE + 1))
        result: Floats = np.einsum("...i,...i", terms, self._series[panels])
        return result

    def sf(self, x: float) -> float:
        point = np.array([min(max(x, self.low), self.high)])
        after = self._cell(np.searchsorted(self._edges, point)) + 1
        logs = np.logaddexp(self._log_sf[after], self._log_masses(point, self._edges[after]))
        return min(math.exp(logs[0]), 1.0)

    def quantile(self, log_odds: Floats) -> Floats:
        """At finite log-odds."""
        cells = self._cell(np.searchsorted(self._log_cdf - self._log_sf, log_odds))
        low, high = self._edges[cells], self._edges[cells + 1]
        # Within a cell the density is nearly exponential, which gives the start.
        is_lower, target = log_odds < 0, -np.logaddexp(0, np.abs(log_odds))
        near, far = np.where(is_lower, low, high), np.where(is_lower, high, low)
        before = np.where(is_lower, self._log_cdf[cells], self._log_sf[cells + 1])
        after = np.where(is_lower, self._log_cdf[cells + 1], self._log_sf[cells])
        share = (np.exp(target - after) - np.exp(before - after)) / -np.expm1(before - after)
        rise = np.clip(self.log_density(far) - self.log_density(near), -30, 30) + 1e-12
        x: Floats = near + (far - near) * np.log1p(np.clip(share, 0, 1) * np.expm1(rise)) / rise
        for _ in range(_NEWTON_STEPS):
            gone = self._log_masses(np.minimum(near, x), np.maximum(near, x))
            excess = np.expm1(np.logaddexp(before, gone) - target)
            step = excess * np.exp(np.minimum(target - self.log_density(x), 700))
            x = np.clip(x - np.where(is_lower, step, -step), low, high)
        return x

    def bounds(self, log_mass: float) -> tuple[float, float]:
        """Beyond each there is at most that mass."""
        low = np.searchsorted(self._log_cdf, log_mass, "right") - 1
        high = np.searchsorted(-self._log_sf, -log_mass)
        return float(self._edges[low]), float(self._edges[high])

    def _cell(self, places: Integers) -> Integers:
        return np.clip(places - 1, 0, self._edges.size - 2)

    def _log_masses(self, lows: Floats, highs: Floats) -> Floats:
        points, weights = _RULE.on_panels(lows, highs - lows)
        logs = self.log_density(points)
        largest = logs.max(axis=1)
        with np.errstate(divide="ignore"):
            result: Floats = np.log((weights * np.exp(logs - largest[:, None])).sum(axis=1))
        result += largest
        return result

    def _cells(self) -> Floats:
        steps = self._starts[:, None] + self._widths[:, None] * np.arange(_CELLS) / _CELLS
        edges = np.append(steps, self.high)
        for _ in range(_MAX_HALVINGS):
            middles = (edges[:-1] + edges[1:]) / 2
            ends, inner = self.log_density(edges), self.log_density(middles)
            logs = np.array([ends[:-1], inner, ends[1:]])
            depth = logs.max() - logs.max(axis=0)
            allowed = _MAX_RISE * np.maximum(1, (depth - _DEPTH) / 4)
            is_bent = np.abs(ends[:-1] + ends[1:] - 2 * inner) > allowed / 8
            is_coarse = (np.ptp(logs, axis=0) > allowed) | is_bent
            finer = np.union1d(edges, middles[is_coarse])
            if finer.size == edges.size:
                break
            edges = finer
        return edges


def _interpolated(
    log_function: Callable[[Floats], Floats], edges: Floats, noise: float
) -> list[Floats]:
    """The panels' starts, widths, series and errors, in order."""
    starts, widths, peak = edges[:-1], np.diff(edges), -math.inf
    kept: list[list[Floats]] = []
    count, before = starts.size, np.full(starts.size, math.inf)
    while starts.size:
        points = starts[:, None] + widths[:, None] * (1 + _NODES) / 2
        logs = log_function(points.ravel()).reshape(points.shape)
        largest = logs.max(axis=1)
        peak, series = max(peak, largest.max()), (logs - largest[:, None]) @ _TO_SERIES
        series[:, 0] += largest
        excess = np.maximum(peak - largest - _DEPTH, 0)
        allowed = np.minimum(_ATOL * np.exp(np.minimum(excess, 100) / 2), _ATOL + excess / 100)
        allowed += noise + _ROUNDING * np.abs(largest)
        errors = np.abs(series[:, -2:]).sum(axis=1)
        is_done = (errors <= allowed) | ((errors < _MAX_NOISE) & (2 * errors > before))
        count += int(np.count_nonzero(~is_done))
        is_done |= count > _MAX_PANELS
        kept.append([x[is_done] for x in (starts, widths, series, errors, largest)])
        before = np.tile(errors[~is_done], 2)
        starts, widths = starts[~is_done], widths[~is_done] / 2
        starts, widths = np.append(starts, starts + widths), np.tile(widths, 2)
    starts, widths, series, errors, largest = map(np.concatenate, zip(*kept, strict=True))
    errors[largest < peak - _DEPTH] = 0
    return [x[np.argsort(starts)] for x in (starts, widths, series, errors)]
