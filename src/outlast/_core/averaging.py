"""The mean of an answer over an uncertain life, by quadrature over the scale and then the shape."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property, partial

import numpy as np

from outlast._core.uncertain_life import UncertainLife
from outlast._lib.arrays import Flags, Floats
from outlast._lib.time_limit import check_time
from outlast._numerics.precision import Estimate, Precision
from outlast._numerics.weighted_mean import WeightedMean

AVERAGE_RTOL, AVERAGE_FLOOR = 1e-6, 1e-9  # the promise: of the smaller tail, down to that
DECISION_RTOL = 2e-3  # enough to tell most counts from a target; nearer ones are taken again
_INNER_SHARE = 0.25  # of the error, for the mean at one shape, whose noise the outer rule must bear
_OMITTED = 0.1  # the probability that is left out, as a share of the error at the floor
_MAX_TOLERANCE = 1e-5  # of an answer; a coarser curve takes no fewer pieces
_ANSWER_SHARE = 2e-3  # of the error, for the tolerance of an answer, whose log-odds may be 20

# At one log shape and many log scales: a row of values for each, and of their absolute errors.
Answers = Callable[[float, Floats], tuple[Floats, Floats]]


class Averaging:
    """Probabilities keep their relative error down to `floor`. With a larger `rtol` than the
    promise, the ranges are narrower, the answers coarser, and no mean can be finer than that.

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
        rtol: float = AVERAGE_RTOL,
    ) -> None:
        self.life, self.log_floor, self._powers = life, math.log(floor), (0, *powers)
        self.log_omitted = self.log_floor + math.log(_OMITTED * rtol)
        # What each answer needs. Past that, a probability is no part of any mean.
        self.precision = Precision(min(_ANSWER_SHARE * rtol, _MAX_TOLERANCE), 5 - self.log_omitted)
        # A rare, small shape may hold most of a moment.
        self._log_shapes = life._log_shapes(
            self.log_omitted if max(self._powers) == 0 and not has_all_shapes else -math.inf
        )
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
        arguments = kinds, _INNER_SHARE * rtol, self.log_floor, has_floor
        return self.over_shapes(
            lambda x: self.over_scales(x).of(partial(answers, x), *arguments),
            kinds,
            rtol,
            has_floor,
        )

    def over_shapes(
        self,
        at_shape: Callable[[float], Estimate],
        kinds: Flags,
        rtol: float,
        has_floor: bool = False,
    ) -> Estimate:
        """The same, for a caller that takes the mean at each log shape itself."""

        def at_shapes(log_shapes: Floats) -> tuple[Floats, Floats]:
            values, errors = map(np.array, zip(*map(at_shape, log_shapes.tolist()), strict=True))
            return values, errors

        with np.errstate(all="ignore"):
            if self._log_shapes[0] < self._log_shapes[1]:
                return self._over_shapes.of(at_shapes, kinds, rtol / 2, self.log_floor, has_floor)
            return Estimate(*(rows[0] for rows in at_shapes(np.array(self._log_shapes[:1]))))

    def log_scales(self, log_shape: float) -> tuple[float, float]:
        """The range of the nodes at that shape."""
        if log_shape not in self._ranges:
            ranges = [self.life._log_scales(log_shape, self.log_omitted, p) for p in self._powers]
            self._ranges[log_shape] = min(low for low, _ in ranges), max(high for _, high in ranges)
        return self._ranges[log_shape]

    @cached_property
    def _over_shapes(self) -> WeightedMean:
        return WeightedMean(self.life._shape_log_density, *self._log_shapes)

    def over_scales(self, log_shape: float) -> WeightedMean:
        check_time()
        if log_shape not in self._over_scales:
            density = partial(self.life._scale_log_density, log_shape)
            self._over_scales[log_shape] = WeightedMean(density, *self.log_scales(log_shape))
        return self._over_scales[log_shape]
