"""The strength's two tails at the loads that the last fibres of a bundle carry."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple, TypeAlias

import numpy as np

from outlast._bundles.atoms import between_atoms
from outlast._core.distribution import Distribution
from outlast._lib.arrays import EPSILON, Floats, Integers
from outlast._numerics.axis import Axis, AxisTimes, Times
from outlast._numerics.precision import Tails

_CHUNK = 1 << 13  # loads in one call of the strength, so that its arrays stay in the cache
_NEAR = 4  # times the start of the support; further out, subtracting that loses under a bit
_NEAR_KINK = 1e-6  # relative; further past a kink, one rounding is below 1e-9 of the distance
_FEW_FIBERS = 1 << 10  # so few fibres cost less all at once than the calls that would select some


class Points(NamedTuple):
    """Rows of the fibres expected below and above a load, and the count that stops there.

    `errors` are those of the strength's log-odds.
    """

    rows: Floats
    errors: Floats


PointsAt: TypeAlias = Callable[[Floats], Points]  # of rising counts of broken fibres


def boundaries(
    strength: Distribution, fibers: int, loads: Times, chosen: Integers
) -> Iterator[tuple[int, PointsAt]]:
    """The boundary of each chosen load, with the load's place."""
    low = strength.support()[0]
    is_near_start = (loads.t[chosen] <= _NEAR * low) & (low > 0)
    batch = _CHUNK // fibers if fibers <= _FEW_FIBERS else 1
    for are_near in True, False:
        group = chosen[is_near_start == are_near]
        for start in range(0, group.size, batch):
            places = group[start : start + batch]
            evaluate = _FiberLoads(strength, fibers, loads.where(places), are_near).points
            if fibers > _FEW_FIBERS:
                yield int(places[0]), partial(_only, evaluate)
                continue
            rows, errors = evaluate(np.arange(0.0, fibers))
            for place, *whole in zip(places.tolist(), rows, errors, strict=True):
                yield place, partial(_selected, Points(*whole))


def _only(evaluate: PointsAt, broken: Floats) -> Points:
    rows, errors = evaluate(broken)
    return Points(rows[0], errors[0])


def _selected(whole: Points, broken: Floats) -> Points:
    places = broken.astype(np.intp)
    return Points(whole.rows[places], whole.errors[places])


class _FiberLoads:
    """With k fibres broken, each of the others carries load * fibers / (fibers - k).

    The loads are all near the start of the strength's support, or none is.
    """

    def __init__(self, strength: Distribution, fibers: int, loads: Times, are_near: bool) -> None:
        self._strength, self._fibers, self._loads = strength, fibers, loads
        self._precision, self._kinks = loads.precision, strength._kinks()
        self._atoms, self._is_periodic = strength._atoms(), bool(strength._periods())
        # Errors near the end of the strength's precision belong to tails too small to count.
        self._max_log_odds = loads.precision.max_log_odds - 10
        self._is_near_start = are_near

    def points(self, broken: Floats) -> Points:
        """By load, and then by count."""
        shape = self._loads.t.size, broken.size
        rows, errors = np.empty((*shape, 3)), np.zeros(shape)
        rows[..., 2] = broken
        for start in range(0, broken.size, _CHUNK):
            part = slice(start, start + _CHUNK)
            survivors, bounds = self._fibers - broken[part], None
            carried = self._carried(broken[part] / survivors)
            if self._atoms.size:
                t = self._loads.t
                bounds = between_atoms(self._atoms, carried.t, t, survivors, self._fibers)
                carried = replace(carried, t=np.clip(carried.t, *bounds))
            self._fill(rows[:, part], errors[:, part], self._strength._log_tails(carried))
            if self._kinks.size or self._is_periodic:
                rounding = self._errors_near_kinks(carried.t, bounds).reshape(shape[0], -1)
                errors[:, part] = np.maximum(errors[:, part], rounding * (broken[part] > 0))
        if broken[0] == 0 and (self._is_near_start or isinstance(self._loads, AxisTimes)):
            # The load itself may be too near an end of the support to bear any rounding.
            self._fill(rows[:, :1], errors[:, :1], self._strength._log_tails(self._loads))
        return Points(rows, errors)

    def _carried(self, added_shares: Floats) -> Times:
        loads, low = self._loads.t[:, None], self._strength.support()[0]
        if not self._is_near_start:
            return Times((loads + loads * added_shares).ravel(), self._precision)
        # Just above a shift, subtracting it from a rounded load would cancel.
        excess = np.exp(self._loads.log_excess(low, low))[:, None] + loads / low * added_shares
        return AxisTimes.at(Axis(low, low, math.inf), np.log(excess.ravel()), self._precision)

    def _fill(self, rows: Floats, errors: Floats, tails: Tails) -> None:
        rows[..., 0] = self._fibers * np.exp(tails.log_cdf).reshape(errors.shape)
        rows[..., 1] = self._fibers * np.exp(tails.log_sf).reshape(errors.shape)
        if tails.error is not None:
            counts = np.abs(tails.log_odds) < self._max_log_odds
            np.maximum(errors, np.where(counts, tails.error, 0).reshape(errors.shape), out=errors)

    def _errors_near_kinks(self, carried: Floats, bounds: tuple[Floats, Floats] | None) -> Floats:
        """Where the strength's cdf soars, the rounding of a fibre's load changes it.

        `bounds` keep each load on its side of the listed atoms, which rounding does not decide.
        """
        if self._is_periodic:  # only its first jumps and kinks are listed
            is_near = carried < math.inf
        else:
            below = np.searchsorted(self._kinks, carried * (1 + 2 * EPSILON), side="right") - 1
            is_near = (below >= 0) & (carried < self._kinks[below] * (1 + _NEAR_KINK))
        rounding = np.zeros(carried.size)
        if is_near.any():
            around = np.outer([1 - 2 * EPSILON, 1 + 2 * EPSILON], carried[is_near])
            if bounds is not None:
                around = np.clip(around, bounds[0][is_near], bounds[1][is_near])
            low, high = np.split(self._strength._log_tails(Times(around.ravel())).log_odds, 2)
            counts = np.minimum(np.abs(low), np.abs(high)) < self._max_log_odds
            rounding[is_near] = np.where(counts, np.minimum(high - low, 1), 0)
        return rounding
