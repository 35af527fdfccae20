"""The units on order at a store that orders one for each failure: Sherbrooke's pipeline.

They are the failures within the last lead time, at positions that have been in service for long.
A failure knows that its own position was just renewed, so it sees another distribution than a
moment at random does; only for an exponential life are the two alike.
"""

from typing import NamedTuple

import numpy as np

from outlast._core.distribution import Distribution
from outlast._kernels.renewal.pmf import add_counts
from outlast._kernels.renewal.stock import stock_figures
from outlast._lib.errors import LimitError
from outlast._renewal.positions import MAX_POSITIONS, MAX_SPARES, Positions
from outlast._renewal.window_counts import Pmf, WindowCounts, counts_in_window

_NEGLIGIBLE = 1e-14  # of the floor, for each dropped term; some hundreds may be dropped
_MIN_TERM = 1e-280  # a normal float, with room for the margins of the curves


class StockFigures(NamedTuple):
    risk: float
    fill_rate: float
    shortage: float
    backorders: float
    on_hand: float


class _OnOrder(NamedTuple):
    at_random: Pmf
    at_failure: Pmf

    @classmethod
    def of(cls, counts: WindowCounts, operating: int, least: float) -> "_OnOrder":
        others = add_counts((0, np.ones(1)), counts.steady, operating - 1, least)
        return cls(
            *(Pmf(*add_counts(others, own, 1, least)) for own in (counts.steady, counts.new))
        )

    def figures(self, spares: int, quantity: int) -> StockFigures:
        return StockFigures(*stock_figures(*self, spares, quantity))


class Pipeline:
    """Figures of `floor` or more keep the promised accuracy. A higher floor takes less time."""

    def __init__(self, positions: Positions, lead_time: float, floor: float) -> None:
        (life, _, operating, _), self.rtol = positions.groups[0], positions.rtol
        self.floor, self.mean_life = floor, life.mean()
        mean = operating * (lead_time / self.mean_life)
        if mean > MAX_SPARES:
            raise LimitError(
                f"about {mean:.3g} units would be on order, past the limit of {MAX_SPARES:,}; "
                "check that lead_time is in the unit of the life. So many are close to normal, "
                'with the mean and var of RenewalProcess(..., ages="steady") at the lead time'
            )
        # What is dropped at one position is dropped at all of them. The mean wait is the
        # backorders over the mean on order, so it needs more of them where that is small.
        least = max(_NEGLIGIBLE * floor * min(mean, 1) / operating, _MIN_TERM)
        counts, pessimistic = counts_in_window(life, self.mean_life, lead_time, operating, least)
        self._on_order = _OnOrder.of(counts, operating, least)
        self._pessimistic = pessimistic and _OnOrder.of(pessimistic, operating, least)
        self.has_errors = pessimistic is not None
        self.max_on_order = max(pmf.first + pmf.values.size for pmf in self._on_order)

    def figures(self, spares: int, quantity: int = 1) -> StockFigures:
        return self._on_order.figures(spares, quantity)

    def errors(self, spares: int, quantity: int = 1) -> StockFigures:
        """The absolute error of each figure, as far as the convolution powers have recorded any."""
        if self._pessimistic is None:
            return StockFigures(0.0, 0.0, 0.0, 0.0, 0.0)
        pairs = zip(
            self.figures(spares, quantity), self._pessimistic.figures(spares, quantity), strict=True
        )
        return StockFigures(*(abs(worse - value) for value, worse in pairs))


def steady_positions(life: Distribution, operating: int, life_limit: object) -> Positions:
    positions = Positions.checked(life, operating, "steady", "operating", life_limit=life_limit)
    if operating > MAX_POSITIONS:
        raise LimitError(f"operating is {operating:,}, past the limit of {MAX_POSITIONS:,}")
    return positions
