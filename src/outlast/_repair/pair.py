"""Two units, one at work and one in cold standby, with repair and preventive maintenance."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from outlast._core.adapters import DistributionLike
from outlast._core.distribution import Distribution
from outlast._core.panelled import DEPTHS, Panelled
from outlast._families.fixed import Fixed
from outlast._lib import arguments as check
from outlast._lib.arrays import Floats, between, saturating_exp
from outlast._lib.errors import LimitError, warn_inaccurate
from outlast._lib.sharing import cached_property, lock_of
from outlast._numerics.precision import PRECISIONS, RTOL, STANDARD
from outlast._repair.chain import Chain
from outlast._repair.cycle import START, Cycle
from outlast._repair.mesh import Goal, refined_mesh
from outlast._repair.scaled import Clock
from outlast._repair.simulation import simulate
from outlast._repair.solution import Solution

DISTRIBUTION_RTOL = 1e-7
MAX_CYCLES = 2e9
_LISTED_JUMPS = 256
_PARTS_PRECISIONS = (STANDARD.deeper(70), PRECISIONS[1])


@dataclass(frozen=True)
class PairAsymptotics:
    """Under rapid repair the time to failure is near exponential, with mean cycle_mean / alpha."""

    alpha: float
    cycle_mean: float


class RepairablePair(Panelled):
    """The time until a unit must stop while the other is still away.

    One unit works and the other waits without ageing. A unit that fails goes to repair, one that
    is inspected goes to maintenance, and either comes back as new.

    Args:
        life: The working time of a unit until it fails.
        repair: The time away after a failure. Here and below, a number means `Fixed`.
        inspection: The working time of a unit until it is due for maintenance; never if not given.
        maintenance: The time away after an inspection.
        strategy: What happens to an inspection that is due while the other unit is away. "rigid"
            carries it out, which stops the system; "sliding" delays it until that unit is back;
            "economical" drops it, so that the unit works until it fails.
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
        self._set(
            _cycle=cycle,
            life=cycle.life,
            repair=cycle.repair,
            inspection=cycle.inspection,
            maintenance=cycle.maintenance,
            strategy=cycle.strategy,
        )

    @property
    def asymptotics(self) -> PairAsymptotics:
        """Janjić's alpha, and M, the mean of the lesser of the life and the time to inspection."""
        chain = self._chain
        if chain.mesh.diverges and self.life.mean() == math.inf:
            first = Cycle(self.life, self.repair, self.inspection, self.maintenance, "rigid")
            mesh = refined_mesh(first, Goal(1, PRECISIONS[1]))
            mean = math.inf if mesh.diverges else Chain(mesh).first_cycle_mean
            return PairAsymptotics(chain.alpha, mean)
        self._check("asymptotics", chain)
        return PairAsymptotics(chain.alpha, chain.first_cycle_mean)

    def approx_cdf(self, t: ArrayLike, method: str = "rapid-repair") -> Any:
        """Janjić's limit, 1 - exp(-alpha t / M). The one method is "rapid-repair"."""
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
        """E exp(-sT), for s of 0 or more. At 0 it is the probability of ever failing."""
        rates = check.real_array("s", s)
        if (rates < 0).any():
            raise ValueError(check.refusal("s", "0 or more", rates[rates < 0][0]))
        values = np.full(rates.shape, math.nan)
        with np.errstate(all="ignore"):
            values[rates == 0] = np.exp(self._chain.log_fates[0][START])
            positive = rates > 0
            if positive.any():
                chain = self._fine_chain(DEPTHS[0])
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

    def _chain_for(self, order: int, depth: float | None = None) -> Chain:
        for precision in _PARTS_PRECISIONS[depth == DEPTHS[1] :]:
            mesh = refined_mesh(self._cycle, Goal(order, precision, depth))
            if mesh.error <= 0.01 * RTOL:
                break
        return Chain(mesh)

    @cached_property
    def _fine_chains(self) -> dict[float, Chain]:
        return {}

    def _fine_chain(self, depth: float) -> Chain:
        if depth not in self._fine_chains:
            self._fine_chains[depth] = self._chain_for(0, depth)
        return self._fine_chains[depth]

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
            return saturating_exp(
                chain.log_moments(order)[order, START] + special.gammaln(order + 1)
            )

    def var(self) -> float:
        chain = self._finite_chain(2)
        with np.errstate(all="ignore"):
            return math.inf if chain is None else chain.variance()

    def _is_defective(self) -> bool:
        return self._chain.escapes

    @property
    def _span(self) -> tuple[float, float]:
        return self._chain.failure_span

    @property
    def _log_fates(self) -> tuple[float, float]:
        fails, escapes = self._chain.log_fates
        return float(fails[START]), float(escapes[START])

    @property
    def _has_density(self) -> bool:
        return self._chain.has_density

    def _periods(self) -> tuple[float, ...]:
        return self._clock.periods

    def _atoms(self) -> Floats:
        return self._jumps

    def _kinks(self) -> Floats:
        """Those of the first cycles; later ones are ever smoother."""
        breaks = self._cycle.breaks[:20]
        sums = np.add.outer(np.add.outer(breaks, breaks), breaks)
        return between(sums.ravel(), *self.support())

    def _typical_excess(self, start: float) -> float:
        excess = self.support()[0] - start + self._chain.first_cycle_mean * self._chain.mean_cycles
        return excess if 0 < excess < math.inf else 1.0

    @property
    def _rtol(self) -> float:
        return max(
            DISTRIBUTION_RTOL,
            *(distribution._rtol for distribution in self._cycle.distributions if distribution),
        )

    @cached_property
    def _clock(self) -> Clock:
        waits = self.inspection is not None and self.strategy != "rigid"
        with np.errstate(all="ignore"):
            fails_at = self.life.value if waits and isinstance(self.life, Fixed) else None
            return Clock.of(self._chain, fails_at)

    @cached_property
    def _jumps(self) -> Floats:
        if self._is_certain:
            return between(np.array(self._chain.failure_span[:1]), -1, math.inf)
        return self._clock.jumps(_LISTED_JUMPS)

    @cached_property
    def _solutions(self) -> dict[float, Solution]:
        return {}

    def _solution(self, depth: float) -> Solution:
        if depth not in self._solutions:
            with lock_of(self), np.errstate(all="ignore"):
                if depth not in self._solutions:
                    chain, steepness = self._fine_chain(depth), 1.0
                    if self._clock.atoms.any():  # else a cycle's cusps are smoothed by the others
                        steepness = self._cycle.cusp_steepness(chain.first_cycle_mean, STANDARD)
                    self._solutions[depth] = Solution(chain, self._clock, depth, steepness)
        return self._solutions[depth]

    def _check_draws(self, count: int) -> None:
        with np.errstate(all="ignore"):
            cycles = count * self._chain.mean_cycles
        if cycles > MAX_CYCLES:
            raise LimitError(
                f"rvs would simulate about {cycles:.2g} cycles, past the limit of "
                f"{MAX_CYCLES:.0e}; use tabulate().rvs, which inverts the exact cdf"
            )

    def _draws_per_chunk(self) -> int:
        with np.errstate(all="ignore"):
            return int(min(max(2**21 / max(self._chain.mean_cycles, 1), 1), 1 << 16))

    def _draw(self, generator: np.random.Generator, count: int) -> Floats:
        self._check_draws(count)
        start, repair, maintenance = self._chain.is_safe.tolist()
        return simulate(self._cycle, generator, count, (start, repair, maintenance))
