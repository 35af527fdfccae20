"""Shares a budget among the spares of many parts. Kits and stock plans differ only in the loss."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Protocol

from outlast._lib.errors import warn_caller
from outlast._numerics.precision import FLOOR
from outlast._planning.knapsack.frontier import frontier
from outlast._planning.knapsack.items import TIE, Choice, Item, LossFunction, choice_of
from outlast._planning.knapsack.search import least_cost, least_loss
from outlast._planning.prices import Prices

MAX_FRONTIER = 10_000  # each choice holds a count for every part, so this bounds the memory
MIN_LOSS = FLOOR  # smaller losses count as equal


class Priced(Protocol):
    @property
    def name(self) -> str: ...

    @property
    def cost(self) -> float: ...


class Allocation(ABC):
    """The parts as a knapsack problem. Losses above `max_loss` count as equal too."""

    def __init__(
        self, parts: Sequence[Priced], losses: Sequence[LossFunction], max_loss: float = math.inf
    ) -> None:
        self._names, self._max_loss = [part.name for part in parts], max_loss
        self._prices = Prices([part.cost for part in parts])
        self._items = list(map(Item, self._prices.units, losses))
        self._empty = choice_of(self._items, [0] * len(parts))

    @abstractmethod
    def resolves(self, loss: float) -> bool:
        """Whether the losses are accurate enough for a total of this size."""

    def best_within(self, budget: float) -> Choice:
        """Of equally good choices, the cheapest."""
        best = least_loss(self._items, self._prices.within(budget))
        if best is None or best.loss > self._max_loss:
            return self._empty._replace(gap=best.gap if best else 0.0)
        if not self.resolves(best.loss):
            return best
        tied = least_cost(self._items, max(best.loss * (1 + TIE), MIN_LOSS), best)
        return (tied or best)._replace(gap=best.gap if best.loss > MIN_LOSS else 0.0)

    def cheapest(self, max_loss: float) -> Choice:
        """Of equally cheap choices, the best."""
        best = least_cost(self._items, max_loss)
        assert best is not None  # every loss falls to 0, or raises LimitError on its way
        tied = least_loss(self._items, self._prices.rounded_up(best.cost), best)
        return (tied or best)._replace(gap=best.gap)

    def frontier(self, best: Choice) -> tuple[list[Choice], bool]:
        """The undominated choices from none up to `best`, and whether they are all there."""
        if not best.cost:
            return [best], True
        losses, rounded_up = (max(best.loss, MIN_LOSS), self._max_loss), self._prices.rounded_up
        found, is_complete = frontier(self._items, rounded_up(best.cost), losses, MAX_FRONTIER)
        choices = [self._empty, *(c for c in found if 0 < rounded_up(c.cost) < best.cost)]
        return choices + [best] * (best.loss < choices[-1].loss), is_complete

    def spares_and_cost(self, choice: Choice, budget: float) -> tuple[dict[str, int], float]:
        # A sum of costs that are no short decimals may round to just above the budget.
        cost = min(self._prices.money(choice.cost), budget)
        return dict(zip(self._names, choice.counts, strict=True)), cost


def warn_if_unproved(best: Choice, objective: str, kind: str) -> None:
    if best.gap:
        warn_caller(
            f"the search stopped short of a proof: the {objective} of the best {kind} may be "
            f"lower than this one's by up to {best.gap:.1e}, relatively"
        )
