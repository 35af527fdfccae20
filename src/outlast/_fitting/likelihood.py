"""The log-likelihood of censored and truncated lives, and its slope in the location."""

import math
from typing import NamedTuple

import numpy as np

from outlast._fitting.forms import Form
from outlast._fitting.sample import Sample
from outlast._lib.arrays import log_complement

SPREAD_STEP = 2e-5


class Tilt(NamedTuple):
    """A plane that makes a binned likelihood agree with the full one around a point."""

    location: float = 0.0
    spread: float = 0.0
    height: float = 0.0
    by_location: float = 0.0
    by_spread: float = 0.0


class Likelihood(NamedTuple):
    """NumPy's float warnings must be off."""

    form: Form
    sample: Sample
    tilt: Tilt = Tilt()

    def at(self, location: float, spread: float) -> tuple[float, float]:
        """The value, and its slope in the location."""
        value, slope = self._sums(location, self.form.shape(spread))
        tilt = self.tilt
        value += tilt.height + tilt.by_location * (location - tilt.location)
        value += tilt.by_spread * (spread - tilt.spread)
        # Only a location far below the data makes hazards overflow.
        if math.isnan(value) or math.isnan(slope) or value == math.inf:
            return -math.inf, math.inf
        return value, tilt.by_location - slope

    def slope_by_spread(self, location: float, spread: float) -> float:
        wider, narrower = (self.at(location, spread + s)[0] for s in (SPREAD_STEP, -SPREAD_STEP))
        return (wider - narrower) / (2 * SPREAD_STEP) if narrower > -math.inf else math.inf

    def tilted_to(self, full: "Likelihood", location: float, spread: float) -> "Likelihood":
        point, plain = (location, spread), self._replace(tilt=Tilt())
        height, by_location = np.subtract(full.at(*point), plain.at(*point)).tolist()
        by_spread = full.slope_by_spread(*point) - plain.slope_by_spread(*point)
        return self._replace(tilt=Tilt(*point, height, by_location, by_spread))

    def _sums(self, location: float, shape: float) -> tuple[float, float]:
        """The value, and its slope were all log times to rise."""
        form, (exact, running, early, between, entered, *_) = self.form, self.sample
        law = form.law(shape, 1.0)
        logs, slopes = form.density(exact.logs - location, shape)
        terms = [(exact.counts, logs, slopes)]
        for rows, sign in (running, 1), (entered, -1):
            if rows.logs.size:
                w = rows.logs - location
                log_sf = law._tails_at(w).log_sf
                log_hazards = form.density(w, shape)[0] - log_sf
                if (is_deep := log_sf < -100).any():  # where that difference cancels
                    log_hazards[is_deep] = law._log_hazard_at(w[is_deep]) + w[is_deep]
                terms.append((sign * rows.counts, log_sf, -np.exp(log_hazards)))
        if early.logs.size:
            w = early.logs - location
            logs = law._tails_at(w).log_cdf
            terms.append((early.counts, logs, np.exp(form.density(w, shape)[0] - logs)))
        if between.logs.size:
            ends = between.logs - location, between.logs - location + between.widths
            low, high = map(law._tails_at, ends)
            larger, smaller = np.where(
                high.log_cdf < low.log_sf, [high.log_cdf, low.log_cdf], [low.log_sf, high.log_sf]
            )
            logs = larger + log_complement(smaller - larger)
            at_low, at_high = (np.exp(form.density(w, shape)[0] - logs) for w in ends)
            terms.append((between.counts, logs, at_high - at_low))
        value = self.sample.log_jacobian + sum(float((n * x).sum()) for n, x, _ in terms)
        return value, sum(float((n * x).sum()) for n, _, x in terms)
