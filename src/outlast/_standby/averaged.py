"""The life of a standby system, averaged over a life that is only estimated."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from typing import Any

import numpy as np
import scipy

from outlast._core.averaging import AVERAGE_RTOL, Averaging
from outlast._core.curve_mean import CurveMean
from outlast._core.segments import segments_of
from outlast._lib.arrays import Floats
from outlast._lib.errors import warn_inaccurate
from outlast._lib.sharing import cached_property, lock_of
from outlast._numerics.axis import Axis, Times
from outlast._numerics.precision import STANDARD, Estimate, Precision, Tails
from outlast._numerics.segment import Segment
from outlast._renewal.averaged_mission import MAX_AVERAGE_LOG_ODDS, AveragedCounts
from outlast._renewal.positions import Positions
from outlast._renewal.uncertain_positions import UncertainPositions
from outlast._standby.system import StandbySystem
from outlast._standby.uncertain_simulation import simulate_uncertain

# The curve is fitted a little past the floor, to samples that are finer than it.
_FITTED = Precision(2e-8, MAX_AVERAGE_LOG_ODDS + 2)
_PROMISED = _FITTED._replace(max_log_odds=MAX_AVERAGE_LOG_ODDS + 0.1)
_SAMPLE_RTOL = 3e-7  # as estimated; the true error is far smaller
_MAX_DIRECT = 100  # times, or a tenth as many quantiles, that cost less than the whole curve
_MOMENT_RTOL = 1e-9  # so that a variance may be the difference of two
_MAX_LOG_TIME = 700.0


class _System(StandbySystem):
    """With one life that is known."""

    def __init__(self, positions: Positions, spares: int, switch: float) -> None:
        self._set(_positions=positions, _spares=spares, _switch=switch)

    def _arguments(self) -> dict[str, Any]:
        return {"life": self._positions.life, "spares": self._spares}


class AveragedSystem(StandbySystem):
    """`_positions` has a stand-in life, and gives the support, the atoms and the kinks alone.

    Without ages or a limit, the curve of one system for each shape serves every scale, and the
    whole distribution is cheap. With them each node is a system of its own, so a few times or
    quantiles are answered directly.
    """

    _uncertain: UncertainPositions
    _is_averaged = True
    _precisions = (STANDARD,)

    @property
    def _rtol(self) -> float:
        return AVERAGE_RTOL

    @cached_property
    def _averaging(self) -> Averaging:
        return Averaging(self._uncertain.life, math.exp(-_FITTED.max_log_odds))

    @cached_property
    def _system_at(self) -> Callable[[float, float], _System]:
        positions, arguments = self._uncertain, (self._spares, self._switch)
        return cache(lambda *node: _System(positions.given(*node), *arguments))

    def _counts(self, horizon: float) -> AveragedCounts:
        arguments = self._usable_spares, self._switch or 1.0, self._averaging, horizon
        return AveragedCounts(self._uncertain, *arguments)

    @cached_property
    def _curve_means(self) -> Callable[[float], CurveMean]:
        def at_shape(log_shape: float) -> CurveMean:
            (segment,) = segments_of(self._system_at(log_shape, 0.0), self._averaging.precision)
            return CurveMean(segment, self._averaging, log_shape)

        return cache(at_shape)

    def _of_curves(self, times: Times) -> Tails:
        log_times = times.log_excess(0.0, 1.0)
        kinds = np.ones(log_times.size, bool)
        means = self._averaging.over_shapes(
            lambda x: self._curve_means(x).at(log_times, _SAMPLE_RTOL), kinds, _SAMPLE_RTOL
        )
        return Tails.from_log_odds(*means)

    def _of_counts(self, counts: AveragedCounts, rtol: float, times: Times) -> Tails:
        (low, high), t = self.support(), times.t
        log_odds, errors = np.where(t < high, -math.inf, math.inf), np.zeros(t.size)
        for i in np.flatnonzero((t >= low) & (t < high)).tolist():
            found = counts.log_odds_at(float(t[i]), [self._usable_spares], rtol)
            log_odds[i], errors[i] = np.ravel(np.array(found))
        is_past_floor = np.isfinite(log_odds) & (np.abs(log_odds) > _PROMISED.max_log_odds)
        return Tails.from_log_odds(log_odds, np.maximum(errors, 10 * AVERAGE_RTOL * is_past_floor))

    def _is_direct(self, count: int) -> bool:
        return not self._uncertain.is_scale_free and count <= _MAX_DIRECT

    def _log_tails(self, times: Times) -> Tails:
        if not self._is_direct(times.t.size):
            return super()._log_tails(times)
        horizon = float(times.t[times.t < self.support()[1]].max(initial=0))
        with lock_of(self):
            return self._of_counts(self._counts(horizon), AVERAGE_RTOL / 2, times)

    def _tail(self, t: Floats, upper: bool) -> Estimate:
        tails = self._log_tails(Times(t))
        return Estimate(np.exp(tails.log_tail(upper)), tails.log_tail_error(upper))

    def _scalar_tail(self, t: float, upper: bool) -> float | None:
        return None

    def _quantile(self, log_odds: Floats, precision: Precision) -> Estimate:
        if not self._is_direct(10 * log_odds.size):
            return super()._quantile(log_odds, precision)
        with lock_of(self):
            tails_at = partial(self._of_counts, self._counts(math.inf), AVERAGE_RTOL / 2)
            at = cache(lambda x: tails_at(Times(np.exp([x]))))
            found = [self._search(at, target) for target in log_odds.tolist()]
        return Estimate(*map(np.array, zip(*found, strict=True)))

    def _search(self, at: Callable[[float], Tails], target: float) -> tuple[float, float]:
        """The least time at which the log-odds reach the target, and their error there."""

        def excess(x: float) -> float:
            return float(np.clip(at(x).log_odds[0] - target, -100, 100))

        low = high = math.log(min(self._typical_time, self.support()[1]) or 1.0)
        step = 0.25
        while excess(low) >= 0 or excess(high) < 0:
            low, high = (low - step, low) if excess(low) >= 0 else (high, high + step)
            step *= 2
            if max(-low, high) > _MAX_LOG_TIME:
                return (0.0, 0.0) if low < 0 else (math.inf, 1.0)
        for atom in self._atoms()[self._atoms() > 0].tolist():  # a root finder is slow at a jump
            if low < (x := math.log(atom) + 1e-15) <= high + 1e-14:
                if excess(x) < 0:
                    low = x
                elif excess(high := x - 1e-9) < 0:
                    return atom, 0.0
        x = scipy.optimize.brentq(excess, low, high, xtol=1e-9)
        errors = at(x).error
        return math.exp(x), 0.0 if errors is None else float(errors[0])

    @cached_property
    def _typical_time(self) -> float:
        """It only sets a scale."""
        life = self._uncertain.life._typical
        return life.median() * (self._usable_spares + 1) / self._uncertain.count

    @cached_property
    def _segments_once(self) -> tuple[Segment, ...]:
        (low, high), atoms, kinks = self.support(), self._atoms(), self._kinks()
        if low == high:
            return ()
        tails: Callable[[Times], Tails] = self._of_curves
        if not self._uncertain.is_scale_free:
            tails = partial(self._of_counts, self._counts(math.inf), _SAMPLE_RTOL)
        axis = Axis.over(low, high, self._typical_time)
        with lock_of(self):
            whole = Segment.of_function(
                partial(_within_promise, tails),
                axis,
                _FITTED,
                kinks,
                atoms=atoms if atoms.size else None,
            )
        ends = np.unique(np.append(atoms, [low, high]))
        segments = whole.split(ends, _FITTED, kinks) if atoms.size else (whole,)
        return tuple(replace(segment, precision=_PROMISED) for segment in segments)

    def _build_segments(self, precision: Precision) -> tuple[Segment, ...]:
        return self._segments_once

    def _moment_and_error(self, order: int) -> tuple[float, float]:
        positions = self._uncertain
        grows = positions.life_limit is None
        if grows and not positions.life._has_moment(order):
            return math.inf, 0.0
        if self.support()[1] == 0:
            return 0.0, 0.0

        @cache
        def log_moment(log_shape: float, log_scale: float) -> float:
            return float(np.log(self._system_at(log_shape, log_scale).moment(order)))

        def answers(log_shape: float, log_scales: Floats) -> tuple[Floats, Floats]:
            # Far above all ages, a system's life is in proportion to the scale.
            nearest = np.minimum(log_scales, self._log_scale_of_new) if grows else log_scales
            nearest = 0 * nearest if positions.is_scale_free else nearest
            logs = np.array([log_moment(log_shape, x) for x in nearest.tolist()])
            return (logs + order * (log_scales - nearest))[:, None], np.zeros((logs.size, 1))

        averaging = Averaging(positions.life, powers=[order] if grows else [])
        rtol = _MOMENT_RTOL if positions.is_scale_free else AVERAGE_RTOL / 2
        with lock_of(self), np.errstate(all="ignore"):
            logs, errors = averaging.mean(answers, [False], rtol)
            return float(np.exp(logs[0])), 0.0 if errors is None else float(errors[0])

    @property
    def _log_scale_of_new(self) -> float:
        """With a scale from here on, no age has any effect, even at a shape of 0.2."""
        oldest = max(group.age for group in self._positions.groups)
        return math.log(oldest) + 100 if 0 < oldest < math.inf else 0.0

    def _raw_moment(self, order: int) -> float:
        value, error = self._moment_and_error(order)
        if error > AVERAGE_RTOL:
            warn_inaccurate(f"the moment of order {order} of {self._brief()}", error, AVERAGE_RTOL)
        return value

    def var(self) -> float:
        square, square_error = self._moment_and_error(2)
        if square in (0, math.inf):
            return square
        mean, mean_error = self._moment_and_error(1)
        variance = max(square - mean * mean, 0.0)
        if (error := square * (square_error + 2 * mean_error)) > AVERAGE_RTOL * variance:
            relative = error / variance if variance else 1.0
            warn_inaccurate(f"the variance of {self._brief()}", relative, AVERAGE_RTOL)
        return variance

    def _check_draws(self, count: int) -> None:
        """Its lives are of a family."""

    def _draw(self, generator: np.random.Generator, count: int) -> Floats:
        return simulate_uncertain(self._uncertain, self._spares, self._switch, generator, count)

    def _typical_excess(self, start: float) -> float:
        return self._typical_time


def _within_promise(tails_at: Callable[[Times], Tails], times: Times) -> Tails:
    """An estimated error that is well within the promise is no reason for a coarser fit."""
    tails = tails_at(times)
    if tails.error is None:
        return tails
    is_known = np.abs(tails.log_odds) <= _PROMISED.max_log_odds
    return tails._replace(
        error=np.where(is_known & (tails.error < AVERAGE_RTOL / 2), 0.0, tails.error)
    )
