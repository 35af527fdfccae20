"""A posterior as a smooth function of two independent standard normal variables, its scores.

The first score sets the shape, and the second the scale given that shape, each through its
quantile function (Rosenblatt's transformation). Quintic splines interpolate both.
"""

import math
from collections.abc import Callable

import numpy as np
import scipy

from outlast._lib.arrays import Floats
from outlast._numerics.interpolated_density import InterpolatedDensity

MAX_SCORE = 8.0  # beyond it lies a probability of 6e-16
SCALE_SCORES = np.linspace(-MAX_SCORE, MAX_SCORE, 129)
_SHAPE_SCORES = np.linspace(-MAX_SCORE, MAX_SCORE, 257)
_DEGREE = 5
_LOG_SHAPE_STEP, _MIN_SHAPES = 0.1, 16  # between the knots; a log scale then keeps about 8 digits
_OMITTED = 1e-8  # of a tail: the weight of the shapes that a sum leaves out
_SCORE_TOLERANCE, _MAX_STEPS = 1e-9, 100


def log_odds_of(scores: Floats) -> Floats:
    result: Floats = scipy.special.log_ndtr(scores) - scipy.special.log_ndtr(-scores)
    return result


class NormalScores:
    """`shapes` is the density of the log shape, or its known value.

    `quantiles` takes a log shape to the log scales at `SCALE_SCORES`.
    """

    def __init__(
        self, shapes: InterpolatedDensity | float, quantiles: Callable[[float], Floats]
    ) -> None:
        from scipy import interpolate  # slow to load

        if isinstance(shapes, InterpolatedDensity):
            self._log_shapes = shapes.quantile(log_odds_of(_SHAPE_SCORES))
            low, high = self._log_shapes[[0, -1]].tolist()
        else:
            low = high = shapes
            self._log_shapes = np.full(_SHAPE_SCORES.size, shapes)
        self._range, self.is_shape_known = (low, high), low == high
        self._shapes = interpolate.make_interp_spline(_SHAPE_SCORES, self._log_shapes, _DEGREE)
        self._places = np.linspace(
            0, 1, max(math.ceil((high - low) / _LOG_SHAPE_STEP), _MIN_SHAPES)
        )
        knots = (low + (high - low) * self._places).tolist()
        rows = {x: quantiles(x) for x in set(knots)}
        self._scales = interpolate.RectBivariateSpline(
            self._places, SCALE_SCORES, [rows[x] for x in knots], kx=_DEGREE, ky=_DEGREE
        )

    def parameters(self, shape_scores: Floats, scale_scores: Floats) -> tuple[Floats, Floats]:
        """The logs of the shapes and of the scales."""
        scores = np.clip([shape_scores, scale_scores], -MAX_SCORE, MAX_SCORE)
        log_shapes = np.clip(self._shapes(scores[0]), *self._range)
        return log_shapes, self._scales.ev(self._place(log_shapes), scores[1])

    def shifted_bounds(self, shifts: Callable[[float], Floats], tail: float) -> Floats:
        """Equal-tailed bounds on the log scale plus each of some functions of the log shape.

        A row of lower bounds, and a row of upper ones. The distribution function is a sum over
        shapes at even scores, which is the trapezoidal rule; Newton's method inverts it.
        """
        score = float(scipy.special.ndtri(tail))
        reach = 0 if self.is_shape_known else -scipy.special.ndtri(_OMITTED * tail)
        is_used = np.abs(_SHAPE_SCORES) <= reach
        log_shapes = np.sort(self._log_shapes[is_used])
        weights = np.exp(-0.5 * _SHAPE_SCORES[is_used] ** 2)
        offsets = np.array([shifts(x) for x in log_shapes.tolist()]).T
        places = self._place(log_shapes)
        values, slopes = (self._scales(places, SCALE_SCORES, dy=order) for order in (0, 1))
        lower = _quantile_of_mixture(values, slopes, offsets, weights, score)
        upper = _quantile_of_mixture(-values[:, ::-1], slopes[:, ::-1], -offsets, weights, score)
        return np.array([lower, -upper])

    def _place(self, log_shapes: Floats) -> Floats:
        low, high = self._range
        places: Floats = np.clip((log_shapes - low) / (high - low or 1), 0, 1)
        return places


def _quantile_of_mixture(
    values: Floats, slopes: Floats, offsets: Floats, weights: Floats, score: float
) -> Floats:
    """Each row of `values` holds a component's quantiles at `SCALE_SCORES`, with their `slopes`.

    Each row of `offsets` shifts the components, and has its own result.
    """
    step, weights = SCALE_SCORES[1] - SCALE_SCORES[0], weights / weights.sum()
    first, last, rows = values[:, 0], values[:, -1], np.arange(len(values))
    # One rising sequence, so that one search serves all the components.
    keys = (2 * rows + (values.T - first) / (last - first)).T.ravel()
    starts, flat, rates = rows * SCALE_SCORES.size, values.ravel(), 1 / (step * slopes.ravel())

    def scores_and_slopes(x: Floats) -> tuple[Floats, Floats]:
        """By cubic Hermite interpolation of the inverse."""
        x = np.clip(x, first, last)
        left = np.searchsorted(keys, 2 * rows + (x - first) / (last - first)) - 1
        left = np.clip(left, starts, starts + SCALE_SCORES.size - 2)
        width = flat[left + 1] - flat[left]
        t = (x - flat[left]) / width
        bend = (rates[left] * width - 1) * (1 - t) - (rates[left + 1] * width - 1) * t
        rate = rates[left] * (1 - t) + rates[left + 1] * t
        return step * (left - starts + t + t * (1 - t) * bend) - MAX_SCORE, step * rate

    place = int((score + MAX_SCORE) / step)
    low, high = (
        (offsets + values[:, place]).min(axis=1),
        (offsets + values[:, place + 1]).max(axis=1),
    )
    y = (offsets + values[:, place])[:, rows.size // 2]
    for _ in range(_MAX_STEPS):
        scores, rate = scores_and_slopes(y[:, None] - offsets)
        found = scipy.special.ndtri(np.minimum(scipy.special.ndtr(scores) @ weights, 1))
        is_done = np.abs(found - score) < _SCORE_TOLERANCE
        if is_done.all():
            break
        low, high = np.where(found < score, y, low), np.where(found < score, high, y)
        slope = (np.exp(0.5 * (found[:, None] ** 2 - scores**2)) * rate) @ weights
        trial = y - (found - score) / slope
        y = np.where(is_done, y, np.where((low < trial) & (trial < high), trial, (low + high) / 2))
    return y
