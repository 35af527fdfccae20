"""The posterior of the log scale at one shape, and the weight that this gives the shape."""

import math
from abc import ABC, abstractmethod
from functools import lru_cache

import numpy as np

from outlast._families.gamma import Gamma
from outlast._fitting.parametrizations import PARAMETRIZATIONS
from outlast._fitting.sample import Sample
from outlast._lib.arrays import Floats


class Conditional(ABC):
    """A distribution of the log scale. NumPy's float warnings must be off."""

    @abstractmethod
    def log_density(self, log_scales: Floats) -> Floats: ...

    @abstractmethod
    def log_odds(self, log_scales: Floats) -> Floats: ...

    @abstractmethod
    def quantile(self, log_odds: Floats) -> Floats: ...

    @abstractmethod
    def bounds(self, log_mass: float, power: float) -> tuple[float, float]:
        """Beyond each, scale**power has at most that share of its mean."""


class Conditionals(ABC):
    """Those of one sample and family."""

    @abstractmethod
    def at(self, log_shape: float) -> Conditional: ...

    @abstractmethod
    def log_weights(self, log_shapes: Floats) -> Floats:
        """The likelihood's integral over the log scale, but for a constant factor."""


class ConjugateWeibull(Conditionals):
    """With r exact failures, scale^-shape is Gamma(r) with the rate T = Σ (t^shape - entry^shape).

    The log shape has the weight shape^(r - 1) Π t^shape / T^r, with the product over the failures.
    With none it is Weibayes: r is 1, and the shapes have equal weights.
    """

    def __init__(self, sample: Sample) -> None:
        exits, entries = (sample.exact, sample.right_censored), sample.truncated
        logs = np.concatenate([rows.logs for rows in (*exits, entries)])
        steps = np.concatenate([*(rows.counts for rows in exits), -entries.counts])
        order = np.argsort(logs)
        # T is summed over the spans between ages, by the units at risk there, so nothing cancels.
        ends, at_risk = logs[order], np.cumsum(steps[order][::-1])[::-1]
        widths = np.diff(ends, prepend=-math.inf)
        is_used = (at_risk > 0) & (widths > 0)
        self._at_risk, self._widths = at_risk[is_used], widths[is_used]
        last = float(ends[is_used][-1])
        self._ends, self._log_unit = ends[is_used] - last, last + math.log(sample.reference)
        self.failures = sample.failures
        self._log_product = float(sample.exact.counts @ (sample.exact.logs - last))

    def at(self, log_shape: float) -> Conditional:
        shape, count = math.exp(log_shape), max(self.failures, 1)
        log_mean = self._log_exposure(shape) - math.log(count)
        return _LogGamma(count, shape, self._log_unit + log_mean / shape)

    def log_weights(self, log_shapes: Floats) -> Floats:
        if not self.failures:
            return np.zeros(log_shapes.size)
        shapes = np.exp(log_shapes)
        exposures = np.array([self._log_exposure(shape) for shape in shapes.tolist()])
        result: Floats = (self.failures - 1) * log_shapes + shapes * self._log_product
        return result - self.failures * exposures

    def _log_exposure(self, shape: float) -> float:
        spans = np.exp(shape * self._ends) * np.expm1(-shape * self._widths)
        return math.log(-float(self._at_risk @ spans))


class _LogGamma(Conditional):
    """exp(shape * (center - log scale)) is gamma distributed, with `count` stages and mean 1."""

    def __init__(self, count: float, shape: float, center: float) -> None:
        self._count, self._shape, self._center = count, shape, center

    def log_density(self, log_scales: Floats) -> Floats:
        w = self._shape * (self._center - log_scales)
        return PARAMETRIZATIONS["gamma"].density(w, self._count)[0] + math.log(self._shape)

    def log_odds(self, log_scales: Floats) -> Floats:
        return -Gamma(self._count, 1)._log_odds_at(self._shape * (self._center - log_scales))

    def quantile(self, log_odds: Floats) -> Floats:
        return self._center - Gamma(self._count, 1)._w_at(-log_odds) / self._shape

    def bounds(self, log_mass: float, power: float) -> tuple[float, float]:
        count = self._count - power / self._shape
        if count <= 0:
            return self.bounds(log_mass, 0)[0], math.inf
        center = self._center - math.log(count / self._count) / self._shape
        least, greatest = _log_gamma_bounds(count, log_mass)
        return center - greatest / self._shape, center - least / self._shape


@lru_cache(maxsize=256)
def _log_gamma_bounds(count: float, log_mass: float) -> list[float]:
    bounds: list[float] = Gamma(count, 1)._w_at(np.array([log_mass, -log_mass])).tolist()
    return bounds
