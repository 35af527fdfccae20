"""The mean, variance and rate of the failures over all positions, at any times."""

import copy
import math
from typing import Self

import numpy as np

from outlast._core.distribution import Distribution
from outlast._core.pointwise import Checked
from outlast._lib.arrays import Floats
from outlast._lib.sharing import cached_property
from outlast._numerics.precision import DENSITY_RTOL, FLOOR
from outlast._renewal.moments import PowersOf, Quantity, RenewalMoments
from outlast._renewal.positions import STEADY, Group, Positions, is_fixed, remaining_life


class TotalMoments:
    """The options are those of `RenewalMoments`. Not for use by two threads at once."""

    def __init__(
        self,
        positions: Positions,
        horizon: float = math.inf,
        *,
        is_coarse: bool = False,
        powers: PowersOf | None = None,
    ) -> None:
        self.positions, self._options = positions, (horizon, is_coarse, powers)

    @cached_property
    def _moments(self) -> list[tuple[RenewalMoments, bool]]:
        """Each with whether its positions fail at a constant rate, which needs no counts."""
        kinds = [groups for groups in self.positions.kinds if not groups[0].is_periodic]
        return [(RenewalMoments(groups, *self._options), groups[0].is_steady) for groups in kinds]

    def older(self, factor: float) -> Self:
        """With every age times the factor. It is for a smooth life, at finite times above 0."""
        kinds = [(moments.older(factor), is_steady) for moments, is_steady in self._moments]
        other = copy.copy(self)
        other._moments = kinds
        return other

    def at(self, quantity: Quantity, t: Floats) -> Checked:
        positions = self.positions
        # Units that are dead on arrival, or due, fail at time 0.
        counts_at_zero = positions.has_atom_at_zero and quantity is not Quantity.RATE
        inside = ((t >= 0) if counts_at_zero else (t > 0)) & (t < math.inf)
        times, indices = np.unique(t[inside], return_inverse=True)
        totals, errors = self._steady_part(quantity, times), np.zeros(times.size)
        for moments, is_steady in self._moments if times.size else ():
            if quantity is Quantity.VARIANCE or not is_steady:
                found, found_errors = moments.at(quantity, times)
                totals, errors = totals + found, errors + found_errors
        if quantity is Quantity.MEAN:
            totals += positions.scheduled.counts_by(times)

        values, error = np.zeros(t.size), np.zeros(t.size)
        values[inside] = totals[indices]
        error[inside] = np.where(totals > FLOOR, errors / totals, 0.0)[indices]
        if (t == math.inf).any():
            values[t == math.inf] = self._limit(quantity)
        if quantity is Quantity.RATE:
            return Checked(values + self._starting_rates(t), error, DENSITY_RTOL)
        return Checked(values, error, positions.rtol)

    def _steady_part(self, quantity: Quantity, t: Floats) -> Floats:
        """Steady positions fail at a constant rate. Of the variance, that of the fixed lives."""
        total = np.zeros(t.size)
        for group in self.positions.groups:
            if group.is_steady and quantity is not Quantity.VARIANCE:
                total += group.copies / group.life.mean() * (t if quantity is Quantity.MEAN else 1)
            elif group.is_steady and group.is_periodic:
                # There is one failure more with the probability rest / period.
                period, rest = group.life.mean(), t % group.life.mean()
                total += group.copies * (rest / period) * ((period - rest) / period)
        return total

    def _limit(self, quantity: Quantity) -> float:
        """As time goes to infinity."""
        limits = [group.copies * _limit_at(group, quantity) for group in self.positions.groups]
        return math.inf if math.inf in limits else sum(limits)

    def _starting_rates(self, t: Floats) -> Floats:
        """The density at the very start of a first life, which the convolution powers leave out."""
        rates = np.zeros(t.size)
        for group in self.positions.groups:
            life, age, copies, spare = group
            start = 0 if age == STEADY else max(life.support()[0] - age, 0)
            if start and (life._atoms().size or spare._atoms().size):
                continue  # those positions are read just after each time
            if group.is_steady:
                rates[t == 0] += copies / life.mean()
            elif not group.is_periodic and (at_start := t == start).any():
                rates[at_start] += copies * _starting_rate(life, age, spare)
        return rates


def _starting_rate(life: Distribution, age: float, spare: Distribution) -> float:
    """A failure brings more at once, one for each spare in a row that is dead on arrival."""
    lives = 1 / spare.sf(0)
    if age == STEADY:
        return lives * life.sf(0) / life.mean()
    low, high = life.support()
    dead = 0.0 if age else life.cdf(0)
    rate = (1 - dead) * life.hazard(max(low, age)) if low < high else 0.0
    return lives * (rate + (dead * lives * spare.pdf(0) if dead else 0.0))


def _limit_at(group: Group, quantity: Quantity) -> float:
    """At one position. With spares that may never fail, the failures stop at a geometric count."""
    first = remaining_life(group.life, group.age)
    fails, never_fails = first.cdf(math.inf), first.sf(math.inf)
    if not fails or (quantity is Quantity.RATE and is_fixed(group.spare) and not group.is_steady):
        return 0.0
    if quantity is Quantity.RATE:
        return fails / group.spare.mean()
    if stops := group.spare.sf(math.inf):
        variance = fails * (never_fails + group.spare.cdf(math.inf)) / stops / stops
        return fails / stops if quantity is Quantity.MEAN else variance
    if quantity is Quantity.VARIANCE and is_fixed(group.spare) and not never_fails:
        return 0.0 if is_fixed(first) else math.nan  # it rises and falls for ever
    return math.inf
