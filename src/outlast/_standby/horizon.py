"""A time by which a system has all but surely failed, so that no curve is needed past it."""

import math

import numpy as np

from outlast._core.distribution import Distribution
from outlast._core.quantiles import times_at
from outlast._families.family import Family
from outlast._renewal.positions import Group, Positions, remaining_life

# A bound holds for any of these. They are empirical, and trade its cost against its nearness.
_FIRST_UNITS_MARGIN, _TOTAL_LIFE_MARGIN = 10, 5  # on max_log_odds
_FEW_SPARES = 4  # with so few convolution powers, Chernoff's bound costs more than it saves
_FIRST_HAZARD = 0.02  # the cuts are geometric in the cumulative hazard, from this
_HAZARD_STEPS = np.linspace(0, 1, 128)
_FIRST_TILT, _TILT_RANGE = 10, 30  # the tilts go from 10 per last cut to 300 per typical life
_TILT_STEPS = np.linspace(0, 1, 40)[:, None]
_MIN_LOG_SF = -30  # a first unit's quantile so far in its tail is too late to save any work
_ROUNDING, _MIN_TIME = 1e-12, 1e-290  # of the time, which is not relied on near underflow


def surely_failed_by(positions: Positions, spares: int, max_log_odds: float) -> float:
    """The sf there is below exp(-max_log_odds). The system outlives none of its groups."""
    group = max(positions.groups, key=lambda group: group.copies)
    life, age, copies, spare = group
    if positions.scheduled.periods.size or len(set(positions.store.lives)) > 1:
        return math.inf
    if positions.has_later_atoms:
        t = _by_longest_lives(group, spares, max_log_odds + _FIRST_UNITS_MARGIN)
    elif age:
        return math.inf
    elif copies > 2 * spares:
        t = _by_first_units(life, copies, spares, max_log_odds + _FIRST_UNITS_MARGIN)
    # A family has fast quantiles.
    elif copies > 1 and spares > _FEW_SPARES and isinstance(life, Family) and spare == life:
        t = _by_total_life(life, copies, spares, max_log_odds + _TOTAL_LIFE_MARGIN)
    else:
        return math.inf
    return t * (1 + _ROUNDING) if t > _MIN_TIME else math.inf


def _by_longest_lives(group: Group, spares: int, max_log_odds: float) -> float:
    """The group has failed when each position has had its share, of lives that are all long."""
    lives = -(-(spares + 1) // group.copies)
    log_odds = np.array([max_log_odds + math.log(lives * group.copies)])
    first, later = (
        high if (high := life.support()[1]) < math.inf else float(times_at(life, log_odds).value[0])
        for life in (remaining_life(group.life, group.age), group.spare)
    )
    return first + (lives - 1) * later if lives > 1 else first


def _by_first_units(life: Distribution, copies: int, spares: int, max_log_odds: float) -> float:
    """While the group lives, all but `spares` of its first units do."""
    log_ways = math.lgamma(copies + 1) - math.lgamma(spares + 1) - math.lgamma(copies - spares + 1)
    log_sf = -(max_log_odds + log_ways) / (copies - spares)
    if log_sf < _MIN_LOG_SF:
        return math.inf
    return float(times_at(life, np.array([math.log(-math.expm1(log_sf)) - log_sf])).value[0])


def _by_total_life(life: Family, copies: int, spares: int, max_log_odds: float) -> float:
    """To live to t, the units' lives, each cut at t or later, must add up to copies * t.

    This is Chernoff's bound on that sum, at the best of a grid of tilts and cuts, with each life
    rounded up to the next cut.
    """
    units = copies + spares
    last_hazard = max_log_odds + math.log(units)
    hazards = _FIRST_HAZARD * (1 / _FIRST_HAZARD * last_hazard) ** _HAZARD_STEPS
    cuts = times_at(life, np.log(-np.expm1(-hazards)) + hazards).value
    excess = cuts - life.shift
    last, typical = excess[-1], excess[hazards.searchsorted(1)]
    tilts = (_FIRST_TILT / last) * (_TILT_RANGE * last / typical) ** _TILT_STEPS
    gains = np.exp(tilts * excess)
    means = gains[:, :1] + np.cumsum(np.diff(gains) * np.exp(-hazards[:-1]), axis=1)
    t = (units * life.shift + (units * np.log(means) + max_log_odds) / tilts) / copies
    # The probability that any unit outlives the last cut is negligible, so that serves for all t.
    return float(t.min(initial=math.inf, where=t <= np.append(cuts[1:-1], math.inf)))
