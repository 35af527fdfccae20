"""One position's failures within a window of time, for one shape of life and any scale.

A scale only changes the unit of time, so the curves of the life at scale 1 serve all scales. They
also serve a life limit that is longer than the window. No unit that is fitted within the window
reaches it, and the first life keeps its density there, sf / mean, but for a smaller mean.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from outlast._compose.equilibrium import Equilibrium
from outlast._core.distribution import Distribution
from outlast._families import Exponential, Weibull
from outlast._kernels.curves.samplers import FunctionSampler
from outlast._kernels.renewal.count_range import counts_that_matter
from outlast._kernels.renewal.position import AgedPosition, Position
from outlast._kernels.renewal.weibull_counts import WeibullCountCurves
from outlast._kernels.special import incomplete_gamma
from outlast._lib.arrays import NO_POINTS, Floats, log_expit, log_pmf_from_log_odds
from outlast._lib.quadrature import gauss_legendre
from outlast._numerics.axis import Axis, Times
from outlast._numerics.precision import Precision
from outlast._numerics.segment import Segment
from outlast._numerics.ties import just_after
from outlast._renewal.convolution_powers import ConvolutionPowers
from outlast._renewal.life_curve import LifeCurve, life_curve
from outlast._renewal.positions import STEADY, limited
from outlast._renewal.window_counts import Pmf, WindowCounts, read_counts

MIN_DIFFERENCE = 1e-9  # relatively; a smaller one has lost its digits, and is extrapolated instead
_CUTOFF = 60.0  # in log-odds, well past what an average of 1e-9 can feel
_END_MARGIN = 20  # on the log-odds of a curve, whose straight ends then weigh nothing
# Log-odds closer than this are not subtracted, and a curve this fine can bear the rest.
_MIN_GAP, _STEADY_TOLERANCE = 0.05, 1e-11
_RULE = gauss_legendre(8)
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
        precision: Precision,
    ) -> None:
        self._tolerance = precision.tolerance
        self._reach = precision.max_log_odds + math.log(positions)  # any one may be in its tail
        self._life, self._log_mean, self._positions = life, math.log(life.mean()), positions
        self._duration, self._limit = duration, life_limit
        self._log_duration = math.log(duration or life_limit or 1.0)
        self._log_longest, self._log_shortest = map(self._log_window, log_scales)
        self._shape = life._power if isinstance(life, Weibull | Exponential) else None
        self._equilibrium = Equilibrium(life)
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
            precision = Precision(self._tolerance, self._cutoff(self._log_shortest))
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
        return float(self._steady_curve(np.array([log_time]))[0])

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
        limit = duration * (self._limit / self._duration)
        life = limited(self._life, limit)
        powers = ConvolutionPowers(
            life, Precision(self._tolerance, self._reach), self._positions, window
        )
        read = powers.new, AgedPosition(powers.new, *self._first_life(limit), False)
        for lower in _caps(cap):
            yield Counts(*read_counts(read, window, lower, self._reach)[:2], lower)

    def _first_life(self, limit: float) -> LifeCurve:
        """The equilibrium distribution under a limit is the one without, cut there and scaled."""
        axis, log_limit = Axis.over(0.0, limit, limit), math.log(limit)
        at_limit = self._steady_curve(np.array([log_limit]))
        shares, weights = (1 + _RULE.nodes) / 2, _RULE.weights / 2

        def sample(u: Floats) -> tuple[Floats, None]:
            log_share = log_expit(u)
            log_odds = self._steady_curve(log_limit + log_share)
            rest = log_pmf_from_log_odds(at_limit, log_odds)
            if (near := at_limit - log_odds < _MIN_GAP).any():
                log_gaps = log_limit + log_share[near] - u[near]
                times = limit - np.exp(log_gaps)[:, None] * shares
                sf = np.exp(self._life._log_tails(Times(times.ravel())).log_sf)
                rest[near] = np.log(sf.reshape(times.shape) @ weights) + log_gaps - self._log_mean
            return log_expit(log_odds) - rest, None

        precision = Precision(self._tolerance, self._reach + _END_MARGIN)
        with np.errstate(all="ignore"):
            segment = Segment.sampling(FunctionSampler(sample), axis, precision, NO_POINTS)
        return LifeCurve(axis, segment.curve)

    def _steady_curve(self, log_times: Floats) -> Floats:
        """As `_steady_log_odds`, at many times, and fine enough for a curve to be fitted to it."""
        if self._shape is not None:
            w = np.minimum(self._shape * log_times + math.log(self._shape), _MAX_LOG_LIVES)
            logs = incomplete_gamma.log_tails(1 / self._shape, w)
            log_odds: Floats = logs[0] - logs[1]
            return log_odds
        reach = self._cutoff(self._log_shortest) + 3 * _END_MARGIN
        axis, curve = life_curve(self._equilibrium, Precision(_STEADY_TOLERANCE, reach), math.inf)
        return curve.values(log_times - math.log(axis.unit))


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
    before, last = float(terms[-3]), float(terms[-2])
    rest = total - float(terms.sum())
    if rest > MIN_DIFFERENCE * total:
        return rest
    return last * (last / (before - last)) if last < before else last
