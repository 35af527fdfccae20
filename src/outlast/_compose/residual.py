"""What is left of the life of a unit that has reached an age.

With H the cumulative hazard of the life, sf(t) = exp(-(H(age + t) - H(age))). Where that difference
cancels, it is taken as the integral of the hazard instead.
"""

import math
from typing import Any

import numpy as np

from outlast._core.contract import CHUNK
from outlast._core.distribution import Distribution
from outlast._core.quantiles import times_at
from outlast._lib.arrays import EPSILON, NO_POINTS, Floats, log_complement
from outlast._lib.parallel import over_chunks
from outlast._lib.quadrature import gauss_legendre
from outlast._lib.sharing import cached_property
from outlast._numerics.axis import Times
from outlast._numerics.precision import PRECISIONS, RTOL, STANDARD, Estimate, Precision, Tails

_NODES, _WEIGHTS = gauss_legendre(8)
_WHOLE_AND_HALVES = np.concatenate([(1 + _NODES) / 2, (1 + _NODES) / 4, (3 + _NODES) / 4])
_MIN_EXTRA_LOG_ODDS = 30
_MAX_LOG_CANCELLATION = 2  # the difference may lose about a digit
_MAX_LOG_SLOPE = 7  # of log H against log t; it is unbounded at the ends of a support
_FIRST_PANEL = 1e-3  # as a share of the age
_MAX_GRADED = 40  # panels, each a quarter of the next; they span 24 decades
_MIN_WIDTH = 1e-14  # of a panel, as a share of the span: its nodes are then a few floats apart
_MAX_PANELS = 100  # open at once for each span; more would be following noise
# Past this H, a quantile less the age keeps few digits, and the hazard is as good as constant.
_MAX_INVERTED_HAZARD = 1e8


class Residual(Distribution):
    """For a continuous life, and an age below the end of its support."""

    life: Distribution
    age: float

    def __init__(self, life: Distribution, age: float) -> None:
        self._set(life=life, age=age)

    def _arguments(self) -> dict[str, Any]:
        return {"life": self.life, "age": self.age}

    def support(self) -> tuple[float, float]:
        low, high = self.life.support()
        return max(low - self.age, 0.0), high - self.age

    def _kinks(self) -> Floats:
        return self.life._kinks() - self.age

    @cached_property
    def _extra_log_odds(self) -> float:
        """How much further the life's curves must reach; rounded, so that many ages share one."""
        added = -float(log_sf_at(self.life, np.array([self.age]))[0])
        limit = PRECISIONS[-1].max_log_odds
        doublings = math.ceil(math.log2(1 + min(added, limit) / _MIN_EXTRA_LOG_ODDS))
        return min(_MIN_EXTRA_LOG_ODDS * 2.0**doublings, limit)

    def _aged(self, times: Times) -> Times:
        (low, high), (own_low, own_high) = self.life.support(), self.support()
        ends = {own_low: max(low, self.age), own_high: high}
        return times.later(self.age, ends).deeper(self._extra_log_odds)

    def _log_tails(self, times: Times) -> Tails:
        aged = self._aged(times)
        now = self.life._log_tails(aged)
        if self.age <= self.life.support()[0]:
            return now
        start = self.life._log_tails(Times(np.array([self.age]), aged.precision))
        log_now = now.log_total_hazard
        log_added = log_now + log_complement(np.minimum(start.log_total_hazard - log_now, 0))
        # Rounding of the two logs, and of the time at which the later one is taken.
        log_slope = self.life._log_hazard(aged).value + np.log(aged.t) - log_now
        noise = EPSILON * (1 + np.abs(log_now) + np.exp(np.minimum(log_slope, _MAX_LOG_SLOPE)))
        error = noise * np.exp(log_now - log_added)
        for tails in (now, start):
            if tails.error is not None:
                error += np.nan_to_num(tails.error * np.exp(tails.log_cdf - log_added))

        cancels = (log_now - log_added > _MAX_LOG_CANCELLATION) & (times.t > 0)
        if cancels.any():
            log_mean, mean_error = self._log_mean_hazard(times.t[cancels], aged.precision)
            integral = log_mean + times.where(cancels).log_excess(0.0, 1.0)
            # The difference, coarse as it is, shows whether the quadrature missed a narrow peak.
            is_sound = ~(np.abs(integral - log_added[cancels]) > RTOL / 10 + 100 * error[cancels])
            is_sound &= ~(mean_error > error[cancels])
            log_added[cancels] = np.where(is_sound, integral, log_added[cancels])
            error[cancels] = np.where(is_sound, mean_error, error[cancels])
        log_added[(times.t <= 0) | (log_now == -math.inf)] = -math.inf
        error = np.where(np.isfinite(log_added), error * np.maximum(np.exp(log_added), 1), 0.0)
        return Tails.from_log_hazard(log_added, error)

    def _log_mean_hazard(self, spans: Floats, precision: Precision) -> tuple[Floats, Floats]:
        """Over [age, age + span], by adaptive Gauss quadrature; with its relative error."""
        # Panels grow from the age on, so that a hazard which dies away just after it is seen.
        first = _FIRST_PANEL * (self.age - self.life.support()[0])
        needed = np.ceil(np.log(spans / first) / math.log(4))
        last_ranks = np.clip(needed, 0, _MAX_GRADED).astype(int)
        owners = np.repeat(np.arange(spans.size), last_ranks + 1)
        ranks = np.arange(owners.size) - np.searchsorted(owners, owners)
        starts = np.where(ranks < last_ranks[owners], 0.25 ** (ranks + 1.0), 0.0)
        widths = 0.25**ranks - starts
        total, error = np.zeros(spans.size), np.zeros(spans.size)
        log_scale = None
        while owners.size:
            shares = starts[:, None] + widths[:, None] * _WHOLE_AND_HALVES
            t = self.age + spans[owners, None] * shares
            logs, log_errors = self.life._log_hazard(Times(t.ravel(), precision))
            logs = logs.reshape(t.shape)
            if log_scale is None:
                log_scale = np.full(spans.size, -1e300)
                np.maximum.at(log_scale, owners, logs.max(axis=1))
            values = np.exp(logs - log_scale[owners, None]).reshape(-1, 3, _NODES.size) @ _WEIGHTS
            fine = widths * (values[:, 1] + values[:, 2]) / 4
            difference = np.abs(widths * values[:, 0] / 2 - fine)
            noise = 8 * EPSILON * (16 + np.abs(log_scale[owners]))
            so_far = total + np.bincount(owners, fine, spans.size)
            is_done = ~(difference > noise * so_far[owners])
            if widths.max() < _MIN_WIDTH or owners.size > _MAX_PANELS * spans.size:
                np.add.at(error, owners[~is_done], difference[~is_done])
                is_done[:] = True
            if log_errors is not None:
                # Only errors far above a curve's usual slope error say anything.
                worst = log_errors.reshape(t.shape).max(axis=1)
                inherited = np.where(worst > RTOL, worst, 0) * fine
                np.add.at(error, owners[is_done], inherited[is_done])
            np.add.at(total, owners[is_done], fine[is_done])
            halves = np.repeat(np.flatnonzero(~is_done), 2)
            owners, starts, widths = owners[halves], starts[halves], widths[halves] / 2
            starts[1::2] += widths[1::2]
        return np.log(total) + log_scale, np.nan_to_num(error / total)

    def _log_hazard(self, times: Times) -> Estimate:
        return self.life._log_hazard(self._aged(times))

    def _log_density(self, times: Times) -> Estimate:
        log_hazard, error = self._log_hazard(times)
        return Estimate(log_hazard + self._log_tails(times).log_sf, error)

    def _typical_excess(self, start: float) -> float:
        low = self.life.support()[0]
        if self.age <= low:
            return self.life._typical_excess(low)
        by_hazard = math.exp(min(-self._log_hazard(Times(np.zeros(1), STANDARD)).value[0], 700))
        return min(by_hazard, self.age - low + self.life._typical_excess(low))

    def _draw(self, generator: np.random.Generator, count: int) -> Floats:
        added = generator.standard_exponential((count, 1))
        return remaining_lives(self.life, np.array([self.age]), added).ravel()


def log_sf_at(life: Distribution, ages: Floats) -> Floats:
    """As far as curves reach, and without a warning."""
    for precision in PRECISIONS:
        log_sf = life._log_tails(Times(ages, precision)).log_sf
        if log_sf.min() > -precision.max_log_odds:
            break
    return log_sf


def remaining_lives(life: Distribution, ages: Floats, added: Floats) -> Floats:
    """The times in which units gather this much more hazard; `added` has a column per age."""
    log_sf_now = np.where(ages > 0, log_sf_at(life, ages), 0.0)  # a new unit may be dead
    log_sf = (log_sf_now - added).ravel()
    log_odds = log_complement(log_sf) - log_sf
    # In chunks, since Ctrl-C cannot stop one call of a slow inverse.
    ends = over_chunks(lambda part: times_at(life, log_odds[part]).value, log_odds.size, CHUNK, 1)
    remaining = np.concatenate([NO_POINTS, *ends]).reshape(added.shape) - ages
    is_far = log_sf_now < -_MAX_INVERTED_HAZARD
    if is_far.any():
        log_hazard = life._log_hazard(Times(ages[is_far])).value
        remaining[:, is_far] = added[:, is_far] * np.exp(-log_hazard)
    return np.maximum(remaining, 0)
