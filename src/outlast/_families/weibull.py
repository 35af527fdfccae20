"""The Weibull family, and the exponential distribution as its member of shape 1."""

import math

import numpy as np
import scipy

from outlast._families.family import Family
from outlast._kernels.common.vector import raise_to_power
from outlast._lib import arguments as check
from outlast._lib.arrays import Floats
from outlast._numerics.precision import NEGLIGIBLE, Tails

# The series for the variance falls as (2 / shape)^n, so these leave 1e-20 of it.
_MAX_SERIES_INVERSE_SHAPE, _SERIES_TERMS = 0.05, 20


class _PowerHazard(Family):
    _power: float

    def _tails_at(self, w: Floats) -> Tails:
        return Tails.from_log_hazard(self._power * w)

    def _log_odds_at(self, w: Floats) -> Floats:
        """In half the array calls, whose overhead is most of the cost of a curve."""
        log_total = self._power * w
        total = np.exp(log_total)
        return np.where(total < NEGLIGIBLE, log_total, total + np.log(-np.expm1(-total)))

    def _log_hazard_at(self, w: Floats) -> Floats:
        if self._power == 1:
            return np.zeros(w.size)
        return math.log(self._power) + (self._power - 1) * w

    def _w_at(self, log_odds: Floats) -> Floats:
        return Tails.from_log_odds(log_odds).log_total_hazard / self._power

    def _log_unit_moment(self, order: int) -> float:
        return float(scipy.special.gammaln(1 + order / self._power))

    def _squared_variation(self) -> float:
        x = 1 / self._power
        if x > _MAX_SERIES_INVERSE_SHAPE:
            log_ratio = self._log_unit_moment(2) - 2 * self._log_unit_moment(1)
        else:
            # The two logs cancel, so take the Taylor series of their difference.
            n = np.arange(2, 2 + _SERIES_TERMS)
            log_ratio = float(np.sum(scipy.special.zeta(n) * (2.0**n - 2) * (-x) ** n / n))
        return math.expm1(log_ratio) if log_ratio < 700 else math.inf

    def _draw_units(self, generator: np.random.Generator, count: int) -> Floats:
        values = generator.standard_exponential(count)
        if self._power != 1:
            raise_to_power(values, 1 / self._power)
        return values


class Weibull(_PowerHazard):
    """The Weibull distribution: sf(t) = exp(-((t - shift) / scale)^shape).

    Parameters
    ----------
    shape : float
        Above 1 the part wears out, and below 1 its failures come early. Often called beta.
    scale : float
        The time past `shift` by which 63.2% have failed. Often called eta.
    shift : float, default 0
        The age before which no unit fails.

    Examples
    --------
    >>> import outlast as ol
    >>> pump = ol.Weibull(2.2, 12000)
    >>> print(f"{pump.sf(8760):.4f} {pump.mean():.0f}")
    0.6063 10627
    """

    shape: float
    scale: float

    def __init__(self, shape: float, scale: float, *, shift: float = 0) -> None:
        shape, scale = check.positive("shape", shape), check.positive("scale", scale)
        self._define(scale, shift, shape=shape, scale=scale)
        self._set(_power=shape)


class Exponential(_PowerHazard):
    """A constant failure rate: sf(t) = exp(-(t - shift) / scale).

    Parameters
    ----------
    scale : float
        The mean life past `shift`. It is one over the failure rate, and not the rate.
    shift : float, default 0
        The age before which no unit fails.

    Examples
    --------
    >>> import outlast as ol
    >>> round(ol.Exponential(1000).sf(500), 4)
    0.6065
    """

    scale: float
    _power = 1.0

    def __init__(self, scale: float, *, shift: float = 0) -> None:
        scale = check.positive("scale", scale)
        self._define(scale, shift, scale=scale)
