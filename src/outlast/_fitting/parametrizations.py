"""The families as laws of log time: a location, and a spread that is the log of a width."""

import math
from abc import ABC, abstractmethod

import numpy as np

from outlast._families.family import Family
from outlast._families.gamma import MAX_SHAPE, Gamma
from outlast._families.lognormal import Lognormal
from outlast._families.weibull import Exponential, Weibull
from outlast._lib.arrays import Floats, saturating_exp


class Form(ABC):
    """w is the log time less the location."""

    shape_name: str = "shape"
    scale_name: str = "scale"
    spreads: tuple[float, float] = -33.0, 8.0  # past these no fit means anything
    _shape_power: float

    def shape(self, spread: float) -> float:
        return saturating_exp(self._shape_power * spread)

    def spread(self, shape: float) -> float:
        return math.log(shape) / self._shape_power

    def log_scale(self, location: float, spread: float) -> float:
        return location

    def scale(self, log_scale: float, reference: float) -> float:
        """The parameter, from its log in units of the reference time."""
        if abs(log_scale) < 1:
            return reference * math.exp(log_scale)
        return saturating_exp(log_scale + math.log(reference))

    @abstractmethod
    def law(self, shape: float, scale: float) -> Family: ...

    @abstractmethod
    def density(self, w: Floats, shape: float) -> tuple[Floats, Floats]:
        """The log density of w, and its slope."""


class _Weibull(Form):
    _shape_power = -1.0

    def law(self, shape: float, scale: float) -> Family:
        return Weibull(shape, scale)

    def density(self, w: Floats, shape: float) -> tuple[Floats, Floats]:
        spent = np.exp(shape * w)
        return math.log(shape) + shape * w - spent, shape * (1 - spent)


class _Exponential(_Weibull):
    def law(self, shape: float, scale: float) -> Family:
        return Exponential(scale)


class _Gamma(Form):
    """The location is that of the mean, which barely moves with the shape."""

    spreads = -0.5 * math.log(MAX_SHAPE) + 0.01, 6.0
    _shape_power = -2.0

    def log_scale(self, location: float, spread: float) -> float:
        return location + 2 * spread

    def law(self, shape: float, scale: float) -> Family:
        return Gamma(shape, scale)

    def density(self, w: Floats, shape: float) -> tuple[Floats, Floats]:
        if shape < 100:
            peak = shape * math.log(shape) - shape - math.lgamma(shape)
        else:  # those terms cancel, so take Stirling's series
            peak = 0.5 * math.log(shape / (2 * math.pi)) - (1 - 1 / (30 * shape**2)) / (12 * shape)
        excess = np.expm1(w)
        return peak + shape * (w - excess), -shape * excess


class _Lognormal(Form):
    shape_name, scale_name = "sigma", "mu"
    _shape_power = 1.0

    def scale(self, log_scale: float, reference: float) -> float:
        return log_scale + math.log(reference)

    def law(self, shape: float, scale: float) -> Family:
        return Lognormal(scale, shape)

    def density(self, w: Floats, shape: float) -> tuple[Floats, Floats]:
        z = w / shape
        return -0.5 * z * z - math.log(shape * math.sqrt(2 * math.pi)), -z / shape


# The simplest first, so that it wins a tie.
FORMS: dict[str, Form] = {
    "exponential": _Exponential(),
    "weibull": _Weibull(),
    "gamma": _Gamma(),
    "lognormal": _Lognormal(),
}
