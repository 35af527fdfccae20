"""Kroese & Kallenberg's (1989) approximations to the counts, and the moments that they take."""

import math
from typing import Any, NamedTuple, Self

import numpy as np
import scipy
from numpy.typing import ArrayLike

from outlast._core.moments import moment_by_quadrature
from outlast._lib import arguments as check
from outlast._lib.arrays import Floats
from outlast._renewal.positions import Positions

METHODS = ("normal", "edgeworth")
NEED_SKEWNESS = ("skew-corrected", "edgeworth")
_MAX_DEVIATIONS = 1e100  # so that the square stays finite, and its product with the density is 0
_SAME_MOMENTS = 1e-8  # ten times the promised error of a moment


class Moments(NamedTuple):
    mean: float
    std: float
    skewness: float

    @classmethod
    def of(cls, positions: Positions, method: str) -> Self:
        """Unlike lives are covered if the moments that the method uses agree (Remark 7.1)."""
        if any(group.age for group in positions.groups):
            raise not_covered(method, "aged units")
        if not positions.has_like_spares:
            raise not_covered(method, "spares unlike the first units")
        found = []
        for life in positions.lives:
            mean, std, skewness = life.mean(), life.std(), 0.0
            if method in NEED_SKEWNESS and 0 < std < math.inf:
                skewness = moment_by_quadrature(life, 3, center=mean, pivot=mean, unit=std)
            for name, value in ("mean", mean), ("variance", std), ("third moment", skewness):
                if value == math.inf:
                    raise ValueError(
                        f"method {method!r} needs a finite {name}, and that of {life._brief()} "
                        "is infinite; the exact route does not need it"
                    )
            if std == 0:
                raise not_covered(method, "a Fixed life")
            found.append(cls(mean, std, skewness))
        if not np.allclose(found, found[0], rtol=_SAME_MOMENTS, atol=[0, 0, _SAME_MOMENTS]):
            raise not_covered(method, "positions whose lives have different moments")
        return found[0]


def not_covered(method: str, what: str) -> ValueError:
    return ValueError(f"method {method!r} does not cover {what}; use the exact route")


def standardized(excess: Floats, std: float | Floats) -> Floats:
    return np.clip(excess / std, -_MAX_DEVIATIONS, _MAX_DEVIATIONS)


def normal_cdf(x: Floats, correction: Floats | None = None) -> Any:
    """Phi(x), plus phi(x) * correction as in an Edgeworth expansion. A scalar gives a float."""
    values = scipy.special.ndtr(x)
    if correction is not None:
        values = values + np.exp(-x * x / 2) / math.sqrt(2 * math.pi) * correction
    return values if values.ndim else float(values)


def count_cdf(count: ArrayLike, t: ArrayLike, life: Moments, positions: int, method: str) -> Any:
    """Theorem 4.1, which for one position is Theorem 3.1. Time is counted in mean lives."""
    counts, times = check.real_array("count", count), check.real_array("t", t)
    if (times <= 0).any() or np.isinf(times).any():
        raise ValueError(check.refusal("t", "finite and above 0", t))
    variation = life.std / life.mean
    with np.errstate(all="ignore"):
        expected = positions * times / life.mean
        x = standardized(counts - expected, variation * np.sqrt(expected))
        if method == "normal":
            return normal_cdf(x)
        a, c, d = 1 / variation, life.skewness / 6, variation / 2
        to_next = np.where(np.isinf(counts), 0.0, np.floor(counts) + 1 - counts)
        bracket = (c - d) * (x * x - 1) + (a / 2 - d) * positions + a * (to_next - 0.5)
        return normal_cdf(x, bracket / np.sqrt(expected))
