"""A distribution whose scale is uncertain, from its curve at scale 1: a convolution in log time."""

import math

import numpy as np

from outlast._core.averaging import Averaging
from outlast._kernels.common import vector
from outlast._lib.arrays import Floats
from outlast._numerics.precision import Estimate
from outlast._numerics.segment import Segment

# The trapezoid rule errs by exp(-2 pi^2 / r) on a logistic step whose log-odds rise by r in one
# step of the rule, and by less on a density with so many steps in its bulk.
_MAX_RISE, _STEPS_IN_BULK = 0.9, 14
_STEEPEST_WITHIN = np.linspace(-12, 12, 49)  # the log-odds at which the slope is looked at
_MAX_POINTS = 6000  # past this, interpolation costs less


class CurveMean:
    """At one shape, for a segment from 0 to infinity. A curve is so cheap that a dense rule is."""

    def __init__(self, segment: Segment, averaging: Averaging, log_shape: float) -> None:
        self._segment, self._averaging = segment, averaging
        self._over_scales = averaging.over_scales(log_shape)
        low, high = averaging.log_scales(log_shape)
        slope = segment.curve.slopes(segment.curve.inverse(_STEEPEST_WITHIN)).max()
        step = min(_MAX_RISE / slope, self._over_scales.width / _STEPS_IN_BULK)
        self._is_dense = (high - low) / step < _MAX_POINTS and not segment.worst_error
        if self._is_dense:
            self._log_scales = np.linspace(low, high, math.ceil((high - low) / step) + 1)
            weights = np.exp(averaging.life._scale_log_density(log_shape, self._log_scales))
            self._weights = weights / weights.sum()

    def at(self, log_times: Floats, rtol: float) -> Estimate:
        """The log-odds of the mean, and their errors."""
        u = log_times - math.log(self._segment.axis.unit)
        if self._is_dense:
            log_odds = self._segment.curve.values((u[:, None] - self._log_scales).ravel())
            cdf, sf = (
                vector.elementwise("expit", sign * log_odds).reshape(u.size, -1) @ self._weights
                for sign in (1, -1)
            )
            return Estimate(np.log(cdf) - np.log(sf), np.zeros(u.size))

        def answers(log_scales: Floats) -> tuple[Floats, Floats]:
            points = u - log_scales[:, None]
            values, errors = self._segment.log_odds(points.ravel())
            errors = np.zeros(values.size) if errors is None else errors
            return values.reshape(points.shape), errors.reshape(points.shape)

        return self._over_scales.of(
            answers, np.ones(u.size, bool), rtol / 4, self._averaging.log_floor
        )
