"""What is left of the life of a unit that has reached an age.

With H the cumulative hazard of the life, sf(t) = exp(-(H(age + t) - H(age))). Where that difference
cancels, it is taken as the integral of the hazard instead. That misses the jumps of H, so it serves
only before the first atom past the age.
"""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from outlast._compose.mixture import Mixture
from outlast._compose.weakest import Series
from outlast._core.contract import CHUNK
from outlast._core.distribution import Distribution
from outlast._core.quantiles import times_at
from outlast._families.fixed import Fixed
from outlast._lib.arrays import EPSILON, NO_POINTS, Floats, between, log_complement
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
    """For an age at which the sf is above 0. The unit has survived an atom at that very age."""

    life: Distribution
    age: float

    def __init__(self, life: Distribution, age: float) -> None:
        self._set(life=life, age=age)

    def _arguments(self) -> dict[str, Any]:
        return {"life": self.life, "age": self.age}

    def support(self) -> tuple[float, float]:
        return self._earliest_end - self.age, self.life.support()[1] - self.age

    @property
    def _rtol(self) -> float:
        return self.life._rtol

    def _atoms(self) -> Floats:
        return self._jumps

    def _kinks(self) -> Floats:
        return between(self.life._kinks() - self.age, *self.support())

    def _is_defective(self) -> bool:
        return self.life._is_defective()

    def _periods(self) -> tuple[float, ...]:
        return self.life._periods()

    def _breakpoints(self, low: float, high: float) -> Floats:
        if not self._periods():
            return super()._breakpoints(low, high)
        aged = self.life._breakpoints(max(low, 0) + self.age, high + self.age)
        return between(np.append(aged - self.age, self._jumps), low, high)

    @cached_property
    def _later_atoms(self) -> Floats:
        """As ages."""
        return self.life._atoms()[self.life._atoms() > self.age]

    @cached_property
    def _jumps(self) -> Floats:
        return np.unique(self._later_atoms - self.age)

    @cached_property
    def _is_regular(self) -> bool:
        """Whether the life is continuous and sure to end."""
        return not self.life._atoms().size and not self.life._is_defective()

    @cached_property
    def _is_unworn(self) -> bool:
        """Whether no unit can have failed by this age."""
        return self.age <= self.life.support()[0] and self.age not in self.life._atoms()

    @cached_property
    def _earliest_end(self) -> float:
        """The least age at which it can fail: past any stretches with neither hazard nor mass."""
        start = max(self.life.support()[0], self.age)
        if self._is_regular or self._is_unworn or self._periods():
            return start
        stop = np.append(self._later_atoms, self.life.support()[1])[0]
        edges = np.concatenate([[start], between(self.life._kinks(), start, stop), [stop]])
        with np.errstate(all="ignore"):
            t = np.append(start, np.nextafter(edges[1:], 0))
            log_odds = self.life._log_tails(Times(t)).log_odds
            log_hazard = self.life._log_hazard(Times(np.nextafter(edges[:-1], math.inf))).value
        is_empty = (log_odds[1:] == log_odds[0]) & (log_hazard == -math.inf)
        return float(edges[np.append(is_empty, False).argmin()])

    @cached_property
    def _of_parts(self) -> Distribution | None:
        """The same, from what is left of each part, so that no jump or plateau costs digits."""
        if self._is_regular or not isinstance(self.life, Mixture | Series):
            return None
        parts = self.life._parts
        if isinstance(self.life, Series):
            return Series([_left_of(part, self.age) for part in parts])
        logs = np.concatenate([log_sf_at(part, np.array([self.age])) for part in parts])
        shares = self.life._shares * np.exp(logs - logs.max())
        alive = np.flatnonzero(shares).tolist()
        return Mixture([_left_of(parts[i], self.age) for i in alive], shares[alive] / shares.sum())

    @cached_property
    def _ages_at_ends(self) -> dict[float, float]:
        """From the ends of its own segments to the floats that they are as ages."""
        ages = [self._earliest_end, *self._later_atoms.tolist(), self.life.support()[1]]
        return {age - self.age: age for age in ages}

    @cached_property
    def _quadrature_reach(self) -> float:
        """The time before which the hazard alone gives the tails."""
        if self._jumps.size:
            return float(self._jumps[0])
        if self._periods() and self.life._atoms().size:
            return 0.0  # its jumps go on past those that are listed
        # A hazard that dies away is seen only as far as the panels are graded.
        reach = self.support()[0] + self._first_panel * 4.0**_MAX_GRADED
        return reach if self._is_defective() else math.inf

    @property
    def _first_panel(self) -> float:
        return _FIRST_PANEL * (self._earliest_end - self.life.support()[0])

    @cached_property
    def _extra_log_odds(self) -> float:
        """How much further the life's curves must reach; rounded, so that many ages share one."""
        added = -float(log_sf_at(self.life, np.array([self.age]))[0])
        limit = PRECISIONS[-1].max_log_odds
        doublings = math.ceil(math.log2(1 + min(added, limit) / _MIN_EXTRA_LOG_ODDS))
        return min(_MIN_EXTRA_LOG_ODDS * 2.0**doublings, limit)

    def _aged(self, times: Times) -> Times:
        aged = times.later(self.age, self._ages_at_ends).deeper(self._extra_log_odds)
        if not (atoms := self._later_atoms).size:
            return aged
        # The sum rounds, but each time must stay on its own side of each atom.
        passed = np.searchsorted(atoms - self.age, times.t, "right")
        least = np.append(-math.inf, atoms)[passed]
        most = np.append(np.nextafter(atoms, 0), math.inf)[passed]
        return replace(aged, t=np.clip(aged.t, least, most))

    def _log_tails(self, times: Times) -> Tails:
        low = self.support()[0]
        if low == math.inf:
            return Tails.from_log_odds(np.full(times.t.size, -math.inf))
        if self._of_parts is not None:
            return self._of_parts._log_tails(times)
        aged = self._aged(times)
        now = self.life._log_tails(aged)
        if self._is_unworn:
            return now
        start = self.life._log_tails(Times(np.array([self.age]), aged.precision))
        log_now = now.log_total_hazard
        log_added = log_now + log_complement(np.minimum(start.log_total_hazard - log_now, 0))
        # Rounding of the two logs, and of the time at which the later one is taken.
        log_slope = self.life._log_hazard(aged).value + np.log(aged.t) - log_now
        log_slope[aged.t == math.inf] = -math.inf
        noise = EPSILON * (1 + np.abs(log_now) + np.exp(np.minimum(log_slope, _MAX_LOG_SLOPE)))
        needs_difference = times.t >= self._quadrature_reach
        # Where rounding has taken all of it, it is as large as its error, which then warns.
        lost = needs_difference & np.isfinite(log_now)
        log_added[lost] = np.maximum(log_added, log_now + np.log(noise))[lost]
        error = noise * np.exp(log_now - log_added)
        for tails in (now, start):
            if tails.error is not None:
                error += np.nan_to_num(tails.error * np.exp(tails.log_cdf - log_added))

        cancels = (
            (log_now - log_added > _MAX_LOG_CANCELLATION) & (times.t > low) & ~needs_difference
        )
        if cancels.any():
            log_mean, mean_error = self._log_mean_hazard(times.t[cancels] - low, aged.precision)
            integral = log_mean + times.where(cancels).log_excess(low, 1.0)
            # The difference, coarse as it is, shows whether the quadrature missed a narrow peak.
            is_sound = ~(np.abs(integral - log_added[cancels]) > RTOL / 10 + 100 * error[cancels])
            is_sound &= ~(mean_error > error[cancels])
            log_added[cancels] = np.where(is_sound, integral, log_added[cancels])
            error[cancels] = np.where(is_sound, mean_error, error[cancels])
        is_early = times.t < low if low in self._jumps[:1] else times.t <= low
        log_added[is_early | (log_now == -math.inf)] = -math.inf
        error = np.where(np.isfinite(log_added), error * np.maximum(np.exp(log_added), 1), 0.0)
        return Tails.from_log_hazard(log_added, error)

    def _log_mean_hazard(self, spans: Floats, precision: Precision) -> tuple[Floats, Floats]:
        """Over spans from `_earliest_end`, by adaptive quadrature; with its relative error."""
        # Panels grow from there on, so that a hazard which dies away just after it is seen.
        needed = np.ceil(np.log(spans / self._first_panel) / math.log(4))
        last_ranks = np.clip(needed, 0, _MAX_GRADED).astype(int)
        owners = np.repeat(np.arange(spans.size), last_ranks + 1)
        ranks = np.arange(owners.size) - np.searchsorted(owners, owners)
        starts = np.where(ranks < last_ranks[owners], 0.25 ** (ranks + 1.0), 0.0)
        widths = 0.25**ranks - starts
        total, error = np.zeros(spans.size), np.zeros(spans.size)
        log_scale, last_age = None, np.nextafter(np.append(self._later_atoms[:1], math.inf)[0], 0)
        while owners.size:
            shares = starts[:, None] + widths[:, None] * _WHOLE_AND_HALVES
            t = np.minimum(self._earliest_end + spans[owners, None] * shares, last_age)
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
        log_hazard, error = self.life._log_hazard(self._aged(times))
        return Estimate(np.where(times.t < 0, -math.inf, log_hazard), error)

    def _log_density(self, times: Times) -> Estimate:
        log_hazard, error = self._log_hazard(times)
        log_sf = self._log_tails(times).log_sf
        return Estimate(np.where(log_sf == -math.inf, log_sf, log_hazard + log_sf), error)

    def _typical_excess(self, start: float) -> float:
        low = self.life.support()[0]
        if self.age <= low or start > 0:
            return self.life._typical_excess(
                max(self._ages_at_ends.get(start, start + self.age), low)
            )
        by_hazard = math.exp(min(-self._log_hazard(Times(np.zeros(1), STANDARD)).value[0], 700))
        return min(by_hazard, self.age - low + self.life._typical_excess(low))

    def _draw(self, generator: np.random.Generator, count: int) -> Floats:
        added = generator.standard_exponential((count, 1))
        ages = np.array([self.age])
        return _times_to_gather(self.life, ages, log_sf_at(self.life, ages), added).ravel()


def _left_of(life: Distribution, age: float) -> Distribution:
    if not isinstance(life, Fixed):
        return Residual(life, age)
    return life if life._is_defective() else Fixed(life.value - age)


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
    return _times_to_gather(life, ages, log_sf_now, added)


def _times_to_gather(life: Distribution, ages: Floats, log_sf_now: Floats, added: Floats) -> Floats:
    log_sf = (log_sf_now - added).ravel()
    log_odds = log_complement(log_sf) - log_sf
    # In chunks, since Ctrl-C cannot stop one call of a slow inverse.
    ends = over_chunks(lambda part: times_at(life, log_odds[part]).value, log_odds.size, CHUNK, 1)
    remaining = np.concatenate([NO_POINTS, *ends]).reshape(added.shape) - ages
    is_far = log_sf_now < -_MAX_INVERTED_HAZARD
    if is_far.any():
        log_hazard = life._log_hazard(Times(ages[is_far])).value
        remaining[:, is_far] = added[:, is_far] * np.exp(-log_hazard)
    return np.clip(remaining, 0, np.maximum(life.support()[1] - ages, 0))
