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
from outlast._numerics.precision import DENSITY_RTOL, FLOOR
from outlast._renewal import approximations
from outlast._renewal.failure_count import FailureCount
from outlast._renewal.moments import Quantity, RenewalMoments
from outlast._renewal.positions import (
    STEADY,
    Ages,
    AgesLike,
    Group,
    Positions,
    is_fixed,
    remaining_life,
)


class RenewalProcess(Value):
    """The failures at positions whose units are replaced at once, from a store without limit.

    With F_j the distribution of the sum of a position's first j lives, its failures N(t) by the
    time t have::

        P(N(t) >= j) = F_j(t)

    The positions are independent, and every method gives the total over all of them.

    Parameters
    ----------
    life : Distribution or list of Distribution
        The life of a new unit, or a list with one for each position. A spare takes the life of the
        position that it fills. Each may be anything that `as_distribution` takes.
    positions : int, optional
        The number of positions, each with one unit in service. By default it is the length of
        `life` or `ages`, or else 1.
    ages : float or list of float or "steady", optional
        The age of each unit in service at time 0, or one age for all. By default they are new.
        "steady" is a fleet long in service, whose ages are not known; it needs a finite mean life.
    spare_life : Distribution, optional
        The life of a spare, where that is not the life of the first units.
    life_limit : float, optional
        The age at which a unit is replaced if it has not failed, which takes a spare. A unit whose
        age is already that or more is replaced at time 0. Each counts as a failure.

    Attributes
    ----------
    life, positions, ages, spare_life, life_limit
        The arguments, with lists as tuples.

    See Also
    --------
    ColdStandby : The time until a store of limited size runs out.

    References
    ----------
    D. R. Cox (1962), Renewal Theory.

    Examples
    --------
    >>> import outlast as ol
    >>> failures = ol.RenewalProcess(ol.Weibull(2.2, 12_000), positions=4)
    >>> round(failures.mean(8760), 4), round(failures.count(8760).sf(4), 4)
    (1.6881, 0.0089)
    """

    life: Distribution | tuple[Distribution, ...]
    positions: int
    ages: Ages
    spare_life: Distribution | None
    life_limit: float | None
    _positions: Positions
    _horizon = math.inf  # no later time will be asked

    def __init__(
        self,
        life: DistributionLike | Iterable[DistributionLike],
        *,
        positions: int | None = None,
        ages: AgesLike = None,
        spare_life: DistributionLike | None = None,
        life_limit: float | None = None,
    ) -> None:
        checked = Positions.checked(
            life, positions, ages, "positions", spare_life=spare_life, life_limit=life_limit
        )
        if any(group.spare.support()[1] == 0 for group in checked.groups):
            raise ValueError("life must be above 0: Fixed(0) fails endlessly at time 0")
        self._set(life=checked.life, positions=checked.count, ages=checked.ages)
        self._set(_positions=checked, spare_life=checked.spare_life, life_limit=checked.life_limit)

    @elementwise
    def mean(self, t: Floats) -> Checked:
        """The expected number of failures by t: the renewal function.

        {of_time}

        Examples
        --------
        >>> import outlast as ol
        >>> failures = ol.RenewalProcess(ol.Weibull(2.2, 12_000), positions=4)
        >>> failures.mean([8760, 87_600]).round(3).tolist()
        [1.688, 31.432]
        """
        return self._quantity(Quantity.MEAN, t)

    @elementwise
    def var(self, t: Floats) -> Checked:
        """The variance of the number of failures by t.

        {of_time}

        Examples
        --------
        >>> import outlast as ol
        >>> failures = ol.RenewalProcess(ol.Weibull(2.2, 12_000), positions=4)
        >>> round(failures.var(87_600), 3)
        8.04
        """
        return self._quantity(Quantity.VARIANCE, t)

    @elementwise
    def rate(self, t: Floats) -> Checked:
        """The expected failures per unit of time at t: the renewal density.

        It is the slope of `mean`. The jumps that atoms of a life put into that are left out.

        {of_time}

        Examples
        --------
        >>> import outlast as ol
        >>> failures = ol.RenewalProcess(ol.Weibull(2.2, 12_000), positions=4)
        >>> print(f"{failures.rate(8760):.3e} {4 / failures.life.mean():.3e}")
        3.574e-04 3.764e-04
        """
        return self._quantity(Quantity.RATE, t)

    def count(self, t: float) -> FailureCount:
        """The distribution of the number of failures by t.

        Parameters
        ----------
        t : float
            The time.

        Returns
        -------
        FailureCount
            With `pmf`, `cdf`, `sf`, `ppf`, `isf`, `mean`, `var` and `std`.

        Raises
        ------
        LimitError
            If more than 200,000 failures have a probability above 1e-74.

        Examples
        --------
        >>> import outlast as ol
        >>> failures = ol.RenewalProcess(ol.Weibull(2.2, 12_000), positions=4)
        >>> failures.count(8760).ppf(0.999)
        5.0
        """
        return FailureCount(self, check.non_negative("t", t))

    def approx_count_cdf(self, count: ArrayLike, t: ArrayLike, method: str) -> Any:
        """A normal approximation to the probability of at most `count` failures by t.

        It covers new units whose lives share the moments that are needed.

        Parameters
        ----------
        count : float or array_like
            The numbers of failures.
        t : float or array_like
            The times, which are above 0. They are broadcast with `count`.
        method : {"normal", "edgeworth"}
            The normal limit, or the expansion of Kroese & Kallenberg's Theorem 4.1.

        Returns
        -------
        float or ndarray
            The formula's value, which is not clipped to [0, 1].

        Raises
        ------
        ValueError
            If the formula does not cover these positions, or needs a moment that is infinite.

        References
        ----------
        D. P. Kroese and W. C. M. Kallenberg (1989), "Approximations to the lifetime distribution of
        k-out-of-n systems with cold standby", Mathematics of Operations Research 14, 485-501.

        Examples
        --------
        >>> import outlast as ol
        >>> failures = ol.RenewalProcess(ol.Weibull(2.2, 12_000), positions=4)
        >>> round(failures.approx_count_cdf(30, 87_600, "edgeworth"), 4)
        0.3046
        >>> round(failures.count(87_600).cdf(30), 4)
        0.3793
        """
        method = check.one_of("method", method, approximations.METHODS)
        moments = approximations.Moments.of(self._positions, method)
        return approximations.count_cdf(count, t, moments, self.positions, method)

    def _arguments(self) -> dict[str, Any]:
        return {"life": self.life, "positions": self.positions} | self._positions.options

    @cached_property
    def _moments(self) -> list[tuple[RenewalMoments, bool]]:
        """Each with whether its positions fail at a constant rate, which needs no counts."""
        kinds = [groups for groups in self._positions.kinds if not groups[0].is_periodic]
        return [(RenewalMoments(groups, self._horizon), groups[0].is_steady) for groups in kinds]

    def _quantity(self, quantity: Quantity, t: Floats) -> Checked:
        positions = self._positions
        # Units that are dead on arrival, or due, fail at time 0.
        counts_at_zero = positions.has_atom_at_zero and quantity is not Quantity.RATE
        inside = ((t >= 0) if counts_at_zero else (t > 0)) & (t < math.inf)
        times, indices = np.unique(t[inside], return_inverse=True)
        totals, errors = self._steady_part(quantity, times), np.zeros(times.size)
        with lock_of(self):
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
        for group in self._positions.groups:
            if group.is_steady and quantity is not Quantity.VARIANCE:
                total += group.copies / group.life.mean() * (t if quantity is Quantity.MEAN else 1)
            elif group.is_steady and group.is_periodic:
                # There is one failure more with the probability rest / period.
                period, rest = group.life.mean(), t % group.life.mean()
                total += group.copies * (rest / period) * ((period - rest) / period)
        return total

    def _limit(self, quantity: Quantity) -> float:
        """As time goes to infinity."""
        limits = [group.copies * _limit_at(group, quantity) for group in self._positions.groups]
        return math.inf if math.inf in limits else sum(limits)

    def _starting_rates(self, t: Floats) -> Floats:
        """The density at the very start of a first life, which the convolution powers leave out."""
        rates = np.zeros(t.size)
        for group in self._positions.groups:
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


def expected_failures(
    life: Distribution, positions: int, t: float, ages: Ages = None, life_limit: float | None = None
) -> float:
    """`RenewalProcess.mean` at one time, with convolution powers that end there."""
    process = RenewalProcess(life, positions=positions, ages=ages, life_limit=life_limit)
    process._set(_horizon=t)
    return process.mean(t)
