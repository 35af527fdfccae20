"""The mean, variance and rate of the failures at all positions that differ only in age."""

import copy
import math
from collections.abc import Callable
from enum import IntEnum
from functools import cache, partial
from typing import Self

import numpy as np

from outlast._compose.residual import log_sf_at
from outlast._compose.weakest import Series
from outlast._core.distribution import Distribution
from outlast._kernels.renewal.count_moments import MAX_COUNT, count_moments
from outlast._lib.arrays import Floats
from outlast._lib.errors import LimitError
from outlast._numerics.axis import Times
from outlast._numerics.precision import Precision
from outlast._numerics.ties import error_after, just_after
from outlast._renewal.convolution_powers import ConvolutionPowers
from outlast._renewal.interpolation import Rows, interpolated, joined
from outlast._renewal.positions import STEADY, Group


class Quantity(IntEnum):
    MEAN = 0
    VARIANCE = 1
    RATE = 2


# Tried in turn, since a smaller one is faster. The last reaches past the smallest float.
_MAX_LOG_ODDS = (48.0, 110.0, 220.0, 900.0)
# A rate is the slope of a curve, and so loses digits that the curve must make up for.
_TOLERANCES = {Quantity.MEAN: 5e-12, Quantity.VARIANCE: 5e-12, Quantity.RATE: 1e-13}
_INTERPOLATION_RTOL = 3e-11  # in time or in age: a small share of the promised error
_ASYMPTOTE_RTOL = 1e-10  # a tenth of the promised error
# For the terms of an average, whose promise is wider. One set of powers serves all three.
_COARSE_TOLERANCES, _COARSE_FACTOR = dict.fromkeys(Quantity, 1e-9), 1000
_NEAR_LIVES = 32  # up to this many median lives, all times share the same few convolution powers
_ASYMPTOTE_STEP = 8  # the factor between the times from which the asymptote is tried
_MAX_ASYMPTOTE_START = 1e14  # in mean lives, which keeps the probes within the kernel's counts
# The asymptote is checked at these multiples of its start. Their logs are spaced by the golden
# ratio, so that no periodic term can vanish at all of them.
_PROBE_REACH = 4
_PROBES = _PROBE_REACH ** (np.arange(1, 6) * (math.sqrt(5) - 1) / 2 % 1)

PowersOf = Callable[[Precision, float], ConvolutionPowers]  # at a precision, up to a horizon


def kept_powers(life: Distribution) -> PowersOf:
    return cache(lambda precision, horizon: ConvolutionPowers(life, precision, 1, horizon))


class RenewalMoments:
    """Sums over the counts, or the straight asymptote from where that has been checked to hold.

    It keeps its convolution powers between calls, or shares the `powers` of the spares' life.
    `is_coarse` aims at 1e-7 in place of 1e-9. Not for use by two threads at once.
    """

    def __init__(
        self,
        groups: list[Group],
        horizon: float = math.inf,
        is_coarse: bool = False,
        powers: PowersOf | None = None,
    ) -> None:
        self._tolerances = _COARSE_TOLERANCES if is_coarse else _TOLERANCES
        factor = _COARSE_FACTOR if is_coarse else 1
        self._interpolation_rtol = factor * _INTERPOLATION_RTOL
        self._asymptote_rtol = factor * _ASYMPTOTE_RTOL
        first, life = groups[0].life, groups[0].spare
        self._first_life, self._life = first, life
        self._has_atoms = bool(first._atoms().size or life._atoms().size)
        self._copies = np.array([float(group.copies) for group in groups])
        # It only sets a scale, and the search for that of a life with a limit is slow.
        parts = life.parts if is_coarse and isinstance(life, Series) else [life]
        self._median = min(part.median() for part in parts) or life.mean()
        self._is_rough = any(each._atoms().any() or each._periods() for each in (first, life))
        self._horizon = just_after(horizon) if self._has_atoms else horizon
        self._powers = powers or kept_powers(life)
        self._set_ages(np.array([group.age for group in groups]))

    def _set_ages(self, ages: Floats) -> None:
        self._ages = ages
        kept, first = self._powers, self._first_life  # through self would be a reference cycle
        self._position = cache(lambda age, *key: kept(*key).position(float(age), first))
        self._asymptotes: dict[tuple[Quantity, float], float | None] = {}

    def older(self, factor: float) -> Self:
        """With every age times the factor, and the same convolution powers."""
        other = copy.copy(self)
        other._set_ages(self._ages * factor)
        return other

    def at(self, quantity: Quantity, t: Floats) -> Rows:
        """Values and absolute errors, at rising finite times."""
        if t.size and t[0] == 0 and not (0 in self._first_life._atoms() and self._ages[0] == 0):
            return joined([(np.zeros(1), np.zeros(1)), self.at(quantity, t[1:])])
        values, errors = np.zeros(t.size), np.zeros(t.size)
        near = np.searchsorted(t, _NEAR_LIVES * self._median, side="right")
        if near:
            values[:near], errors[:near] = self._exact(quantity, t[:near])
        if near == t.size:
            return values, errors
        start, value = self._asymptote(quantity, t[near:])
        line = max(np.searchsorted(t, start), near)
        values[line:] = value + self._slope(quantity) * (t[line:] - start) if line < t.size else 0
        if line > near:
            far = t[near:line]

            def as_rows(times: Floats) -> Rows:
                found, found_errors = self._exact(quantity, times)
                return found[:, None], found_errors[:, None]

            columns = interpolated(as_rows, far, np.log(far), np.exp, self._interpolation_rtol)
            values[near:line], errors[near:line] = map(np.ravel, columns)
        return values, errors

    def _slope(self, quantity: Quantity) -> float:
        """Of the straight line that the quantity tends to; not finite if there is none."""
        rate = float(self._copies.sum()) / self._life.mean()
        if quantity is Quantity.VARIANCE:
            return rate * (self._life.std() / self._life.mean()) ** 2 if rate else math.nan
        return (rate if quantity is Quantity.MEAN else 0.0) if rate else math.nan

    def _asymptote(self, quantity: Quantity, t: Floats) -> tuple[float, float]:
        """A time from which the quantity is a straight line, and its value there; or infinity."""
        if math.isfinite(self._slope(quantity)):
            start = _NEAR_LIVES * max(self._median, self._life.mean())
            last_start = _MAX_ASYMPTOTE_START * self._life.mean()
            while _PROBE_REACH * start <= t[-1] and start < last_start:
                if (quantity, start) not in self._asymptotes:
                    self._asymptotes[quantity, start] = self._value_if_straight(quantity, start)
                if (value := self._asymptotes[quantity, start]) is not None:
                    return start, value
                start *= _ASYMPTOTE_STEP
        return math.inf, math.nan

    def _value_if_straight(self, quantity: Quantity, start: float) -> float | None:
        # Lives longer than `start` must add next to nothing to the moments in the slope.
        lives = self._life, self._first_life
        log_share = max(float(log_sf_at(life, np.array([start]))[0]) for life in lives)
        if quantity is Quantity.VARIANCE:
            log_share += 2 * math.log(start / (self._life.std() or start))
        else:
            log_share += math.log(start / self._life.mean())
        if log_share > math.log(self._asymptote_rtol):
            return None
        value = float(self._exact(quantity, np.array([start]))[0][0])
        if quantity is Quantity.RATE:
            value = self._slope(Quantity.MEAN)
        for t in start * _PROBES:
            found = self._exact(quantity, np.array([t]))[0][0]
            on_line = value + self._slope(quantity) * (t - start)
            if not abs(on_line - found) <= self._asymptote_rtol * found:
                return None
        return value

    def _exact(self, quantity: Quantity, t: Floats) -> Rows:
        def for_ages(ages: Floats) -> Rows:
            rows = (self._at_position(quantity, age, t) for age in ages)
            values, errors = map(np.array, zip(*rows, strict=True))
            return values, errors

        young = np.searchsorted(self._ages, self._first_life.support()[0], side="right")
        parts = [for_ages(self._ages[:young])] if young else []
        if young < self._ages.size:
            precision = Precision(self._tolerances[quantity], _MAX_LOG_ODDS[0])
            powers = self._powers(precision, self._horizon_for(t))
            old = self._ages[young:]
            axis = powers.age_axis(self._first_life)
            u = axis.coordinate(Times(old))
            parts.append(interpolated(for_ages, old, u, axis.time, self._interpolation_rtol))
        values, errors = joined(parts)
        return self._copies @ values, self._copies @ errors

    def _horizon_for(self, t: Floats) -> float:
        """Jumps and kinks multiply with time, so with those the powers end soon after the last."""
        if not self._is_rough or t.max() > 1e300:
            return self._horizon
        return min(self._horizon, 1.001 * 2.0 ** math.ceil(math.log2(just_after(float(t.max())))))

    def _at_position(self, quantity: Quantity, age: float, t: Floats) -> Rows:
        sums = partial(self._sums, quantity, age, self._horizon_for(t))
        if not self._has_atoms or age == STEADY:  # a steady first life smooths all jumps
            return sums(t)
        values, errors = sums(t := just_after(t))
        if self._is_rough and quantity is not Quantity.RATE:
            errors += error_after(lambda t: sums(t)[0], t, values)
        return values, errors

    def _sums(self, quantity: Quantity, age: float, horizon: float, t: Floats) -> Rows:
        """At one position, with a larger max_log_odds for the times that need it."""
        values, errors, left = np.zeros(t.size), np.zeros(t.size), np.arange(t.size)
        needed = np.zeros(t.size)
        for max_log_odds in _MAX_LOG_ODDS:
            now = left[needed[left] <= max_log_odds]
            if now.size:
                position = self._position(
                    age, Precision(self._tolerances[quantity], max_log_odds), horizon
                )
                values[now], errors[now], needed[now] = count_moments(position, t[now], quantity)
            left = left[needed[left] > max_log_odds]
        if np.isnan(values).any():
            raise LimitError(
                f"t is {t[np.isnan(values)][0]:g}, by when a position has more than the limit of "
                f"{MAX_COUNT / 2:.0e} failures, and this life's tail is too heavy for the "
                "straight asymptote; t / life.mean() is the mean's leading term"
            )
        return values, errors
