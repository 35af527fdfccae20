"""The promised accuracy, and the forms in which errors travel with values.

L stands for the log-odds, log(cdf / sf). An absolute error in L is a relative one in the smaller
tail. The promise holds down to a floor of 1e-60 in that tail.
"""

import math
from typing import NamedTuple, Self

import numpy as np

from outlast._lib.arrays import Floats, log_complement, log_expit

RTOL = 1e-9  # of the smaller tail
ROUGH_RTOL = 1e-6  # for systems whose life has a kink or a jump in its density
DENSITY_RTOL = 1e-6  # of logpdf and hazard: a derivative of a curve loses three digits
PDF_RTOL = 1e-3  # wider, since a quadrature samples it a hair from a cusp and takes no harm
FLOOR = 1e-60  # no accuracy is promised for a smaller value
FLOOR_LOG_ODDS = -math.log(FLOOR)
NEGLIGIBLE = 1e-17  # below this x, 1 - exp(-x) is x to the last bit


class Precision(NamedTuple):
    """A curve must be right to `tolerance * max(1, |L|)` while |L| <= `max_log_odds`."""

    tolerance: float
    max_log_odds: float

    def deeper(self, by: float) -> Self:
        return self._replace(max_log_odds=self.max_log_odds + by)

    def rough(self) -> Self:
        """For an answer that has `ROUGH_RTOL`; beside kinks, each digit takes many pieces."""
        return self._replace(tolerance=min(20 * self.tolerance, max(self.tolerance, 1e-10)))


# Just past the floor, where the tolerance times |L| is 7e-10, and so within RTOL.
STANDARD = Precision(5e-12, 140.0)
# Logs, quantiles and moments go on to the next of these where the one before ends. The second
# reaches the least float, and the third serves logs and high moments beyond it.
PRECISIONS = (STANDARD, Precision(5e-12, 750.0), Precision(5e-12, 3000.0))
# Of a table: fine enough to be the life of the largest system, and as deep as a float can show.
SAVED = Precision(1e-13, 750.0)


class Estimate(NamedTuple):
    """Values, and their errors where any is known to be above the tolerance."""

    value: Floats
    error: Floats | None = None


class Tails(NamedTuple):
    """`error` is on the log-odds, so it is the relative error of the smaller tail."""

    log_cdf: Floats
    log_sf: Floats
    error: Floats | None = None

    @classmethod
    def from_log_odds(cls, log_odds: Floats, error: Floats | None = None) -> Self:
        return cls(log_expit(log_odds), log_expit(-log_odds), error)

    @classmethod
    def from_log_hazard(cls, log_total: Floats, error: Floats | None = None) -> Self:
        """From the log of the cumulative hazard, which stays finite where the cdf underflows."""
        total = np.exp(log_total)
        return cls(np.where(total < NEGLIGIBLE, log_total, log_complement(-total)), -total, error)

    @classmethod
    def from_smaller(cls, log_cdf: Floats, log_sf: Floats, error: Floats | None = None) -> Self:
        """Keep the smaller of two separately computed tails, and derive the other from it."""
        is_lower = log_cdf < log_sf
        larger = log_complement(np.minimum(log_cdf, log_sf))
        return cls(np.where(is_lower, log_cdf, larger), np.where(is_lower, larger, log_sf), error)

    @property
    def log_odds(self) -> Floats:
        return self.log_cdf - self.log_sf

    @property
    def log_total_hazard(self) -> Floats:
        """log(-log sf). Below exp(-40), which is `NEGLIGIBLE`, that hazard is the cdf."""
        return np.where(self.log_cdf < -40, self.log_cdf, np.log(-self.log_sf))

    def log_tail(self, upper: bool) -> Floats:
        return self.log_sf if upper else self.log_cdf

    def log_tail_error(self, upper: bool) -> Floats | None:
        """The absolute error of one of the two logs."""
        return None if self.error is None else self.error * np.exp(self.log_tail(not upper))


def sum_of_errors(*errors: Floats | None) -> Floats | None:
    known = [error for error in errors if error is not None]
    return sum(known[1:], known[0]) if known else None
