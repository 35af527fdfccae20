"""The life of a system whose failed units are replaced from a store."""

import math
from collections.abc import Iterable, Iterator
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from outlast._core.adapters import DistributionLike
from outlast._core.distribution import Distribution
from outlast._core.pointwise import Checked, elementwise
from outlast._core.segments import continuous_ranges
from outlast._core.tabulated import Tabulated
from outlast._kernels.renewal.partitions import Patterns, pattern_sum
from outlast._lib import arguments as check
from outlast._lib.arrays import NO_POINTS, Floats, between
from outlast._lib.errors import LimitError
from outlast._lib.sharing import cached_property
from outlast._numerics.precision import Precision
from outlast._numerics.segment import Segment
from outlast._renewal.approximations import Moments, not_covered
from outlast._renewal.positions import Positions
from outlast._renewal.renewal_counts import RenewalCounts
from outlast._standby import approximations, bounds, patterns
from outlast._standby.horizon import surely_failed_by
from outlast._standby.simulation import simulate, systems_per_chunk

MAX_JUMPS = 2000  # each needs a curve of its own
_MAX_KINKS = 4000  # over all groups; later ones are faint, since each life smooths them further


class ColdStandby(Tabulated):
    """The time until a failure finds the store empty. Spares do not age in the store.

    Args:
        life: The life of a unit, or a list with one for each position. A spare takes the life
            of the position that it fills.
        operating: The number of positions: 1, or the length of `life` or `ages`, if not given.
        spares: The units in the store at the start.
        ages: The age of each unit now in service, or one age for all. New if not given.
        switch: The probability that one changeover works. A failed one ends the system.
    """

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

    def approx_cdf(self, t: ArrayLike, method: str) -> Any:
        """The value, unclipped, of one of Kroese & Kallenberg's formulas.

        The methods are "normal" (2.4), "shifted-normal" (2.7), "skew-corrected" (2.9) and
        "edgeworth" (2.10). They cover new units of one life with a perfect switch.
        """
        method = check.one_of("method", method, approximations.METHODS)
        if self.switch < 1:
            raise not_covered(method, "a switch that can fail")
        moments = Moments.of(self._positions, method)
        return approximations.system_cdf(t, moments, self.operating, self.spares, method)

    def mean_bounds(self, method: str = "best") -> tuple[float, float]:
        """Bounds on the mean that hold for this system; 0 or `inf` where a method gives none.

        The methods are Morrison & David's "order-statistics" (5.1), "total-life" (5.3) and
        "dedicated-spares" (5.4), and the "best" of them on each side.
        """
        method = check.one_of("method", method, bounds.METHODS)
        chosen = bounds.METHODS[1:] if method == "best" else [method]
        lowers, uppers = zip(*map(self._mean_bounds, chosen), strict=True)
        return max(lowers), min(uppers)

    def relative_advantage(self) -> float:
        """The mean life per unit bought, over that of the system without spares (2.8)."""
        bare = self._without_spares().mean()
        if not 0 < bare < math.inf:
            raise ValueError(
                f"relative_advantage needs a finite mean above 0, and without spares it is {bare}"
            )
        return self.operating * (self.mean() / bare) / (self.operating + self.spares)

    def failure_patterns(self, t: float) -> Iterator[tuple[tuple[int, ...], float]]:
        """Each way to be alive at t, with its probability. The probabilities sum to `sf(t)`.

        A way is the failures per position, largest first; `()` is no failure.
        """
        t = check.non_negative("t", t)
        patterns.check_enumerable(self._positions, self.spares)
        return Patterns(self._log_probabilities(t), self.operating)

    @elementwise
    def sf_by_partitions(self, t: Floats) -> Checked:
        """The sum of `failure_patterns`, in constant memory: a second route to `sf`."""
        patterns.check_enumerable(self._positions, self.spares)
        sums = [
            pattern_sum(self._log_probabilities(x), self.operating)
            for x in np.nan_to_num(t, posinf=math.inf)
        ]
        return Checked(np.minimum(sums, 1.0))

    def _log_probabilities(self, t: float) -> Floats:
        return patterns.log_probabilities(self._positions, self.spares, self.switch, t)

    def _without_spares(self) -> "ColdStandby":
        return ColdStandby(self.life, operating=self.operating, spares=0, ages=self.ages)

    def _mean_bounds(self, method: str) -> bounds.Bounds:
        life, size = self._positions.common_life, (self.operating, self.spares)
        if life is None:
            return self._without_spares().mean() if method == "order-statistics" else 0.0, math.inf
        if method == "order-statistics":
            return bounds.order_statistics(life, *size)
        # A switch that can fail keeps the upper bounds, and voids the lower ones that use spares.
        if method == "total-life":
            lower, upper = bounds.total_life(life, *size)
            return lower if self.switch == 1 else 0.0, upper
        if self.switch < 1:
            return 0.0, math.inf
        return bounds.dedicated_spares(lambda lives: ColdStandby(life, spares=lives - 1), *size)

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
    def _rtol(self) -> float:
        return self._positions.rtol

    @cached_property
    def _jumps(self) -> Floats:
        if not self._positions.scheduled.periods.size:
            return NO_POINTS
        jumps = self._positions.scheduled.times_within(*self._support, MAX_JUMPS)
        if jumps.size > MAX_JUMPS:
            raise LimitError(
                f"the Fixed lives put more than the limit of {MAX_JUMPS:,} jumps into this "
                "system's cdf; use spares_needed for one mission, or rvs"
            )
        return jumps

    def _atoms(self) -> Floats:
        return self._jumps

    def _kinks(self) -> Floats:
        """Where one more failure at a position becomes possible, or certain."""
        schedules = self._positions.earliest, self._positions.latest
        per_group = max(_MAX_KINKS // len(self._positions.groups), 2)
        points = [schedule.times_within(*self._support, per_group) for schedule in schedules]
        points += [life._kinks() - age for life, age, _ in self._positions.groups]
        return between(np.concatenate(points), *self._support)

    def _build_segments(self, precision: Precision) -> tuple[Segment, ...]:
        stretches, spares = continuous_ranges(self), self._usable_spares
        horizon = surely_failed_by(self._positions, spares, precision.max_log_odds)
        counts = RenewalCounts(self._positions, spares, self.switch or 1.0, precision, horizon)
        kinks = self._kinks()
        return tuple(counts.segment(spares, low, high, kinks) for low, high in stretches)

    def _check_draws(self, count: int) -> None:
        for life in self._positions.lives:
            life._check_draws(count * (self.spares + 1))

    def _draws_per_chunk(self) -> int:
        self._positions.check_limits(self.spares)
        return systems_per_chunk(self._positions, self.spares)

    def _draw(self, generator: np.random.Generator, count: int) -> Floats:
        return simulate(self._positions, self.spares, self.switch, generator, count)
