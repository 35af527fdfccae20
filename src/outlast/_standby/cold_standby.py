"""The life of a system whose failed units are replaced from a store."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any, Self

import numpy as np

from outlast import _arguments as check
from outlast._arrays import NO_POINTS, Floats
from outlast._distributions.adapters import DistributionLike
from outlast._distributions.base import Distribution
from outlast._distributions.precision import PROMISE, ROUGH_PROMISE, Precision
from outlast._distributions.segment import Segment
from outlast._distributions.tabulated import Tabulated
from outlast._errors import LimitError
from outlast._standby.exact import Counter, surely_failed_by
from outlast._standby.positions import Positions
from outlast._standby.simulation import simulate, systems_per_chunk

MOST_JUMPS = 2000


class ColdStandby(Tabulated):
    """The time until a failure finds the store empty. Spares do not age in the store.

    Args:
        life: The life of a unit, or a list with one for each position. A spare takes the life
            of the position that it fills.
        operating: The number of positions: 1, or the length of `life` or `ages`, if not given.
        spares: The units in the store at the start.
        ages: The age of each unit now in service, or one age for all. New if not given.
        switch: The chance that one changeover works. A failed one ends the system.
    """

    __module__ = "outlast"
    life: Distribution | tuple[Distribution, ...]
    operating: int
    spares: int
    ages: float | tuple[float, ...] | None
    switch: float
    _positions: Positions

    def __init__(
        self,
        life: DistributionLike | Iterable[DistributionLike],
        *,
        operating: int | None = None,
        spares: int,
        ages: float | Iterable[float] | None = None,
        switch: float = 1.0,
    ) -> None:
        positions = Positions.checked(life, operating, ages, "operating")
        self._set(
            _positions=positions,
            life=positions.life,
            operating=positions.count,
            spares=check.whole("spares", spares, 0),
            ages=positions.ages,
            switch=check.probability("switch", switch),
        )

    @classmethod
    def k_out_of_n(cls, life: DistributionLike, k: int, n: int) -> Self:
        """The system that needs k working units, out of n in all."""
        k = check.whole("k", k, 1)
        return cls(life, operating=k, spares=check.whole("n", n, k) - k)

    def support(self) -> tuple[float, float]:
        return self._support

    def _arguments(self) -> dict[str, Any]:
        arguments = {"life": self.life, "operating": self.operating, "spares": self.spares}
        return (
            arguments
            | ({} if self.ages is None else {"ages": self.ages})
            | ({} if self.switch == 1 else {"switch": self.switch})
        )

    @property
    def _usable_spares(self) -> int:
        return self.spares if self.switch else 0

    @cached_property
    def _support(self) -> tuple[float, float]:
        self._positions.check_limits(self.spares)
        last = self._usable_spares + 1
        return (
            self._positions.earliest.time_of(last if self.switch == 1 else 1),
            self._positions.latest.time_of(last),
        )

    @property
    def _promise(self) -> float:
        return ROUGH_PROMISE if self._positions.is_rough else PROMISE

    @cached_property
    def _jumps(self) -> Floats:
        if not self._positions.scheduled.steps.size:
            return NO_POINTS
        jumps = self._positions.scheduled.times_within(*self._support, MOST_JUMPS)
        if jumps.size > MOST_JUMPS:
            raise LimitError(
                f"the Fixed lives put more than the limit of {MOST_JUMPS:,} jumps into this "
                "system's cdf; use spares_needed for one mission, or rvs"
            )
        return jumps

    def _atoms(self) -> Floats:
        return self._jumps

    def _kinks(self) -> Floats:
        """Where one more failure at a position becomes possible, or certain."""
        tables = self._positions.earliest, self._positions.latest
        most = max(4000 // len(self._positions.groups), 2)
        points = [table.times_within(*self._support, most) for table in tables]
        points += [life._kinks() - age for life, age, _ in self._positions.groups]
        kinks = np.unique(np.concatenate(points))
        return kinks[(kinks > self._support[0]) & (kinks < self._support[1])]

    def _build_segments(self, precision: Precision) -> tuple[Segment, ...]:
        stretches, spares = self._stretches(), self._usable_spares
        horizon = surely_failed_by(self._positions, spares, precision.depth)
        counter = Counter(self._positions, spares, self.switch or 1.0, precision, horizon)
        kinks = self._kinks()
        return tuple(counter.segment(spares, low, high, kinks) for low, high in stretches)

    def _draws_per_chunk(self) -> int:
        self._positions.check_limits(self.spares)
        return systems_per_chunk(self._positions, self.spares)

    def _draw(self, generator: np.random.Generator, count: int) -> Floats:
        return simulate(self._positions, self.spares, self.switch, generator, count)
