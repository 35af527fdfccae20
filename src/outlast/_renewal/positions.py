"""The operating positions of a system: their lives, ages and spares, in groups of like ones."""

import math
import numbers
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, Self

import numpy as np

from outlast._compose.equilibrium import Equilibrium, check_steady
from outlast._compose.residual import Residual
from outlast._compose.weakest import Series
from outlast._core.adapters import as_distributions, as_named_distribution
from outlast._core.distribution import Distribution
from outlast._families import Fixed
from outlast._lib import arguments as check
from outlast._lib.errors import LimitError
from outlast._lib.sharing import cached_property
from outlast._numerics.precision import ROUGH_RTOL, RTOL
from outlast._renewal.schedule import Schedule
from outlast._renewal.store import Store

# The largest system that the tests check for accuracy.
MAX_POSITIONS = 10**9
STEADY = math.inf  # the age of a position in service for long, whose unit's own age is not known
MAX_SPARES = 200_000
MAX_WARM_SPARES = 2000  # for each position, since every draw there takes a convolution

Ages = float | tuple[float, ...] | Literal["steady"] | None
AgesLike = float | Iterable[float] | Literal["steady"] | None


class Group(NamedTuple):
    """`copies` positions whose first units have the same life and age, and whose spares are alike.

    Where the store gives the spares lives in turn, `spare` is the last of those.
    """

    life: Distribution
    age: float
    copies: int
    spare: Distribution

    @property
    def is_periodic(self) -> bool:
        """Whether its failures come a fixed time apart, if the spares are cold."""
        return is_fixed(self.life) and self.spare == self.life

    @property
    def is_steady(self) -> bool:
        """Whether it has long been failing at a constant rate, and goes on so."""
        return self.age == STEADY and self.spare == self.life

    @property
    def is_scheduled(self) -> bool:
        """Whether the time of every failure is then known."""
        return self.is_periodic and self.age != STEADY


def is_fixed(life: Distribution) -> bool:
    low, high = life.support()
    return low == high


def limited(life: Distribution, life_limit: float | None) -> Distribution:
    """The time in service of a unit that is replaced at that age, if it has not failed."""
    return life if life_limit is None else Series([life, Fixed(life_limit)])


def remaining_life(life: Distribution, age: float) -> Distribution:
    """The time to the failure of a unit of that age. At age 0 it is new, and may be dead."""
    if age == STEADY:
        return Equilibrium(life)
    if not age or life.support()[0] == math.inf:
        return life
    return Fixed(life.support()[0] - age) if is_fixed(life) else Residual(life, age)


def checked_life_limit(life_limit: object) -> float | None:
    """None for no limit, which is what an infinite one is."""
    if life_limit is None:
        return None
    limit = check.number("life_limit", life_limit, "an age above 0, or None", lambda x: x > 0)
    return limit if limit < math.inf else None


@dataclass(frozen=True)
class Positions:
    """`life` is one for all or one per position, and so is `ages`, which is None for new units.

    The fields are a model's arguments. `groups` and `store` have the life limit worked in.
    """

    life: Distribution | tuple[Distribution, ...]
    count: int
    ages: Ages
    life_limit: float | None = None
    spare_life: Distribution | tuple[Distribution, ...] | None = None  # a tuple as in `Store`
    dormancy: float | None = None
    shelf_life: Distribution | None = None

    @classmethod
    def checked(
        cls,
        life: object,
        count: object,
        ages: object,
        count_name: str,
        *,
        life_limit: object = None,
        spare_life: object = None,
        dormancy: object = None,
        shelf_life: object = None,
    ) -> Self:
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
        if dormancy is not None:
            check.exactly_one(dormancy=dormancy, shelf_life=shelf_life)
            allowed = "a share of the working pace, from 0 to 1"
            dormancy = check.number("dormancy", dormancy, allowed, lambda x: 0 <= x <= 1)
        if isinstance(shelf_life, numbers.Real):
            shelf_life = Fixed(check.non_negative("shelf_life", shelf_life))
        positions = cls(
            lives,
            check.whole(count_name, count, 1),
            checked_ages,
            checked_life_limit(life_limit),
            None if spare_life is None else as_named_distribution("spare_life", spare_life),
            dormancy,
            None if shelf_life is None else as_named_distribution("shelf_life", shelf_life),
        )
        for name, length in lengths.items():
            if length != positions.count:
                raise ValueError(
                    f"{name} must have one entry for each of the {positions.count} positions "
                    f"({count_name}={positions.count}), got {length}"
                )
        positions._check_lives()
        return positions

    def _check_lives(self) -> None:
        if self.store.dormancy and len({group.spare for group in self.groups}) > 1:
            raise ValueError(
                "with dormancy and a life for each position, give spare_life: a spare ages in the "
                "store before it is known which position it will fill"
            )
        for life in self.lives if self.ages == "steady" else ():
            check_steady(life)
        for life, age, _, _ in self.groups:
            if 0 < age < STEADY and age >= life.support()[1]:
                raise ValueError(
                    f"ages must be below {life.support()[1]:g}, by when every "
                    f"{life._brief()} has failed, got {age:g}"
                )

    @property
    def options(self) -> dict[str, Any]:
        """The optional arguments that were given."""
        names = "ages", "spare_life", "life_limit", "dormancy", "shelf_life"
        return {name: getattr(self, name) for name in names if getattr(self, name) is not None}

    @cached_property
    def store(self) -> Store:
        given = self.spare_life
        lives = given if isinstance(given, tuple) else () if given is None else (given,)
        in_service = tuple(limited(life, self.life_limit) for life in lives)
        return Store(in_service, self.dormancy or 0.0, self.shelf_life)

    @cached_property
    def groups(self) -> tuple[Group, ...]:
        age = STEADY if self.ages == "steady" else self.ages or 0.0
        if not isinstance(self.life, tuple) and not isinstance(age, tuple):
            counts = {(self.life, age): self.count}
        else:
            lives = self.life if isinstance(self.life, tuple) else [self.life] * self.count
            ages = age if isinstance(age, tuple) else [age] * self.count
            counts = Counter(zip(lives, ages, strict=True))
        # One object for each life, since it keeps its curves.
        in_service = {life: limited(life, self.life_limit) for life, _ in counts}
        merged: Counter[tuple[Distribution, float, Distribution]] = Counter()
        for (given, age), copies in counts.items():
            life = in_service[given]
            spare = self.store.lives[-1] if self.store.lives else life
            is_due = (self.life_limit or math.inf) <= age < STEADY
            merged[(Fixed(0), 0.0, spare) if is_due else (life, age, spare)] += copies
        return tuple(Group(life, age, n, spare) for (life, age, spare), n in merged.items())

    @cached_property
    def lives(self) -> dict[Distribution, list[Group]]:
        """The groups of each distinct life, youngest first."""
        by_life: dict[Distribution, list[Group]] = {}
        for group in sorted(self.groups, key=lambda group: group.age):
            by_life.setdefault(group.life, []).append(group)
        return by_life

    @cached_property
    def kinds(self) -> list[list[Group]]:
        """The groups that differ only in age, youngest first."""
        by_lives: dict[tuple[Distribution, Distribution], list[Group]] = {}
        for life, groups in self.lives.items():
            for group in groups:
                by_lives.setdefault((life, group.spare), []).append(group)
        return list(by_lives.values())

    @cached_property
    def steady_first_lives(self) -> dict[Distribution, Equilibrium]:
        """By life; none unless the ages are steady, which they are at all positions or at none."""
        return {life: Equilibrium(life) for life in self.lives if self.ages == "steady"}

    @property
    def common_life(self) -> Distribution | None:
        """The life of all units, if they are alike and new."""
        first, *others = self.groups
        return None if others or first.age or not self.has_like_spares else first.life

    @cached_property
    def has_like_spares(self) -> bool:
        """Whether each spare enters service as its position's first unit did when it was new."""
        return self.store.has_powers and all(group.spare == group.life for group in self.groups)

    def lives_in_turn(self, group: Group) -> tuple[Distribution, ...]:
        """The time to a group's first failure, and its spares' lives; the last serves for ever."""
        first = remaining_life(group.life, group.age)
        lives = first, *(self.store.lives or [group.spare])
        return lives[:1] if len(set(lives)) == 1 else lives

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
        known = [group for group in self.groups if group.is_scheduled and self.store.has_powers]
        return _schedule(tuple(known), 0)

    @cached_property
    def distributions(self) -> list[Distribution]:
        """All that the times of failure are made of, but for those that come periodically."""
        store = self.store
        groups = [group for group in self.groups if not (group.is_periodic and store.has_powers)]
        shelf = [] if store.shelf_life is None else [store.shelf_life]
        lives = [life for group in groups for life in (group.life, group.spare)]
        return list(dict.fromkeys([*lives, *store.lives, *shelf])) if groups else []

    @cached_property
    def has_atoms(self) -> bool:
        return any(life._atoms().size for life in self.distributions)

    @cached_property
    def may_jump(self) -> bool:
        """Whether the time of a failure may have an atom. A continuous first life smooths all."""
        firsts = [group.life for group in self.groups if group.age != STEADY]
        if self.store.dormancy == 1:  # then a spare's own life is the time of its failure
            firsts += [group.spare for group in self.groups]
        return self.has_atoms and any(life._atoms().size for life in firsts)

    @cached_property
    def has_atom_at_zero(self) -> bool:
        return self.may_jump and any(0 in life._atoms() for life in self.lives)

    @cached_property
    def has_later_atoms(self) -> bool:
        """Whether any is after time 0, so that rounding may put a time on either side of it."""
        return any(life._atoms().any() for life in self.distributions)

    @cached_property
    def may_stop_failing(self) -> bool:
        return any(life._is_defective() for life in self.distributions)

    @cached_property
    def rtol(self) -> float:
        """No finer than a life's own, and rough if a density has a kink, a jump or a finite end."""
        lives = self.distributions
        is_rough = self.has_later_atoms or any(
            life._kinks().size
            or life._periods()
            or 0 < life.support()[1] < math.inf
            # A sum with a spare that is dead, and one with a live one, then start apart.
            or (self.store.is_warm and life.support()[0] > 0)
            for life in lives
        )
        is_rough |= any(group.is_periodic and group.age == STEADY for group in self.groups)
        return max(ROUGH_RTOL if is_rough else RTOL, *(life._rtol for life in lives), 0)

    @property
    def max_spares(self) -> int:
        return min(MAX_WARM_SPARES * self.count, MAX_SPARES) if self.store.is_warm else MAX_SPARES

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

    def check_warm_limit(self, spares: int) -> None:
        if spares > self.max_spares:
            raise LimitError(
                f"spares is {spares:,}, past the limit of {MAX_WARM_SPARES:,} warm spares for each "
                "position; use rvs, or ColdStandby and HotStandby as bounds"
            )


def _schedule(groups: tuple[Group, ...], end: int) -> Schedule:
    """As if every life were at one end of its support, and the spares were cold."""
    firsts = np.array([group.life.support()[end] for group in groups])
    periods = np.array([group.spare.support()[end] for group in groups])
    ages = np.array([group.age for group in groups])
    if end:  # a steady position's first unit may be new; at the other end it may be due
        ages[ages == STEADY] = 0
    ages = np.minimum(ages, firsts)
    copies = np.array([group.copies for group in groups], np.int64)
    is_unlike = firsts != periods
    ages[is_unlike] -= firsts[is_unlike]
    return Schedule(periods, ages, copies, is_unlike.astype(float))
