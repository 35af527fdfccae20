"""The approximations of Smith (1982) for a bundle and for a chain of bundles.

Numbers in parentheses, and the symbols in comments, are the paper's. z is a load in standard
deviations from the limit strength. docs/bundle-approximations.md states the accuracy of each.
"""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple, Self

import numpy as np
import scipy
from numpy.typing import ArrayLike

from outlast._bundles.asymptotics import BARBOUR, asymptotics_of
from outlast._bundles.psi import MAX_HEIGHT, Psi
from outlast._core.distribution import Distribution
from outlast._lib import arguments as check
from outlast._lib.arrays import Floats
from outlast._lib.quadrature import gauss_legendre

NORMAL_METHODS = ("normal", "shifted-normal")
BUNDLE_METHODS = (*NORMAL_METHODS, "convolved", "lower-tail", "corrected-lower-tail")
CHAIN_METHODS = ("gumbel", "adjusted-gumbel", "corrected-gumbel")
# These keep the paper's misprinted sign, which errs on the unsafe side, so reports leave them out.
MISPRINTED_METHODS = ("lower-tail", "adjusted-gumbel")
_MEAN_EXCESS = BARBOUR / math.cbrt(2)  # of the distribution psi^2
_MAX_EXCESS = 32.0  # the rule's panels grow with it, and the formulas are useless long before
_MAX_Z = 1e90  # its cube is finite
_LOADS_PER_BLOCK = 1024  # bounds the memory, since each load takes a row of the rule's nodes
_SEARCH_STEP = 0.5  # in standard deviations; short enough to see where the formula turns back


class _Scaling(NamedTuple):
    """The strength is near center + std * (Z + excess * W): Z is normal and W follows psi^2."""

    center: float
    std: float
    excess: float  # n^(-1/6) K9 / sigma*
    skew: float  # the factor of z^3 in the log of the lower tail: -n^(-1/2) lambda1

    @classmethod
    def of(cls, strength: Distribution, fibers: int, method: str) -> Self:
        limit, root = asymptotics_of(strength), math.sqrt(fibers)
        broken = limit.broken_fraction
        # sqrt(t* (1 - t*)), in a form that holds where t* rounds to 1.
        binomial_std = broken * limit.strength / limit.spread
        # A weak bundle has too many breaks: the upper binomial tail, where Smith takes the lower.
        sign = 1 if method in MISPRINTED_METHODS else -1
        excess = limit.shift / _MEAN_EXCESS / limit.spread / math.cbrt(root)
        skew = sign * (1 - 2 * broken) / (6 * binomial_std * root)
        return cls(limit.strength, limit.spread / root, excess, skew)


class _Rule(NamedTuple):
    """A quadrature rule over the values of W from 0 to MAX_HEIGHT, which is the last height."""

    heights: Floats
    log_weights: Floats
    psi: Psi
    log_driftless_psi: Floats  # at a = 0


def bundle_cdf(strength: Distribution, fibers: int, x: ArrayLike, method: str) -> Any:
    method, loads = check.one_of("method", method, BUNDLE_METHODS), check.real_array("x", x)
    scaling = _Scaling.of(strength, fibers, method)

    def formula(z: Floats) -> Floats:
        if method == "convolved":
            return np.exp(_log_convolved(z, scaling.excess, tilted=False))
        if method.endswith("lower-tail"):
            return np.exp(_log_lower_tail(z, scaling))
        return scipy.special.ndtr(z - _normal_mean(scaling, method))

    return _at_loads(formula, loads, scaling)


def chain_cdf(strength: Distribution, fibers: int, links: int, x: ArrayLike, method: str) -> Any:
    method, loads = check.one_of("method", method, CHAIN_METHODS), check.real_array("x", x)
    scaling = _Scaling.of(strength, fibers, method)
    location, rate = _gumbel(scaling, links, method)
    return _at_loads(lambda z: -np.expm1(-np.exp(rate * (z - location))), loads, scaling)


def normal_quantiles(strength: Distribution, fibers: int, risks: Floats, method: str) -> Floats:
    """The inverse of `bundle_cdf`, for `NORMAL_METHODS`."""
    scaling = _Scaling.of(strength, fibers, method)
    z: Floats = scipy.special.ndtri(risks) + _normal_mean(scaling, method)
    return scaling.center + scaling.std * z


def chain_quantiles(
    strength: Distribution, fibers: int, links: int, risks: Floats, method: str
) -> Floats:
    """The inverse of `chain_cdf`."""
    scaling = _Scaling.of(strength, fibers, method)
    location, rate = _gumbel(scaling, links, method)
    return scaling.center + scaling.std * (location + np.log(-np.log1p(-risks)) / rate)


def _normal_mean(scaling: _Scaling, method: str) -> float:
    return 0.0 if method == "normal" else scaling.excess * _MEAN_EXCESS


def _gumbel(scaling: _Scaling, links: int, method: str) -> tuple[float, float]:
    """The location and the inverse scale of Theorem 6.1 or (8.1), in standard deviations."""
    if links < 2:
        raise ValueError(
            f"method {method!r} needs 2 links or more, got {links}; the exact route still works"
        )
    log_links = math.log(links)
    rate = math.sqrt(2 * log_links)
    if method == "gumbel":
        return math.log(4 * math.pi * log_links) / (2 * rate) - rate, rate
    return _adjusted_location(scaling, log_links, method), rate


def _at_loads(formula: Callable[[Floats], Floats], loads: Floats, scaling: _Scaling) -> Any:
    values = np.full(loads.size, math.nan)
    with np.errstate(all="ignore"):
        z = np.clip((loads.ravel() - scaling.center) / scaling.std, -_MAX_Z, _MAX_Z)
        known = np.flatnonzero(~np.isnan(z))
        for start in range(0, known.size, _LOADS_PER_BLOCK):
            block = known[start : start + _LOADS_PER_BLOCK]
            values[block] = formula(z[block])
    return values.reshape(loads.shape) if loads.ndim else float(values[0])


def _log_lower_tail(z: Floats, scaling: _Scaling) -> Floats:
    """Theorem 7.1."""
    return scaling.skew * z**3 + _log_convolved(z, scaling.excess, tilted=True)


def _log_convolved(z: Floats, excess: float, *, tilted: bool) -> Floats:
    """The integral of (3.19), or that of Theorem 7.1, whose a_n comes down to -excess * z."""
    if excess > _MAX_EXCESS:
        raise ValueError(
            "this approximation needs more fibres: its correction to the mean is "
            f"{excess * _MEAN_EXCESS:.3g} standard deviations; the exact route still works"
        )
    # A panel spans at most four standard deviations of the normal factor.
    rule = _rule(12 * 2 ** max(math.ceil(math.log2(excess / 4)), 0))
    logs = np.zeros(z.size)
    below_one = z < excess * MAX_HEIGHT + 9  # nine standard deviations on, it rounds to 1
    z = z[below_one]
    log_other_psi = rule.psi.log(-excess * z) if tilted else rule.log_driftless_psi
    gaps = z[:, None] - excess * rule.heights[:-1]
    log_density = math.log(excess / math.sqrt(2 * math.pi)) - gaps * gaps / 2
    # Past MAX_HEIGHT, either both psi have reached 1 or the integrand no longer counts.
    log_rest = scipy.special.log_ndtr(z - excess * MAX_HEIGHT)
    log_masses = np.column_stack([rule.log_weights + log_density, log_rest])
    terms = log_masses + rule.log_driftless_psi + log_other_psi
    logs[below_one] = np.minimum(np.logaddexp.reduce(terms, axis=1), 0)
    return logs


@lru_cache
def _rule(panels: int) -> _Rule:
    even = np.linspace(0, MAX_HEIGHT, panels + 1)
    # Far in the tails the integrand crowds against 0, so the first panel is halved repeatedly.
    edges = np.concatenate([[0], even[1] * 2.0 ** np.arange(-5, 0), even[1:]])
    nodes, weights = gauss_legendre(14).on_panels(edges[:-1], np.diff(edges))
    heights = np.append(nodes, MAX_HEIGHT)
    psi = Psi(heights)
    return _Rule(heights, np.log(weights).ravel(), psi, psi.log(np.zeros(1)))


def _adjusted_location(scaling: _Scaling, log_links: float, method: str) -> float:
    """The root of (8.1) nearest the center; the formula may turn back further out."""

    def residual(z: Floats) -> Floats:
        with np.errstate(all="ignore"):
            return _log_lower_tail(z, scaling) + log_links

    near = np.zeros(1)
    at_near = residual(near)[0]
    sign = math.copysign(1, at_near)
    while sign * (at_far := residual(far := near - sign * _SEARCH_STEP)[0]) > 0:
        if not abs(at_far) < abs(at_near):
            raise ValueError(
                f"method {method!r} needs more fibres: the lower-tail formula turns back "
                "before it reaches 1 / links; the exact route still works"
            )
        near, at_near = far, at_far
    z = np.linspace(near[0], far[0], 17)
    for _ in range(13):  # each round gains four bits
        crossed = 1 + int(np.count_nonzero(sign * residual(z[1:-1]) > 0))
        z = np.linspace(z[crossed - 1], z[crossed], 17)
    return float(z[8])
