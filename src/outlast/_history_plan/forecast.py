"""The removals to come from units of known ages, by a seeded simulation over the posterior.

Each run draws one life for all its units. An exact average takes seconds for hundreds of ages.
"""

import math
from typing import NamedTuple

import numpy as np
import scipy

from outlast._core.uncertain_life import MAX_LOG_SCALE
from outlast._fitting.posterior import Posterior
from outlast._history_plan.records import CONFIDENCE, Forecast
from outlast._history_plan.replacement_age import ReplacementAge
from outlast._lib.arrays import Floats, Integers
from outlast._lib.errors import LimitError
from outlast._standby.uncertain_simulation import WeibullLives

_LIVES = 150_000  # drawn for a part, in some tens of milliseconds, and held at one time
_MIN_RUNS, _MAX_RUNS = 400, 10_000  # the fewest put a 5% point within a tenth of a deviation
_MAX_LIVES = 250_000  # in one run
_MAX_RENEWALS = 5000  # at one position
_STEPS = 12  # so that a year has months
_WEIBULL = WeibullLives()


class Fleet(NamedTuple):
    life: Posterior  # a Weibull one, until any removal but that at the replacement age
    limit: ReplacementAge | None
    ages: Floats
    unaged: int  # units of unknown age, which are taken to be in a steady state

    @property
    def size(self) -> int:
        return self.ages.size + self.unaged


class Future(NamedTuple):
    growth: tuple[Forecast, ...]
    on_order: Integers  # for each number, the removals in all runs that find so many on order
    rates: Floats  # of removals at all positions in the long run, for draws of the life


def simulate_removals(fleet: Fleet, horizon: float, lead_time: float) -> Future:
    """Nothing is on order at the start."""
    generator = np.random.Generator(np.random.SFC64(0))
    shapes, log_scales = fleet.life._draw(generator, _MAX_RUNS)
    scales = np.exp(np.clip(log_scales, -MAX_LOG_SCALE, MAX_LOG_SCALE))
    with np.errstate(all="ignore"):
        rates = fleet.size / _mean_lives(shapes, scales, fleet.limit)
    lives = fleet.size + float(rates.mean()) * horizon
    if not lives <= min(_MAX_LIVES, _MAX_RENEWALS * fleet.size):
        raise LimitError(
            f"about {lives:.3g} units would serve within the horizon, past the limit of "
            f"{_MAX_LIVES:,}, or {_MAX_RENEWALS:,} at a position; shorten the horizon"
        )
    batch = max(int(_LIVES / lives), 1)
    runs = min(max(batch, _MIN_RUNS), _MAX_RUNS)
    counts, on_order = np.zeros((runs, _STEPS), np.int64), np.zeros(1, np.int64)
    for start in range(0, runs, batch):
        rows = slice(start, min(start + batch, runs))
        with np.errstate(all="ignore"):
            run, times = _removals(fleet, shapes[rows], scales[rows], horizon, generator)
        steps = np.minimum(times * (_STEPS / horizon), _STEPS - 1).astype(np.int64)
        cells = np.bincount(run * _STEPS + steps, minlength=counts[rows].size)
        counts[rows] = cells.reshape(-1, _STEPS)
        window = min(lead_time, 2 * horizon)
        found = np.bincount(
            found_on_order(run * (4 * horizon) + times, window), None, on_order.size
        )
        found[: on_order.size] += on_order
        on_order = found
    return Future(_growth(counts.cumsum(axis=1), horizon), on_order, rates)


def found_on_order(times: Floats, lead_time: float) -> Integers:
    """For each removal in order of time, the earlier ones whose spares have yet to arrive."""
    times = np.sort(times)
    arrived = np.searchsorted(times, times - lead_time, "right")
    found: Integers = np.maximum(np.arange(times.size) - arrived, 0)
    return found


def _mean_lives(shapes: Floats, scales: Floats, limit: ReplacementAge | None) -> Floats:
    means: Floats = scales * scipy.special.gamma(1 + 1 / shapes)
    if limit is None:
        return means
    hazards = (limit.age / scales) ** shapes
    is_idle = hazards < np.finfo(float).eps
    return np.where(is_idle, limit.age, means * scipy.special.gammainc(1 / shapes, hazards))


def _removals(
    fleet: Fleet, shapes: Floats, scales: Floats, horizon: float, generator: np.random.Generator
) -> tuple[Integers, Floats]:
    """The run and the time of each."""
    times = _first_removals(fleet, shapes[:, None], scales[:, None], generator).ravel()
    run = np.repeat(np.arange(shapes.size), fleet.size)
    all_runs, all_times = [run[:0]], [times[:0]]
    while (due := np.flatnonzero(times <= horizon)).size:
        run, times = run[due], times[due]
        all_runs.append(run)
        all_times.append(times)
        lives = _WEIBULL.new(generator, shapes[run]) * scales[run]
        if fleet.limit:
            lives = np.minimum(lives, generator.choice(fleet.limit.ages, lives.size))
        times = times + lives
    return np.concatenate(all_runs), np.concatenate(all_times)


def _first_removals(
    fleet: Fleet, shapes: Floats, scales: Floats, generator: np.random.Generator
) -> Floats:
    """A row for each run. A unit is replaced at an age above its own, and at once if none is."""
    added = generator.standard_exponential((shapes.size, fleet.ages.size))
    times = _WEIBULL.remaining(shapes, fleet.ages / scales, added) * scales
    if fleet.limit:
        limits = fleet.limit.ages
        first = np.minimum(np.searchsorted(limits, fleet.ages), limits.size - 1)
        chosen = first + (generator.random(times.shape) * (limits.size - first)).astype(np.int64)
        times = np.minimum(times, np.maximum(limits[chosen] - fleet.ages, 0))
    longest = (fleet.limit.age if fleet.limit else math.inf) / scales
    steady = _WEIBULL.steady(generator, *(np.repeat(x, fleet.unaged) for x in (shapes, longest)))
    return np.hstack([times, steady.reshape(shapes.size, fleet.unaged) * scales])


def _growth(counts: Integers, horizon: float) -> tuple[Forecast, ...]:
    tail = (1 - CONFIDENCE) / 2
    lows, highs = np.quantile(counts, [tail, 1 - tail], axis=0, method="inverted_cdf").tolist()
    times = np.linspace(0, horizon, _STEPS + 1)[1:].tolist()
    later = map(Forecast, times, counts.mean(axis=0).tolist(), map(int, lows), map(int, highs))
    return (Forecast(0.0, 0.0, 0, 0), *later)
