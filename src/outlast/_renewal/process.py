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
from outlast._renewal.positions import Ages, AgesLike, Positions, is_fixed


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
        position that it fills. Each is continuous or `Fixed`, and may be anything that
        `as_distribution` takes.
    positions : int, optional
        The number of positions, each with one unit in service. By default it is the length of
        `life` or `ages`, or else 1.
    ages : float or list of float or "steady", optional
        The age of each unit in service at time 0, or one age for all. By default they are new.
        "steady" is a fleet long in service, whose ages are not known; it needs a finite mean life.

    Attributes
    ----------
    life, positions, ages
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
    _positions: Positions
    _horizon = math.inf  # no later time will be asked

    def __init__(
        self,
        life: DistributionLike | Iterable[DistributionLike],
        *,
        positions: int | None = None,
        ages: AgesLike = None,
    ) -> None:
        checked = Positions.checked(life, positions, ages, "positions")
        if any(life.support()[1] == 0 for life in checked.lives):
            raise ValueError("life must be above 0: Fixed(0) fails endlessly at time 0")
        self._set(life=checked.life, positions=checked.count, ages=checked.ages)
        self._set(_positions=checked)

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

        It is the slope of `mean`. The jumps that `Fixed` lives put into that are left out.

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
        is_steady = self.ages == "steady"
        if is_steady:
            totals += self._steady_part(quantity, times)
        needs_counts = times.size and (quantity is Quantity.VARIANCE or not is_steady)
        with lock_of(self):
            for moments in self._moments if needs_counts else ():
                found, found_errors = moments.at(quantity, times)
                totals, errors = totals + found, errors + found_errors
        if quantity is Quantity.MEAN:
            totals += self._positions.scheduled.counts_by(times)

        values, error = np.zeros(t.size), np.zeros(t.size)
        values[inside] = totals[indices]
        error[inside] = np.where(totals > FLOOR, errors / totals, 0.0)[indices]
        if (t == math.inf).any():
            values[t == math.inf] = self._limit(quantity)
        if quantity is Quantity.RATE:
            return Checked(values + self._starting_rates(t), error, DENSITY_RTOL)
        return Checked(values, error, self._positions.rtol)

    def _steady_part(self, quantity: Quantity, t: Floats) -> Floats | float:
        """Steady positions fail at a constant rate. Of the variance, that of the fixed lives."""
        if quantity is not Quantity.VARIANCE:
            return self._limit(Quantity.RATE) * (t if quantity is Quantity.MEAN else 1.0)
        variance = np.zeros(t.size)
        for life, _, copies, _ in self._positions.groups:
            if is_fixed(life):  # there is one failure more with the probability rest / period
                period, rest = life.mean(), t % life.mean()
                variance += copies * (rest / period) * ((period - rest) / period)
        return variance

    def _limit(self, quantity: Quantity) -> float:
        groups = [group for group in self._positions.groups if not group.is_scheduled]
        if quantity is Quantity.RATE:
            return sum(group.copies / group.life.mean() for group in groups)
        if groups and quantity is Quantity.VARIANCE and all(map(is_fixed, self._positions.lives)):
            return math.nan  # it rises and falls for ever
        return math.inf if groups or quantity is Quantity.MEAN else 0.0

    def _starting_rates(self, t: Floats) -> Floats:
        """The density at the very start of a first life, which the convolution powers leave out."""
        if self.ages == "steady":
            return np.where(t == 0, self._limit(Quantity.RATE), 0.0)
        rates = np.zeros(t.size)
        for life, age, copies, _ in self._positions.groups:
            start = max(life.support()[0] - age, 0)
            if not is_fixed(life) and (at_start := t == start).any():
                rates[at_start] += copies * life.hazard(max(life.support()[0], age))
        return rates


def expected_failures(life: Distribution, positions: int, t: float, ages: Ages = None) -> float:
    """`RenewalProcess.mean` at one time, with convolution powers that end there."""
    process = RenewalProcess(life, positions=positions, ages=ages)
    process._set(_horizon=t)
    return process.mean(t)
