"""One position's failures within a window of time, for one shape of life and any scale.

A scale only changes the unit of time, so the curves of the life at scale 1 serve all scales. They
also serve a life limit that is longer than the window. No unit that is fitted within the window
reaches it, and the first life keeps its density there, sf / mean, but for a smaller mean.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from outlast._core.distribution import Distribution
from outlast._families import Exponential, Weibull
from outlast._kernels.renewal.count_range import counts_that_matter
from outlast._kernels.renewal.position import Position
from outlast._kernels.renewal.weibull_counts import WeibullCountCurves
from outlast._kernels.special import incomplete_gamma
from outlast._lib.arrays import Floats
from outlast._numerics.precision import Precision
from outlast._numerics.ties import just_after
from outlast._renewal.convolution_powers import ConvolutionPowers
from outlast._renewal.positions import STEADY, limited
from outlast._renewal.window_counts import Pmf, WindowCounts, read_counts

MIN_DIFFERENCE = 1e-9  # relatively; a smaller one has lost its digits, and is extrapolated instead
_TOLERANCE, _CUTOFF = 2e-9, 60.0  # of the convolution powers, for averages that keep 1e-6 of 1e-9
_MAX_LOG_LIVES = 500.0  # a window of so many or so few mean lives is as good as endless or empty
_MIN_LOG_LIVES = -230.0  # demand is held at this, where the mean wait has reached its limit
_NEGLIGIBLE = 1e-30  # a probability at one position; times the most positions it is still so
_FIRST_CAP, _CAP_GROWTH = 256, 4
_MAX_HAZARD, _MAX_LOG_SCALES = 200.0, 3.7  # the Weibull kernel's few hundred counts end about there


class Counts(NamedTuple):
    counts: WindowCounts
    pessimistic: WindowCounts | None
    cap: int  # stands for that many failures or more


class ScaledCounts:
    """`life` has the scale 1. `log_scales` are the least and the largest that will be asked for."""

    def __init__(
        self,
        life: Distribution,
        log_scales: tuple[float, float],
        duration: float,
        life_limit: float | None,
        positions: int,
    ) -> None:
        self._life, self._log_mean, self._positions = life, math.log(life.mean()), positions
        self._duration, self._limit = duration, life_limit
        self._log_duration = math.log(duration or life_limit or 1.0)
        self._log_longest, self._log_shortest = map(self._log_window, log_scales)
        self._shape = life._power if isinstance(life, Weibull | Exponential) else None
        self._curves: dict[int, tuple[float, WeibullCountCurves]] = {}
        self._read: tuple[Position, Position] | None = None

    def log_mean_life(self, log_scale: float) -> float:
        """Of a unit's time in service."""
        if self._limit is None:
            return self._log_mean + log_scale
        log_window = self._log_window(log_scale)
        log_odds = self._limit_log_odds(log_window)
        log_share = min(log_odds, 0) - math.log1p(math.exp(-abs(log_odds)))
        return self._log_mean + self._log_duration - log_window + log_share

    def lives(self, log_mean_life: float) -> float:
        """The mean count at a steady position."""
        log_lives = max(_MIN_LOG_LIVES, min(self._log_duration - log_mean_life, _MAX_LOG_LIVES))
        return self._duration and math.exp(log_lives)

    def attempts(self, log_scale: float, lives: float, cap: int) -> Iterator[Counts]:
        """With rising caps, of which the last is `cap`. A lower one is cheaper, and may do."""
        if not self._duration:
            yield Counts(WindowCounts(*[Pmf(0, np.ones(1))] * 2), None, cap)
            return
        log_window = self._log_window(log_scale)
        at_limit = self._limit_log_odds(log_window)
        if self._limit and self._limit <= just_after(self._duration) and at_limit < _CUTOFF:
            yield from self._with_limit(log_window, cap)
            return
        log_odds = self._steady_log_odds(log_window)
        log_lives = log_window - self._log_mean
        no_failure = _expit(-log_odds) * -math.expm1(min(log_odds - at_limit, 0.0))
        gain = math.exp(math.log(lives) - log_lives)

        def rescaled(counts: WindowCounts) -> WindowCounts:
            if counts.steady.first == 0:
                counts.steady.values[:] *= gain
                counts.steady.values[0] = no_failure if log_odds < _CUTOFF else 0.0
            return counts

        if found := self._of_weibull(log_window, log_odds, cap):
            yield found._replace(counts=rescaled(found.counts))
        for lower in _caps(cap):
            window, cutoff = math.exp(log_window), self._cutoff(log_window)
            counts, worse, _ = read_counts(self._new_and_steady(), window, lower, cutoff)
            yield Counts(rescaled(counts), worse and rescaled(worse), lower)

    def _log_window(self, log_scale: float) -> float:
        log_lives = self._log_duration - log_scale - self._log_mean
        return self._log_mean + max(-_MAX_LOG_LIVES, min(log_lives, _MAX_LOG_LIVES))

    def _cutoff(self, log_window: float) -> float:
        """In a short window all failures are rare, and count beside the probability of one."""
        return _CUTOFF + max(self._log_mean - log_window, 0.0)

    def _new_and_steady(self) -> tuple[Position, Position]:
        if self._read is None:
            precision = Precision(_TOLERANCE, self._cutoff(self._log_shortest))
            powers = ConvolutionPowers(self._life, precision, self._positions)
            self._read = powers.position(0.0), powers.position(STEADY)
        return self._read

    def _limit_log_odds(self, log_window: float) -> float:
        if self._limit is None:
            return math.inf
        return self._steady_log_odds(log_window + math.log(self._limit) - self._log_duration)

    def _steady_log_odds(self, log_time: float) -> float:
        """Of a failure by that time, at a steady position with no limit."""
        if self._shape is None:
            time = math.exp(min(log_time, 700.0))
            certain, found, _ = counts_that_matter(self._new_and_steady()[1], time, 1, math.inf)
            return math.inf if certain else float(found[0])
        w = min(self._shape * log_time + math.log(self._shape), _MAX_LOG_LIVES)
        logs = incomplete_gamma.log_tails(1 / self._shape, np.array([w]))
        return float(logs[0, 0] - logs[1, 0])

    def _of_weibull(self, log_window: float, log_odds: float, cap: int) -> Counts | None:
        if (shape := self._shape) is None:
            return None
        if cap not in self._curves:
            reach = min(self._log_longest, _MAX_LOG_SCALES, math.log(_MAX_HAZARD) / shape)
            curves, hazard = WeibullCountCurves(), math.exp(max(shape * reach, -_CUTOFF))
            is_sound = curves.build(shape, hazard, cap // self._positions + 4, cap, _NEGLIGIBLE)
            self._curves[cap] = reach + 1e-9 if is_sound else -math.inf, curves
        reach, curves = self._curves[cap]
        if log_window > reach:
            return None
        new, steady = curves.at(shape * log_window)
        steady *= math.exp(log_window - self._log_mean)
        new[-1], steady[-1] = _rest(new, 1.0), _rest(steady, _expit(log_odds))
        return Counts(WindowCounts(Pmf(0, new), Pmf(0, steady)), None, new.size - 1)

    def _with_limit(self, log_window: float, cap: int) -> Iterator[Counts]:
        """The window may hold a whole limit, so each scale has convolution powers of its own."""
        assert self._limit is not None
        window = just_after(duration := math.exp(log_window))
        life = limited(self._life, duration * (self._limit / self._duration))
        powers = ConvolutionPowers(life, Precision(_TOLERANCE, _CUTOFF), self._positions, window)
        read = powers.position(0.0), powers.position(STEADY)
        for lower in _caps(cap):
            yield Counts(*read_counts(read, window, lower, _CUTOFF)[:2], lower)


def _expit(log_odds: float) -> float:
    return math.exp(min(log_odds, 0.0)) / (1 + math.exp(-abs(log_odds)))


def _caps(cap: int) -> Iterator[int]:
    lower = _FIRST_CAP
    while lower < cap:
        yield lower
        lower *= _CAP_GROWTH
    yield cap


def _rest(terms: Floats, total: float) -> float:
    """The sum of the terms that follow these, of which the last is a place for it."""
    before, last = terms[-3:-1].tolist()
    rest = total - float(terms.sum())
    if rest > MIN_DIFFERENCE * total:
        return rest
    return last * (last / (before - last)) if last < before else last
