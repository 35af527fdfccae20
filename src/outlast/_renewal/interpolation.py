"""Evaluates a costly, mostly smooth function at many points through a few."""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import chebyshev

from outlast._lib.arrays import Floats

_NODES = -np.cos(np.linspace(0, np.pi, 17))
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(_NODES, 16))
_FEW = 30
_WIDEST = 2.2

# For each point a row of values, and a row of their absolute errors.
Rows = tuple[Floats, Floats]


def through_few(
    exact: Callable[[Floats], Rows],
    points: Floats,
    places: Floats,
    point_at: Callable[[Floats], Floats],
    tolerance: float,
) -> Rows:
    """`exact(points)`, for values of 0 or more that are smooth in the points' rising `places`."""
    width = places[-1] - places[0]
    if points.size <= _FEW or width < 1e-9:
        return exact(points)
    if width <= _WIDEST:
        values, errors = exact(point_at(places[0] + width * (1 + _NODES) / 2))
        is_zero = (values == 0).all(axis=0)
        scale = np.where(is_zero, 1.0, values[8])
        series = _TO_SERIES @ np.where(is_zero, 0.0, np.log(values / scale))
        inherited = np.where(is_zero, 0.0, (errors / values).max(axis=0))
        if (np.abs(series[-2:]).sum(axis=0) <= tolerance + inherited).all():
            powers = chebyshev.chebvander(2 * (places - places[0]) / width - 1, 16)
            fitted = values[8] * np.exp(powers @ series)
            return fitted, fitted * inherited
    cut = np.searchsorted(places, places[-1] - min(width / 2, _WIDEST))
    halves = [
        through_few(exact, points[part], places[part], point_at, tolerance)
        for part in (slice(cut), slice(cut, None))
    ]
    return np.concatenate([half[0] for half in halves]), np.concatenate(
        [half[1] for half in halves]
    )
