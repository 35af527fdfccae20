"""The operating positions of a system: their lives and ages, in groups of like ones."""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, Self

import numpy as np

from outlast._compose.equilibrium import Equilibrium, check_steady
from outlast._core.adapters import as_distributions, as_named_distribution, refuse_irregular
from outlast._core.distribution import Distribution
from outlast._lib import arguments as check
from outlast._lib.errors import LimitError
from outlast._lib.sharing import cached_property
from outlast._numerics.precision import ROUGH_RTOL, RTOL
from outlast._renewal.schedule import Schedule

# The largest system that the tests check for accuracy.
MAX_POSITIONS = 10**9
STEADY = math.inf  # the age of a position in service for long, whose unit's own age is not known
MAX_SPARES = 200_000

Ages = float | tuple[float, ...] | Literal["steady"] | None
AgesLike = float | Iterable[float] | Literal["steady"] | None


class Group(NamedTuple):
    """`copies` positions with the same life, whose first units have the same age."""

    life: Distribution
    age: float
    copies: int

    @property
    def is_scheduled(self) -> bool:
        """Whether the time of every failure is known."""
        return is_fixed(self.life) and self.age != STEADY


def is_fixed(life: Distribution) -> bool:
    low, high = life.support()
    return low == high


@dataclass(frozen=True)
class Positions:
    """`life` is one for all or one per position, and so is `ages`, which is None for new units."""

    life: Distribution | tuple[Distribution, ...]
    count: int
    ages: Ages

    @classmethod
    def checked(cls, life: object, count: object, ages: object, count_name: str) -> Self:
        lives: Any
        if check.is_sequence(life):
            lives = as_distributions("life", life)
        else:
            lives = as_named_distribution("life", life)
        checked_ages: Ages = None
        if isinstance(ages, str) and ages == "steady":
            checked_ages = "steady"
        elif check.is_sequence(ages):
            items = enumerate(check.sequence("ages", ages, "a list of ages"))
            checked_ages = tuple(check.non_negative(f"ages[{i}]", age) for i, age in items)
        elif ages is not None:
            allowed = 'a finite number, 0 or more, or a list of them, or "steady"'
            checked_ages = check.number("ages", ages, allowed, lambda x: 0 <= x < math.inf)

        lists = {"life": lives, "ages": checked_ages}
        lengths = {name: len(value) for name, value in lists.items() if isinstance(value, tuple)}
        if count is None:
            count = next(iter(lengths.values()), 1)
        positions = cls(lives, check.whole(count_name, count, 1), checked_ages)
        for name, length in lengths.items():
            if length != positions.count:
                raise ValueError(
                    f"{name} must have one entry for each of the {positions.count} positions "
                    f"({count_name}={positions.count}), got {length}"
                )
        positions._check_lives()
        return positions

    def _check_lives(self) -> None:
        for life in self.lives:
            if self.ages == "steady":
                check_steady(life)
            refuse_irregular("life", life)
            if life._atoms().size and not is_fixed(life):
                raise ValueError(
                    f"life must be continuous or Fixed, got {life._brief()}, which is partly "
                    f"discrete: its cdf jumps at {life._atoms()[0]:g}"
                )
        for life, age, _ in self.groups:
            if 0 < age < STEADY and age >= life.support()[1]:
                raise ValueError(
                    f"ages must be below {life.support()[1]:g}, by when every "
                    f"{life._brief()} has failed, got {age:g}"
                )

    @cached_property
    def groups(self) -> tuple[Group, ...]:
        age = STEADY if self.ages == "steady" else self.ages or 0.0
        if not isinstance(self.life, tuple) and not isinstance(age, tuple):
            return (Group(self.life, age, self.count),)
        lives = self.life if isinstance(self.life, tuple) else [self.life] * self.count
        ages = age if isinstance(age, tuple) else [age] * self.count
        counts = Counter(zip(lives, ages, strict=True))
        return tuple(Group(life, age, copies) for (life, age), copies in counts.items())

    @cached_property
    def lives(self) -> dict[Distribution, list[Group]]:
        """The groups of each distinct life, youngest first."""
        by_life: dict[Distribution, list[Group]] = {}
        for group in sorted(self.groups, key=lambda group: group.age):
            by_life.setdefault(group.life, []).append(group)
        return by_life

    @cached_property
    def steady_first_lives(self) -> dict[Distribution, Equilibrium]:
        """By life; none unless the ages are steady, which they are at all positions or at none."""
        return {life: Equilibrium(life) for life in self.lives if self.ages == "steady"}

    @property
    def common_life(self) -> Distribution | None:
        """The life of all positions, if they are alike and new."""
        first, *others = self.groups
        return None if others or first.age else first.life

    @cached_property
    def earliest(self) -> Schedule:
        """The failures if every life were as short as it can be."""
        return _schedule(self.groups, 0)

    @cached_property
    def latest(self) -> Schedule:
        """The failures if every life were as long as it can be."""
        return _schedule(self.groups, 1)

    @cached_property
    def scheduled(self) -> Schedule:
        """The failures of the positions whose life is fixed, and whose age is known."""
        return _schedule(tuple(group for group in self.groups if group.is_scheduled), 0)

    @cached_property
    def rtol(self) -> float:
        """No finer than a life's own, and rough if a density has a kink, a jump or a finite end."""
        is_rough = any(
            life._kinks().size or (life.support()[1] < math.inf and not groups[0].is_scheduled)
            for life, groups in self.lives.items()
        )
        return max(ROUGH_RTOL if is_rough else RTOL, *(life._rtol for life in self.lives))

    def check_limits(self, spares: int, count_name: str = "operating") -> None:
        for name, value, limit in (
            (count_name, self.count, MAX_POSITIONS),
            ("spares", spares, MAX_SPARES),
        ):
            if value > limit:
                raise LimitError(
                    f"{name} is {value:,}, past the limit of {limit:,}; a system this large is "
                    "close to normal, so use approx_cdf or standby_cdf_from_moments"
                )


def _schedule(groups: tuple[Group, ...], end: int) -> Schedule:
    """As if every life were at one end of its support."""
    periods = np.array([group.life.support()[end] for group in groups])
    ages = np.array([group.age for group in groups])
    if end:  # a steady position's first unit may be new; at the other end it may be due
        ages[ages == STEADY] = 0
    copies = np.array([group.copies for group in groups], np.int64)
    return Schedule(periods, np.minimum(ages, periods), copies)
