"""The mean, variance and rate of the failures, where the life is only estimated.

With m and v the mean and the variance of the count under one life, the count has the mean E m and
the variance E(v + (m - E m)^2).
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial

import numpy as np

from outlast._core.averaging import AVERAGE_RTOL, Averaging
from outlast._core.distribution import Distribution
from outlast._core.pointwise import Checked
from outlast._lib.arrays import Floats
from outlast._renewal.interpolation import Rows, interpolated, joined
from outlast._renewal.moments import Quantity, kept_powers
from outlast._renewal.positions import STEADY, Positions
from outlast._renewal.total_moments import TotalMoments
from outlast._renewal.uncertain_positions import UncertainPositions, in_scales

_TIMES_AT_ONCE = 32  # they share their nodes, of which each time needs some of its own
_MIN_SHARE_OF_AGE = 1e-5  # coarse powers lose their digits over a shorter time beside an age
_MAX_LIVES = 1e15  # mean lives; the error of the leading term from there on is counted
# The floor of an average is this share of the figure for one position, or less, and is a power of
# the step, so that similar times share their nodes.
_FLOOR_SHARE, _FLOOR_STEP, _MIN_FLOOR = 0.1, 100.0, 1e-30
_INSIDE = 1e-9  # a log shape so far inside its range stands for those next to that end

# At one log shape and many log scales: the logs of a quantity at each time, and their errors.
_Terms = Callable[[float, Floats], Rows]


class AveragedMoments:
    """NumPy's floating-point warnings must be off. Not for use by two threads at once."""

    def __init__(self, positions: UncertainPositions, rtol: float = AVERAGE_RTOL) -> None:
        self._positions, self._rtol = positions, rtol
        self._averagings = cache(partial(Averaging, positions.life, rtol=rtol))
        self._at_unit_scale: dict[tuple[float, bool], TotalMoments] = {}
        ages = [group.age for group in positions.pattern.groups if group.age != STEADY]
        self._first_coarse = _MIN_SHARE_OF_AGE * max(ages, default=0)

    def at(self, quantity: Quantity, t: Floats) -> Checked:
        values, errors = np.zeros(t.size), np.zeros(t.size)
        inside = (t > 0) & (t < math.inf)
        times, indices = np.unique(t[inside], return_inverse=True)

        def exact(times: Floats) -> Rows:
            cuts = np.arange(0, times.size, _TIMES_AT_ONCE)
            cuts = np.union1d(cuts, np.searchsorted(times, self._first_coarse))
            parts = [part for part in np.split(times, cuts) if part.size]
            found, relative = joined([self._average(quantity, part) for part in parts])
            return found[:, None], (found * relative)[:, None]

        if times.size:
            if self._positions.life_limit is None:
                rows = interpolated(exact, times, np.log(times), np.exp, self._rtol / 10)
            else:  # the count jumps
                rows = exact(times)
            found, absolute = map(np.ravel, rows)
            relative = np.where(found > 0, absolute / found, 1.0)
            values[inside], errors[inside] = found[indices], relative[indices]
        for end in 0.0, math.inf:
            if (t == end).any():
                values[t == end], errors[t == end] = self._at_end(quantity, end)
        return Checked(values, errors, self._rtol)

    def _at_end(self, quantity: Quantity, t: float) -> tuple[float, float]:
        """At 0 or infinity, where only a rate that is finite and above 0 depends on the life."""
        life, times = self._positions.life, np.array([t])
        low, high = life._log_shapes(-math.inf)
        log_shapes = np.clip([low + _INSIDE, high - _INSIDE], low, high).tolist()
        log_scale = math.log(life._typical.median())
        ends = [self._positions.given(log_shape, log_scale) for log_shape in log_shapes]
        largest = max(float(TotalMoments(end).at(quantity, times).value[0]) for end in ends)
        is_new = not any(group.age for group in self._positions.pattern.groups)
        if (
            quantity is not Quantity.RATE
            or largest == math.inf
            or (is_new and not t and not largest)
        ):
            return largest, 0.0
        value, error = self._average(quantity, times)
        return value[0], error[0] if value[0] else 0.0

    def _average(self, quantity: Quantity, t: Floats) -> Rows:
        """Values and relative errors. The smaller a figure, the rarer the lives that count."""
        positions, terms = self._positions, self._terms(quantity, t)
        means = self._terms(Quantity.MEAN, t)
        typical = _moments(replace(positions.pattern, life=positions.life._typical), t, True)
        sizes, floor = np.exp(term_logs(typical, Quantity.MEAN, t)[0]) / 2, math.inf  # a guess
        sizes /= positions.count ** (2 if quantity is Quantity.VARIANCE else 1)
        while (needed := _floor_for(sizes.min() if 0 < t[0] < math.inf else 1.0)) < floor:
            floor = needed
            if quantity is Quantity.VARIANCE:
                values, errors = _variance(
                    self._averagings(floor, (-2,)), means, terms, t.size, self._rtol
                )
                sizes = values / positions.count**2
            else:
                logs, errors = _mean(self._averagings(floor, (-1,)), terms, t.size, self._rtol / 2)
                values = np.exp(logs)
                sizes = values * (t if quantity is Quantity.RATE else 1) / positions.count
        omitted = np.minimum(self._rtol * floor / sizes, 1) if 0 < t[0] < math.inf else 0.0
        return values, np.maximum(errors, omitted)

    def _terms(self, quantity: Quantity, t: Floats) -> _Terms:
        """Each node is computed once."""
        known: dict[tuple[float, float], tuple[Floats, Floats]] = {}

        def at(log_shape: float, log_scales: Floats) -> Rows:
            nodes = [(log_shape, x) for x in log_scales.tolist()]
            if new := [node for node in nodes if node not in known]:
                logs, errors = self._logs(quantity, t, log_shape, [x for _, x in new])
                known.update(zip(new, zip(logs, errors, strict=True), strict=True))
            logs, errors = map(np.array, zip(*map(known.__getitem__, nodes), strict=True))
            return logs, errors

        return at

    def _logs(
        self, quantity: Quantity, t: Floats, log_shape: float, log_scales: list[float]
    ) -> Rows:
        """A row for each scale."""
        positions, is_coarse = self._positions, bool(t[0] >= self._first_coarse)
        # With a limit, each node has convolution powers of its own. At 0 none needs any.
        if positions.life_limit is not None or not t[0]:
            nodes = (_moments(positions.given(log_shape, x), t, is_coarse) for x in log_scales)
            return _stacked([term_logs(node, quantity, t) for node in nodes])
        if (key := (log_shape, is_coarse)) not in self._at_unit_scale:
            self._at_unit_scale[key] = _moments(positions.given(log_shape, 0.0), t, is_coarse)
        moments = self._at_unit_scale[key]
        scaled = np.array([[in_scales(time, x) for time in t.tolist()] for x in log_scales])
        if positions.is_scale_free:
            found = term_logs(moments, quantity, scaled.ravel())
            logs, errors = (x.reshape(scaled.shape) for x in found)
        else:
            nodes = (moments.older(in_scales(1.0, x)) for x in log_scales)
            pairs = zip(nodes, scaled, strict=True)
            logs, errors = _stacked([term_logs(node, quantity, times) for node, times in pairs])
        if quantity is Quantity.RATE:
            logs = logs - np.array(log_scales)[:, None]
        return logs, errors


def _floor_for(size: float) -> float:
    floor = max(min(size, 1.0) * _FLOOR_SHARE, _MIN_FLOOR)
    return math.pow(_FLOOR_STEP, math.floor(math.log(floor, _FLOOR_STEP)))


def _mean(averaging: Averaging, terms: _Terms, width: int, rtol: float) -> Rows:
    logs, errors = averaging.mean(terms, [False] * width, rtol)
    assert errors is not None
    return logs, errors


def _variance(
    averaging: Averaging, means: _Terms, variances: _Terms, width: int, rtol: float
) -> Rows:
    """From the first two moments; or, where those cancel, about the mean that they give."""

    def moments(log_shape: float, log_scales: Floats) -> Rows:
        (m, m_error), (v, v_error) = (f(log_shape, log_scales) for f in (means, variances))
        second = np.logaddexp(v, 2 * m)
        error = v_error * np.exp(v - second) + 2 * m_error * np.exp(2 * m - second)
        return np.hstack([m, second]), np.hstack([m_error, error])

    logs, errors = _mean(averaging, moments, 2 * width, rtol / 4)
    (log_mean, log_second), (mean_error, second_error) = np.split(logs, 2), np.split(errors, 2)
    # All in units of the second moment.
    share, doubt = -np.expm1(2 * log_mean - log_second), second_error + 2 * mean_error
    if (doubt <= rtol * share).all():
        return share * np.exp(log_second), doubt / share
    # A constant of the size of the variance fills the sharp dip of the log at the mean.
    centre, added = np.exp(log_mean - log_second / 2), np.maximum(share - doubt, 0)

    def about_mean(log_shape: float, log_scales: Floats) -> Rows:
        (m, m_error), (v, v_error) = (f(log_shape, log_scales) for f in (means, variances))
        m, v = np.exp(m - log_second / 2), np.exp(v - log_second)
        total = v + (m - centre) ** 2 + added
        error = (v * v_error + 2 * np.abs(m - centre) * m * m_error) / total
        return np.log(total), np.nan_to_num(error)

    logs, errors = _mean(averaging, about_mean, width, rtol / 4)
    share = np.exp(logs) - added
    return share * np.exp(log_second), (errors * np.exp(logs) + mean_error**2) / share


def _moments(positions: Positions, t: Floats, is_coarse: bool) -> TotalMoments:
    horizon = math.inf if positions.life_limit is None else float(t[-1])
    powers = kept_powers(positions.groups[0].spare)
    return TotalMoments(positions, horizon, is_coarse=is_coarse, powers=powers)


def _stacked(rows: list[Rows]) -> Rows:
    logs, errors = map(np.array, zip(*rows, strict=True))
    return logs, errors


def term_logs(moments: TotalMoments, quantity: Quantity, t: Floats) -> Rows:
    """Logs and their errors; by the leading term where the count is too large to be summed."""
    positions, logs, errors = moments.positions, np.empty(t.size), np.empty(t.size)
    assert isinstance(positions.life, Distribution)
    is_far = t > _MAX_LIVES * positions.life.mean()
    values, found, _ = moments.at(quantity, t[~is_far])
    logs[~is_far], errors[~is_far] = np.log(values), np.nan_to_num(0.0 if found is None else found)
    if is_far.any():
        life = positions.groups[0].spare
        log_lives, spread = np.log(t[is_far]) - math.log(life.mean()), life.std() / life.mean()
        if quantity is Quantity.RATE:
            logs[is_far] = -math.log(life.mean())
        else:
            logs[is_far] = log_lives + (
                2 * math.log(spread) if quantity is Quantity.VARIANCE else 0
            )
        logs[is_far] += math.log(positions.count)
        # The size of the next term, which for the variance holds a lognormal's third moment.
        order = 3 if quantity is Quantity.VARIANCE else 1
        errors[is_far] = np.exp(order * math.log1p(spread * spread) - log_lives)
    return logs, np.minimum(errors, 1)
