"""The failures at positions whose lives are all of a known length."""

import math
from typing import NamedTuple

import numpy as np

from outlast._lib.arrays import NO_POINTS, Floats, Integers, least_float
from outlast._numerics.ties import as_written

ENDLESS = 1e18  # stands for endless failures: it is far past any store, and fits in 64 bits


class Schedule(NamedTuple):
    """Failures at (j - lag) * period - age, for j = 1, 2, ..., at `copies` positions each.

    The lag is 1 where the first life is not the period, and the age is then less that life.
    """

    periods: Floats
    ages: Floats
    copies: Integers
    lags: Floats

    def _times(self, counts: Floats) -> Floats:
        periods = counts - self.lags
        times = periods * np.where(periods > 0, self.periods, 0) - self.ages
        return as_written(np.maximum(times, 0))

    def _counts(self, t: float | Floats) -> Floats:
        counts = np.where(self.periods > 0, np.floor((t + self.ages) / self.periods), math.inf)
        counts = np.nan_to_num(counts, nan=0.0, posinf=ENDLESS) + self.lags
        counts = np.where(t + self.ages < 0, 0.0, counts)
        # The quotient may round across a whole number; the times themselves decide.
        counts += self._times(counts + 1) <= t
        return counts - ((counts > 0) & (self._times(counts) > t))

    def failures_by(self, t: float) -> int:
        if not self.periods.size:
            return 0
        with np.errstate(all="ignore"):
            return int(min(float(self._counts(t) @ self.copies), ENDLESS))

    def counts_by(self, t: Floats) -> Floats:
        return self._counts(t[:, None]) @ self.copies

    def time_of(self, failure: int) -> float:
        """When the failure of this number comes, counting from 1."""
        if self.periods.size == 1:
            return float(self._times(np.array([-(-failure // int(self.copies[0]))]))[0])
        if not (self.periods.all() or self.lags.any()):
            return 0.0
        if self.failures_by(1e308) < failure:
            return math.inf
        reached = least_float(lambda t: np.array([self.failures_by(t[0]) >= failure]), 0, 1e308, 1)
        return float(reached[0])

    def times_within(self, low: float, high: float, max_rows: int) -> Floats:
        """The distinct times in [low, high]; each group gives its first `max_rows` + 1 at most."""
        if not (np.isfinite(self.periods).any() or self.lags.any()):
            return NO_POINTS
        if not (self.periods.any() or self.lags.any()):
            return np.zeros(int(low == 0))
        with np.errstate(all="ignore"):
            first = np.where(self.periods > 0, np.maximum(self._counts(low), 1), 1)
            rows = int(np.max(np.minimum(self._counts(high) - first, max_rows), initial=0)) + 1
            times = self._times(first + np.arange(rows)[:, None])
        return np.unique(times[(times >= low) & (times <= high) & (times < math.inf)])
