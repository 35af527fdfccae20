"""Our distribution for a family and its parameters, in one convention for all the libraries."""

import math
from typing import Any

from outlast._compose.mixture import Mixture
from outlast._core.adapters import as_named_distribution
from outlast._core.distribution import Distribution
from outlast._families.fixed import Fixed, Never
from outlast._families.lognormal import Lognormal


class NotCarriedOverError(ValueError):
    """The model is of a kind that has no counterpart here."""


def scipy_distribution(
    family: str, *shapes: Any, scale: Any = 1.0, shift: Any = 0.0
) -> Distribution:
    """By SciPy's name for the family. One that we have becomes our own."""
    from scipy import stats  # every one of the libraries has loaded it

    frozen = getattr(stats, family)(*map(float, shapes), loc=float(shift), scale=float(scale))
    return as_named_distribution("the model", frozen)


def lognormal(mu: Any, sigma: Any, shift: Any = 0.0) -> Distribution:
    if shift >= 0:
        return Lognormal(float(mu), float(sigma), shift=float(shift))
    return scipy_distribution("lognorm", sigma, scale=math.exp(mu), shift=shift)


def generalized_gamma(mu: Any, sigma: Any, skew: Any, shift: Any = 0.0) -> Distribution:
    """In the form of Prentice (1974)."""
    if skew == 0:
        return lognormal(mu, sigma, shift)
    log_scale = mu + 2 * sigma / skew * math.log(abs(skew))
    if abs(log_scale) > 600:
        raise NotCarriedOverError("it is too close to a lognormal distribution; fit that instead")
    shapes = skew**-2, skew / sigma
    return scipy_distribution("gengamma", *shapes, scale=math.exp(log_scale), shift=shift)


def with_extremes(distribution: Distribution, dead: Any, mortal: Any) -> Distribution:
    """A share `dead` fails at once, and a share `mortal`, which includes those, ever fails."""
    shares = (Fixed(0), dead), (distribution, mortal - dead), (Never(), 1 - mortal)
    parts, weights = zip(*((part, float(share)) for part, share in shares if share), strict=True)
    return parts[0] if len(parts) == 1 else Mixture(parts, weights)
