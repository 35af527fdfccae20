"""Reads a distribution from polynomial panels of its two tails."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from outlast._kernels.tables.panels import Panels
from outlast._lib.arrays import Floats, between

_LOST = -800.0  # stands for the log of a probability that is too small to have been computed
_UNKNOWN = 1e3  # stands for the relative error of a value with no right digit
_ROUNDING = 1e-15  # of a probability that went through its log, per unit of that log


class PeriodicTerm(NamedTuple):
    """What the cdf adds to its trend late in life, as the blocks of docs/table-format.md."""

    head: Floats = np.empty((0, 3))
    cells: Floats = np.empty((0, 18))
    modes: Floats = np.empty((0, 4))
    grid: Floats = np.empty((0, 10))

    @property
    def first(self) -> float:
        """The period from which it applies."""
        return float(self.head[0, 0]) if self.head.size else math.inf


class Reading(NamedTuple):
    """The errors are relative: that of the smaller tail, and that of the density."""

    log_cdf: Floats
    log_sf: Floats
    error: Floats
    log_density: Floats
    density_error: Floats


@dataclass(eq=False)
class PanelReader:
    """For times inside the support. NumPy's float warnings must be off.

    Past `last_time` the survival goes on as an exponential, and is marked as unknown.
    """

    panels: Panels
    floor: float  # the smallest probability that is resolved
    error: float  # relative, and shared by all values
    last_time: float
    log_last: float  # of the sf at `last_time`
    last_rate: float  # the hazard from there on

    @property
    def periodic(self) -> PeriodicTerm:
        return PeriodicTerm(*self.panels.periodic)

    def read(self, t: Floats, wants_density: bool) -> Reading:
        cdf, sf, error, density, density_error = self._rows(t, wants_density)
        smaller = np.minimum(cdf, sf)
        log_smaller, log_larger = np.maximum(np.log(smaller), _LOST), np.log1p(-smaller)
        error = np.minimum(error / smaller, _UNKNOWN) + self.error
        log_density = np.log(np.maximum(density, 0))
        density_error = np.where(density > 0, density_error / density, _UNKNOWN)
        density_error[smaller < self.floor] = _UNKNOWN
        if (is_late := t >= self.last_time).any():
            logs = self.log_last - self.last_rate * (t[is_late] - self.last_time)
            log_smaller[is_late], log_larger[is_late] = np.maximum(logs, -1e300), -np.exp(logs)
            log_density[is_late] = log_smaller[is_late] + np.log(self.last_rate)
            error[is_late] = density_error[is_late] = _UNKNOWN - log_smaller[is_late]
        is_lower = cdf < sf
        log_cdf = np.where(is_lower, log_smaller, log_larger)
        log_sf = np.where(is_lower, log_larger, log_smaller)
        return Reading(log_cdf, log_sf, error, log_density, density_error)

    def quantiles(self, log_cdf: Floats, log_sf: Floats) -> Floats:
        is_upper, logs = log_sf < log_cdf, np.minimum(log_cdf, log_sf)
        # A probability that is the value at a jump, but for rounding, gives that jump.
        rounding = np.where(is_upper, _ROUNDING, -_ROUNDING) * (2 - logs)
        t = self.panels.inverse(np.exp(logs + rounding), is_upper.view(np.uint8))
        late = self.last_time + np.maximum(self.log_last - logs, 0) / self.last_rate
        return np.where(t == math.inf, np.nan_to_num(late, nan=math.inf, posinf=math.inf), t)

    def as_data(self) -> "PanelReader":
        """A reader whose panels alone give all of its values, and so can be saved."""
        return self

    def breakpoints(self, low: float, high: float) -> Floats:
        """The edges of the panels, and of the periodic term's cells, in (low, high)."""
        offset, unit, periodic = self.panels.offset, self.panels.unit, self.periodic
        places = [self.panels.rows[:, 0]]
        first, last = ((t - offset) / unit for t in (low, high))
        if periodic.first < last < math.inf:
            periods = np.arange(max(math.floor(first), periodic.first), math.ceil(last) + 1)
            places.append(np.add.outer(periods, periodic.cells[:, 0]).ravel())
        return between(offset + unit * np.concatenate(places), low, high)

    def _rows(self, t: Floats, wants_density: bool) -> Floats:
        return self.panels.read(t, wants_density)
