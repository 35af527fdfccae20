"""The accuracy promise, and the forms in which errors travel with values."""

import math
from typing import NamedTuple, Self

import numpy as np

from outlast._lib.arrays import Floats, log_complement, log_expit

RTOL = 1e-9
ROUGH_RTOL = 1e-6  # for systems whose life has a kink or a jump in its density
DENSITY_RTOL = 1e-6
PDF_RTOL = 1e-3  # wider, since a quadrature samples it a hair from a cusp and takes no harm
FLOOR_LOG_ODDS = -math.log(1e-60)


class Precision(NamedTuple):
    """What a table must reach: an error of `tolerance * max(1, |L|)` while |L| <= `max_log_odds`."""

    tolerance: float
    max_log_odds: float

    def deeper(self, by: float) -> Self:
        return self._replace(max_log_odds=self.max_log_odds + by)


STANDARD = Precision(5e-12, 140.0)
# Logs, quantiles and moments go on to the next of these where the one before is too shallow.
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
        return cls(np.where(total < 1e-17, log_total, log_complement(-total)), -total, error)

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
        return np.where(self.log_cdf < -40, self.log_cdf, np.log(-self.log_sf))

    def log_tail(self, upper: bool) -> Floats:
        return self.log_sf if upper else self.log_cdf

    def log_tail_error(self, upper: bool) -> Floats | None:
        """The absolute error of one of the two logs."""
        return None if self.error is None else self.error * np.exp(self.log_tail(not upper))


def sum_of_errors(*errors: Floats | None) -> Floats | None:
    known = [error for error in errors if error is not None]
    return sum(known[1:], known[0]) if known else None
