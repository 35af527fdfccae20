"""What all systems share that draw spares until there is none."""

import numpy as np

from outlast._core.curve_distribution import CurveDistribution
from outlast._lib.arrays import Floats
from outlast._lib.sharing import cached_property
from outlast._numerics.precision import Precision
from outlast._numerics.segment import Segment
from outlast._renewal.positions import Positions
from outlast._renewal.renewal_counts import RenewalCounts
from outlast._standby import breakpoints
from outlast._standby.horizon import surely_failed_by
from outlast._standby.simulation import simulate, systems_per_chunk

# A discrete system's curve ends here, short of the atoms that are too light to be listed.
_MAX_DISCRETE_LOG_ODDS = breakpoints.ATOM_LOG_ODDS - 30


class StandbySystem(CurveDistribution):
    """It fails when the draws over all positions pass the spares, or a changeover fails."""

    _positions: Positions
    _spares: int
    _switch = 1.0

    def support(self) -> tuple[float, float]:
        return self._support

    @property
    def _usable_spares(self) -> int:
        return self._spares if self._switch else 0

    @cached_property
    def _support(self) -> tuple[float, float]:
        self._positions.check_limits(self._spares)
        self._positions.check_warm_limit(self._spares)
        last = self._usable_spares + 1
        first = last if self._switch == 1 else 1
        time_of = breakpoints.time_of_failure
        return time_of(self._positions, first, 0), time_of(self._positions, last, 1)

    @property
    def _rtol(self) -> float:
        return self._positions.rtol

    @cached_property
    def _listed(self) -> breakpoints.SystemBreakpoints:
        arguments = self._positions, self._usable_spares, self._switch, self._support
        with np.errstate(all="ignore"):
            return breakpoints.system_breakpoints(*arguments)

    def _atoms(self) -> Floats:
        return self._listed.atoms

    def _kinks(self) -> Floats:
        return self._listed.kinks

    def _is_defective(self) -> bool:
        can_last = breakpoints.can_outlast_all_time(self._positions, self._usable_spares)
        return can_last and self._support[1] == np.inf

    def _build_segments(self, precision: Precision) -> tuple[Segment, ...]:
        atoms, kinks, is_discrete = self._listed
        if is_discrete and precision.max_log_odds > _MAX_DISCRETE_LOG_ODDS:
            precision = precision._replace(max_log_odds=_MAX_DISCRETE_LOG_ODDS)
        spares = self._usable_spares
        horizon = surely_failed_by(self._positions, spares, precision.max_log_odds)
        counts = RenewalCounts(self._positions, spares, self._switch or 1.0, precision, horizon)
        return counts.segments(spares, np.unique(np.append(atoms, self._support)), atoms, kinks)

    def _check_draws(self, count: int) -> None:
        for life in self._positions.distributions:
            life._check_draws(count * (self._spares + 1))

    def _draws_per_chunk(self) -> int:
        self._positions.check_limits(self._spares)
        return systems_per_chunk(self._positions, self._spares)

    def _draw(self, generator: np.random.Generator, count: int) -> Floats:
        return simulate(self._positions, self._spares, self._switch, generator, count)
