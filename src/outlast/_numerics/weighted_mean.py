"""The mean of a costly, smooth function under a cheap density, with digits in small tails.

The function is interpolated, and only the interpolant is integrated. It is given by its logs, or
for a probability by its log-odds, which stay smooth where the probability itself is a sharp step.
Each panel interpolates at 5, 9 or 17 Chebyshev nodes, and is halved if that is not enough. Its
error is the effect on the mean of a change by the last two terms of its series.
"""

import math
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from outlast._lib.arrays import Flags, Floats, log_complement
from outlast._lib.quadrature import gauss_legendre
from outlast._numerics.precision import Estimate

_MIN_DEGREE, _MAX_DEGREE = 4, 16
_EDGES = np.linspace(-1, 1, 17)
_POINTS, _WEIGHTS = (x.ravel() for x in gauss_legendre(12).on_panels(_EDGES[:-1], np.diff(_EDGES)))
# That rule keeps nine digits while a log rises by at most so much between two of its points. The
# terms beside a steeper rise are taken to be in doubt by the second figure.
_MAX_RISE, _STEEP_ERROR = 1.0, 0.1
_MAX_LOG = 600.0  # values are clipped to this, or to this far below the largest of their panel
_ROUGH = 0.1  # with last terms above this, the interpolant is not believed between the nodes
_HOPELESS = 1.0  # and above this, more nodes are not worth trying
_MAX_REFINEMENTS = 150

# For each of the points a row of values, and a row of their absolute errors.
Function = Callable[[Floats], tuple[Floats, Floats]]


@cache
def _rule(degree: int) -> tuple[Floats, Floats, Floats]:
    """The nodes, and the maps from values there to the last two terms and to `_POINTS`."""
    steps = np.arange(_MAX_DEGREE + 1) - _MAX_DEGREE / 2
    nodes = np.sin(np.pi * steps / _MAX_DEGREE)[:: _MAX_DEGREE // degree]  # shared to the last bit
    to_series = np.linalg.inv(chebyshev.chebvander(nodes, degree))
    return nodes, to_series[-2:], chebyshev.chebvander(_POINTS, degree) @ to_series


class _Panel(NamedTuple):
    low: float
    high: float
    degree: int
    log_sums: Floats  # of the values, and then of the complements of the probabilities
    log_errors: Floats  # of the interpolation
    log_inherited: Floats
    is_hopeless: bool


class WeightedMean:
    """For a density on [low, high]. The nodes depend on that range alone, so callers may keep what
    they compute there. Not for use by two threads at once."""

    def __init__(self, log_density: Callable[[Floats], Floats], low: float, high: float) -> None:
        self._log_density, self._range = log_density, (low, high)
        self._log_weights: dict[tuple[float, float], Floats] = {}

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

        def panel(low: float, high: float, degree: int) -> _Panel:
            nodes = ((high + low) / 2 + (high - low) / 2 * _rule(degree)[0]).tolist()
            nodes[0], nodes[-1] = low, high
            if new := [x for x in nodes if x not in known]:
                known.update(zip(new, zip(*function(np.array(new)), strict=True), strict=True))
            values, errors = (np.array([known[x][i] for x in nodes]) for i in (0, 1))
            return self._panel(low, high, values, errors, is_log_odds)

        width = is_log_odds.size
        floors = np.where(
            np.append(is_log_odds, is_log_odds[is_log_odds]) | has_floor, log_floor, -(_MAX_LOG**2)
        )
        panels = [panel(*self._range, _MIN_DEGREE)]
        for remaining in range(_MAX_REFINEMENTS, -1, -1):
            sums = np.logaddexp.reduce([each.log_sums for each in panels])
            shares = np.exp([each.log_errors for each in panels] - np.maximum(sums, floors))
            if shares.sum(axis=0).max() <= rtol or not remaining:
                break
            low, high, degree, *_, is_hopeless = panels.pop(shares.max(axis=1).argmax())
            if degree < _MAX_DEGREE and not (is_hopeless and degree > _MIN_DEGREE):
                panels.append(panel(low, high, 2 * degree))
            else:
                halves = (low, (low + high) / 2), ((low + high) / 2, high)
                panels += [panel(*half, _MIN_DEGREE) for half in halves]
        log_errors = np.logaddexp.reduce([np.logaddexp(*each[4:6]) for each in panels])
        errors = np.exp(log_errors - np.maximum(sums, -(_MAX_LOG**2)))
        sums[:width][is_log_odds] -= sums[width:]
        errors[:width][is_log_odds] = np.maximum(errors[:width][is_log_odds], errors[width:])
        return Estimate(sums[:width], errors[:width])

    def _panel(
        self, low: float, high: float, values: Floats, errors: Floats, is_log_odds: Flags
    ) -> _Panel:
        if (log_weights := self._log_weights.get((low, high))) is None:
            radius = (high - low) / 2
            log_weights = self._log_density(low + radius * (1 + _POINTS)) + np.log(
                radius * _WEIGHTS
            )
            self._log_weights[low, high] = log_weights = log_weights[:, None]
        degree = len(values) - 1
        nodes, to_last_terms, to_points = _rule(degree)
        largest = values.max(axis=0)
        is_zero = ~is_log_odds & (largest == -math.inf)
        least = np.where(is_log_odds | is_zero, 0.0, largest) - _MAX_LOG
        values = np.clip(values, least, np.where(is_log_odds, _MAX_LOG, math.inf))
        change = np.abs(to_last_terms @ values).sum(axis=0)
        fitted = to_points @ values
        if (is_rough := change > _ROUGH).any():
            bounded = np.clip(fitted, values.min(axis=0), values.max(axis=0))
            fitted = np.where(is_rough, bounded, fitted)
        log_values, log_gains = _logs(fitted, is_log_odds)
        terms = log_values + log_weights
        terms[:, : is_zero.size][:, is_zero] = -math.inf
        scale = np.maximum(terms.max(axis=0), -(_MAX_LOG**2))
        weighted = np.exp(terms - scale)
        moved = weighted * np.exp(log_gains)

        def doubled(columns: Floats) -> Floats:
            return np.concatenate([columns, columns[..., is_log_odds]], axis=-1)

        log_errors = np.log(moved.sum(axis=0) * doubled(np.minimum(change, 1))) + scale
        if is_rough.any():  # then anything between the extremes at the nodes may be true
            logs = _logs(values, is_log_odds)[0]
            spread = logs.max(axis=0) + log_complement(-np.ptp(logs, axis=0))
            spread += np.logaddexp.reduce(log_weights)
            log_errors = np.where(doubled(is_rough & ~is_zero), spread, log_errors)
        is_steep = np.abs(np.diff(terms - np.log(_WEIGHTS)[:, None], axis=0)) > _MAX_RISE
        unresolved = np.log(_STEEP_ERROR * (weighted[1:] * is_steep).sum(axis=0)) + scale
        inherited = np.zeros(scale.size)
        if errors.any():
            nearest = np.abs(_POINTS[:, None] - nodes).argmin(axis=1)
            inherited = (moved * doubled(np.minimum(errors, 1))[nearest]).sum(axis=0)
        return _Panel(
            low,
            high,
            degree,
            np.log(weighted.sum(axis=0)) + scale,
            np.logaddexp(log_errors, unresolved),
            np.log(inherited) + scale,
            bool(change.max() > _HOPELESS or (unresolved > log_errors).all()),
        )


def _logs(values: Floats, is_log_odds: Flags) -> tuple[Floats, Floats]:
    """The logs of the values and then of the complements, and of their slopes in what is given."""
    log_odds = values[:, is_log_odds]
    lower = -np.logaddexp(0, -log_odds)
    upper = lower - log_odds
    logs, gains = np.concatenate([values, upper], axis=1), np.zeros(values.shape)
    logs[:, : is_log_odds.size][:, is_log_odds], gains[:, is_log_odds] = lower, upper
    return logs, np.concatenate([gains, lower], axis=1)
