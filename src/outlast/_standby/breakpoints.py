"""Where a system's distribution starts, ends, jumps and has kinks."""

import math
from typing import NamedTuple

import numpy as np

from outlast._lib.arrays import NO_POINTS, Floats, between
from outlast._lib.errors import LimitError
from outlast._numerics.ties import as_written, merged
from outlast._renewal.breakpoints import MAX_MIXED_ATOMS, MAX_ORDER, FailureTimes, too_many_jumps
from outlast._renewal.life_curve import periodic_horizon
from outlast._renewal.positions import Positions
from outlast._renewal.store import Support
from outlast._standby.horizon import surely_failed_by

MAX_JUMPS = MAX_MIXED_ATOMS  # each needs a curve of its own
MAX_DISCRETE_JUMPS = 20_000  # between which the cdf is constant
ATOM_LOG_ODDS = 200.0  # a lighter atom is no part of any probability above the floor of 1e-60
_SUM_ROUNDINGS = 32  # that a long sum of atoms may gather; far fewer than make a tie
_MAX_KINKS = 4000  # over all groups; later ones are faint, since each life smooths them further


class SystemBreakpoints(NamedTuple):
    atoms: Floats  # with some at which the jump is too small to show
    kinks: Floats
    is_discrete: bool


def time_of_failure(positions: Positions, failure: int, end: int) -> float:
    """The earliest (`end` 0) or the latest (1) time of the failure of that number, from 1."""
    if positions.store.has_powers:
        return (positions.latest if end else positions.earliest).time_of(failure)
    copies = np.array([group.copies for group in positions.groups])
    supports = [[life.support() for life in positions.lives_in_turn(g)] for g in positions.groups]
    rows = [lives[:1] for lives in supports]
    count = -(-failure // positions.count)
    while True:  # until no later failure at any position can come sooner
        for lives, row in zip(supports, rows, strict=True):
            while len(row) < count:
                life = lives[min(len(row), len(lives) - 1)]
                row.append(positions.store.next_support(row[-1], life))
        times = np.array(rows)[:, :, end]
        order = np.argsort(times, axis=None)
        reached = np.searchsorted(np.cumsum(np.repeat(copies, count)[order]), failure)
        if (time := times.ravel()[order[reached]]) <= times[:, -1].min():
            return float(as_written(np.array(time)))
        count *= 2


def can_outlast_all_time(positions: Positions, spares: int) -> bool:
    """Whether there are spares enough for every position to get a unit that may never fail."""
    needed = 0.0
    for group in positions.groups:
        lives = group.life, *(positions.store.lives or [group.spare])
        first = next((i for i, life in enumerate(lives) if life._is_defective()), math.inf)
        needed += group.copies * first
    return needed <= spares


def system_breakpoints(
    positions: Positions, spares: int, switch: float, support: Support
) -> SystemBreakpoints:
    atoms = positions.scheduled.times_within(*support, MAX_JUMPS)
    if atoms.size > MAX_JUMPS:
        raise LimitError(
            f"the Fixed lives put more than the limit of {MAX_JUMPS:,} jumps into this "
            "system's cdf; use spares_needed for one mission, or rvs"
        )
    kinks = _first_kinks(positions, support)
    if not positions.has_atoms and positions.has_like_spares:
        return SystemBreakpoints(atoms, between(kinks, *support), False)
    horizon = min(surely_failed_by(positions, spares, ATOM_LOG_ODDS), support[1])
    for life in positions.distributions:
        periodic_horizon(life, ATOM_LOG_ODDS, horizon)
    # A lone position with a sure switch fails the system with its last failure alone.
    first = spares + 1 if positions.count == 1 and switch == 1 else 1
    is_discrete, more_kinks = True, [kinks]
    for group in positions.groups:
        lives = positions.lives_in_turn(group)
        limits = ATOM_LOG_ODDS, horizon * (1 + 1e-9), MAX_DISCRETE_JUMPS
        times = FailureTimes(lives, positions.store, *limits)
        is_discrete &= all(points.is_discrete for points in times.of_lives)
        for count in range(1, spares + 2):
            points = times.at(count)
            if count >= first:
                atoms = merged(np.append(atoms, as_written(points.atoms, _SUM_ROUNDINGS)), *support)
                more_kinks.append(points.kinks)
            if atoms.size > (limit := MAX_DISCRETE_JUMPS if is_discrete else MAX_JUMPS):
                raise too_many_jumps(group.spare, f"{limit:,}")
            is_smooth = count > MAX_ORDER + len(lives) or points.low > horizon
            if is_smooth and not points.atoms.size:
                break
    kinks = merged(np.concatenate(more_kinks), *support)[: 2 * _MAX_KINKS]
    return SystemBreakpoints(
        atoms, NO_POINTS if is_discrete else between(kinks, *support), is_discrete
    )


def _first_kinks(positions: Positions, support: Support) -> Floats:
    """Those of the first lives, and where one more failure becomes possible, or certain."""
    points = [life._kinks() - age for life, age, _, _ in positions.groups]
    points += [first._kinks() for first in positions.steady_first_lives.values()]
    if positions.store.has_powers:
        per_group = max(_MAX_KINKS // len(positions.groups), 2)
        schedules = positions.earliest, positions.latest
        points += [schedule.times_within(*support, per_group) for schedule in schedules]
    return np.concatenate(points)
