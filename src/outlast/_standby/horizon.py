"""A time by which a system has all but surely failed, so that no fold is needed past it."""

import math

import numpy as np

from outlast._core.distribution import Distribution
from outlast._core.quantiles import times_at
from outlast._families.family import Family
from outlast._renewal.positions import Positions

_HAZARD_STEPS = np.linspace(0, 1, 128)
_TILT_STEPS = np.linspace(0, 1, 40)[:, None]


def surely_failed_by(positions: Positions, spares: int, depth: float) -> float:
    """The system's sf there is below exp(-depth). It lives no longer than any one group does."""
    life, age, copies = max(positions.groups, key=lambda group: group.copies)
    if age or positions.scheduled.periods.size:
        return math.inf
    if copies > 2 * spares:
        t = _by_first_units(life, copies, spares, depth + 10)
    # With few folds, or quantiles that take a search, the bound costs more than it saves.
    elif copies > 1 and spares > 4 and isinstance(life, Family):
        t = _by_total_life(life, copies, spares, depth + 5)
    else:
        return math.inf
    return t * (1 + 1e-12) if t > 1e-290 else math.inf


def _by_first_units(life: Distribution, copies: int, spares: int, depth: float) -> float:
    """While the group lives, all but `spares` of its first units do."""
    log_ways = math.lgamma(copies + 1) - math.lgamma(spares + 1) - math.lgamma(copies - spares + 1)
    log_sf = -(depth + log_ways) / (copies - spares)
    if log_sf < -30:
        return math.inf
    return float(times_at(life, np.array([math.log(-math.expm1(log_sf)) - log_sf])).value[0])


def _by_total_life(life: Family, copies: int, spares: int, depth: float) -> float:
    """To live to t, the units' lives, each cut at t or later, must add up to copies * t.

    This is Chernoff's bound on that sum, at the best of a grid of tilts and cuts, with each life
    rounded up to the next cut.
    """
    units = copies + spares
    hazards = 0.02 * (50 * (depth + math.log(units))) ** _HAZARD_STEPS
    cuts = times_at(life, np.log(-np.expm1(-hazards)) + hazards).value
    excess = cuts - life.shift
    tilts = (10 / excess[-1]) * (30 * excess[-1] / excess[hazards.searchsorted(1)]) ** _TILT_STEPS
    gains = np.exp(tilts * excess)
    means = gains[:, :1] + np.cumsum(np.diff(gains) * np.exp(-hazards[:-1]), axis=1)
    t = (units * life.shift + (units * np.log(means) + depth) / tilts) / copies
    # Any unit outlives the last cut with a probability of exp(-depth), so that one serves for all
    # t.
    return float(t.min(initial=math.inf, where=t <= np.append(cuts[1:-1], math.inf)))
