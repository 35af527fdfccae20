"""The mean, variance and rate of the failures at all positions that have one continuous life."""

import math
from enum import IntEnum

import numpy as np

from outlast._compose.residual import log_sf_at
from outlast._core.distribution import Distribution
from outlast._kernels.renewal.convolution_powers import Position
from outlast._kernels.renewal.moments import MAX_COUNT, count_moments
from outlast._lib.arrays import Floats
from outlast._lib.errors import LimitError
from outlast._numerics.interpolation import Rows, through_few
from outlast._numerics.precision import Precision
from outlast._renewal.convolution_powers import Stock
from outlast._renewal.positions import Group


class Quantity(IntEnum):
    MEAN = 0
    VARIANCE = 1
    RATE = 2


_DEPTHS = (48.0, 110.0, 220.0, 900.0)
_TOLERANCES = {Quantity.MEAN: 5e-12, Quantity.VARIANCE: 5e-12, Quantity.RATE: 1e-13}
_SMOOTH = 3e-11  # what interpolation in time or age may miss by
_FAR = 32  # typical lives, past which each time has a window of counts to itself
# Spaced irrationally, so that no ripple can hide between them.
_PROBES = 4 ** (np.arange(1, 6) * (math.sqrt(5) - 1) / 2 % 1)


class RenewalMoments:
    """Keeps its folds between calls. Not for use by two threads at once."""

    def __init__(self, life: Distribution, groups: list[Group], horizon: float = math.inf) -> None:
        self._life, self._horizon = life, horizon
        self._ages = np.array([group.age for group in groups])
        self._copies = np.array([float(group.copies) for group in groups])
        self._typical = life.median()
        self._stocks: dict[Precision, Stock] = {}
        self._positions: dict[tuple[Precision, float], Position] = {}
        self._rungs: dict[tuple[Quantity, float], float | None] = {}

    def at(self, quantity: Quantity, t: Floats) -> Rows:
        """Values and absolute errors, at rising finite times above 0."""
        values, errors = np.zeros(t.size), np.zeros(t.size)
        near = np.searchsorted(t, _FAR * self._typical, side="right")
        if near:
            values[:near], errors[:near] = self._exact(quantity, t[:near])
        if near == t.size:
            return values, errors
        start, level = self._settled(quantity, t[near:])
        line = max(np.searchsorted(t, start), near)
        values[line:] = level + self._slope(quantity) * (t[line:] - start) if line < t.size else 0
        if line > near:
            far = t[near:line]

            def as_rows(times: Floats) -> Rows:
                found, missed = self._exact(quantity, times)
                return found[:, None], missed[:, None]

            found, missed = through_few(as_rows, far, np.log(far), np.exp, _SMOOTH)
            values[near:line], errors[near:line] = found[:, 0], missed[:, 0]
        return values, errors

    def _slope(self, quantity: Quantity) -> float:
        """Of the straight line that the quantity tends to; not finite if there is none."""
        rate = float(self._copies.sum()) / self._life.mean()
        if quantity is Quantity.VARIANCE:
            return rate * (self._life.std() / self._life.mean()) ** 2 if rate else math.nan
        return (rate if quantity is Quantity.MEAN else 0.0) if rate else math.nan

    def _settled(self, quantity: Quantity, t: Floats) -> tuple[float, float]:
        """A time from which the quantity is a straight line, and its value there; or infinity."""
        if math.isfinite(self._slope(quantity)):
            start = _FAR * max(self._typical, self._life.mean())
            while 4 * start <= t[-1] and start < 1e14 * self._life.mean():
                if (quantity, start) not in self._rungs:
                    self._rungs[quantity, start] = self._level_if_straight(quantity, start)
                if (level := self._rungs[quantity, start]) is not None:
                    return start, level
                start *= 8
        return math.inf, math.nan

    def _level_if_straight(self, quantity: Quantity, start: float) -> float | None:
        # Lives longer than `start` must add next to nothing to the moments in the slope.
        log_share = float(log_sf_at(self._life, np.array([start]))[0])
        if quantity is Quantity.VARIANCE:
            log_share += 2 * math.log(start / self._life.std())
        else:
            log_share += math.log(start / self._life.mean())
        if log_share > math.log(1e-10):
            return None
        level = float(self._exact(quantity, np.array([start]))[0][0])
        if quantity is Quantity.RATE:
            level = self._slope(Quantity.MEAN)
        for t in start * _PROBES:
            found = self._exact(quantity, np.array([t]))[0][0]
            if not abs(level + self._slope(quantity) * (t - start) - found) <= 1e-10 * found:
                return None
        return level

    def _exact(self, quantity: Quantity, t: Floats) -> Rows:
        def for_ages(ages: Floats) -> Rows:
            values, errors = zip(*(self._one(quantity, age, t) for age in ages), strict=True)
            return np.array(values), np.array(errors)

        young = np.searchsorted(self._ages, self._life.support()[0], side="right")
        parts = [for_ages(self._ages[:young])] if young else []
        if young < self._ages.size:
            stock, old = (
                self._stock(Precision(_TOLERANCES[quantity], _DEPTHS[0])),
                self._ages[young:],
            )
            parts.append(through_few(for_ages, old, stock.places(old), stock.ages_at, _SMOOTH))
        values, errors = (self._copies @ np.concatenate(rows) for rows in zip(*parts, strict=True))
        return values, errors

    def _one(self, quantity: Quantity, age: float, t: Floats) -> Rows:
        """At one position, with deeper folds for the times that need them."""
        values, errors, left = np.zeros(t.size), np.zeros(t.size), np.arange(t.size)
        needed = np.zeros(t.size)
        for depth in _DEPTHS:
            now = left[needed[left] <= depth]
            if now.size:
                position = self._position(Precision(_TOLERANCES[quantity], depth), age)
                values[now], errors[now], needed[now] = count_moments(
                    position, t[now], quantity, 10
                )
            left = left[needed[left] > depth]
        if np.isnan(values).any():
            raise LimitError(
                f"t is {t[np.isnan(values)][0]:g}, by when a position has more than the limit of "
                f"{MAX_COUNT / 2:.0e} failures, and this life's tail is too heavy for the "
                "straight asymptote; t / life.mean() is the mean's leading term"
            )
        return values, errors

    def _stock(self, precision: Precision) -> Stock:
        if precision not in self._stocks:
            self._stocks[precision] = Stock(self._life, precision, 1, self._horizon)
        return self._stocks[precision]

    def _position(self, precision: Precision, age: float) -> Position:
        if (precision, age) not in self._positions:
            self._positions[precision, age] = self._stock(precision).position(float(age))
        return self._positions[precision, age]
