"""Distributions held as curves: systems, tables and foreign models."""

import math
from abc import abstractmethod
from collections.abc import Iterator

import numpy as np

from outlast._core import quantiles
from outlast._core.distribution import Distribution
from outlast._core.segments import segments_of
from outlast._core.table_format import curves_node, pack
from outlast._kernels.common import vector
from outlast._kernels.tables.saved import SavedTable
from outlast._lib.arrays import Flags, Floats, Integers, grouped, log_expit
from outlast._lib.sharing import cached_property
from outlast._numerics.axis import AxisTimes, Times
from outlast._numerics.precision import FLOOR_LOG_ODDS, STANDARD, Estimate, Precision, Tails
from outlast._numerics.segment import MAX_COORDINATE, Segment

_TIME_ROUNDING = 2e-14  # of a time, relatively, on its way to a coordinate
_MAX_JUMP_WIDTH = 1e-10  # relative, of a piece that rises at once from far below the floor
# Nearer to an atom than this coordinate, a curve is too flat to show its slope. The density is
# constant there, to exp(-18) = 2e-8.
_NEAR_ATOM = 18


class CurveDistribution(Distribution):
    """With mass at infinity, the last curve levels off, and its end gives the tails at inf."""

    _tails_per_chunk = 1 << 18  # with fewer, threads would spend their time passing the GIL

    @abstractmethod
    def _build_segments(self, precision: Precision) -> tuple[Segment, ...]: ...

    def _located(self, times: Times) -> Iterator[tuple[Segment, Integers | slice, Floats]]:
        """Each segment that is not flat, with the places of its times and their coordinates."""
        segments, atoms = segments_of(self, times.precision), self._atoms()
        if not atoms.size:
            for segment in segments:  # one, or none if it never fails
                u = segment.axis.coordinate(times)
                u = np.minimum(u, MAX_COORDINATE) if self._is_defective() else u
                yield segment, slice(None), u
            return
        inside, indexes = self._indexes(times)
        rises = np.isnan(segments.levels[indexes])
        inside = inside[rises]
        for index, chosen in grouped(indexes[rises]):
            segment, places = segments[index], inside[chosen]
            u = segment.axis.coordinate(times.where(places))
            least = -MAX_COORDINATE if atoms[0] <= segment.axis.origin else -math.inf
            yield segment, places, np.clip(u, least, MAX_COORDINATE)

    def _indexes(self, times: Times) -> tuple[Integers, Integers]:
        """The places of the times that lie in a segment, and the index of that segment."""
        indexes = np.searchsorted(segments_of(self, times.precision).origins, times.t, "right") - 1
        inside = np.flatnonzero((indexes >= 0) & self._is_before_end(times))
        return inside, indexes[inside]

    def _is_before_end(self, times: Times) -> Flags:
        return (times.t < self.support()[1]) | self._is_defective()

    def _log_tails(self, times: Times) -> Tails:
        log_odds = np.where(self._is_before_end(times), -math.inf, math.inf)
        error = None
        if self._atoms().size:
            segments, (inside, indexes) = segments_of(self, times.precision), self._indexes(times)
            log_odds[inside] = segments.levels[indexes]
            if (level_errors := segments.level_errors[indexes]).any():
                error = np.zeros(log_odds.size)
                error[inside] = level_errors
        for segment, places, u in self._located(times):
            log_odds[places], found = segment.log_odds(u)
            if found is not None:
                error = np.zeros(log_odds.size) if error is None else error
                error[places] = found
        if error is not None and not isinstance(times, AxisTimes):
            self._add_error_past_kinks(times, log_odds, error)
        return Tails.from_log_odds(log_odds, error)

    @cached_property
    def _known_kinks(self) -> Floats:
        return np.append(-math.inf, self._kinks())

    def _add_error_past_kinks(self, times: Times, log_odds: Floats, error: Floats) -> None:
        """A curve takes the first floats past a kink for the kink, though the cdf may be steep."""
        kinks = self._known_kinks
        last = kinks[np.maximum(np.searchsorted(kinks, times.t) - 1, 0)]
        clear = last * (1 + np.where(log_odds < -FLOOR_LOG_ODDS, _MAX_JUMP_WIDTH, _TIME_ROUNDING))
        near = np.flatnonzero(times.t < clear)
        # From the kink, at which the curve is right, to where it is again.
        later = Times(clear[near], times.precision)
        for segment, places, u in self._located(later) if near.size else ():
            rise = segment.curve.values(u) - log_odds[near[places]]
            steep = near[places][rise > self._rtol]
            # The higher value, since one below the floor of the promise would not warn.
            log_odds[steep] += rise[rise > self._rtol]
            error[steep] += rise[rise > self._rtol]

    @cached_property
    def _accurate_segment(self) -> Segment | None:
        """The one curve of a distribution without atoms, if it keeps the promise everywhere."""
        with np.errstate(all="ignore"):
            if self._atoms().size or self.support()[0] == math.inf:
                return None
        (segment,) = segments_of(self, STANDARD)
        worst_error = segment.worst_error * segment.precision.max_log_odds
        return segment if worst_error <= self._rtol and self._reach >= FLOOR_LOG_ODDS else None

    @property
    def _reach(self) -> float:
        """The log-odds up to which its curves keep the promise."""
        segments = segments_of(self, STANDARD)
        return segments[0].precision.max_log_odds if len(segments) else math.inf

    def _tail(self, t: Floats, upper: bool) -> Estimate:
        if (segment := self._accurate_segment) is None:
            if self._reach >= FLOOR_LOG_ODDS:
                return super()._tail(t, upper)
            tails = self._log_tails(Times(t))  # a value below the floor may truly be far above it
            return Estimate(np.exp(tails.log_tail(upper)), tails.log_tail_error(upper))
        if vector.is_portable():
            values = self._portable.tail(t, upper)
        else:
            values = segment.curve.tail(t, *segment.axis, upper)
        if self._is_defective() and (is_infinite := t == math.inf).any():
            values[is_infinite] = super()._tail(t[is_infinite], upper).value
        return Estimate(values)

    def _scalar_tail(self, t: float, upper: bool) -> float | None:
        if (segment := self._accurate_segment) is None:
            return None
        if vector.is_portable():
            return self._portable.scalar_tail(t, upper)
        return segment.curve.scalar_tail(*segment.axis, t, upper)

    @cached_property
    def _portable(self) -> SavedTable:
        return SavedTable(pack(curves_node(self, STANDARD)))

    def _log_density(self, times: Times) -> Estimate:
        return self._log_rate(times, is_hazard=False)

    def _log_hazard(self, times: Times) -> Estimate:
        return self._log_rate(times, is_hazard=True)

    def _log_rate(self, times: Times, is_hazard: bool) -> Estimate:
        logs, error = np.full(times.t.size, -math.inf), np.zeros(times.t.size)
        has_atoms = self._atoms().size > 0
        if has_atoms:
            # Unless all are flat, a flat segment may hold a density that rounding hides.
            segments, (inside, indexes) = segments_of(self, times.precision), self._indexes(times)
            is_unsure = (segments.level_errors[indexes] > 0) | bool(segments.rising)
            error[inside[is_unsure & ~np.isnan(segments.levels[indexes])]] = math.inf
        for segment, places, u in self._located(times):
            if has_atoms:
                u = np.clip(u, -_NEAR_ATOM, _NEAR_ATOM if segment.axis.is_bounded else math.inf)
            log_odds = segment.curve.values(u)
            log_rate, rate_error = segment.log_rate(u)
            values = log_rate + log_expit(log_odds) + (0 if is_hazard else log_expit(-log_odds))
            values[np.isinf(u)] = -math.inf
            for upper, end in enumerate((segment.axis.origin, segment.axis.end)):
                at_end = np.isinf(u) & (times.t[places] == end)
                if end < math.inf and at_end.any():
                    values[at_end] = segment.log_density_at_end(bool(upper))
            logs[places] = values
            if rate_error is not None:
                error[places] = np.where(np.isinf(u), 0.0, rate_error)
        if self._is_defective():
            logs[times.t == math.inf], error[times.t == math.inf] = -math.inf, 0
        return Estimate(logs, error)

    def _quantile(self, log_odds: Floats, precision: Precision) -> Estimate:
        return quantiles.from_curves(self, log_odds, precision)

    def _draw(self, generator: np.random.Generator, count: int) -> Floats:
        return self._quantile(generator.logistic(size=count), STANDARD).value
