"""The strength of a bundle of fibres that share their load equally."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from outlast._bundles import approximations, simulation
from outlast._bundles.asymptotics import BundleAsymptotics, asymptotics_of
from outlast._bundles.exact import DEEPEST, MAX_FIBERS, Boundary, strength_precision
from outlast._bundles.fiber_loads import boundaries
from outlast._core.adapters import (
    DistributionLike,
    as_named_distribution,
    refuse_irregular,
)
from outlast._core.distribution import Distribution
from outlast._core.quantiles import times_at
from outlast._core.segments import continuous_ranges
from outlast._core.tabulated import Tabulated
from outlast._kernels.bundles.draw import Quantiles
from outlast._kernels.curves.tabulate import FunctionSampler
from outlast._lib import arguments as check
from outlast._lib.arrays import Floats, log_expit
from outlast._lib.errors import LimitError
from outlast._lib.sharing import cached_property
from outlast._numerics.axis import Axis, AxisTimes, Times
from outlast._numerics.precision import PRECISIONS, Estimate, Precision, Tails
from outlast._numerics.segment import Segment

MIN_LOAD = 1e-300
_MAX_WALKS = 100  # a table takes about twice as many


class Bundle(Tabulated):
    """The greatest load per fibre that `fibers` parallel fibres can carry.

    The load of a broken fibre is shared equally by the rest. Up to 100 loads at a time cost one
    walk each; more loads, densities, quantiles and moments go through a table.
    """

    _quantity = "load per fibre"
    strength: Distribution
    fibers: int
    # Each point of a table is a walk, so the middle of the distribution gets a short table of its
    # own.
    _precisions = (PRECISIONS[0]._replace(max_log_odds=38.0), *PRECISIONS[:2])

    def __init__(self, strength: DistributionLike, fibers: int) -> None:
        strength = as_named_distribution("strength", strength)
        refuse_irregular("strength", strength)
        if strength._atoms().size and continuous_ranges(strength):
            raise ValueError(
                f"strength must be continuous or Fixed, got {strength._brief()}, which is partly "
                f"discrete: its cdf jumps at {strength._atoms()[0]:g}"
            )
        self._set(strength=strength, fibers=check.whole("fibers", fibers, 1))

    @cached_property
    def asymptotics(self) -> BundleAsymptotics:
        """Smith's constants for many fibres. A `ValueError` names an assumption that fails."""
        return asymptotics_of(self.strength)

    def approx_cdf(self, x: ArrayLike, method: str) -> Any:
        """The value, unclipped, of one of the formulas in Smith (1982).

        The methods are "normal" (Daniels), "shifted-normal" (Theorem 3.3), "convolved" (3.19) and
        "corrected-lower-tail" (Theorem 7.1 with its misprinted sign mended). "lower-tail" is that
        theorem as printed, which errs on the unsafe side.
        """
        return approximations.bundle_cdf(self.strength, self.fibers, x, method)

    def support(self) -> tuple[float, float]:
        return self.strength.support()

    def _arguments(self) -> dict[str, Any]:
        return {"strength": self.strength, "fibers": self.fibers}

    def _atoms(self) -> Floats:
        return self.strength._atoms()

    def _kinks(self) -> Floats:
        """Where the load on the last few fibres, or on the first few, passes a kink of theirs."""
        low, high = self.support()
        few = np.arange(1.0, min(self.fibers, 40) + 1)
        shares = np.unique(np.concatenate([few, self.fibers + 1 - few])) / self.fibers
        kinks = np.outer(np.append(self.strength._kinks(), high), shares).ravel()
        return np.unique(kinks[(kinks > low) & (kinks < high)])

    def _raw_moment(self, order: int) -> float:
        # The strongest fibre alone gives the bundle its tail, however far out that starts.
        return super()._raw_moment(order) if self.strength.moment(order) < math.inf else math.inf

    def _tail(self, t: Floats, upper: bool) -> Estimate:
        if t.size > _MAX_WALKS:
            return super()._tail(t, upper)
        return Distribution._tail(self, t, upper)

    def _scalar_tail(self, t: float, upper: bool) -> None:
        """One walk is far cheaper than the table."""

    def _log_tails(self, times: Times) -> Tails:
        if times.t.size > _MAX_WALKS or self._atoms().size:
            return super()._log_tails(times)
        return Tails.from_log_odds(*self._walk(times))

    def _walk(self, times: Times) -> tuple[Floats, Floats]:
        self._check_limit()
        times = times.with_precision(strength_precision(times.precision, self.fibers))
        first = self.strength._log_tails(times)
        levels, errors = first.log_odds, np.zeros(times.t.size)
        if self.fibers == 1:
            return levels, errors if first.error is None else first.error
        inner = np.flatnonzero(np.isfinite(levels))
        for i, points_at in boundaries(self.strength, self.fibers, times, inner):
            levels[i], errors[i] = Boundary(
                self.strength, self.fibers, points_at
            ).log_odds_and_error()
        return levels, errors

    def _check_limit(self) -> None:
        if self.fibers > MAX_FIBERS:
            raise LimitError(
                f"fibers is {self.fibers:,}, past the exact route's limit of {MAX_FIBERS:,}; use "
                "approx_cdf, which is close at this size, or rvs"
            )

    def _build_segments(self, precision: Precision) -> tuple[Segment, ...]:
        if self._atoms().size:
            return ()
        self._check_limit()
        if self._typical_load < MIN_LOAD:
            raise LimitError(
                f"the bundle carries less than the limit of {MIN_LOAD:g}, where floats lose "
                "their digits; give the strength in a smaller unit"
            )
        precision = precision._replace(max_log_odds=min(precision.max_log_odds, DEEPEST - 40))
        low, high = self.support()
        axis = Axis.over(low, high, self._typical_excess(low))
        middle = axis.coordinate(Times(np.array([self._typical_load])))[0]

        def sample(u: Floats) -> tuple[Floats, Floats]:
            levels, errors = self._walk(AxisTimes.at(axis, u, precision))
            return np.where(errors < math.inf, levels, levels * math.inf), errors

        return (
            Segment.sampling(
                FunctionSampler(sample),
                axis,
                precision,
                self._kinks(),
                step=1.5 / math.sqrt(self.fibers),
                start=middle if math.isfinite(middle) else 0.0,
            ),
        )

    @cached_property
    def _typical_load(self) -> float:
        """The top of the load curve x sf(x), as far as this many fibres reach along it."""
        reach = math.log(self.fibers)
        levels = np.linspace(-reach, reach, 201)
        for _ in range(2):
            loads = times_at(self.strength, levels).value * np.exp(log_expit(-levels))
            top, spacing = levels[loads.argmax()], levels[1] - levels[0]
            levels = np.linspace(max(top - spacing, -reach), min(top + spacing, reach), 201)
        return float(loads.max())

    def _typical_excess(self, start: float) -> float:
        excess = self._typical_load - start
        if excess > 0:
            return excess
        # The load curve is highest at the weakest fibre.
        return float(times_at(self.strength, np.array([-math.log(self.fibers)])).value[0]) - start

    @cached_property
    def _quantiles(self) -> Quantiles:
        return simulation.quantiles_of(self.strength)

    def _draws_per_chunk(self) -> int:
        return simulation.bundles_per_chunk(self.fibers)

    def _draw(self, generator: np.random.Generator, count: int) -> Floats:
        if self._atoms().size:
            return self.strength._draw(generator, count)
        return simulation.simulate(self._quantiles, self.fibers, generator, count)
