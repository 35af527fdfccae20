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
    """The load per fibre under which the weakest of several bundles in series fails.

    The bundles are alike and independent, and each carries the whole load. The chain is a
    `Distribution` with ``sf(x) = Bundle(strength, fibers).sf(x) ** links``, computed so that small
    risks keep their digits.

    Parameters
    ----------
    strength : Distribution
        The strength of one fibre over the length of one bundle, as for `Bundle`.
    fibers : int
        The number of fibres in each bundle, 1 or more.
    links : int
        The number of bundles, 1 or more.

    Attributes
    ----------
    strength : Distribution
    fibers, links : int

    Raises
    ------
    LimitError
        As for `Bundle`.

    Notes
    -----
    `rvs` simulates up to 1,000 links one by one, and inverts the exact cdf for more.

    References
    ----------
    R. L. Smith (1982), "The asymptotic distribution of the strength of a series-parallel
    system with equal load-sharing", The Annals of Probability 10, 137-171.

    Examples
    --------
    >>> import outlast as ol
    >>> cable = ol.BundleChain(ol.Weibull(shape=5, scale=1), fibers=40, links=100)
    >>> print(f"{cable.cdf(0.5):.3g} {cable.median():.4f}")
    0.0743 0.5262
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
        """Approximate the probability of failure by a Gumbel distribution, after Smith.

        The formula is ``1 - exp(-exp((x - location) / scale))``, with the scale
        ``spread / sqrt(2 * fibers * log(links))`` and the `spread` of `BundleAsymptotics`.

        Parameters
        ----------
        x : float or array_like
            Loads per fibre.
        method : str
            - "gumbel": the location comes from a bundle's normal limit (Theorem 6.1).
            - "corrected-gumbel": it is the load at which a bundle's "corrected-lower-tail" formula
              gives ``1 / links`` (8.1).
            - "adjusted-gumbel": the same with the sign that the paper misprints, which errs on the
              unsafe side.

        Returns
        -------
        float or ndarray
            The formula's value in the shape of `x`.

        Raises
        ------
        ValueError
            If an assumption of `Bundle.asymptotics` fails, the chain has one link, or its bundles
            have too few fibres for the method.

        References
        ----------
        R. L. Smith (1982), "The asymptotic distribution of the strength of a series-parallel
        system with equal load-sharing", The Annals of Probability 10, 137-171.

        Examples
        --------
        >>> import outlast as ol
        >>> cable = ol.BundleChain(ol.Weibull(5, 1), fibers=40, links=100)
        >>> print(f"{cable.approx_cdf(0.5, 'corrected-gumbel'):.3f} {cable.cdf(0.5):.3f}")
        0.124 0.074
        """
        return approximations.chain_cdf(self.strength, self.fibers, self.links, x, method)

    def _arguments(self) -> dict[str, Any]:
        return {"strength": self.strength, "fibers": self.fibers, "links": self.links}

    def _check_draws(self, count: int) -> None:
        if self.links <= MAX_SIMULATED_LINKS:
            self._parts[0]._check_draws(count * self.links)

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
