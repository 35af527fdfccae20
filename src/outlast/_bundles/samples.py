"""The samples of a bundle's log-odds to which its curves are fitted."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.polynomial import chebyshev

from outlast._kernels.curves.samplers import FunctionSampler
from outlast._lib.arrays import EPSILON, NO_POINTS, Floats
from outlast._numerics.axis import Axis, AxisTimes, Times
from outlast._numerics.precision import Estimate, Precision
from outlast._numerics.segment import Segment

Walk: TypeAlias = Callable[[Times], tuple[Floats, Floats]]  # log-odds and their errors
Sample: TypeAlias = Callable[[Floats], tuple[Floats, Floats]]  # the same, of coordinates

_DEGREES = (8, 16, 32)  # each one's nodes include those of the one before


def by_walks(walk: Walk, axis: Axis, precision: Precision) -> Sample:
    def sample(u: Floats) -> tuple[Floats, Floats]:
        log_odds, errors = walk(AxisTimes.at(axis, u, precision))
        return np.where(errors < math.inf, log_odds, log_odds * math.inf), errors

    return sample


@dataclass(frozen=True)
class _PolynomialSegment(Segment):
    """Next to an atom a curve is too flat to show its slope, which the polynomial still has."""

    slope_terms: Floats
    slope_error: float

    def log_rate(self, u: Floats) -> Estimate:
        slope = np.maximum(chebyshev.chebval(np.tanh(u / 2), self.slope_terms), 0)
        return Estimate(np.log(2 * slope) - math.log(self.axis.unit), self.slope_error / slope)


def polynomial_segment(walk: Walk, axis: Axis, precision: Precision) -> Segment | None:
    """The curve of one polynomial in the load over a bounded axis, if one fits.

    The axis stretches both ends without limit, so its curve takes hundreds of samples, even of
    log-odds that are all but straight in the load.
    """
    last = math.nextafter(axis.end, 0)
    x, found = np.empty(0), np.empty((2, 0))
    for degree in _DEGREES:
        nodes = chebyshev.chebpts2(degree + 1)[slice(1, None, 2) if x.size else slice(None)]
        loads = np.minimum(axis.origin + axis.unit * (1 + nodes) / 2, last)
        x = np.append(x, 2 * (loads - axis.origin) / axis.unit - 1)  # of the rounded loads
        found = np.hstack([found, walk(Times(loads, precision))])
        log_odds, errors = found
        if not np.isfinite(found).all() or np.unique(x).size < x.size:
            return None
        terms = np.linalg.solve(chebyshev.chebvander(x, degree), log_odds - log_odds[0])
        allowed = precision.tolerance * max(np.abs(log_odds).min(), 1) / 4 + errors.min()
        if np.abs(terms[-2:]).max() <= allowed:
            break
    else:
        return None
    orders, error = np.arange(terms.size), errors.max()

    def sample(u: Floats) -> tuple[Floats, Floats]:
        angles = 2 * np.arctan(np.exp(-u / 2))  # whose cosines are the places in [-1, 1]
        return log_odds[0] + np.cos(np.outer(angles, orders)) @ terms, np.full(u.size, error)

    curve = Segment.sampling(FunctionSampler(sample), axis, precision, NO_POINTS).curve
    noise = np.abs(terms[-2:]).max() + error + EPSILON * np.abs(log_odds).max()
    # By Markov's inequality, the error of a polynomial's slope is at most degree^2 times its own.
    slope_terms = np.asarray(chebyshev.chebder(terms), float)
    return _PolynomialSegment(axis, curve, precision, slope_terms, noise * degree**2)
