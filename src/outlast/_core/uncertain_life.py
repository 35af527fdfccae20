"""A life whose parameters are known only by their distribution, as the models see it."""

import math
from abc import abstractmethod

import numpy as np

from outlast._core.distribution import Distribution
from outlast._lib.arrays import Floats
from outlast._lib.value import Value

MAX_LOG_SCALE = 640.0  # a life so long or short is as good as endless or 0, and is still a float


class UncertainLife(Value):
    """A family of lives, with a distribution over their shape and scale.

    It is no `Distribution`: all units share the one unknown life, so a model must average its
    answer, and never the life. The scale multiplies time; a lognormal's is its median, and its
    shape is sigma. The densities are of the logs, are normalized, and are cheap at hundreds of
    points. Any method may run in several threads at once.
    """

    @abstractmethod
    def _life(self, shape: float, scale: float) -> Distribution: ...

    @abstractmethod
    def _log_shapes(self, log_mass: float) -> tuple[float, float]:
        """The range outside which there is a probability below exp(log_mass).

        That is the prior's range for -inf. Both ends are the same if the shape is known.
        """

    @abstractmethod
    def _shape_log_density(self, log_shapes: Floats) -> Floats:
        """For a shape that is not known."""

    @abstractmethod
    def _log_scales(self, log_shape: float, log_mass: float, power: float) -> tuple[float, float]:
        """Given the shape, the range outside which scale**power has that share of its mean."""

    @abstractmethod
    def _scale_log_density(self, log_shape: float, log_scales: Floats) -> Floats:
        """Given the shape."""

    @abstractmethod
    def _has_moment(self, order: float) -> bool:
        """Whether the mean of scale**order is finite, for an order other than 0."""

    @property
    @abstractmethod
    def _typical(self) -> Distribution:
        """The life at the median shape, and at the median scale given that shape."""

    @abstractmethod
    def _draw(self, generator: np.random.Generator, count: int) -> tuple[Floats, Floats]:
        """Random shapes, and the log scales that go with them."""

    def _life_at(self, log_shape: float, log_scale: float) -> Distribution:
        scale = math.exp(max(-MAX_LOG_SCALE, min(log_scale, MAX_LOG_SCALE)))
        return self._life(math.exp(log_shape), scale)
