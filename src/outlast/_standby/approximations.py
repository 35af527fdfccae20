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

    Let the life have the mean m, the standard deviation s and the skewness g. With k positions and
    n = spares + 1, and with Phi and phi the normal cdf and density::

        y = (k t - n m) / (s sqrt(n))
        a = (k - 1) (s / m - m / s) / (2 sqrt(n))
        b = (1 - y**2) g / (6 sqrt(n))

        normal          Phi(y)            skew-corrected  Phi(y + a + b)
        shifted-normal  Phi(y + a)        edgeworth       Phi(y) + phi(y) (a + b)

    Parameters
    ----------
    t : float or array_like
        The times.
    mean, var : float
        The mean and the variance of a unit's life.
    third_central : float, optional
        The mean of (life - mean)**3, which "skew-corrected" and "edgeworth" need.
    operating : int
        The number of units in service.
    spares : int
        The number of units in the store.
    method : {"normal", "shifted-normal", "skew-corrected", "edgeworth"}
        Kroese & Kallenberg's formula (2.4), (2.7), (2.9) or (2.10).

    Returns
    -------
    float or ndarray
        The approximate probability of failure by t, which is not clipped to [0, 1].

    References
    ----------
    D. P. Kroese and W. C. M. Kallenberg (1989), "Approximations to the lifetime distribution of
    k-out-of-n systems with cold standby", Mathematics of Operations Research 14, 485-501.

    Examples
    --------
    >>> import outlast as ol
    >>> risk = ol.standby_cdf_from_moments(
    ...     24, mean=2.98, var=1.17, operating=2, spares=18, method="shifted-normal"
    ... )
    >>> round(risk, 4)
    0.0177
    """
    method = check.one_of("method", method, METHODS)
    mean, var = check.positive("mean", mean), check.positive("var", var)
    if third_central is None and method in NEED_SKEWNESS:
        raise ValueError(f"method {method!r} needs third_central; without it, use 'shifted-normal'")
    third = check.finite("third_central", third_central) if method in NEED_SKEWNESS else 0.0
    life = Moments(mean, math.sqrt(var), third / var / math.sqrt(var))
    operating, spares = check.whole("operating", operating, 1), check.whole("spares", spares, 0)
    return system_cdf(t, life, operating, spares, method)
