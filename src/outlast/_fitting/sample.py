"""Life data as the likelihood takes it: log times, sorted by kind, with ties merged."""

import math
from typing import NamedTuple, Self

import numpy as np

from outlast._data.life_data import LifeData
from outlast._lib.arrays import Flags, Floats
from outlast._lib.quadrature import gauss_rules_of_masses

_MAX_ROWS = 6000  # of one kind; more are first fitted through the means of bins
_BINS = 1500  # at even steps, and as many at quantiles: well below _MAX_ROWS in all
_INTERVAL_BINS, _WIDTH_BINS = 150, 40  # intervals are binned by both, so each gets fewer
# In an interval that is a smaller share of the data's width, the difference of two tails would
# cancel, and the density in the middle is good to about the square of this.
_NARROW = 1e-5
_MIN_WIDTH = 1e-14  # log times that differ by less are equal but for rounding
_GAUSS_NODES = 8  # in a bin no wider than the life, these sum its terms to about 1e-13
_MAX_PLAIN_ROWS = 100  # of one kind; so few are not worth condensing
_LOG_OF_ZERO = -100.0  # for a failure at time 0, which only a constant hazard allows


class Observations(NamedTuple):
    logs: Floats
    widths: Floats  # of an interval, in log time; else 0
    counts: Floats

    def merged(self) -> Self:
        order = np.lexsort((self.widths, self.logs)) if self.widths.any() else np.argsort(self.logs)
        logs, widths = self.logs[order], self.widths[order]
        changes = np.diff(logs, prepend=-math.inf) + np.abs(np.diff(widths, prepend=0))
        starts = np.flatnonzero(changes)
        counts = np.add.reduceat(self.counts[order], starts) if starts.size else self.counts
        return type(self)(logs[starts], widths[starts], counts)

    def binned(self) -> Self:
        if self.logs.size <= _MAX_ROWS:
            return self
        keys = _bins(self.logs, _INTERVAL_BINS if self.widths.any() else _BINS)
        if self.widths.any():
            keys = keys * _BINS + _bins(np.log(self.widths), _WIDTH_BINS)
        keys = np.unique(keys, return_inverse=True)[1]
        counts = np.bincount(keys, self.counts).astype(float)
        logs, widths = (np.bincount(keys, x * self.counts) / counts for x in self[:2])
        return type(self)(logs, widths, counts)

    def condensed(self, width: float) -> Self:
        """Fewer rows with the same sum of any function that is smooth over that width.

        The rows of each crowded bin give way to their own Gauss rule. Intervals stay as they are.
        """
        if self.logs.size <= _MAX_PLAIN_ROWS or self.widths.any():
            return self
        bins = np.floor(self.logs / width)
        sizes = np.diff(np.flatnonzero(np.diff(bins, prepend=-math.inf, append=math.inf)))
        is_crowded = sizes > 2 * _GAUSS_NODES
        if not is_crowded.any():
            return self
        rows = np.repeat(is_crowded, sizes)
        rules = gauss_rules_of_masses(
            self.logs[rows], self.counts[rows], sizes[is_crowded], _GAUSS_NODES
        )
        logs, counts = (
            np.append(self.logs[~rows], rules[0]),
            np.append(self.counts[~rows], rules[1]),
        )
        logs, counts = logs[counts > 0], counts[counts > 0]
        return type(self)(logs, np.zeros(logs.size), counts).merged()


class Sample(NamedTuple):
    """Logs are of the time over `reference`."""

    exact: Observations
    right_censored: Observations  # still running
    left_censored: Observations  # failed by then
    interval_censored: Observations
    truncated: Observations  # the ages at entry
    reference: float
    log_jacobian: float  # from densities in log time to those in time
    first_location: float  # where the search starts
    first_spread: float

    @classmethod
    def of(cls, data: LifeData) -> Self:
        # A survivor that was never observed says nothing.
        used = (data.counts > 0) & (data.failed | (data.times > data.entry))
        times, upper, entry = data.times[used], data.upper[used], data.entry[used]
        counts, failed = data.counts[used], data.failed[used]
        positive = upper[failed & (upper > 0)]
        reference = float(np.median(positive) if positive.size else times.max()) or 1.0
        lows, highs = _log_ratio(times, reference), _log_ratio(upper, reference)
        lows[upper == 0] = highs[upper == 0] = _LOG_OF_ZERO

        points = np.where(lows > -math.inf, 0.5 * (lows + highs), highs)[failed & (upper > 0)]
        width = float(points.std()) if points.size else 0.0
        widths = _log_ratio(upper, times)
        is_narrow = failed & (times < upper) & (widths < _NARROW * (width or _NARROW))
        is_exact = (times == upper) | is_narrow
        middles = np.where(is_narrow, lows + 0.5 * widths, lows)
        jacobians = np.where(is_narrow, np.log(widths), -(lows + math.log(reference)))

        def rows(chosen: Flags, logs: Floats, has_widths: bool = False) -> Observations:
            spans = widths[chosen] if has_widths else np.zeros(np.count_nonzero(chosen))
            return Observations(logs[chosen], spans, counts[chosen]).merged()

        return cls(
            rows(is_exact, middles),
            rows(~failed, lows),
            rows(failed & ~is_exact & (times == 0), highs),
            rows(failed & ~is_exact & (times > 0), lows, has_widths=True),
            rows(entry > 0, _log_ratio(entry, reference)),
            reference,
            float(np.sum(counts[is_exact] * jacobians[is_exact])),
            max(float(lows.max()), 0.0),
            math.log(width) if width > _MIN_WIDTH else 0.0,
        )

    @property
    def failures(self) -> float:
        kinds = self.exact, self.left_censored, self.interval_censored
        return sum(float(rows.counts.sum()) for rows in kinds)

    @property
    def is_large(self) -> bool:
        return any(rows.logs.size > _MAX_ROWS for rows in self[:5])

    def binned(self) -> Self:
        return self._replace(**{name: getattr(self, name).binned() for name in self._fields[:5]})

    def condensed(self, width: float) -> Self:
        kinds = self._fields[:5]
        return self._replace(**{name: getattr(self, name).condensed(width) for name in kinds})


def _log_ratio(times: Floats, reference: Floats | float) -> Floats:
    """Keeps the digits of times that are close together, at any scale."""
    excess = (times - reference) / reference
    return np.where(np.abs(excess) < 0.5, np.log1p(excess), np.log(times) - np.log(reference))


def _bins(values: Floats, count: int) -> np.typing.NDArray[np.intp]:
    """Narrow both in the values and in their number."""
    ordered = np.sort(values)
    even = np.linspace(ordered[0], ordered[-1], count)
    return np.searchsorted(np.union1d(even, ordered[:: values.size // count]), values)
