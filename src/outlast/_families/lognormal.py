"""The lognormal family."""

import math

import numpy as np
import scipy

from outlast._families.family import Family
from outlast._lib import arguments as check
from outlast._lib.arrays import Floats, log_expit
from outlast._numerics.precision import Tails


class Lognormal(Family):
    """The lognormal distribution: log(t - shift) is normal.

    Parameters
    ----------
    mu : float
        The mean of that natural log, so the median is shift + exp(mu).
    sigma : float
        Its standard deviation.
    shift : float, default 0
        The age before which no unit fails.

    Examples
    --------
    >>> import outlast as ol
    >>> round(ol.Lognormal(3, 0.6).median(), 2)
    20.09
    """

    mu: float
    sigma: float

    def __init__(self, mu: float, sigma: float, *, shift: float = 0) -> None:
        allowed = "the log of the median, a number from -700 to 700"
        mu = check.number("mu", mu, allowed, lambda x: abs(x) <= 700)
        self._define(math.exp(mu), shift, mu=mu, sigma=check.positive("sigma", sigma))

    def _tails_at(self, w: Floats) -> Tails:
        z = w / self.sigma
        return Tails(scipy.special.log_ndtr(z), scipy.special.log_ndtr(-z))

    def _log_hazard_at(self, w: Floats) -> Floats:
        z = w / self.sigma
        above_median = np.log(scipy.special.erfcx(z / math.sqrt(2)) / 2)
        log_mills_ratio = np.where(z > 0, above_median, scipy.special.log_ndtr(-z) + z * z / 2)
        logs = -log_mills_ratio - w - math.log(self.sigma * math.sqrt(2 * math.pi))
        return np.where(np.isinf(w), -math.inf, logs)

    def _w_at(self, log_odds: Floats) -> Floats:
        distance = -scipy.special.ndtri_exp(log_expit(-np.abs(log_odds)))
        result: Floats = self.sigma * np.sign(log_odds) * distance
        return result

    def _log_unit_moment(self, order: int) -> float:
        return order * self.sigma * order * self.sigma / 2

    def _squared_variation(self) -> float:
        return math.expm1(self.sigma**2) if self.sigma < 26 else math.inf  # else it overflows

    def _draw_units(self, generator: np.random.Generator, count: int) -> Floats:
        return np.exp(self.sigma * generator.standard_normal(count))
