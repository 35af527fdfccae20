"""The least of several lives: their cumulative hazards add."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from outlast._compose.composite import PART_MARGIN, Composite, weighted_error
from outlast._core.adapters import DistributionLike, as_distributions, as_named_distribution
from outlast._core.distribution import Distribution
from outlast._core.quantiles import draw_by_inversion, times_at
from outlast._lib import arguments as check
from outlast._lib.arrays import Floats, log_sum
from outlast._numerics.axis import Times
from outlast._numerics.precision import PRECISIONS, Estimate, Precision, Tails


class _Least(Composite):
    _log_count: float = 0.0

    def support(self) -> tuple[float, float]:
        lows, highs = zip(*(part.support() for part in self._parts), strict=True)
        return min(lows), min(highs)

    def _log_tails(self, times: Times) -> Tails:
        parts = self._tails_of_parts(times)
        log_total = self._log_count + log_sum(np.array([part.log_total_hazard for part in parts]))
        tails = Tails.from_log_hazard(log_total)
        log_gains = np.array([part.log_cdf for part in parts]) + self._log_count - tails.log_cdf
        return tails._replace(error=weighted_error([part.error for part in parts], log_gains))

    def _log_hazard(self, times: Times) -> Estimate:
        hazards = [part._log_hazard(self._for_parts(times)) for part in self._parts]
        terms = np.array([hazard.value for hazard in hazards])
        total = log_sum(terms)
        error = weighted_error([hazard.error for hazard in hazards], terms - total)
        return Estimate(self._log_count + total, error)


class Series(_Least):
    """A system that fails with the first of its independent parts: sf = the product of their sf.

    Parameters
    ----------
    parts : list of Distribution
        The lives of the parts, or of one part's ways to fail.

    Examples
    --------
    >>> import outlast as ol
    >>> round(ol.Series([ol.Weibull(2, 1000), ol.Exponential(5000)]).sf(500), 4)
    0.7047
    """

    parts: tuple[Distribution, ...]

    def __init__(self, parts: Iterable[DistributionLike]) -> None:
        checked = as_distributions("parts", parts)
        self._set(parts=checked, _parts=checked)

    def _arguments(self) -> dict[str, Any]:
        return {"parts": self.parts}

    def _draw(self, generator: np.random.Generator, count: int) -> Floats:
        values = np.full(count, math.inf)
        for part in self.parts:
            np.minimum(values, part._draw(generator, count), out=values)
        return values


class LeastOfLike(_Least):
    def _define(self, part: Distribution, count: float) -> None:
        self._set(_parts=(part,), _log_count=math.log(count), _precisions=part._precisions)

    def _for_parts(self, times: Times) -> Times:
        # Many links reach deep into the part's lower tail, and a fraction of one into its upper.
        own = times.precision.max_log_odds + 5  # with a margin
        upper = min(own * math.exp(-max(self._log_count, -10)), PRECISIONS[-1].max_log_odds)
        needed = max(own + self._log_count, upper)
        # Rounded up, so that like counts share the curves of the part.
        rounded = PART_MARGIN * math.ceil(needed / PART_MARGIN)
        return times.deeper(rounded - times.precision.max_log_odds)

    def _quantile(self, log_odds: Floats, precision: Precision) -> Estimate:
        log_total = Tails.from_log_odds(log_odds).log_total_hazard - self._log_count
        return times_at(self._parts[0], Tails.from_log_hazard(log_total).log_odds)

    def _typical_excess(self, start: float) -> float:
        return Distribution._typical_excess(self, start)

    def _check_draws(self, count: int) -> None:
        """Inversion costs the same whatever the part is."""

    def _draws_per_chunk(self) -> int:
        return Distribution._draws_per_chunk(self)

    def _draw(self, generator: np.random.Generator, count: int) -> Floats:
        return draw_by_inversion(self, generator, count)


class WeakestLink(LeastOfLike):
    """The least of `count` like parts: sf = part.sf ** count. `rvs` inverts the cdf.

    Parameters
    ----------
    part : Distribution
        The life or the strength of one part.
    count : float
        Any number above 0. A strength that was measured at one gauge length gives that at another
        with `count = new_length / gauge_length`.

    Examples
    --------
    >>> import outlast as ol
    >>> round(ol.WeakestLink(ol.Weibull(5, 4000), 32).ppf(0.632))
    2000
    """

    part: Distribution
    count: float

    def __init__(self, part: DistributionLike, count: float) -> None:
        part, count = as_named_distribution("part", part), check.positive("count", count)
        self._define(part, count)
        self._set(part=part, count=count)

    def _arguments(self) -> dict[str, Any]:
        return {"part": self.part, "count": self.count}
