"""Draws system lives where all units of a system share one draw of an uncertain life."""

import math
from abc import ABC, abstractmethod

import numpy as np
import scipy

from outlast._core.uncertain_life import MAX_LOG_SCALE
from outlast._families import Exponential, Gamma, Lognormal, Weibull
from outlast._kernels.renewal.draw import replace_one_by_one
from outlast._lib.arrays import Floats
from outlast._renewal.positions import STEADY
from outlast._renewal.uncertain_positions import UncertainPositions
from outlast._standby.simulation import BLOCK, ordered_hazards, simulate, uses_order_statistics

_MAX_STEADY_POSITIONS = 50_000  # with more, a curve for each system beats drawing every unit
_MIN_GAMMA_SF = 1e-280  # SciPy inverts an sf this small, times a uniform variate
_NEWTON_STEPS = 3  # on a cumulative hazard that is nearly straight


class _Lives(ABC):
    """A family at the scale 1, with a shape for each value."""

    @abstractmethod
    def new(self, generator: np.random.Generator, shapes: Floats) -> Floats: ...

    @abstractmethod
    def length_biased(self, generator: np.random.Generator, shapes: Floats) -> Floats:
        """The whole life of the unit that is found in service at a random time."""

    @abstractmethod
    def remaining(self, shapes: Floats, ages: Floats, added: Floats) -> Floats:
        """The times in which units of these ages gather this much more hazard."""

    def steady(self, generator: np.random.Generator, shapes: Floats, limits: Floats) -> Floats:
        """By rejection, from a density that is the sf up to the limit.

        The first proposal suits a long limit, and the second, which is uniform, a short one.
        """
        values, left = np.empty(shapes.size), np.arange(shapes.size)
        while left.size:
            values[left] = generator.random(left.size) * self.length_biased(generator, shapes[left])
            left = left[values[left] > limits[left]]
            values[left] = generator.random(left.size) * limits[left]
            left = left[values[left] > self.new(generator, shapes[left])]
        return values


class WeibullLives(_Lives):
    def new(self, generator: np.random.Generator, shapes: Floats) -> Floats:
        return np.power(generator.standard_exponential(shapes.size), 1 / shapes)

    def length_biased(self, generator: np.random.Generator, shapes: Floats) -> Floats:
        return np.power(generator.standard_gamma(1 + 1 / shapes), 1 / shapes)

    def remaining(self, shapes: Floats, ages: Floats, added: Floats) -> Floats:
        log_growth = np.logaddexp(0, np.log(added) - shapes * np.log(ages)) / shapes
        return np.where(ages > 0, ages * np.expm1(log_growth), added ** (1 / shapes))


class _GammaLives(_Lives):
    def new(self, generator: np.random.Generator, shapes: Floats) -> Floats:
        return generator.standard_gamma(shapes)

    def length_biased(self, generator: np.random.Generator, shapes: Floats) -> Floats:
        return generator.standard_gamma(1 + shapes)

    def remaining(self, shapes: Floats, ages: Floats, added: Floats) -> Floats:
        sf = scipy.special.gammaincc(shapes, ages)
        values: Floats = scipy.special.gammainccinv(shapes, sf * np.exp(-added)) - ages
        if (is_far := np.broadcast_to(sf < _MIN_GAMMA_SF, added.shape)).any():
            # There the sf is x^shape exp(-x) / (x - shape + 1), times nearly a constant.
            shape, age, gain = (x[is_far] for x in np.broadcast_arrays(shapes, ages, added))
            time = np.zeros(gain.size)
            for _ in range(_NEWTON_STEPS):
                total = time - shape * np.log1p(time / age) + np.log1p(time / (age - shape + 1))
                time += (gain - total) / (1 - (shape - 1) / (age + time))
            values[is_far] = time
        return values


class _LognormalLives(_Lives):
    def new(self, generator: np.random.Generator, shapes: Floats) -> Floats:
        return np.exp(shapes * generator.standard_normal(shapes.size))

    def length_biased(self, generator: np.random.Generator, shapes: Floats) -> Floats:
        return np.exp(shapes * (shapes + generator.standard_normal(shapes.size)))

    def remaining(self, shapes: Floats, ages: Floats, added: Floats) -> Floats:
        log_sf = scipy.special.log_ndtr(-np.log(ages) / shapes) - added
        values: Floats = np.exp(-shapes * scipy.special.ndtri_exp(log_sf)) - ages
        return values


_FAMILIES: dict[type, _Lives] = {
    Weibull: WeibullLives(),
    Exponential: WeibullLives(),
    Gamma: _GammaLives(),
    Lognormal: _LognormalLives(),
}


def simulate_uncertain(
    positions: UncertainPositions,
    spares: int,
    switch: float,
    generator: np.random.Generator,
    count: int,
) -> Floats:
    shapes, log_scales = positions.life._draw(generator, count)
    scales, values = np.exp(np.clip(log_scales, -MAX_LOG_SCALE, MAX_LOG_SCALE)), np.empty(count)
    is_steady = positions.ages == "steady"
    if is_steady and positions.count > _MAX_STEADY_POSITIONS:
        for i, logs in enumerate(np.log([shapes, scales]).T.tolist()):
            values[i] = simulate(positions.given(*logs), spares, switch, generator, 1)[0]
        return values
    ordered = (
        spares + 1 if uses_order_statistics(positions.pattern, spares) and not is_steady else 0
    )
    lives = _FAMILIES[type(positions.life._typical)]
    rows = max(BLOCK // (spares + (ordered or positions.count)), 1)
    for start in range(0, count, rows):
        shape, scale, out = (x[start : start + rows] for x in (shapes, scales, values))
        replacements = np.full(out.size, spares, np.int64)
        if switch < 1:
            working = generator.geometric(1 - switch, out.size) - 1
            replacements = np.minimum(replacements, working)
        with np.errstate(all="ignore"):
            first = _first_lives(
                positions, lives, shape[:, None], scale[:, None], ordered, generator
            )
            # The kernel takes spares off the end of the pool, for one system after another.
            owners = np.repeat(np.arange(out.size), replacements)[::-1]
            pool = lives.new(generator, shape[owners]) * scale[owners]
        pool = np.minimum(pool, positions.life_limit or math.inf)
        kinds, left = np.zeros(first.shape[1], np.int64), np.array([pool.size], np.int64)
        replace_one_by_one(
            first, kinds, replacements, pool[None], left, _no_refill, 0.0, False, out
        )
    return values


def _no_refill(kind: int) -> None:
    raise AssertionError("the pool holds every spare that its systems take")


def _first_lives(
    positions: UncertainPositions,
    lives: _Lives,
    shapes: Floats,
    scales: Floats,
    ordered: int,
    generator: np.random.Generator,
) -> Floats:
    """A row per system: of all positions, or of the first `ordered` among like ones to fail."""
    limit, width = positions.life_limit or math.inf, ordered or positions.count
    given = STEADY if positions.ages == "steady" else positions.ages or 0.0
    ages = np.array(given, float, ndmin=1)
    if given == STEADY:
        found = lives.steady(generator, np.repeat(shapes, width), np.repeat(limit / scales, width))
    elif ordered:
        ages = ages[:1]
        found = lives.remaining(
            shapes, ages / scales, ordered_hazards(positions.count, ordered, generator, shapes.size)
        )
    elif ages.any():
        added = generator.standard_exponential((shapes.size, width))
        found = lives.remaining(shapes, ages / scales, added)
    else:
        found = lives.new(generator, np.repeat(shapes, width))
    longest = limit if given == STEADY else np.maximum(limit - ages, 0)
    return np.clip(found.reshape(-1, width) * scales, 0, longest)
