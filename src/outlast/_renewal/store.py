"""The spares that a position draws: their lives, and how they age while they wait."""

import math
from typing import NamedTuple

from outlast._core.distribution import Distribution

Support = tuple[float, float]


class Store(NamedTuple):
    """`lives` are those of a position's spares in turn, and the last serves for all later ones.

    With none, a spare has the life of the position that it fills.
    """

    lives: tuple[Distribution, ...] = ()
    dormancy: float = 0.0
    shelf_life: Distribution | None = None

    @property
    def is_warm(self) -> bool:
        return self.dormancy > 0 or self.shelf_life is not None

    @property
    def has_powers(self) -> bool:
        """Whether the spares' times in service are independent and alike."""
        return not self.is_warm and len(set(self.lives)) <= 1

    def next_support(self, last: Support, life: Support) -> Support:
        """That of the next draw's time, given those of the last one and of the spare's life."""
        if self.shelf_life is None:
            pace = 1 - self.dormancy
            low, high = (
                max(x, pace * x + y if pace else y) for x, y in zip(last, life, strict=True)
            )
            return low, high
        (low, high), (first_death, last_death) = last, self.shelf_life.support()
        if low >= last_death:
            return last
        earliest_dead = max(low, first_death) if first_death <= high else math.inf
        return min(low + life[0], earliest_dead), max(high, min(high, last_death) + life[1])
