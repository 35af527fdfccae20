"""The items of a knapsack problem, and choices of their counts."""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

TIE = 1e-12  # losses this close, relatively, count as equal
COST_TIE = TIE / 10  # and so do costs, which carry only the rounding of their sum


class LossFunction:
    """A loss that never rises with the count, and is evaluated only where it matters.

    An infinite loss rules a count out. `loss` is asked for more than `max_count` only if that
    matters, so it may refuse.
    """

    def __init__(self, loss: Callable[[int], float], max_count: int) -> None:
        self._loss, self._max_count = loss, max_count
        self._known = {0: loss(0)}

    def __call__(self, count: int) -> float:
        if count not in self._known:
            self._known[count] = self._loss(count)
        return self._known[count]

    @property
    def evaluations(self) -> int:
        return len(self._known)

    def points(self) -> Iterator[tuple[int, float]]:
        """The known counts that lose less than all smaller ones, with their losses."""
        least = math.inf
        for count, loss in sorted(self._known.items()):
            if loss < least:
                least = loss
                yield count, loss

    def unknown_runs(self) -> Iterator[tuple[int, float, int]]:
        """Each run of unknown counts: its first, the least loss it may hold, and a count to try."""
        known = sorted(self._known.items())
        for (low, above), (high, below) in pairwise(known):
            if high - low > 1 and below < above:
                yield low + 1, below, (low + high) // 2
        last, loss = known[-1]
        if loss > 0:
            yield last + 1, 0.0, max(min(2 * last + 2, self._max_count), last + 1)


class Item(NamedTuple):
    price: float
    loss: LossFunction


class Option(NamedTuple):
    """Buying `amount` of one item."""

    weight: float
    value: float
    amount: int


class Choice(NamedTuple):
    """`gap` is the share of the value that a better choice might still save; 0 once proved."""

    counts: list[int]
    cost: float
    loss: float
    gap: float = 0.0


def choice_of(items: Sequence[Item], counts: list[int]) -> Choice:
    pairs = list(zip(items, counts, strict=True))
    cost = math.fsum(item.price * count for item, count in pairs)
    return Choice(counts, cost, math.fsum(item.loss(count) for item, count in pairs))
