"""The risk of a mission, averaged over a life that is only estimated."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from outlast._core.averaging import AVERAGE_FLOOR, AVERAGE_RTOL, DECISION_RTOL, Averaging
from outlast._core.distribution import Distribution
from outlast._lib.arrays import Floats
from outlast._lib.errors import warn_caller
from outlast._numerics.precision import Estimate
from outlast._renewal.convolution_powers import ConvolutionPowers
from outlast._renewal.mission import CAPACITIES, TARGET_MARGIN, Mission
from outlast._renewal.positions import Positions
from outlast._renewal.renewal_counts import RenewalCounts
from outlast._renewal.uncertain_positions import UncertainPositions, in_scales

MAX_AVERAGE_LOG_ODDS = -math.log(AVERAGE_FLOOR)
_MAX_TARGET = 55  # in log-odds; a mission that reaches further has no target, and the usual floor
_RUN = 8  # counts that are averaged together once several have been asked, for little more than one
_ROUGH_RTOLS = (0.05, DECISION_RTOL)  # tried in turn, before the promised one
_DECISION_MARGIN = 3  # times its error, by which a rough risk must clear the target
_SWITCH_SHARE = 1e-3  # of the risk, below which running out of spares is no part of it


class AveragedCounts:
    """As `RenewalCounts`, with a model at each node. Not for use by two threads at once."""

    def __init__(
        self,
        positions: UncertainPositions,
        spares: int,
        switch: float,
        averaging: Averaging,
        horizon: float = math.inf,
    ) -> None:
        self._positions, self._averaging = positions, averaging
        pattern, shared = positions.pattern, dict[object, ConvolutionPowers]()
        precision = averaging.precision

        @cache
        def unit_life(log_shape: float) -> Distribution:
            return positions.life._life_at(log_shape, 0.0)

        @cache
        def counts(log_shape: float, log_scale: float) -> RenewalCounts:
            # In units of the scale, so that all nodes of one shape share the curve of their life,
            # and without a limit its convolution powers too.
            ages, limit, unit = pattern.ages, pattern.life_limit, in_scales(1.0, log_scale)
            if ages is not None and ages != "steady":
                ages = tuple(x * unit for x in ages) if isinstance(ages, tuple) else ages * unit
            given = replace(
                pattern, life=unit_life(log_shape), ages=ages, life_limit=limit and limit * unit
            )
            if limit is None:
                return RenewalCounts(given, spares, switch, precision, shared=shared)
            return RenewalCounts(given, spares, switch, precision, horizon * unit)

        self._counts = counts

    def log_odds_at(self, t: float, spares: Sequence[int], rtol: float) -> Estimate:
        is_scale_free, has_limit = self._positions.is_scale_free, self._positions.life_limit

        def answers(log_shape: float, log_scales: Floats) -> tuple[Floats, Floats]:
            rows = [
                self._counts(log_shape, 0.0 if is_scale_free else x).log_odds_at(
                    t * in_scales(1.0, x), spares
                )
                for x in log_scales.tolist()
            ]
            values, errors = map(np.array, zip(*rows, strict=True))
            return values, errors

        log_odds, errors = self._averaging.mean(answers, [True] * len(spares), rtol)
        # No failure is possible, or enough are certain, whatever the life.
        pattern = self._positions.pattern
        if t <= 0 or has_limit:
            log_odds[np.array(spares) < pattern.latest.failures_by(t)] = math.inf
            log_odds[(t <= 0) & (log_odds < 0) & (not pattern.has_atom_at_zero)] = -math.inf
        assert errors is not None
        omitted = np.exp(np.minimum(self._averaging.log_omitted + np.abs(log_odds), 0))
        return Estimate(log_odds, np.where(np.isinf(log_odds), 0.0, errors + omitted))


class AveragedMission(Mission):
    """Past the floor of the promise, every risk comes with an error that draws a warning."""

    def __init__(
        self, positions: UncertainPositions, duration: float, switch: float, max_log_odds: float
    ) -> None:
        super().__init__(positions.pattern, duration, switch, max_log_odds)
        reach = max(max_log_odds - TARGET_MARGIN, 1)
        floor = math.exp(-reach) if reach <= _MAX_TARGET else AVERAGE_FLOOR
        self._uncertain, self._floor = positions, floor
        self._averaged: dict[tuple[int, float], AveragedCounts] = {}
        self._rough: dict[float, dict[int, tuple[float, float]]] = {x: {} for x in _ROUGH_RTOLS}
        self.rtol, self.floor_log_odds = AVERAGE_RTOL, math.inf

    def _average(self, spares: Sequence[int], rtol: float) -> dict[int, tuple[float, float]]:
        capacity = next(size for size in CAPACITIES if spares[-1] <= size)
        if (capacity, rtol) not in self._averaged:
            averaging = Averaging(self._uncertain.life, self._floor, rtol=rtol)
            arguments = capacity, self._switch or 1.0, averaging, self._duration
            self._averaged[capacity, rtol] = AveragedCounts(self._uncertain, *arguments)
        counts = self._averaged[capacity, rtol]
        log_odds, errors = counts.log_odds_at(self._duration, spares, rtol / 2)
        assert errors is not None
        is_past_floor = (np.abs(log_odds) > MAX_AVERAGE_LOG_ODDS) & np.isfinite(log_odds)
        errors = np.maximum(errors, 10 * AVERAGE_RTOL * is_past_floor)
        return dict(zip(spares, zip(log_odds.tolist(), errors.tolist(), strict=True), strict=True))

    def log_odds_and_error(self, spares: int) -> tuple[float, float]:
        spares = spares if self._switch else 0
        if spares not in self._known:
            run = _RUN if len(self._known) > 1 and spares < CAPACITIES[0] - _RUN else 1
            first = spares - spares % run
            self._known = self._average(range(first, first + run), AVERAGE_RTOL) | self._known
        return self._known[spares]

    def _against(self, spares: int, target: float) -> tuple[float, float]:
        spares = spares if self._switch else 0
        for rtol, known in self._rough.items():
            if spares not in known:
                known |= self._average([spares], rtol)
            log_odds, error = known[spares]
            if abs(log_odds - target) > max(_DECISION_MARGIN * min(error, 1), rtol):
                return log_odds, 0.0
        return self.log_odds_and_error(spares)

    def least_spares(self, target: float) -> int:
        spares = super().least_spares(target)
        if MAX_AVERAGE_LOG_ODDS + AVERAGE_RTOL < abs(target) < math.inf:
            warn_caller(
                f"the count may be wrong: a risk that is averaged over a Posterior is promised "
                f"only down to {AVERAGE_FLOOR:g}"
            )
        return spares

    def _first_try(self, target: float) -> int:
        """Each try is costly, so start from what the typical life would use up."""
        lives = self._duration / self._uncertain.life._typical.mean() * self._uncertain.count
        return int(min(2 * lives, CAPACITIES[0])) if self._switch else 0

    def _between(self, too_few: int, enough: int, target: float) -> int:
        """By the secant, but never so near an end that the range shrinks slowly."""
        if too_few < 0 or not self._switch:
            return (too_few + enough) // 2
        above, below = (self._rough[_ROUGH_RTOLS[0]][n][0] - target for n in (too_few, enough))
        share = above / (above - below) if below < 0 < above and above - below < math.inf else 0.5
        step = round(min(max(share, 0.15), 0.85) * (enough - too_few))
        return too_few + min(max(step, 1), enough - too_few - 1)

    def _is_hopeless(self, target: float) -> bool:
        return False

    def _is_flat(self, fewer: int, more: int) -> bool:
        if self._switch in (0, 1):
            return self._switch == 0
        perfect = AveragedMission(
            self._uncertain, self._duration, 1.0, self._precision.max_log_odds
        )
        bound = -abs(self._against(more, math.inf)[0]) + math.log(_SWITCH_SHARE)
        return perfect._against(more, bound)[0] < bound

    def learn(self, counts: Sequence[int]) -> None:
        """Averages these rising counts together, which costs little more than one."""
        if self._switch and (new := [count for count in counts if count not in self._known]):
            self._known |= self._average(new, AVERAGE_RTOL)

    def rough_log_odds(self, spares: int) -> float:
        """Enough for a picture."""
        return (self._known.get(spares) or self._against(spares, math.inf))[0]

    def _best_reachable(self, spares: int) -> str:
        reliability, risk = self.probabilities(spares)
        return f"about {reliability:.4g} (a risk of {risk:.3g})"


def mission_of(
    positions: Positions | UncertainPositions, duration: float, switch: float, max_log_odds: float
) -> Mission:
    if isinstance(positions, UncertainPositions):
        return AveragedMission(positions, duration, switch, max_log_odds)
    return Mission(positions, duration, switch, max_log_odds)
