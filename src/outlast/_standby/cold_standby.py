"""The life of a system whose failed units are replaced from a store."""

import math
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any, NoReturn, Self

import numpy as np
from numpy.typing import ArrayLike

from outlast._core.adapters import DistributionLike
from outlast._core.distribution import Distribution
from outlast._core.pointwise import Checked, elementwise
from outlast._kernels.renewal.partitions import Patterns, pattern_sum
from outlast._lib import arguments as check
from outlast._lib.arrays import Floats
from outlast._renewal.approximations import Moments, not_covered
from outlast._renewal.positions import Ages, AgesLike, Positions
from outlast._renewal.uncertain_positions import checked_positions
from outlast._standby import approximations, bounds, patterns
from outlast._standby.averaged import AveragedSystem
from outlast._standby.system import StandbySystem


class ColdStandby(StandbySystem):
    """The life of a system that replaces its failed units from a store of spares.

    Each of `operating` positions holds one unit in service. A failed unit is replaced at once, and
    spares do not age in the store. The system fails when a failure finds the store empty. With N(t)
    the failures over all positions by the time t, if the store never ran out::

        sf(t) = the sum, for k from 0 to spares, of switch**k * P(N(t) = k)

    It is a `Distribution`: `sf` is its reliability, `cdf` its risk, and it has `ppf`, `mean`, `rvs`
    and the rest. The first call builds the whole distribution, and later ones read it. The smaller
    tail is right to nine digits down to 1e-60, or to six if a life's density has a kink or a jump,
    or its cdf jumps after time 0.

    Parameters
    ----------
    life : Distribution or list of Distribution
        The life of a new unit, or a list with one for each position. A spare takes the life of the
        position that it fills. Each may be anything that `as_distribution` takes. With a
        `Posterior` for all, the answer is averaged over the life that they share.
    operating : int, optional
        The number of positions, each with one unit in service. By default it is the length of
        `life` or `ages`, or else 1.
    spares : int
        The number of units in the store at time 0.
    ages : float or list of float or "steady", optional
        The age of each unit in service at time 0, or one age for all. By default they are new.
        "steady" is a fleet long in service, whose ages are not known; it needs a finite mean life.
    switch : float, default 1
        The probability that one changeover works. A failed one ends the system.
    spare_life : Distribution, optional
        The life of a spare, where that is not the life of the first units.
    life_limit : float, optional
        The age at which a unit is replaced if it has not failed, which takes a spare. A unit whose
        age is already that or more is replaced at time 0.

    Attributes
    ----------
    life, operating, spares, ages, switch, spare_life, life_limit
        The arguments, with lists as tuples.

    Raises
    ------
    LimitError
        From the methods that are exact, past 1e9 positions or 200,000 spares, or if the lives put
        more than 2,000 jumps into the cdf (20,000 if they are all discrete).

    See Also
    --------
    spares_needed : The least number of spares for one mission.
    RenewalProcess : The failures when the store never runs out.
    WarmStandby : Spares that age in the store.
    HotStandby : Spares that age as if they were in service.

    References
    ----------
    D. F. Morrison and H. A. David (1960), "The life distribution and reliability of a system with
    spare components".

    Examples
    --------
    >>> import outlast as ol
    >>> pump = ol.Weibull(shape=2.2, scale=12_000)
    >>> plant = ol.ColdStandby(pump, operating=4, spares=6)
    >>> print(f"{plant.cdf(8760):.3e}")  # the risk of running out within a year of hours
    6.942e-05
    >>> round(plant.mean()), round(plant.ppf(0.10))
    (21669, 16676)

    The pumps in service may be old, and a changeover may fail:

    >>> worn = ol.ColdStandby(pump, ages=[0, 4000, 9000, 15_000], spares=6, switch=0.995)
    >>> worn.sf([8760, 17_520]).round(4)
    array([0.9802, 0.481 ])

    Replacing each pump at 6,000 hours takes spares too:

    >>> round(ol.ColdStandby(pump, operating=4, spares=6, life_limit=6000).cdf(8760), 4)
    0.0033
    """

    life: Distribution | tuple[Distribution, ...]
    operating: int
    spares: int
    ages: Ages
    switch: float
    spare_life: Distribution | None
    life_limit: float | None

    def __init__(
        self,
        life: DistributionLike | Iterable[DistributionLike],
        *,
        operating: int | None = None,
        spares: int,
        ages: AgesLike = None,
        switch: float = 1.0,
        spare_life: DistributionLike | None = None,
        life_limit: float | None = None,
    ) -> None:
        given = checked_positions(
            life, operating, ages, "operating", spare_life=spare_life, life_limit=life_limit
        )
        positions = given if isinstance(given, Positions) else given.pattern
        if positions is not given:
            if type(self) is not ColdStandby:
                raise TypeError("life cannot be a Posterior in a subclass; use ColdStandby itself")
            # Here and not in __new__, which would hide the signature of the class.
            object.__setattr__(self, "__class__", _AveragedColdStandby)
        self._set(
            _positions=positions,
            _uncertain=given,
            life=given.life,
            operating=positions.count,
            spares=check.whole("spares", spares, 0),
            ages=positions.ages,
            switch=check.probability("switch", switch),
            spare_life=positions.spare_life,
            life_limit=positions.life_limit,
        )
        self._set(_spares=self.spares, _switch=self.switch)

    @classmethod
    def k_out_of_n(cls, life: DistributionLike, k: int, n: int) -> Self:
        """The system that needs k working units, out of n in all.

        Parameters
        ----------
        life : Distribution
            The life of a new unit.
        k : int
            The number of units in service.
        n : int
            The number of units in all, which is at least k.

        Returns
        -------
        ColdStandby
            With k positions and n - k spares.

        Examples
        --------
        >>> import outlast as ol
        >>> system = ol.ColdStandby.k_out_of_n(ol.Exponential(100), 4, 10)
        >>> system.spares, round(system.mean(), 3)
        (6, 175.0)
        """
        k = check.whole("k", k, 1)
        return cls(life, operating=k, spares=check.whole("n", n, k) - k)

    def approx_cdf(self, t: ArrayLike, method: str) -> Any:
        """A normal approximation to `cdf`, by one of Kroese & Kallenberg's formulas.

        They cover new units with a perfect switch, whose lives share the moments that are needed.
        `standby_cdf_from_moments` gives the formulas.

        Parameters
        ----------
        t : float or array_like
            The times.
        method : {"normal", "shifted-normal", "skew-corrected", "edgeworth"}
            Their formula (2.4), (2.7), (2.9) or (2.10).

        Returns
        -------
        float or ndarray
            The formula's value, which is not clipped to [0, 1].

        Raises
        ------
        ValueError
            If the formula does not cover this system, or needs a moment that is infinite.

        References
        ----------
        D. P. Kroese and W. C. M. Kallenberg (1989), "Approximations to the lifetime distribution of
        k-out-of-n systems with cold standby", Mathematics of Operations Research 14, 485-501.

        Examples
        --------
        >>> import outlast as ol
        >>> system = ol.ColdStandby(ol.Weibull(3, 1 / 0.3), operating=2, spares=18)
        >>> round(system.approx_cdf(24, "shifted-normal"), 4), round(system.cdf(24), 4)
        (0.0184, 0.0201)
        """
        method = check.one_of("method", method, approximations.METHODS)
        if self.switch < 1:
            raise not_covered(method, "a switch that can fail")
        moments = Moments.of(self._positions, method)
        return approximations.system_cdf(t, moments, self.operating, self.spares, method)

    def mean_bounds(self, method: str = "best") -> tuple[float, float]:
        """Morrison & David's bounds on the mean life, as far as they hold for this system.

        Parameters
        ----------
        method : {"best", "order-statistics", "total-life", "dedicated-spares"}, default "best"
            The last three are their (5.1), (5.3) and (5.4). "best" takes the tightest of them.

        Returns
        -------
        lower, upper : float
            0 or `inf` on a side where the method gives no bound.

        References
        ----------
        D. F. Morrison and H. A. David (1960), "The life distribution and reliability of a system
        with spare components".

        Examples
        --------
        >>> import outlast as ol
        >>> plant = ol.ColdStandby(ol.Weibull(2.2, 12_000), operating=4, spares=6)
        >>> [round(bound) for bound in plant.mean_bounds()], round(plant.mean())
        ([18598, 26569], 21669)
        """
        method = check.one_of("method", method, bounds.METHODS)
        chosen = bounds.METHODS[1:] if method == "best" else [method]
        lowers, uppers = zip(*map(self._mean_bounds, chosen), strict=True)
        return max(lowers), min(uppers)

    def relative_advantage(self) -> float:
        """The mean life per unit bought, over that of the system without spares.

        Returns
        -------
        float
            Morrison & David's (2.8). Above 1, spares give more life for each unit bought.

        Raises
        ------
        ValueError
            If the mean life without spares is 0 or infinite.

        References
        ----------
        D. F. Morrison and H. A. David (1960), "The life distribution and reliability of a system
        with spare components".

        Examples
        --------
        >>> import outlast as ol
        >>> plant = ol.ColdStandby(ol.Weibull(2.2, 12_000), operating=4, spares=6)
        >>> round(plant.relative_advantage(), 3)
        1.532
        """
        bare = self._without_spares().mean()
        if not 0 < bare < math.inf:
            raise ValueError(
                f"relative_advantage needs a finite mean above 0, and without spares it is {bare}"
            )
        return self.operating * (self.mean() / bare) / (self.operating + self.spares)

    def failure_patterns(self, t: float) -> Iterator[tuple[tuple[int, ...], float]]:
        """Each way in which the system can be alive at t, with its probability.

        The probabilities sum to `sf(t)`. The positions must be alike in life and age.

        Parameters
        ----------
        t : float
            The time.

        Returns
        -------
        iterator of (tuple of int, float)
            A pattern and its probability. A pattern is the failures at each position that has had
            any, largest first, so `()` is no failure.

        Raises
        ------
        ValueError
            If the positions differ.
        LimitError
            Past 1e10 patterns.

        Examples
        --------
        >>> import outlast as ol
        >>> system = ol.ColdStandby(ol.Exponential(1), operating=3, spares=2)
        >>> {pattern: round(p, 4) for pattern, p in system.failure_patterns(0.5)}
        {(): 0.2231, (1,): 0.3347, (2,): 0.0837, (1, 1): 0.1673}
        """
        t = check.non_negative("t", t)
        patterns.check_enumerable(self._positions, self.spares)
        return Patterns(self._log_probabilities(t), self.operating)

    @elementwise
    def sf_by_partitions(self, t: Floats) -> Checked:
        """The sum of `failure_patterns`, in constant memory: a second route to `sf`.

        It has the same conditions and limit as `failure_patterns`.

        {of_time}

        Examples
        --------
        >>> import outlast as ol
        >>> plant = ol.ColdStandby(ol.Weibull(2.2, 12_000), operating=4, spares=6)
        >>> round(plant.sf_by_partitions(20_000), 6), round(plant.sf(20_000), 6)
        (0.651528, 0.651528)
        """
        patterns.check_enumerable(self._positions, self.spares)
        times = np.nan_to_num(t, posinf=math.inf)
        sums = [pattern_sum(self._log_probabilities(x), self.operating) for x in times]
        return Checked(np.minimum(sums, 1.0))

    def _log_probabilities(self, t: float) -> Floats:
        return patterns.log_probabilities(self._positions, self.spares, self.switch, t)

    def _without_spares(self) -> "ColdStandby":
        return ColdStandby(self.life, operating=self.operating, spares=0, **self._positions.options)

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
        switch = {} if self.switch == 1 else {"switch": self.switch}
        return arguments | self._positions.options | switch


class _AveragedColdStandby(AveragedSystem, ColdStandby):
    """What `ColdStandby` makes of a Posterior. It goes by that name in messages and pickles."""

    def __repr__(self) -> str:
        return ColdStandby.__name__ + super().__repr__().removeprefix(type(self).__name__)

    def __reduce__(self) -> tuple[Callable[..., Any], tuple[Any, ...]]:
        return partial(ColdStandby, **self._arguments()), ()

    def _refuse(self, *_: object, **__: object) -> NoReturn:
        raise ValueError(
            "approximations, bounds and failure patterns need a life that is known, and this one "
            "is a Posterior; use sf or mean, the Posterior's .interval, or outlast.fit"
        )

    approx_cdf = mean_bounds = relative_advantage = _refuse
    failure_patterns = sf_by_partitions = _refuse
