"""The log-odds that the failures over all positions exceed a number of spares."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from outlast._core.distribution import Distribution
from outlast._kernels.renewal.age_range import AgeRange
from outlast._kernels.renewal.count_range import MIN_INTERPOLATED_COUNT
from outlast._kernels.renewal.fleet import Fleet
from outlast._kernels.renewal.position import NewPosition, PeriodicPosition
from outlast._lib.arrays import Floats
from outlast._numerics.axis import Axis
from outlast._numerics.precision import Precision
from outlast._numerics.segment import Segment
from outlast._numerics.ties import error_after, just_after
from outlast._renewal.convolution_powers import ConvolutionPowers
from outlast._renewal.positions import STEADY, Positions

# Margins on max_log_odds. Both are empirical, and trade time for accuracy in the far tails.
_RARE_LIFE_MARGIN = 12
INTERPOLATION_MARGIN = 100  # its nodes lie well outside the counts and ages that matter
_FEW_AGES = 16  # besides one for each life; ages are never interpolated with so few


class RenewalCounts:
    """Meets `precision` for up to `spares` spares, at times up to `horizon`.

    A changeover works with the probability `switch`, which is above 0, and one that fails counts
    as running out of spares. Counts that differ only in their ages may keep their convolution
    powers in one `shared` dict. Not for use by two threads at once.
    """

    def __init__(
        self,
        positions: Positions,
        spares: int,
        switch: float,
        precision: Precision,
        horizon: float = math.inf,
        shared: dict[object, ConvolutionPowers] | None = None,
    ) -> None:
        self._positions, self._precision = positions, precision
        self._horizon = just_after(just_after(horizon)) if positions.has_atoms else horizon
        # Any of the positions, and any of their lives, may be the one that is far in its tail.
        log_lives = math.log(positions.count * (spares + 1))
        max_log_odds = precision.max_log_odds + _RARE_LIFE_MARGIN + log_lives
        store, ages = positions.store, len(positions.groups) - len(positions.lives)
        is_many = spares + 1 >= MIN_INTERPOLATED_COUNT or ages > _FEW_AGES
        margin = INTERPOLATION_MARGIN if is_many and store.has_powers else 0
        needed = Precision(precision.tolerance, max_log_odds + margin)
        kept = {} if shared is None else shared

        def powers_of(lives: Distribution | tuple[Distribution, ...]) -> ConvolutionPowers:
            if (key := (lives, needed)) not in kept:
                kept[key] = ConvolutionPowers(lives, needed, spares + 1, self._horizon, store)
            return kept[key]

        # Among other atoms, those of Fixed lives are not counted apart: one curve has all jumps.
        self._is_scheduled = store.has_powers and not positions.has_later_atoms
        self._new: list[tuple[NewPosition, int]] = []
        age_ranges, copies = [], []
        for groups in positions.kinds:
            first = groups[0]
            if not store.has_powers:
                by_age = {g.age: powers_of(positions.lives_in_turn(g)).new for g in groups}
                age_ranges.append(AgeRange(list(by_age), by_age.__getitem__))
                self._new.append((by_age[first.age], first.copies))
            elif first.is_periodic and first.age == STEADY:
                age_ranges.append(AgeRange([first.life.mean()], PeriodicPosition))
            elif first.is_scheduled and self._is_scheduled:
                continue
            else:
                powers = powers_of(first.spare)
                self._new.append((powers.new, sum(group.copies for group in groups)))
                age_ranges += powers.age_ranges([group.age for group in groups], first.life)
            copies += [group.copies for group in groups]
        self._fleet = Fleet(age_ranges, copies, switch, max_log_odds)

    def log_odds_at(self, t: float, spares: Sequence[int]) -> tuple[Floats, Floats]:
        """The log-odds of failure by t for each number of spares, and their errors."""
        arguments = np.array(spares, np.int64), self._scheduled_by(t)
        if not (self._positions.may_jump if t else self._positions.has_atom_at_zero):
            return self._fleet.log_odds_at(t, *arguments)
        log_odds, errors = self._fleet.log_odds_at(after := just_after(t), *arguments)
        if t and self._positions.has_later_atoms:
            errors += error_after(
                lambda t: self._fleet.log_odds_at(t, *arguments)[0], after, log_odds
            )
        return log_odds, errors

    def _scheduled_by(self, t: float) -> int:
        return self._positions.scheduled.failures_by(t) if self._is_scheduled else 0

    def segments(
        self, spares: int, ends: Floats, atoms: Floats, kinks: Floats
    ) -> tuple[Segment, ...]:
        """The system's curve between each two `ends`, which are its atoms and its support."""
        positions, precision = self._positions, self._precision
        rough = precision.rough()
        if not (positions.has_later_atoms and atoms.size):
            precision = rough if positions.has_later_atoms else precision
            may_be_level = positions.has_atoms or positions.may_stop_failing
            no_jumps = atoms[:0] if may_be_level else None
            ranges = pairwise(ends.tolist())
            return tuple(
                self._segment(spares, *each, precision, kinks, no_jumps) for each in ranges
            )
        if ends.size < 2:
            return ()
        # The costly samples go into one curve with jumps, which takes far fewer than the segments.
        finer = Precision(rough.tolerance / 4, rough.max_log_odds + 5)
        return self._segment(spares, ends[0], ends[-1], finer, kinks, atoms).split(
            ends, rough, kinks
        )

    def _segment(
        self,
        spares: int,
        low: float,
        high: float,
        precision: Precision,
        kinks: Floats,
        atoms: Floats | None,
    ) -> Segment:
        excess, step = 0.0, 1.0
        if self._new:
            # The system ends when a typical position has had its share of the failures.
            new, _ = max(self._new, key=lambda pair: pair[1])
            excess, step = new.median_excess(-(-(spares + 1) // self._positions.count))
        axis = Axis.over(low, high, min(excess or low or 1.0, self._horizon - low))
        self._fleet.set_system(spares, self._scheduled_by(low), axis)
        step /= math.sqrt(min(self._positions.count, spares + 1))
        return Segment.sampling(
            self._fleet, axis, precision, kinks, step, horizon=self._horizon, atoms=atoms
        )
