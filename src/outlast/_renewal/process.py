"""Failures under unlimited spares."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from outlast._core.adapters import DistributionLike
from outlast._core.distribution import Distribution
from outlast._core.pointwise import Checked, elementwise
from outlast._lib import arguments as check
from outlast._lib.arrays import Floats
from outlast._lib.sharing import cached_property, lock_of
from outlast._lib.value import Value
from outlast._numerics.precision import DENSITY_RTOL
from outlast._renewal import approximations
from outlast._renewal.failure_count import FailureCount
from outlast._renewal.moments import Quantity, RenewalMoments
from outlast._renewal.positions import Positions, is_fixed


class RenewalProcess(Value):
    """The failures at `positions` positions, each refilled at once and for ever.

    `life` and `ages` are as for `ColdStandby`. The functions of time take scalars or arrays.
    """

    life: Distribution | tuple[Distribution, ...]
    positions: int
    ages: float | tuple[float, ...] | None
    _positions: Positions
    _horizon = math.inf  # no later time will be asked

    def __init__(
        self,
        life: DistributionLike | Iterable[DistributionLike],
        *,
        positions: int | None = None,
        ages: float | Iterable[float] | None = None,
    ) -> None:
        checked = Positions.checked(life, positions, ages, "positions")
        if any(life.support()[1] == 0 for life in checked.lives):
            raise ValueError("life must be above 0: Fixed(0) fails endlessly at time 0")
        self._set(life=checked.life, positions=checked.count, ages=checked.ages)
        self._set(_positions=checked)

    @elementwise
    def mean(self, t: Floats) -> Checked:
        """The expected failures by t: the renewal function."""
        return self._quantity(Quantity.MEAN, t)

    @elementwise
    def var(self, t: Floats) -> Checked:
        """The variance of the failures by t."""
        return self._quantity(Quantity.VARIANCE, t)

    @elementwise
    def rate(self, t: Floats) -> Checked:
        """The expected failures per unit time at t. The jumps of `Fixed` lives are left out."""
        return self._quantity(Quantity.RATE, t)

    def count(self, t: float) -> FailureCount:
        """The distribution of the failures by t."""
        return FailureCount(self, check.non_negative("t", t))

    def approx_count_cdf(self, count: ArrayLike, t: ArrayLike, method: str) -> Any:
        """The probability of at most `count` failures by t, by Kroese & Kallenberg's Theorem 4.1.

        "normal" is the limit and "edgeworth" its lattice expansion, which is not clipped.
        """
        method = check.one_of("method", method, approximations.METHODS)
        moments = approximations.Moments.of(self._positions, method)
        return approximations.count_cdf(count, t, moments, self.positions, method)

    def _arguments(self) -> dict[str, Any]:
        ages = {} if self.ages is None else {"ages": self.ages}
        return {"life": self.life, "positions": self.positions} | ages

    @cached_property
    def _moments(self) -> list[RenewalMoments]:
        lives = self._positions.lives.items()
        return [
            RenewalMoments(life, groups, self._horizon)
            for life, groups in lives
            if not is_fixed(life)
        ]

    def _quantity(self, quantity: Quantity, t: Floats) -> Checked:
        inside = (t > 0) & (t < math.inf)
        times, indices = np.unique(t[inside], return_inverse=True)
        totals, errors = np.zeros(times.size), np.zeros(times.size)
        with lock_of(self):
            for moments in self._moments if times.size else ():
                found, found_errors = moments.at(quantity, times)
                totals, errors = totals + found, errors + found_errors
        if quantity is Quantity.MEAN:
            totals += self._positions.scheduled.counts_by(times)

        values, error = np.zeros(t.size), np.zeros(t.size)
        values[inside] = totals[indices]
        error[inside] = np.where(totals > 1e-60, errors / totals, 0.0)[indices]
        if (t == math.inf).any():
            values[t == math.inf] = self._limit(quantity)
        if quantity is Quantity.RATE:
            return Checked(values + self._starting_rates(t), error, DENSITY_RTOL)
        return Checked(values, error, self._positions.rtol)

    def _limit(self, quantity: Quantity) -> float:
        groups = [group for group in self._positions.groups if not is_fixed(group.life)]
        if quantity is Quantity.RATE:
            return sum(group.copies / group.life.mean() for group in groups)
        return math.inf if groups or quantity is Quantity.MEAN else 0.0

    def _starting_rates(self, t: Floats) -> Floats:
        """The density at the very start of a first life, which the convolution powers leave out."""
        rates = np.zeros(t.size)
        for life, age, copies in self._positions.groups:
            start = max(life.support()[0] - age, 0)
            if not is_fixed(life) and (at_start := t == start).any():
                rates[at_start] += copies * life.hazard(max(life.support()[0], age))
        return rates


def expected_failures(life: Distribution, positions: int, t: float) -> float:
    """`RenewalProcess.mean` at one time, with convolution powers that end there."""
    process = RenewalProcess(life, positions=positions)
    process._set(_horizon=t)
    return process.mean(t)
