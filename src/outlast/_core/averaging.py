"""The mean of an answer over an uncertain life, by quadrature over the scale and then the shape."""

import math
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from outlast._core.uncertain_life import UncertainLife
from outlast._lib.arrays import Floats
from outlast._numerics.precision import Estimate, Precision
from outlast._numerics.weighted_mean import WeightedMean

AVERAGE_RTOL, AVERAGE_FLOOR = 1e-6, 1e-9  # the promise: of the smaller tail, down to that
DECISION_RTOL = 2e-3  # enough to tell most counts from a target; nearer ones are taken again
_INNER_SHARE = 0.25  # of the error, for the mean at one shape, whose noise the outer rule must bear
_LOG_OMITTED = math.log(AVERAGE_RTOL / 10)  # the probability that is left out, beside the floor

# At one log shape and many log scales: a row of values for each, and of their absolute errors.
Answers = Callable[[float, Floats], tuple[Floats, Floats]]


class Averaging:
    """Probabilities keep their relative error down to `floor`.

    `powers` are those of the scale with which other values grow, as 1 for a mean life and -1 for
    a number of failures; their means must be finite. The nodes depend on these arguments alone, so
    a caller may keep its models by shape and scale. Not for use by two threads at once.
    `has_all_shapes` is for other values that grow so fast with the shape that the rarest counts.
    """

    def __init__(
        self,
        life: UncertainLife,
        floor: float = AVERAGE_FLOOR,
        powers: Sequence[float] = (),
        *,
        has_all_shapes: bool = False,
    ) -> None:
        self._life, self._log_floor, self._powers = life, math.log(floor), (0, *powers)
        self.log_omitted = self._log_floor + _LOG_OMITTED
        # What each answer needs. Past that, a probability is no part of any mean.
        self.precision = Precision(2e-9, 5 - self.log_omitted)
        # A rare, small shape may hold most of a moment.
        self._log_shapes = life._log_shapes(
            self.log_omitted if max(self._powers) == 0 and not has_all_shapes else -math.inf
        )
        self._over_shapes = WeightedMean(life._shape_log_density, *self._log_shapes)
        self._over_scales: dict[float, WeightedMean] = {}
        self._ranges: dict[float, tuple[float, float]] = {}

    def mean(
        self,
        answers: Answers,
        is_log_odds: Sequence[bool],
        rtol: float = AVERAGE_RTOL / 2,
        *,
        has_floor: bool = False,
    ) -> Estimate:
        """Each column of the answers is the log-odds of a probability, or else the log of a value
        that is not negative. So is its mean. The errors are absolute, and always given. With
        `has_floor`, those values too keep their relative error only down to the floor."""
        kinds = np.array(is_log_odds, bool)

        def at_shapes(log_shapes: Floats) -> tuple[Floats, Floats]:
            arguments = kinds, _INNER_SHARE * rtol, self._log_floor, has_floor
            means = [self._at(x).of(partial(answers, x), *arguments) for x in log_shapes.tolist()]
            values, errors = map(np.array, zip(*means, strict=True))
            return values, errors

        with np.errstate(all="ignore"):
            if self._log_shapes[0] < self._log_shapes[1]:
                return self._over_shapes.of(at_shapes, kinds, rtol / 2, self._log_floor, has_floor)
            return Estimate(*(rows[0] for rows in at_shapes(np.array(self._log_shapes[:1]))))

    def log_scales(self, log_shape: float) -> tuple[float, float]:
        """The range of the nodes at that shape."""
        if log_shape not in self._ranges:
            ranges = [self._life._log_scales(log_shape, self.log_omitted, p) for p in self._powers]
            self._ranges[log_shape] = min(low for low, _ in ranges), max(high for _, high in ranges)
        return self._ranges[log_shape]

    def _at(self, log_shape: float) -> WeightedMean:
        if log_shape not in self._over_scales:
            density = partial(self._life._scale_log_density, log_shape)
            self._over_scales[log_shape] = WeightedMean(density, *self.log_scales(log_shape))
        return self._over_scales[log_shape]
