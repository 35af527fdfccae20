"""The coordinate u of a curve, and times that keep their digits near the ends of its axis."""

import math
import sys
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from outlast._lib.arrays import EPSILON, Floats, log_expit
from outlast._lib.sharing import cached_property
from outlast._numerics.precision import STANDARD, Precision

_MAX_EXPONENT = 700  # up to here, exp of either sign is a normal float
_MIN_UNIT, _MAX_UNIT = 1e-290, 1e290  # times 1e18 apart from the unit are still normal floats


class Axis(NamedTuple):
    """u = log((t - origin) / unit), or log((t - origin) / (end - t)) if there is an end."""

    origin: float
    unit: float
    end: float

    @classmethod
    def over(cls, low: float, high: float, typical_excess: float) -> Self:
        if high < math.inf:
            return cls(low, high - low, high)
        return cls(low, min(max(typical_excess, _MIN_UNIT), _MAX_UNIT), high)

    @property
    def is_bounded(self) -> bool:
        return self.end < math.inf

    def log_gap(self, u: Floats) -> Floats:
        """log((t - origin) / unit)"""
        return log_expit(u) if self.is_bounded else u

    def time(self, u: Floats) -> Floats:
        from_origin = self.origin + scaled_exp(self.unit, self.log_gap(u))
        if not self.is_bounded:
            return from_origin
        return np.where(u > 0, self.end - scaled_exp(self.unit, log_expit(-u)), from_origin)

    def log_jacobian(self, u: Floats) -> Floats:
        """log(dt/du)"""
        return math.log(self.unit) + (log_expit(u) + log_expit(-u) if self.is_bounded else u)

    def coordinate(self, times: "Times") -> Floats:
        u = times.log_excess(self.origin, self.unit)
        return u - times.log_room(self.end, self.unit) if self.is_bounded else u


def scaled_exp(scale: float, exponent: Floats) -> Floats:
    """scale * exp(exponent), also where the second factor alone is out of range."""
    is_extreme = np.abs(exponent) > _MAX_EXPONENT
    if not is_extreme.any():
        return scale * np.exp(exponent)
    return np.where(is_extreme, np.exp(exponent + math.log(scale)), scale * np.exp(exponent))


def log_ratio(distance: Floats, scale: float) -> Floats:
    """log(distance / scale), and -inf for a distance of 0 or less."""
    distance = np.maximum(distance, 0)
    result = np.log(distance / scale)
    is_extreme = np.abs(result) > _MAX_EXPONENT
    return np.where(is_extreme, np.log(distance) - math.log(scale), result)


def log_quotient(above: float, below: float) -> float:
    quotient = above / below
    if sys.float_info.min <= quotient < math.inf:
        return math.log(quotient)
    return math.log(above) - math.log(below)


@dataclass(frozen=True)
class Times:
    """Times at which a distribution is asked, and the precision of any curve behind the answer."""

    t: Floats
    precision: Precision = STANDARD

    def log_excess(self, start: float, scale: float) -> Floats:
        """log((t - start) / scale)"""
        return log_ratio(self.t - start, scale)

    def log_room(self, end: float, scale: float) -> Floats:
        """log((end - t) / scale)"""
        return log_ratio(end - self.t, scale)

    def deeper(self, by: float) -> Self:
        return self.with_precision(self.precision.deeper(by))

    def with_precision(self, precision: Precision) -> Self:
        return replace(self, precision=precision)

    def where(self, chosen: np.typing.NDArray[np.bool_ | np.intp]) -> Self:
        return replace(self, t=self.t[chosen])

    def later(self, delay: float, ends: dict[float, float]) -> "Times":
        """These times plus a delay. `ends` maps ends of a support to their exact later places."""
        return replace(self, t=self.t + delay)


@dataclass(frozen=True, kw_only=True)
class AxisTimes(Times):
    """Times given by their coordinates, whose distance from an end may be below any float."""

    axis: Axis
    u: Floats

    @classmethod
    def at(cls, axis: Axis, u: Floats, precision: Precision) -> Self:
        inside = math.nextafter(axis.origin, math.inf), math.nextafter(axis.end, 0)
        t = np.minimum(np.maximum(axis.time(u), inside[0]), inside[1])
        return cls(t, precision, axis=axis, u=u)

    @cached_property
    def _log_gap(self) -> Floats:
        return self.axis.log_gap(self.u)

    def log_excess(self, start: float, scale: float) -> Floats:
        exact = self._log_gap + log_quotient(self.axis.unit, scale)
        if start == self.axis.origin:
            return exact
        gap = scaled_exp(self.axis.unit, self._log_gap)
        distance = (self.axis.origin - start) + gap
        # Within rounding of a kink is at it, so that the kink can be the edge of a piece.
        distance[distance < 4 * EPSILON * start + 8 * EPSILON * gap * np.abs(self._log_gap)] = 0
        return np.where(distance < math.inf, log_ratio(distance, scale), exact)

    def log_room(self, end: float, scale: float) -> Floats:
        if end == self.axis.end:
            return log_expit(-self.u) + log_quotient(self.axis.unit, scale)
        return super().log_room(end, scale)

    def where(self, chosen: np.typing.NDArray[np.bool_ | np.intp]) -> Self:
        return replace(self, t=self.t[chosen], u=self.u[chosen])

    def later(self, delay: float, ends: dict[float, float]) -> Times:
        origin, unit, end = self.axis
        axis = Axis(ends.get(origin, origin + delay), unit, ends.get(end, end + delay))
        return AxisTimes.at(axis, self.u, self.precision)
