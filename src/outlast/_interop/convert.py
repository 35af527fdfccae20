"""Chooses the converter for another library's model, without importing that library."""

import math
import sys
from typing import Any

from outlast._core.distribution import Distribution
from outlast._families import Exponential, Gamma, Lognormal, Weibull
from outlast._interop import models, scipy_variables
from outlast._interop.foreign import FrozenScipy, split_parameters
from outlast._lib import arguments as check


def from_foreign(name: str, obj: Any) -> Distribution:
    # Whoever holds a SciPy distribution has imported this; for the rest it is slow to load.
    stats = sys.modules.get("scipy.stats")
    if stats is not None:
        family = getattr(obj, "dist", obj)
        if isinstance(family, stats.rv_discrete):
            raise ValueError(
                f"{name} is a discrete distribution, which is not supported; use a continuous "
                "distribution, or Fixed for a time that is known exactly"
            )
        if isinstance(family, stats.rv_continuous):
            if family is obj and family.numargs:
                raise TypeError(
                    f"{name} must be a frozen SciPy distribution: call scipy.stats.{family.name} "
                    f"with its parameters ({family.shapes})"
                )
            frozen = obj() if family is obj else obj
            return _native(stats, name, frozen) or FrozenScipy(frozen, name)
    if found := scipy_variables.convert(name, obj) or models.convert(name, obj):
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
