"""Two units, one at work and one in cold standby, with repair and preventive maintenance."""

import math
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
import scipy
from numpy.typing import ArrayLike

from outlast._core.adapters import DistributionLike
from outlast._core.distribution import Distribution
from outlast._core.panel_distribution import LOG_ODDS_LIMITS, PanelDistribution
from outlast._families.fixed import Fixed
from outlast._lib import arguments as check
from outlast._lib.arrays import Floats, between, saturating_exp
from outlast._lib.errors import LimitError, warn_inaccurate
from outlast._lib.sharing import cached_property, lock_of
from outlast._numerics.precision import PRECISIONS, RTOL, STANDARD
from outlast._repair.chain import Chain
from outlast._repair.cycle import START, Cycle, alpha_of
from outlast._repair.long_run import LongRun, long_run_of
from outlast._repair.refinement import PARTS_PRECISIONS, Target, refined_mesh
from outlast._repair.scaled import TimeScale
from outlast._repair.simulation import simulate
from outlast._repair.solution import Solution, solve

DISTRIBUTION_RTOL = 1e-7
MAX_CYCLES = 2e9  # for one call of rvs: at some 20 ns each, most of a minute
_CYCLES_PER_CHUNK = 2**21  # of one thread's draws; a change here changes seeded samples
_LISTED_JUMPS, _LISTED_BREAKPOINTS = 256, 20  # later ones are covered by `_periods`, or smoother


@dataclass(frozen=True)
class PairAsymptotics:
    """The constants of a pair's limit under rapid repair, from `RepairablePair.asymptotics`.

    As repair and maintenance get quicker, the time to failure tends to an exponential one with the
    mean ``cycle_mean / alpha``.

    Attributes
    ----------
    alpha : float
        Janjić's p12 q2 + p21 q1 + q1 q2. A spell of work starts with the other unit in repair (1)
        or in maintenance (2); p_ij is the probability that one of kind i leads to one of kind j,
        and q_i that it ends in the pair's failure. Without inspections it is q1.
    cycle_mean : float
        The mean of the lesser of the life and the time to inspection.

    Examples
    --------
    >>> import outlast as ol
    >>> limit = ol.RepairablePair(ol.Exponential(99), ol.Exponential(1)).asymptotics
    >>> round(limit.alpha, 6), round(limit.cycle_mean, 6)
    (0.01, 99.0)
    """

    alpha: float
    cycle_mean: float


class RepairablePair(PanelDistribution):
    """Two units with repair and maintenance: the time until one stops while the other is away.

    One unit works and the other waits without ageing. A unit that fails goes to repair, one that
    is inspected goes to maintenance, and either comes back as new. Work that ends at the very
    moment when the other unit stops counts as done. A unit whose life ends at its inspection has
    failed.

    Without inspections the mean is E X (1 + 1 / P(R > X)), for a life X and a repair time R.

    Parameters
    ----------
    life : distribution
        The working time of a unit until it fails.
    repair : distribution or float
        The time away after a failure. Here and below, a number is a fixed time.
    inspection : distribution or float, optional
        The working time of a unit until it is due for maintenance; never, if not given.
    maintenance : distribution or float, optional
        The time away after an inspection. Give both of these two or neither.
    strategy : {"rigid", "sliding", "economical"}, default "rigid"
        What happens to an inspection that is due while the other unit is away. "rigid" carries it
        out, and the pair fails; "sliding" delays it until that unit is back; "economical" drops
        it, so that the unit works until it fails.

    Attributes
    ----------
    life, repair : Distribution
    inspection, maintenance : Distribution or None
    strategy : str
        The arguments, with each number as a `Fixed`.

    Raises
    ------
    ValueError
        If one of the times may be infinite or repeats with a period, as another pair's may; or if
        the life, or a rigid inspection interval, is always 0.

    See Also
    --------
    Distribution : The methods that it shares, such as `sf`, `ppf`, `mean` and `rvs`.
    best_inspection : The interval with the longest mean life, or the lowest cost.

    Notes
    -----
    The smaller tail is promised to a relative error of 1e-7, and the moments to 1e-9. A fixed
    interval under the rigid strategy puts jumps into the cdf at its multiples. A pair that may
    never fail has an infinite mean.

    References
    ----------
    S. Janjić, "Limit theorems for two-unit standby redundant systems with rapid repair and rapid
    preventive maintenance".

    Examples
    --------
    >>> import outlast as ol
    >>> life, repair = ol.Weibull(2.5, 1000), ol.Lognormal(3, 0.6)
    >>> round(ol.RepairablePair(life, repair).mean(), -2)
    5043100.0

    A service of 4 hours after every 400 cuts the risk of a failure within a year:

    >>> pair = ol.RepairablePair(life, repair, inspection=400, maintenance=4, strategy="sliding")
    >>> print(f"{pair.mean():.4g} {pair.cdf(8760):.4g}")
    2.178e+07 0.0003961
    """

    life: Distribution
    repair: Distribution
    inspection: Distribution | None
    maintenance: Distribution | None
    strategy: str
    _cycle: Cycle

    def __init__(
        self,
        life: DistributionLike,
        repair: DistributionLike,
        *,
        inspection: DistributionLike = None,
        maintenance: DistributionLike = None,
        strategy: str = "rigid",
    ) -> None:
        cycle = Cycle.checked(life, repair, inspection, maintenance, strategy)
        self._set(_cycle=cycle, **{item.name: getattr(cycle, item.name) for item in fields(cycle)})

    @property
    def asymptotics(self) -> PairAsymptotics:
        """The constants of the exponential limit under rapid repair.

        Returns
        -------
        PairAsymptotics
            Janjić's `alpha`, and the mean of the lesser of the life and the time to inspection.

        Examples
        --------
        >>> import outlast as ol
        >>> pair = ol.RepairablePair(ol.Exponential(99), ol.Exponential(1))
        >>> limit = pair.asymptotics
        >>> round(limit.cycle_mean / limit.alpha), round(pair.mean())
        (9900, 9999)
        """
        chain, alpha = self._chain, alpha_of(self._chain.probabilities)
        if chain.mesh.diverges and self.life.mean() == math.inf:
            first = Cycle(self.life, self.repair, self.inspection, self.maintenance, "rigid")
            mesh = refined_mesh(first, Target(1, PRECISIONS[1]))
            mean = math.inf if mesh.diverges else Chain(mesh).first_cycle_mean
            return PairAsymptotics(alpha, mean)
        self._check("asymptotics", chain)
        return PairAsymptotics(alpha, chain.first_cycle_mean)

    @property
    def long_run(self) -> LongRun:
        """The availability and the rates of work, if the pair goes back to work after each failure.

        There is one crew. A unit that stops while the other is away waits its turn, and the plant
        is down until the other is back. Without inspections the availability is E X / E max(X, R),
        for a life X and a repair time R.

        Returns
        -------
        LongRun
            If spells of work have an infinite mean, the availability is 1; if those of repair or
            maintenance do, it is 0. Both rates are then 0.

        Raises
        ------
        ValueError
            If both have an infinite mean.

        Warns
        -----
        AccuracyWarning
            If the relative error of a figure may be above 1e-9.

        Examples
        --------
        The hours down in a year, and the repairs and the services in one:

        >>> import outlast as ol
        >>> life, repair = ol.Weibull(2.5, 1000), ol.Lognormal(3, 0.6)
        >>> run = ol.RepairablePair(life, repair, inspection=400, maintenance=4).long_run
        >>> rates = run.unavailability, run.repair_rate, run.maintenance_rate
        >>> [round(8760 * rate, 4) for rate in rates]
        [0.0065, 2.1686, 20.3641]
        """
        found, error = self._long_run
        if error > RTOL:
            warn_inaccurate(f"long_run of {self._brief()}", error, RTOL)
        return found

    def approx_cdf(self, t: ArrayLike, method: str = "rapid-repair") -> Any:
        """Approximate the cdf by Janjić's limit under rapid repair, 1 - exp(-alpha t / M).

        alpha and M are those of `asymptotics`. It is for comparison: `cdf` is exact.

        Parameters
        ----------
        t : float or array_like
            Times.
        method : {"rapid-repair"}, default "rapid-repair"
            The only one.

        Returns
        -------
        float or ndarray
            Of the shape of `t`.

        Raises
        ------
        ValueError
            If M is 0 or infinite.

        Examples
        --------
        >>> import outlast as ol
        >>> pair = ol.RepairablePair(ol.Exponential(99), ol.Exponential(1))
        >>> round(pair.approx_cdf(1000), 4), round(pair.cdf(1000), 4)
        (0.0961, 0.0951)
        """
        check.one_of("method", method, ("rapid-repair",))
        times, limit = check.real_array("t", t), self.asymptotics
        if not 0 < limit.cycle_mean < math.inf:
            raise ValueError(
                'the "rapid-repair" formula needs a finite mean cycle above 0, and here it is '
                f"{limit.cycle_mean:g}; use cdf"
            )
        rate = limit.alpha / limit.cycle_mean
        with np.errstate(over="ignore"):
            values = -np.expm1(-rate * np.clip(times, 0, None if rate else 0))
        return values if times.ndim else float(values)

    def laplace(self, s: ArrayLike) -> Any:
        """The Laplace transform E exp(-s T) of the time to failure T.

        Parameters
        ----------
        s : float or array_like
            Rates of 0 or more. At 0 the transform is the probability of ever failing.

        Returns
        -------
        float or ndarray
            Of the shape of `s`.

        Warns
        -----
        AccuracyWarning
            If the relative error may be above 1e-9.

        Examples
        --------
        >>> import outlast as ol
        >>> pair = ol.RepairablePair(ol.Exponential(99), ol.Exponential(1))
        >>> round(pair.laplace(1e-4), 4)
        0.5
        """
        rates = check.real_array("s", s)
        if (rates < 0).any():
            raise ValueError(check.refusal("s", "0 or more", rates[rates < 0][0]))
        values = np.full(rates.shape, math.nan)
        with np.errstate(all="ignore"):
            values[rates == 0] = np.exp(self._chain.log_absorption[0][START])
            positive = rates > 0
            if positive.any():
                chain = self._fine_chain(LOG_ODDS_LIMITS[0])
                self._check("laplace", chain)
                values[positive] = [chain.laplace(min(x, 1e308)) for x in rates[positive].tolist()]
        return values if rates.ndim else float(values)

    def _arguments(self) -> dict[str, Any]:
        arguments: dict[str, Any] = {"life": self.life, "repair": self.repair}
        if self.inspection is not None:
            arguments |= {"inspection": self.inspection, "maintenance": self.maintenance}
        is_plain = self.inspection is None and self.strategy == "rigid"
        return arguments if is_plain else arguments | {"strategy": self.strategy}

    @cached_property
    def _chain(self) -> Chain:
        return self._chain_for(1)

    @cached_property
    def _long_run(self) -> tuple[LongRun, float]:
        return long_run_of(self._cycle)

    def _chain_for(self, order: int, max_log_odds: float | None = None) -> Chain:
        for precision in PARTS_PRECISIONS[max_log_odds == LOG_ODDS_LIMITS[1] :]:
            mesh = refined_mesh(self._cycle, Target(order, precision, max_log_odds))
            if mesh.error <= 0.01 * RTOL:
                break
        return Chain(mesh)

    @cached_property
    def _fine_chains(self) -> dict[float, Chain]:
        return {}

    def _fine_chain(self, max_log_odds: float) -> Chain:
        if max_log_odds not in self._fine_chains:
            self._fine_chains[max_log_odds] = self._chain_for(0, max_log_odds)
        return self._fine_chains[max_log_odds]

    def _check(self, what: str, chain: Chain) -> None:
        if chain.mesh.error > RTOL:
            warn_inaccurate(f"{what} of {self._brief()}", chain.mesh.error, RTOL)

    def _finite_chain(self, order: int) -> Chain | None:
        """None where the moment is infinite."""
        if self._is_defective():
            return None
        chain = self._chain if order == 1 else self._chain_for(order)
        if chain.mesh.diverges and self.life.moment(order) == math.inf:
            return None
        self._check(f"the moment of order {order}", chain)
        return chain

    def _raw_moment(self, order: int) -> float:
        chain = self._finite_chain(order)
        if chain is None:
            return math.inf
        with np.errstate(all="ignore"):
            return saturating_exp(chain.log_moment(order) + scipy.special.gammaln(order + 1))

    def var(self) -> float:
        chain = self._finite_chain(2)
        with np.errstate(all="ignore"):
            return math.inf if chain is None else chain.variance()

    def _is_defective(self) -> bool:
        return self._chain.is_defective

    @property
    def _span(self) -> tuple[float, float]:
        return self._chain.failure_span

    @property
    def _log_fails_and_never(self) -> tuple[float, float]:
        fails, never_fails = self._chain.log_absorption
        return float(fails[START]), float(never_fails[START])

    @property
    def _has_density(self) -> bool:
        return self._chain.has_density

    def _periods(self) -> tuple[float, ...]:
        return self._time_scale.periods

    def _atoms(self) -> Floats:
        return self._jumps

    def _kinks(self) -> Floats:
        """Those of the first cycles; later ones are ever smoother."""
        breakpoints = self._cycle.breakpoints[:_LISTED_BREAKPOINTS]
        sums = np.add.outer(np.add.outer(breakpoints, breakpoints), breakpoints)
        return between(sums.ravel(), *self.support())

    def _typical_excess(self, start: float) -> float:
        excess = self.support()[0] - start + self._chain.first_cycle_mean * self._chain.mean_cycles
        return excess if 0 < excess < math.inf else 1.0

    @property
    def _rtol(self) -> float:
        return max(DISTRIBUTION_RTOL, *(part._rtol for part in self._cycle.parts))

    @cached_property
    def _time_scale(self) -> TimeScale:
        life = self.life
        fails_at = life.value if self._cycle.heeds_absence and isinstance(life, Fixed) else None
        with np.errstate(all="ignore"):
            return TimeScale.of(self._chain, fails_at)

    @cached_property
    def _jumps(self) -> Floats:
        if self._is_certain:
            return between(np.array(self._chain.failure_span[:1]), -1, math.inf)
        return self._time_scale.jumps(_LISTED_JUMPS)

    @cached_property
    def _solutions(self) -> dict[float, Solution]:
        return {}

    def _solution(self, max_log_odds: float) -> Solution:
        if max_log_odds not in self._solutions:
            with lock_of(self), np.errstate(all="ignore"):
                if max_log_odds not in self._solutions:
                    self._solutions[max_log_odds] = self._solved(max_log_odds)
        return self._solutions[max_log_odds]

    def _solved(self, max_log_odds: float) -> Solution:
        chain, scale, steepness = self._fine_chain(max_log_odds), self._time_scale, 1.0
        if scale.atoms.any():  # else a cycle's cusps are smoothed by the other cycles
            steepness = self._cycle.cusp_steepness(chain.first_cycle_mean, STANDARD)
        return solve(chain, scale, math.exp(-max_log_odds), steepness)

    def _check_draws(self, count: int) -> None:
        if (cycles := count * self._chain.mean_cycles) > MAX_CYCLES:
            raise LimitError(
                f"rvs would simulate about {cycles:.2g} cycles, past the limit of "
                f"{MAX_CYCLES:.0e}; use tabulate().rvs, which inverts the exact cdf"
            )

    def _draws_per_chunk(self) -> int:
        return int(min(max(_CYCLES_PER_CHUNK / max(self._chain.mean_cycles, 1), 1), 1 << 16))

    def _draw(self, generator: np.random.Generator, count: int) -> Floats:
        self._check_draws(count)
        return simulate(self._cycle, generator, count, self._chain.is_safe)
