"""Each family as a distribution of log time, with two parameters that suit a search.

The location shifts log time, and the spread is the log of the width in log time. Both range over
all numbers, and a step of 1 in the spread means about the same in every family.
"""

import math
from abc import ABC, abstractmethod

import numpy as np

from outlast._families.family import Family
from outlast._families.gamma import MAX_SHAPE, Gamma
from outlast._families.lognormal import Lognormal
from outlast._families.weibull import Exponential, Weibull
from outlast._lib.arrays import Floats, saturating_exp

_STIRLING_SHAPE = 100  # from here on, two terms of Stirling's series are off by less than 1e-13


class Parametrization(ABC):
    """w is the log time less the location."""

    shape_name: str = "shape"
    scale_name: str = "scale"
    # A narrower width is lost in the rounding of the times, and a wider one exceeds their range.
    spread_limits: tuple[float, float] = -33.0, 8.0
    _shape_power: float  # the shape is the width to this power

    def shape(self, spread: float) -> float:
        return saturating_exp(self._shape_power * spread)

    def spread(self, shape: float) -> float:
        return math.log(shape) / self._shape_power

    def log_scale(self, location: float, spread: float) -> float:
        return location

    def scale(self, log_scale: float, reference: float) -> float:
        """The parameter, from its log in units of the reference time."""
        if abs(log_scale) < 1:  # adding the logs would round away a small difference
            return reference * math.exp(log_scale)
        return saturating_exp(log_scale + math.log(reference))

    @abstractmethod
    def distribution(self, shape: float, scale: float) -> Family: ...

    @abstractmethod
    def density(self, w: Floats, shape: float) -> tuple[Floats, Floats]:
        """The log density of w, and its slope."""


class _Weibull(Parametrization):
    _shape_power = -1.0

    def distribution(self, shape: float, scale: float) -> Family:
        return Weibull(shape, scale)

    def density(self, w: Floats, shape: float) -> tuple[Floats, Floats]:
        cumulative_hazard = np.exp(shape * w)
        return math.log(shape) + shape * w - cumulative_hazard, shape * (1 - cumulative_hazard)


class _Exponential(_Weibull):
    def distribution(self, shape: float, scale: float) -> Family:
        return Exponential(scale)


class _Gamma(Parametrization):
    """The location is that of the mean, which barely moves with the shape."""

    # The lower limit leaves room for a finite difference within the shapes that Gamma takes.
    spread_limits = -0.5 * math.log(MAX_SHAPE) + 0.01, 6.0
    _shape_power = -2.0

    def log_scale(self, location: float, spread: float) -> float:
        return location + 2 * spread

    def distribution(self, shape: float, scale: float) -> Family:
        return Gamma(shape, scale)

    def density(self, w: Floats, shape: float) -> tuple[Floats, Floats]:
        if shape < _STIRLING_SHAPE:
            peak = shape * math.log(shape) - shape - math.lgamma(shape)
        else:  # those terms cancel, so take Stirling's series
            peak = 0.5 * math.log(shape / (2 * math.pi)) - (1 - 1 / (30 * shape**2)) / (12 * shape)
        excess = np.expm1(w)
        return peak + shape * (w - excess), -shape * excess


class _Lognormal(Parametrization):
    shape_name, scale_name = "sigma", "mu"
    _shape_power = 1.0

    def scale(self, log_scale: float, reference: float) -> float:
        return log_scale + math.log(reference)

    def distribution(self, shape: float, scale: float) -> Family:
        return Lognormal(scale, shape)

    def density(self, w: Floats, shape: float) -> tuple[Floats, Floats]:
        z = w / shape
        return -0.5 * z * z - math.log(shape * math.sqrt(2 * math.pi)), -z / shape


# The simplest first, so that it wins a tie.
PARAMETRIZATIONS: dict[str, Parametrization] = {
    "exponential": _Exponential(),
    "weibull": _Weibull(),
    "gamma": _Gamma(),
    "lognormal": _Lognormal(),
}
FAMILIES = (*PARAMETRIZATIONS, "best")
