"""What the parametric families share: a shift, and functions of log((t - shift) / scale)."""

import math
from abc import abstractmethod
from typing import Any

import numpy as np

from outlast._core.distribution import Distribution
from outlast._core.segments import axis_for
from outlast._kernels.curves.samplers import FunctionSampler
from outlast._lib import arguments as check
from outlast._lib.arrays import NO_POINTS, Floats, log_sum, saturating_exp
from outlast._numerics.axis import Times, log_quotient, scaled_exp
from outlast._numerics.precision import Estimate, Precision, Tails
from outlast._numerics.segment import Segment


class Family(Distribution):
    """A subclass describes the distribution of w = log((t - shift) / unit).

    Its constructor checks the parameters and calls `_define`. It gives the six abstract methods
    below, and this class meets the contract of `Distribution` from them.
    """

    shift: float
    _unit: float
    _parameters: dict[str, float]

    def _define(self, unit: float, shift: object, **parameters: float) -> None:
        """The parameters become attributes, and make the repr and the pickle."""
        shift = check.non_negative("shift", shift)
        self._set(_unit=unit, shift=shift, _parameters=parameters, **parameters)

    @abstractmethod
    def _tails_at(self, w: Floats) -> Tails:
        """For any w, infinite too."""

    @abstractmethod
    def _log_hazard_at(self, w: Floats) -> Floats:
        """In units of 1 / unit, with the limits at both infinities."""

    @abstractmethod
    def _w_at(self, log_odds: Floats) -> Floats:
        """The quantile, at finite log-odds."""

    @abstractmethod
    def _log_unit_moment(self, order: int) -> float:
        """log E exp(order * w)"""

    @abstractmethod
    def _squared_variation(self) -> float:
        """The variance over the squared mean, without the shift."""

    @abstractmethod
    def _draw_units(self, generator: np.random.Generator, count: int) -> Floats:
        """Values of exp(w)."""

    def _log_odds_at(self, w: Floats) -> Floats:
        return self._tails_at(w).log_odds

    def support(self) -> tuple[float, float]:
        return self.shift, math.inf

    def mean(self) -> float:
        return self.shift + self._mean_excess()

    def var(self) -> float:
        return self.std() * self.std()

    def std(self) -> float:
        return self._mean_excess() * math.sqrt(self._squared_variation())

    def _mean_excess(self) -> float:
        with np.errstate(all="ignore"):
            return float(scaled_exp(self._unit, np.array(self._log_unit_moment(1))))

    def _arguments(self) -> dict[str, Any]:
        return self._parameters | ({"shift": self.shift} if self.shift else {})

    def _log_tails(self, times: Times) -> Tails:
        return self._tails_at(times.log_excess(self.shift, self._unit))

    def _log_hazard(self, times: Times) -> Estimate:
        logs = self._log_hazard_at(times.log_excess(self.shift, self._unit))
        return Estimate(np.where(times.t < self.shift, -math.inf, logs - math.log(self._unit)))

    def _log_density(self, times: Times) -> Estimate:
        log_sf = self._log_tails(times).log_sf
        logs = self._log_hazard(times).value + log_sf
        return Estimate(np.where(log_sf == -math.inf, log_sf, logs))

    def _quantile(self, log_odds: Floats, precision: Precision) -> Estimate:
        return Estimate(self.shift + scaled_exp(self._unit, self._w_at(log_odds)))

    def _build_segments(self, precision: Precision) -> tuple[Segment, ...]:
        """Straight from w, since every system starts with this, and holds the GIL meanwhile."""
        axis = axis_for(self, *self.support())
        offset = log_quotient(axis.unit, self._unit)
        sampler = FunctionSampler(lambda u: (self._log_odds_at(u + offset), None))
        return (Segment.sampling(sampler, axis, precision, NO_POINTS),)

    def _typical_excess(self, start: float) -> float:
        return float(scaled_exp(self._unit, self._w_at(np.zeros(1)))[0])

    def _raw_moment(self, order: int) -> float:
        if order == 1:
            return self.mean()
        terms = [
            math.log(math.comb(order, power))
            + self._log_unit_moment(power)
            + power * math.log(self._unit)
            + (math.log(self.shift) * (order - power) if power < order else 0)
            for power in range(0 if self.shift else order, order + 1)
        ]
        return saturating_exp(float(log_sum(np.array(terms))))

    def _draw(self, generator: np.random.Generator, count: int) -> Floats:
        values = self._draw_units(generator, count)
        values *= self._unit
        if self.shift:
            values += self.shift
        return values
