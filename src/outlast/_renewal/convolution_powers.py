"""The convolution powers of one life, and the kernels' positions that share them."""

import math

import numpy as np

from outlast._compose.equilibrium import Equilibrium
from outlast._compose.residual import Residual
from outlast._core.distribution import Distribution
from outlast._core.segments import segments_of
from outlast._families.family import Family
from outlast._kernels.renewal.age_range import AgeRange
from outlast._kernels.renewal.position import (
    END_MARGIN,
    AgedPosition,
    NewPosition,
    Position,
    ShiftedPosition,
    power_tolerance,
)
from outlast._lib.arrays import Floats
from outlast._numerics.axis import Axis, Times
from outlast._numerics.precision import Precision
from outlast._renewal.positions import STEADY

_LOG_ODDS_STEP = 20.0  # max_log_odds is rounded up to this, and the tolerance down to a power of 2


class ConvolutionPowers:
    """The distributions of the sums of 1, 2, 3, ... independent lives, each built when first read.

    The life is continuous. Answers that add up to `max_lives` lives meet `precision`, at times up
    to `horizon`. A kernel reads the powers through a position: `new`, or `position(age)`.
    """

    def __init__(
        self, life: Distribution, precision: Precision, max_lives: int, horizon: float = math.inf
    ) -> None:
        self._life, self._start = life, life.support()[0]
        # Rounded, so that similar systems share the curve of their life.
        self._needed = Precision(
            2.0 ** math.floor(math.log2(power_tolerance(precision.tolerance, max_lives))),
            _LOG_ODDS_STEP * math.ceil((precision.max_log_odds + END_MARGIN) / _LOG_ODDS_STEP),
        )
        (segment,) = segments_of(life, self._needed)
        self._axis: Axis = segment.axis
        self.new = NewPosition(
            segment.curve,
            segment.axis,
            *precision,
            max_lives=max_lives,
            horizon=horizon + self._start,  # a ShiftedPosition reads up to that much later
            is_analytic=isinstance(life, Family),
        )

    def position(self, age: float) -> Position:
        if age <= self._start:
            return ShiftedPosition(self.new, age) if age else self.new
        left = Equilibrium(self._life) if age == STEADY else Residual(self._life, age)
        (first,) = segments_of(left, self._needed)
        return AgedPosition(self.new, first.curve, first.axis)

    def coordinates(self, ages: Floats) -> Floats:
        """The coordinate in which answers are smooth, for ages past the start of the life."""
        with np.errstate(all="ignore"):
            return self._axis.coordinate(Times(ages))

    def ages_at(self, coordinates: Floats) -> Floats:
        with np.errstate(all="ignore"):
            return self._axis.time(coordinates)

    def _position_at(self, u: float) -> Position:
        return self.position(float(self.ages_at(np.array([u]))[0]))

    def age_ranges(self, ages: list[float]) -> list[AgeRange]:
        """For rising ages, with the members in that order."""
        young = [age for age in ages if age <= self._start]
        old = ages[len(young) :]
        ranges = [AgeRange(young, self.position)] if young else []
        if old:
            u = self.coordinates(np.array(old))
            ranges.append(AgeRange(old, self.position, u, self._position_at))
        return ranges
