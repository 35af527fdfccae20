"""The log-odds that the failures over all positions exceed a number of spares."""

import math
from collections.abc import Sequence

import numpy as np

from outlast._kernels.renewal.age_range import AgeRange
from outlast._kernels.renewal.count_range import MIN_INTERPOLATED_COUNT
from outlast._kernels.renewal.fleet import Fleet
from outlast._kernels.renewal.position import NewPosition, PeriodicPosition
from outlast._lib.arrays import Floats, log_complement, log_expit
from outlast._numerics.axis import Axis
from outlast._numerics.precision import Precision
from outlast._numerics.segment import Segment
from outlast._renewal.convolution_powers import ConvolutionPowers
from outlast._renewal.positions import Positions, is_fixed

# Margins on max_log_odds. Both are empirical, and trade time for accuracy in the far tails.
_RARE_LIFE_MARGIN = 12
INTERPOLATION_MARGIN = 100  # its nodes lie well outside the counts and ages that matter
_FEW_AGES = 16  # besides one for each life; ages are never interpolated with so few


class RenewalCounts:
    """Meets `precision` for up to `spares` spares, at times up to `horizon`.

    A changeover works with the probability `switch`, which is above 0, and one that fails counts
    as running out of spares. Not for use by two threads at once.
    """

    def __init__(
        self,
        positions: Positions,
        spares: int,
        switch: float,
        precision: Precision,
        horizon: float = math.inf,
    ) -> None:
        self._positions, self._precision, self._horizon = positions, precision, horizon
        # Any of the positions, and any of their lives, may be the one that is far in its tail.
        log_lives = math.log(positions.count * (spares + 1))
        max_log_odds = precision.max_log_odds + _RARE_LIFE_MARGIN + log_lives
        ages = len(positions.groups) - len(positions.lives)
        interpolates = spares + 1 >= MIN_INTERPOLATED_COUNT or ages > _FEW_AGES
        needed = Precision(precision.tolerance, max_log_odds + INTERPOLATION_MARGIN * interpolates)
        self._new: list[tuple[NewPosition, int]] = []
        age_ranges, copies = [], []
        for life, groups in positions.lives.items():
            if not is_fixed(life):
                powers = ConvolutionPowers(life, needed, spares + 1, horizon)
                self._new.append((powers.new, sum(group.copies for group in groups)))
                age_ranges += powers.age_ranges([group.age for group in groups])
                copies += [group.copies for group in groups]
            elif not groups[0].is_scheduled:
                age_ranges.append(AgeRange([life.mean()], PeriodicPosition))
                copies.append(groups[0].copies)
        self._fleet = Fleet(age_ranges, copies, switch, max_log_odds)

    def log_odds_at(self, t: float, spares: Sequence[int]) -> tuple[Floats, Floats]:
        """The log-odds of failure by t for each number of spares, and their errors."""
        scheduled = self._positions.scheduled.failures_by(t)
        return self._fleet.log_odds_at(t, np.array(spares, np.int64), scheduled)

    def segment(self, spares: int, low: float, high: float, kinks: Floats) -> Segment:
        """The system's curve from low to high, with no scheduled failure between them."""
        excess, step = 1.0, 1.0
        if self._new:
            # The system ends when a typical position has had its share of the failures.
            new, _ = max(self._new, key=lambda pair: pair[1])
            excess, step = new.median_excess(-(-(spares + 1) // self._positions.count))
        axis = Axis.over(low, high, min(excess, self._horizon - low))
        self._fleet.set_system(spares, self._positions.scheduled.failures_by(low), axis)
        step /= math.sqrt(min(self._positions.count, spares + 1))
        return Segment.sampling(
            self._fleet, axis, self._precision, kinks, step, horizon=self._horizon
        )


def log_pmf_from_log_odds(above: Floats, below: Floats) -> Floats:
    """log P(N = j) from the log-odds of N >= j and N > j, without cancellation in either tail."""
    logs = log_expit(above) + log_expit(-below) + log_complement(below - above)
    return np.where(below < above, logs, -math.inf)
