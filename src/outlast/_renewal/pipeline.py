"""The units on order at a store that orders one for each failure: Sherbrooke's pipeline.

They are the failures within the last lead time, at positions that have been in service for long.
A failure knows that its own position was just renewed, so it sees another distribution than a
moment at random does; only for an exponential life are the two alike.
"""

import bisect
import math
import sys
from typing import NamedTuple

import numpy as np

from outlast._kernels.renewal.pmf import add_counts
from outlast._kernels.renewal.stock import stock_figures
from outlast._lib.errors import LimitError
from outlast._renewal.positions import MAX_POSITIONS, MAX_SPARES, Positions
from outlast._renewal.uncertain_positions import UncertainPositions, checked_positions
from outlast._renewal.window_counts import Pmf, WindowCounts, counts_in_window

_NEGLIGIBLE = 1e-14  # of the floor, for each dropped term; some hundreds may be dropped
_MIN_TERM = 1e-280  # a normal float, with room for the margins of the curves


class StockFigures(NamedTuple):
    risk: float
    fill_rate: float
    shortage: float
    backorders: float
    on_hand: float


class OnOrder(NamedTuple):
    at_random: Pmf
    at_failure: Pmf

    @classmethod
    def of(
        cls, counts: WindowCounts, operating: int, least: float, cap: int = sys.maxsize
    ) -> "OnOrder":
        others = add_counts((0, np.ones(1)), counts.steady, operating - 1, least, cap)
        return cls(
            *(Pmf(*add_counts(others, own, 1, least, cap)) for own in (counts.steady, counts.new))
        )

    def figures(self, spares: int, quantity: int) -> StockFigures:
        return StockFigures(*stock_figures(*self, spares, quantity))


class Pipeline:
    """Figures of `floor` or more keep the promised accuracy. A higher floor takes less time."""

    def __init__(self, positions: Positions, lead_time: float, floor: float) -> None:
        (life, _, operating, _), self.rtol = positions.groups[0], positions.rtol
        self.floor, self.mean_life = floor, life.mean()
        mean = operating * (lead_time / self.mean_life)
        check_on_order(mean)
        # What is dropped at one position is dropped at all of them. The mean wait is the
        # backorders over the mean on order, so it needs more of them where that is small.
        least = max(_NEGLIGIBLE * floor * min(mean, 1) / operating, _MIN_TERM)
        counts, pessimistic = counts_in_window(life, self.mean_life, lead_time, operating, least)
        self._on_order = OnOrder.of(counts, operating, least)
        self._pessimistic = pessimistic and OnOrder.of(pessimistic, operating, least)
        self._operating = operating
        self.max_on_order = max(pmf.first + pmf.values.size for pmf in self._on_order)

    def figures(self, spares: int, quantity: int = 1) -> StockFigures:
        return self._on_order.figures(spares, quantity)

    def figure(self, name: str, spares: int, quantity: int = 1) -> tuple[float, float]:
        """That attribute of a `Stock`, and its error as far as the powers record any."""
        value = self._figure(self._on_order, name, spares, quantity)
        if self._pessimistic is None:
            return value, 0.0
        return value, abs(self._figure(self._pessimistic, name, spares, quantity) - value)

    def _figure(self, on_order: OnOrder, name: str, spares: int, quantity: int) -> float:
        figures = on_order.figures(spares, quantity)
        if name == "mean_wait":
            return figures.backorders / self._operating * self.mean_life
        if name == "availability":
            return self._operating / (self._operating + figures.backorders)
        return float(getattr(figures, name))

    def least_level(self, name: str, target: float, quantity: int) -> tuple[int, dict[int, float]]:
        """The least level at which the log-odds of "risk" or "unavailability" are at most `target`.

        Also the absolute errors of that level and the one below, where they leave it in doubt.
        """

        def excess(level: int) -> float:
            """Above 0 where the target is missed."""
            figures = self.figures(level, quantity)
            if name == "risk":
                return figures.risk - math.exp(target) * figures.fill_rate
            return figures.backorders - math.exp(target) * self._operating

        levels = range(self.max_on_order + quantity)
        spares, doubts = bisect.bisect(levels, False, key=lambda s: excess(s) <= 0), {}
        for level in range(max(spares - 1, 0), spares + 1) if self._pessimistic else ():
            value, error = self.figure("risk" if name == "risk" else "backorders", level, quantity)
            if error > max(abs(excess(level)), self.rtol * value):
                doubts[level] = error
        return spares, doubts


def check_on_order(mean: float) -> None:
    if mean > MAX_SPARES:
        raise LimitError(
            f"about {mean:.3g} units would be on order, past the limit of {MAX_SPARES:,}; "
            "check that lead_time is in the unit of the life. So many are close to normal, "
            'with the mean and var of RenewalProcess(..., ages="steady") at the lead time'
        )


def steady_positions(
    life: object, operating: int, life_limit: object
) -> Positions | UncertainPositions:
    positions = checked_positions(life, operating, "steady", "operating", life_limit=life_limit)
    if operating > MAX_POSITIONS:
        raise LimitError(f"operating is {operating:,}, past the limit of {MAX_POSITIONS:,}")
    return positions
