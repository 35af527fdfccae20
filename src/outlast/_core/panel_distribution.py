"""Distributions held as panels: those that may have a periodic term, or be defective."""

import math
from abc import abstractmethod

import numpy as np

from outlast._core.distribution import Distribution
from outlast._lib.arrays import EPSILON, Floats, between, log_complement
from outlast._numerics.axis import Times
from outlast._numerics.panel_reader import PanelReader, Reading
from outlast._numerics.precision import Estimate, Precision, Tails

# The largest |log-odds| that the panels resolve. The second set is built only if it is needed.
LOG_ODDS_LIMITS = (175.0, 650.0)


class PanelDistribution(Distribution):
    @property
    @abstractmethod
    def _span(self) -> tuple[float, float]:
        """The support, given that there is a failure."""

    @property
    @abstractmethod
    def _log_fails_and_never(self) -> tuple[float, float]:
        """The log probabilities of failing at some time, and of never failing."""

    @property
    @abstractmethod
    def _has_density(self) -> bool: ...

    @abstractmethod
    def _solution(self, max_log_odds: float) -> PanelReader: ...

    def support(self) -> tuple[float, float]:
        low, high = self._span
        return low, math.inf if self._is_defective() else high

    @property
    def _bounds(self) -> tuple[float, float]:
        """The span, from the very float of a jump that starts it."""
        (low, high), jumps = self._span, self._atoms()
        return float(jumps[0]) if jumps.size and jumps[0] <= low * (1 + 4 * EPSILON) else low, high

    def _breakpoints(self, low: float, high: float) -> Floats:
        ends = between(np.array(self.support()), low, high)
        if self._is_certain:
            return ends
        return np.union1d(self._solution(LOG_ODDS_LIMITS[0]).breakpoints(low, high), ends)

    @property
    def _is_certain(self) -> bool:
        """Whether there is only one time at which it can fail."""
        low, high = self._span
        return low >= high

    def _given_failure(self, times: Times, wants_density: bool) -> Reading:
        """The distribution of the time to failure, given that there is one."""
        t, (low, high) = times.t, self._bounds
        is_inside = ((t >= low) if low in self._atoms()[:1] else (t > low)) & (t < high)
        is_over = (t >= high) & (t >= low)
        rows = np.zeros((5, t.size))
        rows[0], rows[1], rows[3] = np.log(is_over), np.log(~is_over), -math.inf
        for limit in LOG_ODDS_LIMITS:
            if not is_inside.any():
                break
            rows[:, is_inside] = self._solution(limit).read(t[is_inside], wants_density)
            is_unresolved = np.minimum(rows[0], rows[1]) < -limit
            is_inside &= is_unresolved & (times.precision.max_log_odds > limit)
        return Reading(*rows)

    def _log_tails(self, times: Times) -> Tails:
        log_cdf, log_sf, error, _, _ = self._given_failure(times, False)
        if not self._is_defective():
            return Tails(log_cdf, log_sf, error)
        fails, never = self._log_fails_and_never
        tails = Tails.from_smaller(fails + log_cdf, np.logaddexp(never, fails + log_sf))
        log_shares = fails + np.minimum(log_cdf, log_sf) - np.minimum(tails.log_cdf, tails.log_sf)
        return tails._replace(error=np.nan_to_num(error * np.exp(log_shares), nan=0.0))

    def _log_density(self, times: Times) -> Estimate:
        reading = self._given_failure(times, True)
        if not self._has_density:
            return Estimate(np.full(times.t.size, -math.inf))
        return Estimate(self._log_fails_and_never[0] + reading.log_density, reading.density_error)

    def _quantile(self, log_odds: Floats, precision: Precision) -> Estimate:
        low, high = self._span
        log_cdf, log_sf, _ = Tails.from_log_odds(log_odds)
        is_late = np.zeros(log_odds.size, bool)
        if self._is_defective():
            fails, never = self._log_fails_and_never
            is_late = log_odds > fails - never + 1e-14 * max(1, abs(fails - never))
            # What is left of the sf above P(never), down to the last that rounding can show.
            shares = np.where(log_odds < 0, log_cdf - fails, never - log_sf)
            left = log_complement(np.minimum(shares, -EPSILON))
            log_cdf, log_sf = log_cdf - fails, left + np.where(log_odds < 0, 0, log_sf - fails)
        if self._is_certain:
            return Estimate(np.where(is_late, math.inf, low))
        t = self._solution(LOG_ODDS_LIMITS[0]).quantiles(log_cdf, log_sf)
        if (is_far := np.minimum(log_cdf, log_sf) < -LOG_ODDS_LIMITS[0]).any():
            reader = self._solution(LOG_ODDS_LIMITS[1])
            t[is_far] = reader.quantiles(log_cdf[is_far], log_sf[is_far])
        t = np.where(is_late, math.inf, np.clip(t, low, high))
        return Estimate(t, self._quantile_error(t, precision))

    def _quantile_error(self, t: Floats, precision: Precision) -> Floats | None:
        """An error in the tails does not count where it moves the time by a few floats alone."""
        error = self._log_tails(Times(t, precision)).error
        if error is not None and (unsure := error > self._rtol).any():
            nearby = [Times(t[unsure] * (1 + step), precision) for step in (-1e-9, 1e-9)]
            below, above = (self._log_tails(times).log_odds for times in nearby)
            error[unsure] *= ~(above - below > error[unsure])
        return error
