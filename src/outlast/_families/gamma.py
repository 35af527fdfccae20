"""The gamma family."""

import math

import numpy as np
import scipy

from outlast._families.family import Family
from outlast._kernels.special import incomplete_gamma
from outlast._lib import arguments as check
from outlast._lib.arrays import Floats, log_expit
from outlast._lib.errors import LimitError
from outlast._numerics.precision import Tails

MIN_SHAPE = 1e-300  # its inverse must be a float
MAX_SHAPE = 1e10  # near the mean, the kernel's work grows as the root of the shape
_SMALL_SHAPE = 0.05  # below it the sf is small even under the mean, and is not taken from the cdf
_MIN_LOG_X = -690.0  # exp of it is still a normal float
_MAX_NEWTON_STEPS = 50
_LAST_STEP = 1e-9  # relatively; Newton's method squares it, to below rounding


class Gamma(Family):
    """The gamma distribution: the sum of `shape` exponential stages.

    With x = (t - shift) / scale, the density is x^(shape - 1) exp(-x) / (scale Gamma(shape)).

    Parameters
    ----------
    shape : float
        The number of stages, which need not be whole.
    scale : float
        The mean of one stage.
    shift : float, default 0
        The age before which no unit fails.

    Examples
    --------
    >>> import outlast as ol
    >>> repair = ol.Gamma(2, 12)
    >>> print(f"{repair.mean():.0f} {repair.cdf(48):.4f}")
    24 0.9084
    """

    shape: float
    scale: float

    def __init__(self, shape: float, scale: float, *, shift: float = 0) -> None:
        shape, scale = check.positive("shape", shape), check.positive("scale", scale)
        mean = check.positive("shape * scale", shape * scale)
        self._define(mean, shift, shape=shape, scale=scale)

    def _logs_at(self, w: Floats) -> Floats:
        """Rows of log cdf, log sf and log hazard in w."""
        if self.shape > MAX_SHAPE:
            raise LimitError(
                f"shape is {self.shape:g}, past the limit of {MAX_SHAPE:g}; a life this narrow "
                "is a Lognormal with sigma = shape ** -0.5"
            )
        if self.shape < MIN_SHAPE:
            raise LimitError(
                f"shape is {self.shape:g}, below the limit of {MIN_SHAPE:g}; use Fixed(shift)"
            )
        logs = incomplete_gamma.log_tails(self.shape, w)
        if self.shape < _SMALL_SHAPE:
            log_x = math.log(self.shape) + w
            near = (self.shape * log_x > -2) & (log_x < 0.7)
            # Below where x would underflow, the cdf goes on as a power of it.
            held = np.maximum(log_x[near], _MIN_LOG_X)
            sf = scipy.special.gammaincc(self.shape, np.exp(held))
            sf -= (1 - sf) * np.expm1(self.shape * (log_x[near] - held))
            logs[2, near] += logs[1, near] - np.log(sf)
            logs[0, near] = np.where(sf < 0.5, np.log1p(-sf), logs[0, near])
            logs[1, near] = np.log(sf)
        return logs

    def _tails_at(self, w: Floats) -> Tails:
        log_cdf, log_sf, _ = self._logs_at(w)
        return Tails(log_cdf, log_sf)

    def _log_hazard_at(self, w: Floats) -> Floats:
        at_zero = 0.0 if self.shape == 1 else math.copysign(math.inf, 1 - self.shape)
        limits = np.where(w < 0, at_zero, math.log(self.shape))
        return np.where(np.isinf(w), limits, self._logs_at(w)[2] - w)

    def _w_at(self, log_odds: Floats) -> Floats:
        log_cdf, log_sf = log_expit(log_odds), log_expit(-log_odds)
        x, is_lower = np.empty(log_odds.shape), log_odds < 0
        x[is_lower] = scipy.special.gammaincinv(self.shape, np.exp(log_cdf[is_lower]))
        x[~is_lower] = scipy.special.gammainccinv(self.shape, np.exp(log_sf[~is_lower]))
        w = np.log(np.where(x < math.inf, x, self.shape - log_sf) / self.shape)
        by_power = (log_cdf + math.lgamma(self.shape + 1)) / self.shape - math.log(self.shape)
        w = np.where(x > 1e-290, w, by_power)
        spread = min(self.shape, self.shape**-0.5)
        # SciPy's inverse is only a start: it underflows, and is loose for large shapes.
        for _ in range(_MAX_NEWTON_STEPS):
            log_cdf, log_sf, log_hazard = self._logs_at(w)
            step = (log_cdf - log_sf - log_odds) * np.exp(log_cdf - log_hazard)
            w -= step
            if not (np.abs(step) > _LAST_STEP * (np.abs(w) + spread)).any():
                break
        return w

    def _log_unit_moment(self, order: int) -> float:
        return math.fsum(math.log1p(k / self.shape) for k in range(order))

    def _squared_variation(self) -> float:
        return 1 / self.shape

    def _draw_units(self, generator: np.random.Generator, count: int) -> Floats:
        return generator.standard_gamma(self.shape, count) / self.shape
