"""What is left of a unit's life at a position that has been in service for long.

With S the sf of the life and m its mean, this equilibrium distribution has the density S(t) / m
(D. R. Cox, Renewal Theory, 1962). Both of its tails are integrals of S, so neither cancels.
"""

import math
from typing import Any

import numpy as np

from outlast._compose.composite import PART_MARGIN
from outlast._core.curve_distribution import CurveDistribution
from outlast._core.distribution import Distribution
from outlast._core.segments import axis_for, segments_of
from outlast._lib.arrays import Floats, between
from outlast._numerics.many_kinks import segment_with_kinks
from outlast._numerics.precision import PRECISIONS, Precision
from outlast._numerics.segment import Segment
from outlast._numerics.survival_integral import SurvivalIntegral


class Equilibrium(CurveDistribution):
    """For a life without periods, with a finite mean above 0. Its atoms become kinks."""

    life: Distribution

    def __init__(self, life: Distribution) -> None:
        self._set(life=life)

    def _arguments(self) -> dict[str, Any]:
        return {"life": self.life}

    def support(self) -> tuple[float, float]:
        return 0.0, self.life.support()[1]

    def _kinks(self) -> Floats:
        points = [self.life._kinks(), self.life._atoms(), np.array(self.life.support())]
        return between(np.concatenate(points), *self.support())

    def _typical_excess(self, start: float) -> float:
        return self.life.mean()

    def _build_segments(self, precision: Precision) -> tuple[Segment, ...]:
        axis, log_tails = axis_for(self, *self.support()), self._integral(precision).log_shares
        return (segment_with_kinks(log_tails, axis, precision, self._kinks()),)

    def _integral(self, precision: Precision) -> SurvivalIntegral:
        """The life's curve must reach further than this one, and much further for a heavy tail."""
        needed, limit = precision.max_log_odds + PART_MARGIN, PRECISIONS[-1].max_log_odds
        reach = needed + PART_MARGIN
        while True:
            segments = segments_of(self.life, Precision(precision.tolerance, reach))
            integral = SurvivalIntegral(segments, self.life.support()[0])
            if integral.log_share_past_curve < -needed or reach >= limit:
                return integral
            reach = min(2 * reach, limit)


def check_steady(life: Distribution) -> None:
    """The mean life must be finite and above 0 for a position to have a steady state."""
    mean = life.mean()
    if not 0 < mean < math.inf:
        raise ValueError(
            "life must have a finite mean above 0, or failures never settle to a steady rate; "
            f"the mean of {life._brief()} is {mean:g}"
        )
