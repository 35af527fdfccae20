"""Chooses the converter for another library's model, without importing that library."""

import math
import sys
from typing import Any

from outlast._core.distribution import Distribution
from outlast._families import Exponential, Gamma, Lognormal, Weibull
from outlast._interop import discrete, empirical, models, scipy_variables
from outlast._interop.foreign import FrozenScipy, split_parameters
from outlast._lib import arguments as check


def from_foreign(name: str, obj: Any) -> Distribution:
    # Whoever holds a SciPy distribution has imported this; for the rest it is slow to load.
    stats = sys.modules.get("scipy.stats")
    if stats is not None:
        family = getattr(obj, "dist", obj)
        if isinstance(family, stats.rv_continuous | stats.rv_discrete):
            if family is obj and family.numargs:
                raise TypeError(
                    f"{name} must be a frozen SciPy distribution: call scipy.stats.{family.name} "
                    f"with its parameters ({family.shapes})"
                )
            frozen = obj() if family is obj else obj
            if isinstance(family, stats.rv_discrete):
                return discrete.from_frozen(stats, name, frozen)
            return _native(stats, name, frozen) or FrozenScipy(frozen, name)
    for convert in scipy_variables.convert, empirical.convert, models.convert:
        if found := convert(name, obj):
            return found
    allowed = "a distribution, such as Weibull(2, 1000), Fixed(5) or a frozen SciPy distribution"
    raise TypeError(check.refusal(name, allowed, obj))


def _native(stats: Any, name: str, frozen: Any) -> Distribution | None:
    """Our own family for the same distribution, which is exact at any depth."""
    shapes, loc, scale = split_parameters(name, frozen)
    family = type(frozen.dist)
    if loc < 0:
        return None
    if family is type(stats.expon):
        return Exponential(scale, shift=loc)
    if family is type(stats.weibull_min):
        return Weibull(shapes[0], scale, shift=loc)
    if family is type(stats.gamma) or family is type(stats.erlang):
        return Gamma(shapes[0], scale, shift=loc)
    if family is type(stats.lognorm):
        return Lognormal(math.log(scale), shapes[0], shift=loc)
    return None
