"""Failures under unlimited spares."""

import math
from collections.abc import Iterable
from typing import Any

from numpy.typing import ArrayLike

from outlast._core.adapters import DistributionLike
from outlast._core.distribution import Distribution
from outlast._core.pointwise import Checked, elementwise
from outlast._core.uncertain_life import UncertainLife
from outlast._lib import arguments as check
from outlast._lib.arrays import Floats
from outlast._lib.sharing import cached_property, lock_of
from outlast._lib.value import Value
from outlast._renewal import approximations
from outlast._renewal.averaged_moments import AveragedMoments
from outlast._renewal.failure_count import FailureCount
from outlast._renewal.moments import Quantity
from outlast._renewal.positions import Ages, AgesLike, Positions
from outlast._renewal.total_moments import TotalMoments
from outlast._renewal.uncertain_positions import UncertainPositions, checked_positions


class RenewalProcess(Value):
    """The failures at positions whose units are replaced at once, from a store without limit.

    With F_j the distribution of the sum of a position's first j lives, its failures N(t) by the
    time t have::

        P(N(t) >= j) = F_j(t)

    The positions are independent, and every method gives the total over all of them.

    Parameters
    ----------
    life : Distribution or list of Distribution or Posterior
        The life of a new unit, or a list with one for each position. A spare takes the life of the
        position that it fills. Each may be anything that `as_distribution` takes. With a
        `Posterior`, all units share one unknown life, and the count is averaged over it.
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

    life: Distribution | tuple[Distribution, ...] | UncertainLife
    positions: int
    ages: Ages
    spare_life: Distribution | None
    life_limit: float | None
    _positions: Positions | UncertainPositions
    _horizon = math.inf  # no later time will be asked

    def __init__(
        self,
        life: DistributionLike | Iterable[DistributionLike] | UncertainLife,
        *,
        positions: int | None = None,
        ages: AgesLike = None,
        spare_life: DistributionLike | None = None,
        life_limit: float | None = None,
    ) -> None:
        checked = checked_positions(
            life, positions, ages, "positions", spare_life=spare_life, life_limit=life_limit
        )
        pattern = checked.pattern if isinstance(checked, UncertainPositions) else checked
        if any(group.spare.support()[1] == 0 for group in pattern.groups):
            raise ValueError("life must be above 0: Fixed(0) fails endlessly at time 0")
        self._set(life=checked.life, positions=checked.count, ages=checked.ages)
        self._set(_positions=checked, spare_life=pattern.spare_life, life_limit=checked.life_limit)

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

        With a `Posterior` it is the mean of the variances plus the variance of the means.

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
            If more than 200,000 failures have a probability above 1e-74. With a `Posterior`, the
            count's methods raise it instead, where they would need so many.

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
        if isinstance(self._positions, UncertainPositions):
            raise ValueError(
                "approx_count_cdf does not take a Posterior, over which the count is not close to "
                "normal; use count(t).cdf, or outlast.fit for the best estimate alone"
            )
        moments = approximations.Moments.of(self._positions, method)
        return approximations.count_cdf(count, t, moments, self.positions, method)

    def _arguments(self) -> dict[str, Any]:
        return {"life": self.life, "positions": self.positions} | self._positions.options

    @cached_property
    def _moments(self) -> TotalMoments | AveragedMoments:
        if isinstance(self._positions, UncertainPositions):
            return AveragedMoments(self._positions)
        return TotalMoments(self._positions, self._horizon)

    def _quantity(self, quantity: Quantity, t: Floats) -> Checked:
        moments = self._moments
        with lock_of(self):
            return moments.at(quantity, t)


def expected_failures(
    life: Distribution, positions: int, t: float, ages: Ages = None, life_limit: float | None = None
) -> float:
    """`RenewalProcess.mean` at one time, with convolution powers that end there."""
    process = RenewalProcess(life, positions=positions, ages=ages, life_limit=life_limit)
    process._set(_horizon=t)
    return process.mean(t)
