"""The integrals of a density from any point outward, from few of its values.

The log of the density is interpolated once, on panels that are halved until a polynomial fits.
Every integral is then taken of the interpolant. Masses and their errors are held as logs.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.polynomial.chebyshev import chebpts2, chebval, chebvander

from outlast._lib.arrays import EPSILON, Flags, Floats, Integers
from outlast._numerics.precision import RTOL

# A jump cannot hide between these nodes and an edge, and one at the edge is left outside.
_NODES = chebpts2(21) * (1 - 1e-9)
_MAX_NODE_SHIFT = 0.004  # a third of the least gap between nodes, so that rounding keeps them apart
_FIT_TOLERANCE = 4e-15  # of the log density; a fifth of what the finest table asks
_USELESS_ERROR = 0.03  # a polynomial that is off by more may swing far above its values
_MAX_DEPTH = 1e5  # of minus the log density; far past the deepest table
_LOG_TINY = -705.0  # a density a little smaller underflows
_MAX_LOG_DENSITY = 40.0  # a larger one would put a mass above 1 between neighbouring floats
_MAX_DECAY_LENGTH = 30.0  # taken for a density that stops without falling

# Halving a panel leaves a kink in one half, and noise in both. Several kinks look like noise at
# first, so it takes a few such halvings, unless the error is too small to matter to any result.
_NOISE_GAIN, _NOISE_HALVINGS, _HARMLESS_NOISE = 8, 3, 1e-11
_MAX_NOISE = 1e-4  # a larger error in a mass is more likely a shape that is still unresolved
_LOG_TAIL = math.log(1e-6)  # nearer the middle, a rough stretch says nothing of what lies beyond
_DEVIATIONS = 3  # the last coefficients estimate one standard deviation of an integral of noise
_MAX_HALVINGS = 500  # bounds the work on any function, and is enough to find ten jumps

# The tanh-sinh rule on (0, 1), which copes with a density that falls steeply from either end.
_STEP = 1 / 32
_TAU = _STEP * np.arange(-108, 109)[:, None]
_FRACTIONS = 1 / (1 + np.exp(-np.pi * np.sinh(_TAU)))
_WEIGHTS = _STEP * np.pi * np.cosh(_TAU) * _FRACTIONS * _FRACTIONS[::-1]
_DIGITS_GAINED = 1.6  # halving the step nearly doubles the digits

# From points to the nearest at which the density can be had, its log there, and the log of the
# number that was computed on the way, which is what may underflow.
LogDensity = Callable[[Floats], tuple[Floats, Floats, Floats]]


def _integrate(coefficients: Floats, start: Floats, stop: float) -> tuple[Floats, Floats]:
    """The log of the integral of exp(each Chebyshev series), and its relative error."""
    logs = chebval(start + (stop - start) * _FRACTIONS, coefficients.T, tensor=False)
    largest = logs.max(axis=0)
    terms = np.exp(logs - largest) * _WEIGHTS
    total = terms.sum(axis=0)
    error = np.abs(1 - 2 * terms[::2].sum(axis=0) / total) ** _DIGITS_GAINED
    return largest + np.log(total * np.abs(stop - start)), error


class _Panels(NamedTuple):
    low: Floats
    high: Floats
    coefficients: Floats
    log_mass: Floats
    error: Floats  # relative
    is_final: Flags  # halving it would gain nothing
    stalls: Floats  # how many of the halvings that led to it left both halves as bad

    @classmethod
    def fit(cls, log_density: LogDensity, low: Floats, high: Floats) -> Self:
        center, radius = (high + low)[:, None] / 2, (high - low)[:, None] / 2
        u, logs, computed = log_density(center + radius * _NODES)
        nodes, radius = (u - center) / radius, radius[:, 0]
        is_sliver = ~(np.abs(nodes - _NODES).max(axis=1) < _MAX_NODE_SHIFT)
        nodes[is_sliver] = _NODES
        is_known = np.isfinite(logs) & (logs < _MAX_LOG_DENSITY)
        top = logs.max(axis=1, where=is_known, initial=-math.inf)
        drop = top - logs.min(axis=1, where=is_known, initial=math.inf)
        values = np.where(is_known, logs - top[:, None], 0.0)[..., None]
        basis = chebvander(nodes, _NODES.size - 1)
        coefficients = np.linalg.solve(basis, values)[..., 0].astype(np.float64)
        error = np.abs(coefficients[:, -4:]).mean(axis=1)

        is_cut = ~is_known.all(axis=1)
        is_useless = is_cut | ~(error < _USELESS_ERROR)
        coefficients[is_useless] = 0
        log_mass, rule_error = _integrate(coefficients, np.full(low.size, -1.0), 1.0)
        coefficients[:, 0] += top
        error += rule_error
        tolerance = _FIT_TOLERANCE * (1 + np.abs(top))
        rounding = 2 * EPSILON * (1 + np.abs(u).max(axis=1)) * (1 + drop / radius)
        is_final = ~is_useless & (error < tolerance + rounding)
        error = np.where(is_useless, 1.0, np.where(error < tolerance, 0.0, error))

        # A density that stops may only have failed, so the mass that it would go on to is in doubt.
        error[is_cut] += np.minimum(1 / np.abs(drop), _MAX_DECAY_LENGTH / (2 * radius))[is_cut]
        is_flat = (drop < 1) & (is_known.sum(axis=1) > _NODES.size // 4)
        underflows = computed.max(axis=1, where=is_known, initial=-math.inf) < _LOG_TINY
        is_final |= is_sliver | (top < -_MAX_DEPTH) | (is_cut & (is_flat | underflows))
        log_mass += top + np.log(radius)
        return cls(low, high, coefficients, log_mass, error, is_final, np.zeros(low.size))

    def where(self, chosen: Flags | Integers) -> Self:
        columns: list[Any] = [column[chosen] for column in self]
        return type(self)(*columns)


def _refined(log_density: LogDensity, edges: Floats) -> _Panels:
    """Rising panels that cover the edges' range."""
    panels, halvings = _Panels.fit(log_density, edges[:-1], edges[1:]), 0
    while True:
        sure = np.where(panels.error < _USELESS_ERROR, panels.log_mass, -math.inf)
        beyond = np.append(_from_outside(sure)[1:], -math.inf)
        harm = panels.error * np.exp(np.fmin(panels.log_mass - beyond, 0))  # to any integral
        is_noise = panels.stalls >= np.where(harm < _HARMLESS_NOISE, 1, _NOISE_HALVINGS)
        is_open = ~(panels.is_final | is_noise | (harm < _FIT_TOLERANCE))
        halvings += int(is_open.sum())
        if halvings > _MAX_HALVINGS or not is_open.any():
            return _with_noise_carried(panels, harm, ~panels.is_final & (beyond < _LOG_TAIL))
        old = panels.where(is_open)
        middle = (old.low + old.high) / 2
        new = _Panels.fit(log_density, np.append(old.low, middle), np.append(middle, old.high))
        better_half = np.where(new.is_final, 0, new.error).reshape(2, -1).min(axis=0)
        may_be_noise = old.error * np.exp(old.log_mass) < _MAX_NOISE
        has_stalled = may_be_noise & (better_half > old.error / _NOISE_GAIN)
        new.stalls[:] = np.tile(old.stalls + has_stalled, 2)
        panels = _Panels._make(map(np.concatenate, zip(panels.where(~is_open), new, strict=True)))
        panels = panels.where(np.argsort(panels.low))


def _with_noise_carried(panels: _Panels, harm: Floats, is_rough: Flags) -> _Panels:
    """A formula that loses digits in a tail does not regain them further out.

    It may look smooth there, as does a quadrature that has stopped refining; and its jumps are
    then errors too.
    """
    is_failing = np.maximum.accumulate(is_rough * harm) > RTOL
    noise = np.where(is_rough, np.where(is_failing, panels.error, harm), 0)
    return panels._replace(error=np.maximum(panels.error, np.maximum.accumulate(noise)))


def _from_outside(logs: Floats) -> Floats:
    """The log of the sum of each term and those after it."""
    return np.logaddexp.accumulate(logs[::-1])[::-1]


class DensityIntegral:
    """The mass above any point from the first edge on.

    Past the last edge the log density goes on at `slope`, which is NaN if that is not known;
    `rest_error` is the relative error of the mass there.
    """

    def __init__(
        self, log_density: LogDensity, edges: Floats, slope: float, rest_error: float
    ) -> None:
        self._panels = panels = _refined(log_density, edges)
        self._decay = -slope if slope < 0 else 1 / _MAX_DECAY_LENGTH
        rest = panels.coefficients[-1].sum() - math.log(self._decay)
        masses = np.append(panels.log_mass, rest)
        errors = masses + np.log(np.append(panels.error, rest_error if slope < 0 else 1.0))
        self._log_masses = _from_outside(masses)
        self._log_errors = _from_outside(2 * errors) / 2  # as if independent

    def above(self, u: Floats) -> tuple[Floats, Floats]:
        """The log of the mass, and its relative error."""
        index = np.searchsorted(self._panels.high[:-1], u)
        low, high, coefficients, _, error, *_ = self._panels.where(index)
        start = np.minimum(1 - 2 * (high - u) / (high - low), 1)
        part, rule_error = _integrate(coefficients, start, 1.0)
        part = np.where(np.isnan(part), -math.inf, part + np.log((high - low) / 2))
        log_mass = np.logaddexp(part, self._log_masses[index + 1])
        error = np.nan_to_num(error + rule_error) * np.exp(part - log_mass)
        error = np.hypot(error, np.exp(self._log_errors[index + 1] - log_mass))
        log_mass -= self._decay * np.maximum(u - high, 0)
        return log_mass, np.where(np.isnan(error), math.inf, _DEVIATIONS * error)
