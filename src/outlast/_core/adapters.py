"""Turns other libraries' models into distributions."""

import math
import sys
from collections.abc import Callable
from typing import Any, TypeAlias

from outlast._core.distribution import Distribution
from outlast._families.gamma import Gamma
from outlast._families.lognormal import Lognormal
from outlast._families.weibull import Exponential, Weibull
from outlast._interop.foreign import FrozenScipy, split_parameters
from outlast._lib import arguments as check

# Other libraries' models share no base class, so `as_distribution` checks them at run time.
DistributionLike: TypeAlias = Distribution | object

# `outlast._libraries` fills this. Its converters build compositions, which import this module.
CONVERTERS: list[Callable[[str, Any], Distribution | None]] = []


class HoldsDistribution:
    """A result that stands for its `distribution` wherever one is accepted."""

    distribution: Distribution


def as_distribution(obj: DistributionLike) -> Distribution:
    """The `Distribution` for another library's model; one of ours as it is.

    It takes continuous SciPy distributions, frozen or new style, and the parametric models of
    lifelines, reliability, surpyval and relife.

    A distribution with a negligible mass below zero (a normal five or more deviations above it) is
    conditioned on being positive. One with more is refused.
    """
    return as_named_distribution("obj", obj)


def as_named_distribution(name: str, obj: Any) -> Distribution:
    if isinstance(obj, Distribution):
        return obj
    if isinstance(obj, HoldsDistribution):
        return obj.distribution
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
    for convert in CONVERTERS:
        if (distribution := convert(name, obj)) is not None:
            return distribution
    allowed = "a distribution, such as Weibull(2, 1000), Fixed(5) or a frozen SciPy distribution"
    raise TypeError(check.refusal(name, allowed, obj))


def as_distributions(name: str, items: object) -> tuple[Distribution, ...]:
    return tuple(
        as_named_distribution(f"{name}[{i}]", item)
        for i, item in enumerate(check.sequence(name, items, "a list of distributions"))
    )


def refuse_irregular(name: str, distribution: Distribution) -> None:
    """For the models that work on a distribution's curves."""
    if distribution._is_defective():
        flaw = "may never fail: it has mass at infinity"
    elif periods := distribution._periods():
        flaw = f"has a jump or a kink in every period of {periods[0]:g}"
    else:
        return
    raise ValueError(
        f"{name} must be sure to fail and have no fixed period, got {distribution._brief()}, which {flaw}; "
        "only Mixture, Series, WeakestLink and HotStandby take such a distribution"
    )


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
