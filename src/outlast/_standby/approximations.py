"""Kroese & Kallenberg's (1989) normal approximations to the life of a system."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from outlast._lib import arguments as check
from outlast._renewal.approximations import NEED_SKEWNESS, Moments, normal_cdf, standardized

METHODS = ("normal", "shifted-normal", "skew-corrected", "edgeworth")


def system_cdf(t: ArrayLike, life: Moments, operating: int, spares: int, method: str) -> Any:
    """Their (2.4), (2.7), (2.9) and (2.10), in the order of METHODS."""
    root = math.sqrt(spares + 1)
    with np.errstate(all="ignore"):
        excess = check.real_array("t", t) * operating - (spares + 1.0) * life.mean
        y = standardized(excess, root * life.std)
        shift = (operating - 1) / 2 * (life.std / life.mean - life.mean / life.std) / root
        correction = shift + (1 - y * y) * life.skewness / 6 / root
        if method == "edgeworth":
            return normal_cdf(y, correction)
        if method != "normal":
            y = y + (shift if method == "shifted-normal" else correction)
        return normal_cdf(y)


def standby_cdf_from_moments(
    t: ArrayLike,
    *,
    mean: float,
    var: float,
    third_central: float | None = None,
    operating: int,
    spares: int,
    method: str,
) -> Any:
    """`ColdStandby.approx_cdf`, for a life of which only the moments are known.

    "skew-corrected" and "edgeworth" need `third_central`, the mean of (life - mean) ** 3.
    """
    method = check.one_of("method", method, METHODS)
    mean, var = check.positive("mean", mean), check.positive("var", var)
    if third_central is None and method in NEED_SKEWNESS:
        raise ValueError(f"method {method!r} needs third_central; without it, use 'shifted-normal'")
    third = check.finite("third_central", third_central) if method in NEED_SKEWNESS else 0.0
    life = Moments(mean, math.sqrt(var), third / var / math.sqrt(var))
    operating, spares = check.whole("operating", operating, 1), check.whole("spares", spares, 0)
    return system_cdf(t, life, operating, spares, method)
