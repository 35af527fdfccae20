"""A time that is known exactly, and a failure that never comes."""

import math
from typing import Any

import numpy as np

from outlast._core.distribution import Distribution
from outlast._lib import arguments as check
from outlast._lib.arrays import NO_POINTS, Floats
from outlast._numerics.axis import Times
from outlast._numerics.precision import Estimate, Precision, Tails


class Fixed(Distribution):
    """A time that is known exactly: the cdf jumps from 0 to 1 there.

    Parameters
    ----------
    value : float
        The time, 0 or more.

    Examples
    --------
    >>> import outlast as ol
    >>> ol.Fixed(24).cdf([23, 24])
    array([0., 1.])
    """

    value: float

    def __init__(self, value: float) -> None:
        self._set(value=check.non_negative("value", value))

    def support(self) -> tuple[float, float]:
        return self.value, self.value

    def _arguments(self) -> dict[str, Any]:
        return {"value": self.value}

    def _atoms(self) -> Floats:
        return np.array([self.value])

    def _log_tails(self, times: Times) -> Tails:
        return Tails.from_log_odds(np.where(times.t < self.value, -math.inf, math.inf))

    def _log_density(self, times: Times) -> Estimate:
        return Estimate(np.full(times.t.size, -math.inf))

    def _quantile(self, log_odds: Floats, precision: Precision) -> Estimate:
        return Estimate(np.full(log_odds.size, self.value))

    def _raw_moment(self, order: int) -> float:
        with np.errstate(over="ignore", under="ignore"):
            return float(np.float64(self.value) ** order)

    def var(self) -> float:
        return 0.0

    def _draw(self, generator: np.random.Generator, count: int) -> Floats:
        return np.full(count, self.value)


class Never(Fixed):
    """A unit that never fails. In a `Mixture` it is the share that is immune.

    Examples
    --------
    >>> import outlast as ol
    >>> life = ol.Mixture([ol.Weibull(2, 100), ol.Never()], [0.05, 0.95])
    >>> print(f"{life.sf(1e6):.2f} {life.mean()}")
    0.95 inf
    """

    def __init__(self) -> None:
        self._set(value=math.inf)

    def _arguments(self) -> dict[str, Any]:
        return {}

    def _atoms(self) -> Floats:
        return NO_POINTS

    def _is_defective(self) -> bool:
        return True

    def _log_tails(self, times: Times) -> Tails:
        return Tails.from_log_odds(np.full(times.t.size, -math.inf))

    def var(self) -> float:
        return math.inf
