"""Makes the kernels' positions for one life, as fine and deep as an answer needs them."""

import math

import numpy as np

from outlast._compose.residual import Residual
from outlast._core.distribution import Distribution
from outlast._families.family import Family
from outlast._kernels.renewal.aged import Aged, HeadStart
from outlast._kernels.renewal.cohort import Cohort
from outlast._kernels.renewal.convolution_powers import MARGIN, Folds, Position, fold_tolerance
from outlast._lib.arrays import Floats
from outlast._numerics.axis import Axis, Times
from outlast._numerics.precision import Precision


class Stock:
    """The units of one continuous life, in answers that involve up to `most_lives` lives."""

    def __init__(
        self, life: Distribution, precision: Precision, most_lives: int, horizon: float = math.inf
    ) -> None:
        self._life, self._start = life, life.support()[0]
        # Rounded, so that similar systems share the table of their life.
        self._needed = Precision(
            2.0 ** math.floor(math.log2(fold_tolerance(precision.tolerance, most_lives))),
            20.0 * math.ceil((precision.max_log_odds + MARGIN) / 20),
        )
        (segment,) = life._segments(self._needed)
        self._axis: Axis = segment.axis
        self.new = Folds(
            segment.curve,
            segment.axis,
            tolerance=precision.tolerance,
            trusted=precision.max_log_odds,
            most_lives=most_lives,
            horizon=horizon + self._start,  # a head start reads them that much later
            is_analytic=isinstance(life, Family),
        )

    def position(self, age: float) -> Position:
        if age <= self._start:
            return HeadStart(self.new, age) if age else self.new
        (first,) = Residual(self._life, age)._segments(self._needed)
        return Aged(self.new, first.curve, first.axis)

    def places(self, ages: Floats) -> Floats:
        """The coordinate in which answers are smooth, for ages past the start of the life."""
        with np.errstate(all="ignore"):
            return self._axis.coordinate(Times(ages))

    def ages_at(self, places: Floats) -> Floats:
        with np.errstate(all="ignore"):
            return self._axis.time(places)

    def position_at(self, place: float) -> Position:
        return self.position(float(self.ages_at(np.array([place]))[0]))

    def cohorts(self, ages: list[float]) -> list[Cohort]:
        """For rising ages, with the members in that order."""
        young = [age for age in ages if age <= self._start]
        old = ages[len(young) :]
        cohorts = [Cohort(young, self.position)] if young else []
        if old:
            cohorts.append(Cohort(old, self.position, self.places(np.array(old)), self.position_at))
        return cohorts
