"""The normal approximations of Kroese & Kallenberg (1989), by their formula numbers."""

import math
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from outlast._lib import arguments as check
from outlast._lib.arrays import Floats
from outlast._renewal.positions import Positions

SYSTEM_METHODS = ("normal", "shifted-normal", "skew-corrected", "edgeworth")
COUNT_METHODS = ("normal", "edgeworth")
_NEED_SKEW = ("skew-corrected", "edgeworth")


class Moments(NamedTuple):
    mean: float
    std: float
    skewness: float

    @classmethod
    def of(cls, positions: Positions, method: str) -> Self:
        """Unlike lives are covered if the moments that the method uses agree (Remark 7.1)."""
        if any(group.age for group in positions.groups):
            raise not_covered(method, "aged units")
        orders = ["mean", "variance"] + ["third moment"] * (method in _NEED_SKEW)
        found = []
        for life in positions.lives:
            moments = [life.mean(), life.std()]
            if method in _NEED_SKEW and 0 < moments[1] < math.inf:
                moments.append(life._skewness())
            for name, value in zip(orders, moments, strict=False):
                if value == math.inf:
                    raise ValueError(
                        f"method {method!r} needs a finite {name}, and that of {life._brief()} "
                        "is infinite; the exact route does not need it"
                    )
            if moments[1] == 0:
                raise not_covered(method, "a Fixed life")
            found.append(cls(*[*moments, 0.0][:3]))
        if not np.allclose(found, found[0], rtol=1e-8, atol=[0, 0, 1e-8]):
            raise not_covered(method, "positions whose lives have different moments")
        return found[0]


def not_covered(method: str, what: str) -> ValueError:
    return ValueError(f"method {method!r} does not cover {what}; use the exact route")


def _normal_density(x: Floats) -> Floats:
    return np.exp(-x * x / 2) / math.sqrt(2 * math.pi)


def _shaped(values: Floats) -> Any:
    return values if values.ndim else float(values)


def system_cdf(t: ArrayLike, life: Moments, operating: int, spares: int, method: str) -> Any:
    root = math.sqrt(spares + 1)
    with np.errstate(all="ignore"):
        y = (check.real_array("t", t) * operating - (spares + 1.0) * life.mean) / (root * life.std)
        y = np.clip(y, -1e100, 1e100)
        shift = (operating - 1) / 2 * (life.std / life.mean - life.mean / life.std) / root
        correction = shift + (1 - y * y) * life.skewness / 6 / root
        if method == "edgeworth":
            return _shaped(special.ndtr(y) + _normal_density(y) * correction)
        if method != "normal":
            y = y + (shift if method == "shifted-normal" else correction)
        return _shaped(special.ndtr(y))


def count_cdf(count: ArrayLike, t: ArrayLike, life: Moments, positions: int, method: str) -> Any:
    """Theorem 4.1, which for one position is Theorem 3.1. Time is counted in mean lives."""
    counts, times = check.real_array("count", count), check.real_array("t", t)
    if (times <= 0).any() or np.isinf(times).any():
        raise ValueError(check.refusal("t", "finite and above 0", t))
    variation = life.std / life.mean
    with np.errstate(all="ignore"):
        expected = positions * times / life.mean
        x = np.clip((counts - expected) / (variation * np.sqrt(expected)), -1e100, 1e100)
        if method == "normal":
            return _shaped(special.ndtr(x))
        a, c, d = 1 / variation, life.skewness / 6, variation / 2
        to_next = np.where(np.isinf(counts), 0.0, np.floor(counts) + 1 - counts)
        bracket = (c - d) * (x * x - 1) + (a / 2 - d) * positions + a * (to_next - 0.5)
        return _shaped(special.ndtr(x) + _normal_density(x) * bracket / np.sqrt(expected))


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
    method = check.one_of("method", method, SYSTEM_METHODS)
    mean, var = check.positive("mean", mean), check.positive("var", var)
    if third_central is None and method in _NEED_SKEW:
        raise ValueError(f"method {method!r} needs third_central; without it, use 'shifted-normal'")
    third = check.finite("third_central", third_central) if method in _NEED_SKEW else 0.0
    life = Moments(mean, math.sqrt(var), third / var / math.sqrt(var))
    operating, spares = check.whole("operating", operating, 1), check.whole("spares", spares, 0)
    return system_cdf(t, life, operating, spares, method)
