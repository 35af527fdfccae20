"""All the segments of one distribution. The flat ones, which may be thousands, are read at once."""

import math

import numpy as np

from outlast._lib.arrays import EPSILON, Floats
from outlast._lib.sharing import cached_property
from outlast._numerics.precision import Estimate
from outlast._numerics.segment import MAX_COORDINATE, Segment, quantiles

_ENDS = np.array([-MAX_COORDINATE, MAX_COORDINATE])
_FLAT_RISE = 16 * EPSILON  # of the log-odds over a segment, relatively: no more than rounding


class Segments(tuple[Segment, ...]):
    """In the order of time. Each array has an entry for each segment."""

    @cached_property
    def origins(self) -> Floats:
        return np.array([segment.axis.origin for segment in self])

    @cached_property
    def ends(self) -> Floats:
        return np.array([segment.axis.end for segment in self])

    @cached_property
    def limits(self) -> Floats:
        """A row of the log-odds at the origins, and a row of those just before the ends."""
        return np.array([segment.curve.values(_ENDS) for segment in self]).reshape(-1, 2).T

    @cached_property
    def levels(self) -> Floats:
        """The log-odds of a flat segment, and NaN for any other."""
        bottoms, tops = self.limits
        is_flat = np.abs(tops - bottoms) <= _FLAT_RISE * np.maximum(np.abs(bottoms), 1)
        is_flat[is_flat] = [not self[i].worst_error for i in np.flatnonzero(is_flat).tolist()]
        return np.where(is_flat, bottoms, math.nan)

    @cached_property
    def level_errors(self) -> Floats:
        """As `Segment.log_odds` gives them."""
        size = np.abs(self.levels)
        return np.where(size > [segment.precision.max_log_odds for segment in self], size, 0.0)

    @cached_property
    def rising(self) -> dict[int, Segment]:
        """Those that are not flat, by their index."""
        return {index: self[index] for index in np.flatnonzero(np.isnan(self.levels)).tolist()}

    def quantiles(self, log_odds: Floats, highest: float) -> Estimate:
        """Log-odds within a jump give the time of that jump, and those past all give `highest`."""
        tops = np.fmin(self.limits[1], self.levels)
        index = np.searchsorted(np.maximum.accumulate(tops), log_odds)
        t = np.append(self.origins, highest)[index]
        error = np.append(self.level_errors, 0.0)[index]
        if (rises := np.isnan(np.append(self.levels, 0.0)[index])).any():
            holders = [self[i] for i in np.unique(index[rises]).tolist()]
            t[rises], error[rises] = quantiles(holders, log_odds[rises], highest)
        return Estimate(t, error)
