"""The posterior of the log scale at one shape, and the weight that this gives the shape.

NumPy's float warnings must be off.
"""

import math
from abc import ABC, abstractmethod
from functools import lru_cache

import numpy as np

from outlast._families.gamma import Gamma
from outlast._fitting.likelihood import Likelihood
from outlast._fitting.maximum_likelihood import MAX_LOCATION, find_root
from outlast._fitting.normal_scores import SCALE_SCORES, log_odds_of
from outlast._fitting.parametrizations import PARAMETRIZATIONS, Parametrization
from outlast._fitting.sample import Sample
from outlast._lib.arrays import Floats
from outlast._numerics.interpolated_density import InterpolatedDensity

_DEPTH = 50.0  # the log likelihood is interpolated until it has fallen by this
_MAX_LOG_MASS_DEPTH = 45.0  # and so its tails are known down to this
_OVERSHOOT = 1.25  # a fall may pass the one that is sought by this factor
_MAX_GROWTH, _MAX_STEPS = 8.0, 100  # of the search for that fall
_ROUNDING = 1e-14  # of the log likelihood, for each failure and relative to its size


class Conditional(ABC):
    """A distribution of the log scale."""

    log_weight: float  # the likelihood's integral over the log scale, but for a constant factor
    error: float = 0.0  # of the log density

    @abstractmethod
    def log_density(self, log_scales: Floats) -> Floats: ...

    @abstractmethod
    def quantiles(self) -> Floats:
        """At `SCALE_SCORES`."""

    @abstractmethod
    def bounds(self, log_mass: float, power: float) -> tuple[float, float]:
        """Beyond each, scale**power has at most that share of its mean."""


class Conditionals:
    """Those of one sample and family, for the shapes in a range."""

    def __init__(
        self, family: Parametrization, sample: Sample, shapes: tuple[float, float]
    ) -> None:
        self._family, self._failures = family, sample.failures
        self.noise = _ROUNDING * self._failures
        # A wider life needs fewer rows. Each sample is condensed from the last, at twice its width.
        first, last = sorted(self._level(family.spread(shape)) for shape in shapes)
        self._first_level, self._samples = first, [sample.condensed(2.0**first)]
        for level in range(first + 1, last + 1):
            self._samples.append(self._samples[-1].condensed(2.0**level))
        kinds = sample.left_censored, sample.interval_censored
        is_exact = not any(rows.logs.size for rows in kinds)
        is_weibull = isinstance(family, type(PARAMETRIZATIONS["weibull"]))
        self._conjugates = list(map(_Conjugate, self._samples)) if is_exact and is_weibull else []

    def at(self, log_shape: float) -> Conditional:
        shape = math.exp(log_shape)
        spread = self._family.spread(shape)
        place = min(max(self._level(spread) - self._first_level, 0), len(self._samples) - 1)
        if self._conjugates:
            return self._conjugates[place].at(shape, self._failures)
        return _Integrated(Likelihood(self._family, self._samples[place]), spread, self.noise)

    def log_weights(self, log_shapes: Floats) -> Floats:
        return np.array([self.at(x).log_weight for x in log_shapes.tolist()])

    @staticmethod
    def _level(spread: float) -> int:
        """Not above 0, since a wide gamma life still ends within one unit of log time."""
        return min(math.floor(spread / math.log(2)), 0)


class _Conjugate:
    """A Weibull life with r exact failures, and any survivors and ages at entry.

    scale^-shape is Gamma(r) with the rate T = Σ (t^shape - entry^shape), and the log shape has the
    weight shape^(r - 1) Π t^shape / T^r, where the product is over the failures. With none it is
    Weibayes: r is 1, and all shapes have the same weight.
    """

    def __init__(self, sample: Sample) -> None:
        exits, entries = (sample.exact, sample.right_censored), sample.truncated
        logs = np.concatenate([rows.logs for rows in (*exits, entries)])
        steps = np.concatenate([*(rows.counts for rows in exits), -entries.counts])
        order = np.argsort(logs)
        # T is summed over the spans between ages, by the units at risk there, so nothing cancels.
        ends, at_risk = logs[order], np.cumsum(steps[order][::-1])[::-1]
        widths = np.diff(ends, prepend=-math.inf)
        is_used = (at_risk != 0) & (widths > 0)
        if not is_used.any():
            raise ValueError("the units were observed for too little of their ages to tell a life")
        self._at_risk, self._widths = at_risk[is_used], widths[is_used]
        last = float(ends[is_used][-1])
        self._ends, self._log_unit = ends[is_used] - last, last + math.log(sample.reference)
        self._log_product = float(sample.exact.counts @ (sample.exact.logs - last))

    def at(self, shape: float, failures: float) -> Conditional:
        spans = np.exp(shape * self._ends) * np.expm1(-shape * self._widths)
        count = max(failures, 1)
        log_mean = math.log(-float(self._at_risk @ spans) / count)
        log_weight = (count - 1) * math.log(shape) + shape * self._log_product - failures * log_mean
        return _LogGamma(count, shape, self._log_unit + log_mean / shape, log_weight)


class _LogGamma(Conditional):
    """exp(shape * (center - log scale)) is gamma distributed, with `count` stages and mean 1."""

    def __init__(self, count: float, shape: float, center: float, log_weight: float) -> None:
        self._count, self._shape, self._center, self.log_weight = count, shape, center, log_weight

    def log_density(self, log_scales: Floats) -> Floats:
        w = self._shape * (self._center - log_scales)
        return PARAMETRIZATIONS["gamma"].density(w, self._count)[0] + math.log(self._shape)

    def quantiles(self) -> Floats:
        return self._center - _log_gamma_quantiles(self._count)[::-1] / self._shape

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


@lru_cache(maxsize=256)
def _log_gamma_quantiles(count: float) -> Floats:
    return Gamma(count, 1)._w_at(log_odds_of(SCALE_SCORES))


class _Integrated(Conditional):
    """The likelihood as a density of the location. It is taken to have one peak."""

    def __init__(self, likelihood: Likelihood, spread: float, noise: float) -> None:
        self._likelihood, self._spread, sample = likelihood, spread, likelihood.sample
        self._offset = likelihood.family.log_scale(math.log(sample.reference), spread)
        self._step = min(math.exp(spread), 1) / math.sqrt(sample.failures)
        self._mode = self._peak(0, sample.first_location)
        ends = self._ends(self._mode, 0, _DEPTH)
        if not np.isfinite(ends).all():
            raise ValueError(
                "the data put no bound on the scale; give a narrower shape=(low, high)"
            )
        self._density = InterpolatedDensity(lambda x: likelihood.along(x, spread), ends, noise)
        self.log_weight, self.error = self._density.log_integral, self._density.error

    def log_density(self, log_scales: Floats) -> Floats:
        locations = log_scales - self._offset
        logs = self._density.log_density(locations)
        if (is_far := (locations < self._density.low) | (locations > self._density.high)).any():
            far = self._likelihood.along(locations[is_far], self._spread) - self.log_weight
            logs[is_far] = np.where(far < math.inf, far, -math.inf)  # NaN where hazards overflow
        return logs

    def quantiles(self) -> Floats:
        return self._offset + self._density.quantile(log_odds_of(SCALE_SCORES))

    def bounds(self, log_mass: float, power: float) -> tuple[float, float]:
        if power == 0 and log_mass > -_MAX_LOG_MASS_DEPTH:
            low, high = self._density.bounds(log_mass)
        else:  # where a concave log has fallen by d, at most exp(-d) of the mass is left
            low, high = self._ends(self._peak(power, self._mode), power, -log_mass).tolist()
        return self._offset + low, self._offset + high

    def _tilted(self, location: float, power: float) -> tuple[float, float]:
        value, slope = self._likelihood.at(location, self._spread)
        return value + power * location, slope + power

    def _peak(self, power: float, start: float) -> float:
        def slope(location: float) -> float:
            return self._tilted(location, power)[1]

        step = max(self._step, 0.1)  # the start may be far off, and the peak need not be exact
        return find_root(slope, start, step, -MAX_LOCATION, MAX_LOCATION, xtol=1e-3 * self._step)

    def _ends(self, peak: float, power: float, depth: float) -> Floats:
        """Where the log has fallen by `depth` or a little more; infinite if it never does."""
        top = self._tilted(peak, power)[0]
        depth += _ROUNDING * abs(top)
        aim = depth * math.sqrt(_OVERSHOOT)

        def distance(side: int) -> float:
            """By Newton's method in the logs of the fall and the distance, within a bracket."""
            near, far, trial = 0.0, math.inf, self._step * math.sqrt(2 * aim)
            for _ in range(_MAX_STEPS):
                value, slope = self._tilted(peak + side * trial, power)
                fall, rate = top - value, -side * slope * trial
                if depth <= fall <= _OVERSHOOT * depth:
                    return trial
                near, far = (trial, far) if fall < depth else (near, trial)
                factor = _MAX_GROWTH if fall < depth else 1 / _MAX_GROWTH
                if 0 < fall < math.inf and 0 < rate < math.inf:
                    factor = float(np.exp(math.log(aim / fall) * fall / rate))
                trial *= min(max(factor, 1 / _MAX_GROWTH), _MAX_GROWTH)
                trial = trial if near < trial < far else (near + far) / 2
                if near > MAX_LOCATION**2:
                    break
            return far

        return np.array([peak - distance(-1), peak + distance(1)])
