"""`posterior`: all the lives that the data allow, each with its probability."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from outlast._core.distribution import Distribution
from outlast._core.uncertain_life import UncertainLife
from outlast._data.life_data import LifeData
from outlast._fitting.conditional import Conditional, ConjugateWeibull
from outlast._fitting.parametrizations import PARAMETRIZATIONS
from outlast._fitting.sample import Sample
from outlast._lib import arguments as check
from outlast._lib.arrays import Floats
from outlast._numerics.interpolated_density import InterpolatedDensity


class Posterior(UncertainLife):
    """What life data say of a life's parameters, as `posterior` returns it."""

    data: LifeData
    family: str
    shape: float | tuple[float, float] | None
    _conditionals: ConjugateWeibull
    _shapes: InterpolatedDensity | None
    _range: tuple[float, float]
    _kept: dict[float, Conditional]

    def __init__(
        self, data: LifeData | ArrayLike, family: str = "weibull", *, shape: Any = None
    ) -> None:
        data = data if isinstance(data, LifeData) else LifeData(data)
        check.one_of("family", family, ("weibull", "exponential"))
        if (data.failed & (data.upper > data.times)).any():
            raise ValueError("the failures must be exact")
        if family == "weibull" and shape is None and data.failures < 2:
            raise ValueError("with fewer than two failures, shape must be given")
        if check.is_sequence(shape):
            low, high = shape = tuple(check.positive("shape", each) for each in shape)
        elif shape is not None:
            low = high = shape = check.positive("shape", shape)
        else:
            low, high = (0.2, 50) if family == "weibull" else (1, 1)
        with np.errstate(all="ignore"):
            conditionals, shapes = ConjugateWeibull(Sample.of(data)), None
            if low < high:
                edges = np.linspace(math.log(low), math.log(high), 4)
                shapes = InterpolatedDensity(conditionals.log_weights, edges)
        self._set(data=data, family=family, shape=shape, _range=(low, high), _kept={})
        self._set(_conditionals=conditionals, _shapes=shapes)

    def _arguments(self) -> dict[str, Any]:
        return {"data": self.data, "family": self.family, "shape": self.shape}

    def __repr__(self) -> str:
        family = "" if self.family == "weibull" else f", {self.family!r}"
        shape = "" if self.shape is None else f", shape={self.shape!r}"
        return f"posterior({self.data!r}{family}{shape})"

    def _life(self, shape: float, scale: float) -> Distribution:
        shape = min(max(shape, self._range[0]), self._range[1])
        return PARAMETRIZATIONS[self.family].distribution(shape, scale)

    def _given(self, log_shape: float) -> Conditional:
        if (found := self._kept.get(log_shape)) is None:
            found = self._kept[log_shape] = self._conditionals.at(log_shape)
        return found

    def _log_shapes(self, log_mass: float) -> tuple[float, float]:
        if self._shapes is None:
            return math.log(self._range[0]), math.log(self._range[1])
        return self._shapes.bounds(log_mass - math.log(2))

    def _shape_log_density(self, log_shapes: Floats) -> Floats:
        assert self._shapes is not None
        return self._shapes.log_density(log_shapes)

    @np.errstate(all="ignore")
    def _log_scales(self, log_shape: float, log_mass: float, power: float) -> tuple[float, float]:
        return self._given(log_shape).bounds(log_mass - math.log(2), power)

    @np.errstate(all="ignore")
    def _scale_log_density(self, log_shape: float, log_scales: Floats) -> Floats:
        return self._given(log_shape).log_density(log_scales)

    def _warnings_about_range(self) -> list[str]:
        if self._shapes is None:
            return []
        logs = self._shapes.log_density(np.array([self._shapes.low, self._shapes.high]))
        if logs.max() < self._shapes.log_peak - 1e-9 or np.ptp(logs) < 3.3:
            return []
        return ["the data push the shape against an end of its range; widen shape=(low, high)"]

    def _has_moment(self, order: float) -> bool:
        return max(self.data.failures, 1) * self._range[0] > order

    @property
    def _typical(self) -> Distribution:
        with np.errstate(all="ignore"):
            middle, log_shape = np.zeros(1), math.log(self._range[0])
            if self._shapes is not None:
                log_shape = float(self._shapes.quantile(middle)[0])
            return self._life_at(log_shape, float(self._given(log_shape).quantile(middle)[0]))

    def _draw(self, generator: np.random.Generator, count: int) -> tuple[Floats, Floats]:
        shapes, log_odds = np.full(count, float(self._range[0])), generator.logistic(size=count)
        with np.errstate(all="ignore"):
            if self._shapes is None:
                return shapes, self._given(math.log(self._range[0])).quantile(log_odds)
            logs = self._shapes.quantile(generator.logistic(size=count))
            at = self._conditionals.at
            scales = [at(x).quantile(log_odds[i : i + 1])[0] for i, x in enumerate(logs.tolist())]
        return np.exp(logs), np.array(scales)


def posterior(
    data: LifeData | ArrayLike,
    family: str = "weibull",
    *,
    shape: float | tuple[float, float] | None = None,
) -> Posterior:
    """Weigh every life of a family by how well it explains life data."""
    return Posterior(data, family, shape=shape)
