"""A distribution between two of its atoms, or over its whole support, as a curve of log-odds."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from typing import Self

import numpy as np

from outlast._kernels.curves.curve import Curve
from outlast._kernels.curves.samplers import FunctionSampler
from outlast._kernels.curves.tabulate import Sampler, tabulate
from outlast._lib.arrays import EPSILON, NO_POINTS, Floats, Integers, grouped, log_expit, subdivided
from outlast._lib.sharing import cached_property
from outlast._numerics.axis import Axis, AxisTimes, Times
from outlast._numerics.precision import DENSITY_RTOL, Estimate, Precision, Tails
from outlast._numerics.ties import TIE, jump_coordinates

MAX_COORDINATE = 5e4  # where a curve has reached its limit at an atom, as in tabulate.pyx
_MIN_HORIZON = -1e4  # stands for the coordinate -inf, of a horizon at the start of the axis
_FLOAT_RANGE = 750  # past this coordinate a time's distance from the end under- or overflows
_MAX_RISE = 4  # of the log-odds between breakpoints, over which 16 Gauss nodes reach rounding
_ROW_WIDTH = 22  # as `Curve.of_rows` takes them
_LEVEL_SLOPE = 1e-300  # of a level ray, which can then be inverted; as in tabulate.pyx
_USUAL_ERROR = 0.1  # of a piece, as a share of its tolerance
_SLOPE_GAIN = 30  # a piece's slope errs by about so many times its error, over its radius


@dataclass(frozen=True)
class Segment:
    """L(t) = curve(axis.coordinate(t)), where L is the log-odds."""

    axis: Axis
    curve: Curve
    precision: Precision

    @classmethod
    def sampling(
        cls,
        sampler: Sampler,
        axis: Axis,
        precision: Precision,
        kinks: Floats,
        step: float = 1.0,
        start: float = 0.0,
        horizon: float = math.inf,
        atoms: Floats | None = None,
    ) -> Self:
        """`kinks`, `horizon` and `atoms` are times; `start` and the first `step` are coordinates.

        With `atoms`, even none, the curve may be level. One with jumps is for the kernels alone.
        """
        if horizon < math.inf:
            horizon = max(axis.coordinate(Times(np.array([horizon])))[0], _MIN_HORIZON)
        curve = tabulate(
            sampler,
            tolerance=precision.tolerance,
            max_log_odds=precision.max_log_odds,
            kinks=kink_coordinates(axis, kinks),
            start=start,
            step=step,
            horizon=horizon,
            monotone=True,
            may_be_level=atoms is not None,
            jumps=None if atoms is None else jump_coordinates(axis, atoms),
        )
        return cls(axis, curve, precision)

    @classmethod
    def of_function(
        cls,
        log_tails: Callable[[Times], Tails],
        axis: Axis,
        precision: Precision,
        kinks: Floats,
        horizon: float = math.inf,
        atoms: Floats | None = None,
    ) -> Self:
        # Curves behind the function must be finer than this one, or their breakpoints would show.
        inner = Precision(precision.tolerance / 4, precision.max_log_odds + 10)

        def sample(u: Floats) -> tuple[Floats, Floats | None]:
            tails = log_tails(AxisTimes.at(axis, u, inner))
            return tails.log_odds, tails.error

        sampler = FunctionSampler(sample)
        return cls.sampling(sampler, axis, precision, kinks, horizon=horizon, atoms=atoms)

    def split(self, ends: Floats, precision: Precision, kinks: Floats) -> tuple["Segment", ...]:
        """A curve with jumps as one segment between each two of those, with an axis of its own."""
        inside = np.column_stack([ends[:-1] * (1 + TIE), ends[1:] * (1 - TIE)])
        limits = self.axis.coordinate(Times(inside.ravel())).reshape(-1, 2)
        # Only an atom needs room; a continuous end keeps the digits of its tail.
        limits[0, 0], limits[-1, 1] = -MAX_COORDINATE, MAX_COORDINATE
        values, errors = self.log_odds(limits.ravel())
        first, last = values[::2], values[1::2]
        is_level = (first == last) & (errors is None or errors[::2] == 0)
        is_beyond = (first > precision.max_log_odds) | (last < -precision.max_log_odds)
        is_level |= is_beyond & (ends[1:] < math.inf)
        segments = []
        for i, (low, high) in enumerate(pairwise(ends.tolist())):
            axis = Axis.over(low, high, max(self.axis.unit, low))
            if is_level[i]:
                segments.append(flat_segment(axis, first[i], precision))
            else:
                tails = partial(self._tails_within, limits[i])
                segments.append(Segment.of_function(tails, axis, precision, kinks, atoms=NO_POINTS))
        return tuple(segments)

    def _tails_within(self, limits: Floats, times: Times) -> Tails:
        return Tails.from_log_odds(*self.log_odds(np.clip(self.axis.coordinate(times), *limits)))

    @cached_property
    def edges(self) -> Floats:
        return self.curve.edges

    @cached_property
    def _pieces(self) -> Floats:
        return self.curve.pieces

    @cached_property
    def worst_error(self) -> float:
        """The largest error above the tolerance, as a share of max(1, |L|)."""
        return float(self._pieces[:, -1].max())

    @cached_property
    def breakpoints(self) -> Floats:
        """Times between which neither the log-odds nor the coordinate moves far."""
        edges = np.unique(np.clip(self.edges[1:-1], -_FLOAT_RANGE, _FLOAT_RANGE))
        moves = np.maximum(np.diff(edges), np.diff(self.curve.values(edges)) / _MAX_RISE)
        with np.errstate(all="ignore"):
            return self.axis.time(subdivided(edges, np.ceil(moves).astype(np.int64)))

    def _piece_at(self, u: Floats) -> Integers:
        return np.searchsorted(self.edges[1:-1], u)

    def log_odds(self, u: Floats) -> Estimate:
        log_odds = self.curve.values(u)
        size = np.where(np.isfinite(log_odds), np.abs(log_odds), 0.0)
        is_beyond = size > self.precision.max_log_odds
        if not self.worst_error and not is_beyond.any():
            return Estimate(log_odds)
        share = np.where(is_beyond, 1.0, self._pieces[self._piece_at(u), -1])
        return Estimate(log_odds, np.where(np.isfinite(log_odds), share * np.maximum(size, 1), 0.0))

    def log_rate(self, u: Floats) -> Estimate:
        """log(dL/dt): the density is this times both tails. The error is always given."""
        log_odds, error = self.log_odds(u)
        slope = np.maximum(self.curve.slopes(u), 0)
        usual_error = _USUAL_ERROR * self.precision.tolerance + EPSILON
        noise = usual_error * np.maximum(np.abs(log_odds), 1)
        if error is not None:
            noise += error
        slope_error = _SLOPE_GAIN * noise * self._pieces[self._piece_at(u), 1]
        return Estimate(np.log(slope) - self.axis.log_jacobian(u), slope_error / slope)

    def log_density_at_end(self, upper: bool) -> float:
        """The limit at an end of the support, where the tail is a power of the distance."""
        u = self.edges[[-2 if upper else 1]]
        power = self.curve.slopes(u)[0]
        if abs(power - 1) > DENSITY_RTOL:
            return math.copysign(math.inf, 1 - power)
        log_odds = self.curve.values(u)
        return float((self.log_rate(u).value + log_expit(log_odds) + log_expit(-log_odds))[0])


def kink_coordinates(axis: Axis, kinks: Floats) -> Floats:
    if not kinks.size:
        return kinks
    u = axis.coordinate(Times(kinks[(kinks > axis.origin) & (kinks < axis.end)]))
    # Just past each kink, so that the time itself falls in the smooth piece before it.
    return np.unique(u + EPSILON * (1 + 3 * np.abs(u)))


def step_curve(edges: Floats, log_odds: Floats) -> Curve:
    """Constant before the first edge, and from each to the next."""
    rows = np.zeros((log_odds.size, _ROW_WIDTH))
    rows[:, 0], rows[:, 1] = np.append(-math.inf, edges), np.append(-math.inf, log_odds[1:])
    rows[:, 3], rows[:, 4] = 1, log_odds
    rows[[0, -1], 5] = _LEVEL_SLOPE
    return Curve.of_rows(rows)


def flat_segment(axis: Axis, log_odds: float, precision: Precision) -> Segment:
    """One that holds no mass."""
    return Segment(axis, step_curve(np.zeros(1), np.full(2, log_odds)), precision)


def quantiles(segments: Sequence[Segment], log_odds: Floats, highest: float) -> Estimate:
    """For a distribution with atoms: log-odds within a jump give the time of that jump."""
    t, error = np.full(log_odds.size, highest), np.zeros(log_odds.size)
    tops = [segment.curve.values(np.array([MAX_COORDINATE]))[0] for segment in segments]
    for index, places in grouped(np.searchsorted(np.maximum.accumulate(tops), log_odds)):
        if index < len(segments):
            u = segments[index].curve.inverse(log_odds[places])
            t[places] = segments[index].axis.time(u)
            found = segments[index].log_odds(np.maximum(u, -MAX_COORDINATE)).error
            error[places] = 0 if found is None else found
    return Estimate(t, error)
