"""Evaluates a costly, mostly smooth function at many points, by interpolating through a few."""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import chebyshev

from outlast._kernels.renewal.age_range import MAX_EXACT, MAX_WIDTH, MIN_WIDTH, split_index
from outlast._lib.arrays import Floats

_DEGREE = 16
_NODES = -np.cos(np.linspace(0, np.pi, _DEGREE + 1))
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(_NODES, _DEGREE))

# For each point a row of values, and a row of their absolute errors.
Rows = tuple[Floats, Floats]


def interpolated(
    exact: Callable[[Floats], Rows],
    points: Floats,
    u: Floats,
    point_at: Callable[[Floats], Floats],
    tolerance: float,
) -> Rows:
    """`exact(points)`, for values of 0 or more whose logs are smooth in the rising coordinates u.

    `point_at` is the inverse of the coordinate. The points are split, as the kernels split
    ages, until the last two terms of a Chebyshev series are within the relative `tolerance`.
    """
    if points.size <= MAX_EXACT or (width := u[-1] - u[0]) <= MIN_WIDTH:
        return exact(points)
    if width <= MAX_WIDTH:
        values, errors = exact(point_at(u[0] + width * (1 + _NODES) / 2))
        is_zero, middle = (values == 0).all(axis=0), values[_DEGREE // 2]
        series = _TO_SERIES @ np.where(is_zero, 0.0, np.log(values / middle))
        inherited = np.where(is_zero, 0.0, (errors / values).max(axis=0))
        if (np.abs(series[-2:]).sum(axis=0) <= tolerance + inherited).all():
            polynomials = chebyshev.chebvander(2 * (u - u[0]) / width - 1, _DEGREE)
            fitted = middle * np.exp(polynomials @ series)
            return fitted, fitted * inherited
    cut = split_index(u)
    parts = slice(cut), slice(cut, None)
    return joined([interpolated(exact, points[i], u[i], point_at, tolerance) for i in parts])


def joined(parts: list[Rows]) -> Rows:
    values, errors = map(np.concatenate, zip(*parts, strict=True))
    return values, errors
