"""The strength of a chain of like bundles."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from outlast._bundles import approximations
from outlast._bundles.bundle import Bundle
from outlast._compose.weakest import LeastOfLike
from outlast._core.adapters import DistributionLike
from outlast._core.distribution import Distribution
from outlast._lib import arguments as check
from outlast._lib.arrays import Floats

MAX_SIMULATED_LINKS = 1000


class BundleChain(LeastOfLike):
    """The load per fibre under which the weakest of `links` bundles in series fails.

    `rvs` simulates up to 1,000 links one by one, and inverts the exact cdf for more.
    """

    _quantity = "load per fibre"
    strength: Distribution
    fibers: int
    links: int

    def __init__(self, strength: DistributionLike, fibers: int, links: int) -> None:
        bundle, links = Bundle(strength, fibers), check.whole("links", links, 1)
        self._define(bundle, links)
        self._set(strength=bundle.strength, fibers=bundle.fibers, links=links)

    def approx_cdf(self, x: ArrayLike, method: str) -> Any:
        """The value of Smith's "gumbel" limit (Theorem 6.1), or of "corrected-gumbel" (8.1).

        "adjusted-gumbel" is (8.1) with the sign that the paper misprints, and errs on the unsafe
        side.
        """
        return approximations.chain_cdf(self.strength, self.fibers, self.links, x, method)

    def _arguments(self) -> dict[str, Any]:
        return {"strength": self.strength, "fibers": self.fibers, "links": self.links}

    def _draws_per_chunk(self) -> int:
        if self.links > MAX_SIMULATED_LINKS:
            return super()._draws_per_chunk()
        return max(self._parts[0]._draws_per_chunk() // self.links, 1)

    def _draw(self, generator: np.random.Generator, count: int) -> Floats:
        if self.links > MAX_SIMULATED_LINKS:
            return super()._draw(generator, count)
        strengths = self._parts[0]._draw(generator, count * self.links)
        weakest: Floats = strengths.reshape(count, self.links).min(axis=1)
        return weakest
