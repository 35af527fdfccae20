"""Spares that age with the units in service: an order statistic."""

import math
from typing import Any

import numpy as np

from outlast._compose.composite import PART_MARGIN, Composite, weighted_error
from outlast._core.adapters import DistributionLike, as_named_distribution
from outlast._core.distribution import Distribution
from outlast._core.quantiles import times_at
from outlast._kernels.special.binomial import order_statistic
from outlast._lib import arguments as check
from outlast._lib.arrays import Floats
from outlast._lib.errors import LimitError
from outlast._numerics.axis import Times
from outlast._numerics.precision import Estimate, Precision, Tails

MAX_UNITS = 2 * 10**9  # the kernel's work grows as the root of this
_MIN_TOLERANCE = 2e-14  # a finer curve would follow rounding
_MAX_DRAWN = 64  # with more units, one beta draw gives the order statistic


class HotStandby(Composite):
    """All units age at once, and the system fails when fewer than `operating` are left.

    This is a k-out-of-n system. It lasts as long as the (spares + 1)-th shortest of all the lives.

    Parameters
    ----------
    life : Distribution
        The life of one unit.
    operating : int, default 1
        The units that the system needs.
    spares : int
        The units that it has beyond those.

    Examples
    --------
    >>> import outlast as ol
    >>> two_of_three = ol.HotStandby(ol.Weibull(2, 1000), operating=2, spares=1)
    >>> round(two_of_three.sf(500), 4)
    0.8749
    """

    life: Distribution
    operating: int
    spares: int

    def __init__(self, life: DistributionLike, *, operating: int = 1, spares: int) -> None:
        life = as_named_distribution("life", life)
        operating, spares = check.whole("operating", operating, 1), check.whole("spares", spares, 0)
        self._set(life=life, _parts=(life,), operating=operating, spares=spares)

    def support(self) -> tuple[float, float]:
        return self.life.support()

    def _arguments(self) -> dict[str, Any]:
        return {"life": self.life, "operating": self.operating, "spares": self.spares}

    @property
    def _units(self) -> int:
        units = self.operating + self.spares
        if units > MAX_UNITS:
            raise LimitError(
                f"operating + spares is {units:,}, past the limit of {MAX_UNITS:,}; so many units "
                "fail at about life.ppf(spares / (operating + spares)), or use WeakestLink"
            )
        return units

    def _for_parts(self, times: Times) -> Times:
        # An error in the life's log-odds is amplified by the number of deviations that it spans.
        # That is a root, rounded up to a power of 4 so that like systems share the life's curves.
        gain = 4.0 ** math.ceil(math.log(min(self.operating, self.spares + 1), 16))
        tolerance, max_log_odds = times.precision
        finer = Precision(max(tolerance / gain, _MIN_TOLERANCE), max_log_odds + PART_MARGIN)
        return times.with_precision(finer)

    def _logs(self, times: Times) -> tuple[Tails, Floats]:
        """The tails, and the log probability that the system, if alive, has no spare left."""
        (life,) = self._tails_of_parts(times)
        log_cdf, log_sf, log_no_spare = order_statistic(
            self.spares + 1, self._units, life.log_cdf, life.log_sf
        )
        log_gain = math.log(self.operating) + log_no_spare + life.log_cdf - log_cdf
        return Tails(log_cdf, log_sf, weighted_error([life.error], log_gain[None])), log_no_spare

    def _log_tails(self, times: Times) -> Tails:
        return self._logs(times)[0]

    def _log_hazard(self, times: Times) -> Estimate:
        log_no_spare = self._logs(times)[1]
        log_hazard, error = self.life._log_hazard(self._for_parts(times))
        logs = math.log(self.operating) + log_no_spare + log_hazard
        return Estimate(np.where(log_no_spare == -math.inf, log_no_spare, logs), error)

    def _typical_excess(self, start: float) -> float:
        """At Benard's median rank, (i - 0.3) / (n + 0.4)."""
        log_odds = np.array([math.log((self.spares + 0.7) / (self.operating - 0.3))])
        excess = float(times_at(self.life, log_odds).value[0]) - start
        return excess if excess > 0 else super()._typical_excess(start)

    def _check_draws(self, count: int) -> None:
        if self._units <= _MAX_DRAWN:
            self.life._check_draws(count * self._units)

    def _draws_per_chunk(self) -> int:
        return max(self.life._draws_per_chunk() // min(self._units, _MAX_DRAWN), 8)

    def _draw(self, generator: np.random.Generator, count: int) -> Floats:
        if self._units <= _MAX_DRAWN:
            lives = self.life._draw(generator, count * self._units).reshape(count, self._units)
            return np.partition(lives, self.spares, axis=1)[:, self.spares].copy()
        failed = generator.standard_gamma(self.spares + 1, count)
        surviving = generator.standard_gamma(self.operating, count)
        return times_at(self.life, np.log(failed / surviving)).value
