"""The posterior of a part's lives, and what it says of its failures."""

import math

import numpy as np

from outlast._data.life_data import LifeData
from outlast._fitting.empirical import failed_shares
from outlast._fitting.posterior import Posterior
from outlast._history_plan.records import CONFIDENCE, Bounded, FailureFit, Wear

MIN_FOR_SHAPE = 3  # with fewer lives ended, the rate is taken as constant
MIN_FOR_ANY_SHAPE, USUAL_SHAPES = 10, (0.5, 5.0)  # with fewer, the shape is kept in this range
_NEARLY_CONSTANT = (0.7, 1.4)  # shapes at which twice the age changes the rate by a third at most
_PROBABILITIES = (0.001, 0.003, 0.01, 0.03, 0.1, 0.2, 0.35, 0.5, 0.65, 0.8, 0.9, 0.97, 0.995)
_MAX_POINTS = 40
_TAIL = (1 - CONFIDENCE) / 2


def weibull_posterior(data: LifeData) -> Posterior:
    if data.failures < MIN_FOR_SHAPE:
        return Posterior(data, shape=1.0)
    return Posterior(data, shape=USUAL_SHAPES if data.failures < MIN_FOR_ANY_SHAPE else None)


def failure_fit(life: Posterior) -> FailureFit:
    typical, shape = life._typical, None
    if life.data.failures >= MIN_FOR_SHAPE and life.shape != 1:  # which is only assumed
        shape = Bounded(*life._shape_quantiles([0.5, _TAIL, 1 - _TAIL]).tolist())
    bounds = life._quantile_bounds(_PROBABILITIES, CONFIDENCE).tolist()
    times = list(map(Bounded, typical.ppf(np.array(_PROBABILITIES)).tolist(), *bounds))
    times.append(Bounded(typical.mean(), *life._mean_bounds(CONFIDENCE)))
    if not life.data.failures:
        times = [Bounded(math.inf, time.low, math.inf) for time in times]
    *quantiles, mean = times
    b10 = quantiles[_PROBABILITIES.index(0.1)]
    return FailureFit(
        _wear(shape), shape, b10, mean, _PROBABILITIES, tuple(quantiles), _points(life.data)
    )


def _wear(shape: Bounded | None) -> Wear:
    if shape is None:
        return "cannot tell"
    is_near_one = _NEARLY_CONSTANT[0] < shape.low and shape.high < _NEARLY_CONSTANT[1]
    if is_near_one:
        return "no"
    return "yes" if shape.low > 1 else "early failures" if shape.high < 1 else "cannot tell"


def _points(data: LifeData) -> tuple[tuple[float, float], ...]:
    """Of many, those that are spread evenly on Weibull paper and those even in rank."""
    if not data.failures:
        return ()
    ages, shares = failed_shares(data)
    if ages.size > _MAX_POINTS:
        heights = np.log(-np.log1p(-shares))
        even = np.searchsorted(heights, np.linspace(heights[0], heights[-1], _MAX_POINTS // 2))
        kept = np.union1d(even, np.linspace(0, ages.size - 1, _MAX_POINTS // 2).astype(int))
        ages, shares = ages[kept], shares[kept]
    return tuple(zip(ages.tolist(), shares.tolist(), strict=True))
