"""The log-likelihood of censored and truncated lives, and its slope in the location."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from outlast._fitting.parametrizations import Parametrization
from outlast._fitting.sample import Sample
from outlast._lib.arrays import Floats, log_complement

_SPREAD_STEP = 2e-5  # near the cube root of the rounding, where a central difference errs least
_CHUNK = 20_000  # terms at once, which stay in the cache
_FAR_LOG_SF = -100  # below this, the log density less the log sf loses digits of the log hazard


class Correction(NamedTuple):
    """A linear term that makes a binned likelihood agree with the full one around a point."""

    location: float = 0.0
    spread: float = 0.0
    height: float = 0.0
    by_location: float = 0.0
    by_spread: float = 0.0


class Likelihood(NamedTuple):
    """NumPy's float warnings must be off."""

    family: Parametrization
    sample: Sample
    correction: Correction = Correction()

    def at(self, location: float, spread: float) -> tuple[float, float]:
        """The value, and its slope in the location."""
        value, slope = self._sums(location, self.family.shape(spread))
        correction = self.correction
        value += correction.height + correction.by_location * (location - correction.location)
        value += correction.by_spread * (spread - correction.spread)
        # Only a location far below the data makes hazards overflow.
        if math.isnan(value) or math.isnan(slope) or value == math.inf:
            return -math.inf, math.inf
        return value, correction.by_location - slope

    def slope_by_spread(self, location: float, spread: float) -> float:
        wider, narrower = (self.at(location, spread + s)[0] for s in (_SPREAD_STEP, -_SPREAD_STEP))
        return (wider - narrower) / (2 * _SPREAD_STEP) if narrower > -math.inf else math.inf

    def corrected_to(self, full: "Likelihood", location: float, spread: float) -> "Likelihood":
        point, plain = (location, spread), self._replace(correction=Correction())
        height, by_location = np.subtract(full.at(*point), plain.at(*point)).tolist()
        by_spread = full.slope_by_spread(*point) - plain.slope_by_spread(*point)
        return self._replace(correction=Correction(*point, height, by_location, by_spread))

    def along(self, locations: Floats, spread: float) -> Floats:
        """The values at many locations, without the correction or the constant of the unit."""
        rows = sum(kind.logs.size for kind in self.sample[:5])
        shape, values = self.family.shape(spread), []
        for chunk in np.array_split(
            locations, min(1 + locations.size * rows // _CHUNK, locations.size)
        ):
            terms = self._terms(chunk[:, None], shape, with_slopes=False)
            values.append(sum((n * x.reshape(chunk.size, -1)).sum(axis=1) for n, x, _ in terms))
        return np.concatenate(values)

    def _sums(self, location: float, shape: float) -> tuple[float, float]:
        """The value, and its slope were all log times to rise."""
        terms = list(self._terms(location, shape, with_slopes=True))
        value = self.sample.log_jacobian + sum(float((n * x).sum()) for n, x, _ in terms)
        return value, sum(float((n * x).sum()) for n, _, x in terms)

    def _terms(
        self, location: Floats | float, shape: float, with_slopes: bool
    ) -> Iterator[tuple[Floats, Floats, Floats]]:
        """Counts, logs and slopes of each kind of row; for a column of locations, each in turn."""
        family, (exact, right, left, interval, truncated, *_) = self.family, self.sample
        standard = family.distribution(shape, 1.0)
        logs, slopes = family.density((exact.logs - location).ravel(), shape)
        yield exact.counts, logs, slopes
        for rows, sign in (right, 1), (truncated, -1):
            if rows.logs.size:
                w = (rows.logs - location).ravel()
                log_sf = standard._tails_at(w).log_sf
                if with_slopes:
                    log_hazards = family.density(w, shape)[0] - log_sf
                    if (is_far := log_sf < _FAR_LOG_SF).any():
                        log_hazards[is_far] = standard._log_hazard_at(w[is_far]) + w[is_far]
                    slopes = -np.exp(log_hazards)
                yield sign * rows.counts, log_sf, slopes
        if left.logs.size:
            w = (left.logs - location).ravel()
            logs = standard._tails_at(w).log_cdf
            if with_slopes:
                slopes = np.exp(family.density(w, shape)[0] - logs)
            yield left.counts, logs, slopes
        if interval.logs.size:
            starts = interval.logs - location
            ends = starts.ravel(), (starts + interval.widths).ravel()
            low, high = map(standard._tails_at, ends)
            by_cdf, by_sf = [high.log_cdf, low.log_cdf], [low.log_sf, high.log_sf]
            larger, smaller = np.where(high.log_cdf < low.log_sf, by_cdf, by_sf)
            logs = larger + log_complement(smaller - larger)
            if with_slopes:
                at_low, at_high = (np.exp(family.density(w, shape)[0] - logs) for w in ends)
                slopes = at_high - at_low
            yield interval.counts, logs, slopes
