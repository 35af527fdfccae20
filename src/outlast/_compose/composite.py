"""Distributions whose tails at a time follow from those of their parts at that time."""

import math
from collections.abc import Sequence

import numpy as np

from outlast._core.distribution import Distribution
from outlast._core.periodic.integrand import quantile_grid
from outlast._lib.arrays import Floats, between
from outlast._lib.sharing import cached_property
from outlast._numerics.axis import Times
from outlast._numerics.precision import PRECISIONS, Estimate, Tails, sum_of_errors

# A part's curve reaches so much further in log-odds, so that what lies beyond it is below the
# rounding of the answer: exp(-35) = 6e-16.
PART_MARGIN = 35
_MAX_ERROR = 1e6  # finite, so that an unknown value with a negligible weight does not count


class Composite(Distribution):
    _parts: tuple[Distribution, ...]

    def _for_parts(self, times: Times) -> Times:
        return times.deeper(PART_MARGIN)

    def _tails_of_parts(self, times: Times) -> list[Tails]:
        deeper = self._for_parts(times)
        return [part._log_tails(deeper) for part in self._parts]

    def _log_density(self, times: Times) -> Estimate:
        """From the hazard. A subclass gives this or `_log_hazard`."""
        (log_hazard, error), tails = self._log_hazard(times), self._log_tails(times)
        logs = np.where(tails.log_sf == -math.inf, -math.inf, log_hazard + tails.log_sf)
        return Estimate(logs, sum_of_errors(error, tails.log_tail_error(True)))

    @property
    def _rtol(self) -> float:
        return max(part._rtol for part in self._parts)

    @cached_property
    def _jumps(self) -> Floats:
        low, high = self.support()
        atoms = np.unique(np.concatenate([part._atoms() for part in self._parts]))
        return atoms[(atoms >= low) & (atoms <= high)]

    def _atoms(self) -> Floats:
        return self._jumps

    @cached_property
    def _periods_of_parts(self) -> tuple[float, ...]:
        high = self.support()[1]
        parts = [part for part in self._parts if part.support()[0] < high]
        return tuple(sorted({period for part in parts for period in part._periods()}))

    def _periods(self) -> tuple[float, ...]:
        return self._periods_of_parts

    def _is_defective(self) -> bool:
        return all(part._is_defective() for part in self._parts)

    @cached_property
    def _quantile_grid(self) -> Floats:
        with np.errstate(all="ignore"):
            return quantile_grid(self, PRECISIONS[1])

    def _breakpoints(self, low: float, high: float) -> Floats:
        if not self._periods():
            return super()._breakpoints(low, high)
        # Many like parts make a distribution that is steeper than any of them.
        points = [self._quantile_grid, *(part._breakpoints(low, high) for part in self._parts)]
        return between(np.concatenate(points), low, high)

    def _kinks(self) -> Floats:
        points = np.concatenate([np.append(part._kinks(), part.support()) for part in self._parts])
        return between(points, *self.support())

    def _check_draws(self, count: int) -> None:
        for part in self._parts:
            part._check_draws(count)

    def _draws_per_chunk(self) -> int:
        return min(part._draws_per_chunk() for part in self._parts)

    def _typical_excess(self, start: float) -> float:
        # A cheap guess; the exact median would take a bisection.
        excesses = [
            max(low - start, 0) + part._typical_excess(max(low, start))
            for part in self._parts
            if (low := part.support()[0]) < part.support()[1] > start
        ]
        usable = [math.log(excess) for excess in excesses if 0 < excess < math.inf]
        return math.exp(sum(usable) / len(usable)) if usable else 1.0


def weighted_error(errors: Sequence[Floats | None], log_shares: Floats) -> Floats | None:
    """The sum of errors, each with the weight that its source has in the answer."""
    pairs = zip(errors, log_shares, strict=True)
    terms = (np.minimum(e, _MAX_ERROR) * np.exp(log) for e, log in pairs if e is not None)
    return sum_of_errors(*(np.nan_to_num(term, nan=0.0) for term in terms))
