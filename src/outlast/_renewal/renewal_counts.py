"""Sets up the renewal-count kernels for a fleet, and reads answers off them."""

import math

from outlast._kernels.renewal.convolution_powers import Folds
from outlast._kernels.renewal.fleet import Fleet
from outlast._kernels.renewal.window import FEW_COUNTS
from outlast._lib.arrays import Floats, Integers
from outlast._numerics.axis import Axis
from outlast._numerics.precision import Precision
from outlast._numerics.segment import Segment
from outlast._renewal.convolution_powers import Stock
from outlast._renewal.positions import Positions, is_fixed


class Counter:
    """The exact route for up to `spares` spares. Not for use by two threads at once."""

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
        trusted = precision.max_log_odds + 12 + math.log(positions.count * (spares + 1))
        # Interpolation between counts or ages reads folds well outside the window that matters.
        interpolates = spares + 1 >= FEW_COUNTS or len(positions.groups) > 16 + len(positions.lives)
        needed = Precision(precision.tolerance, trusted + 100 * interpolates)
        self._new: list[tuple[Folds, int]] = []
        cohorts, copies = [], []
        for life, groups in positions.lives.items():
            if not is_fixed(life):
                stock = Stock(life, needed, spares + 1, horizon)
                self._new.append((stock.new, sum(group.copies for group in groups)))
                cohorts += stock.cohorts([group.age for group in groups])
                copies += [group.copies for group in groups]
        self._fleet = Fleet(cohorts, copies, switch=switch, trusted=trusted)

    def levels_at(self, t: float, spares: Integers) -> tuple[Floats, Floats]:
        """The log-odds of failure by t for each number of spares, and their errors."""
        return self._fleet.levels_at(t, spares, self._positions.scheduled.failures_by(t))

    def segment(self, spares: int, low: float, high: float, kinks: Floats) -> Segment:
        """The system's curve over a stretch without scheduled failures inside it."""
        excess, step = 1.0, 1.0
        if self._new:
            # The system ends when a typical position has had its share of the failures.
            folds, _ = max(self._new, key=lambda pair: pair[1])
            excess, step = folds.median_excess(-(-(spares + 1) // self._positions.count))
        axis = Axis.over(low, high, min(excess, self._horizon - low))
        self._fleet.aim(spares, self._positions.scheduled.failures_by(low), axis)
        step /= math.sqrt(min(self._positions.count, spares + 1))
        return Segment.sampling(
            self._fleet, axis, self._precision, kinks, step, horizon=self._horizon
        )
