"""A part that comes from one of several populations."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from outlast._compose.composite import Composite, weighted_error
from outlast._core.adapters import DistributionLike, as_distributions
from outlast._core.distribution import Distribution
from outlast._lib import arguments as check
from outlast._lib.arrays import Floats, log_sum
from outlast._lib.sharing import cached_property
from outlast._numerics.axis import Times
from outlast._numerics.precision import Estimate, Tails

_WEIGHT_ROUNDING = 1e-9  # thirds that are typed to ten places still sum to 1


class Mixture(Composite):
    """A unit from one of several populations: sf = the sum of weights[i] * components[i].sf.

    Parameters
    ----------
    components : list of Distribution
        The distribution of each population.
    weights : list of float
        The share of each. They sum to 1.

    Examples
    --------
    >>> import outlast as ol
    >>> life = ol.Mixture([ol.Weibull(0.8, 200), ol.Weibull(3, 9000)], [0.1, 0.9])
    >>> round(life.cdf(1000), 4)
    0.0986
    """

    components: tuple[Distribution, ...]
    weights: tuple[float, ...]
    _shares: Floats

    def __init__(self, components: Iterable[DistributionLike], weights: Iterable[float]) -> None:
        components = as_distributions("components", components)
        items = check.sequence("weights", weights, "a list of numbers")
        weights = tuple(check.non_negative(f"weights[{i}]", item) for i, item in enumerate(items))
        if len(weights) != len(components):
            allowed = f"{len(components)} numbers, one for each component"
            raise ValueError(check.refusal("weights", allowed, list(weights)))
        total = math.fsum(weights)
        if abs(total - 1) > _WEIGHT_ROUNDING:
            raise ValueError(f"weights must sum to 1, got {list(weights)} with sum {total:.12g}")
        parts = tuple(part for part, weight in zip(components, weights, strict=True) if weight)
        shares = np.array([weight / total for weight in weights if weight])
        self._set(components=components, weights=weights, _parts=parts, _shares=shares)

    def support(self) -> tuple[float, float]:
        lows, highs = zip(*(part.support() for part in self._parts), strict=True)
        return min(lows), max(highs)

    def _arguments(self) -> dict[str, Any]:
        return {"components": self.components, "weights": self.weights}

    def _is_defective(self) -> bool:
        return any(part._is_defective() for part in self._parts)

    @cached_property
    def _log_shares(self) -> Floats:
        return np.log(self._shares)[:, None]

    def _log_tails(self, times: Times) -> Tails:
        parts = self._tails_of_parts(times)
        log_cdfs = self._log_shares + [part.log_cdf for part in parts]
        log_sfs = self._log_shares + [part.log_sf for part in parts]
        log_cdf, log_sf = log_sum(log_cdfs), log_sum(log_sfs)
        log_gains = log_cdfs + log_sfs - self._log_shares - log_cdf - log_sf
        error = weighted_error([part.error for part in parts], log_gains)
        return Tails.from_smaller(log_cdf, log_sf, error)

    def _log_density(self, times: Times) -> Estimate:
        parts = [part._log_density(self._for_parts(times)) for part in self._parts]
        terms = self._log_shares + [part.value for part in parts]
        total = log_sum(terms)
        return Estimate(total, weighted_error([part.error for part in parts], terms - total))

    def _log_hazard(self, times: Times) -> Estimate:
        """The parts' hazards, weighted by their shares of the survivors; nothing cancels."""
        tails = self._tails_of_parts(times)
        hazards = [part._log_hazard(self._for_parts(times)) for part in self._parts]
        log_sfs = np.array([part.log_sf for part in tails])
        survivors = self._log_shares + (log_sfs - log_sfs.max(axis=0))
        survivors -= log_sum(survivors)
        terms = np.where(survivors > -math.inf, survivors + [h.value for h in hazards], -math.inf)
        total = log_sum(terms)
        # Where every sf underflows even as a log, the part with the least hazard is the last left.
        total = np.where(np.isnan(survivors[0]), np.min([h.value for h in hazards], axis=0), total)
        errors = [h.error for h in hazards] + [part.log_tail_error(True) for part in tails]
        shares = np.concatenate([terms - total, np.maximum(terms - total, survivors)])
        return Estimate(total, weighted_error(errors, shares))

    def _raw_moment(self, order: int) -> float:
        if self._is_defective():
            return math.inf
        return float(self._shares @ [part.moment(order) for part in self._parts])

    def var(self) -> float:
        mean = self.mean()
        if mean == math.inf:
            return math.inf
        offsets = [part.mean() - mean for part in self._parts]
        terms = [part.var() + x * x for part, x in zip(self._parts, offsets, strict=True)]
        return float(self._shares @ terms)

    def _draw(self, generator: np.random.Generator, count: int) -> Floats:
        choices = np.searchsorted(np.cumsum(self._shares[:-1]), generator.random(count), "right")
        values = np.empty(count)
        for index, part in enumerate(self._parts):
            places = np.flatnonzero(choices == index)
            values[places] = part._draw(generator, places.size)
        return values
