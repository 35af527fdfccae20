"""One of our distributions in the form of SciPy's random variables."""

import math
from collections.abc import Callable
from types import MethodType
from typing import Any

import numpy as np
import scipy

from outlast._core.distribution import Distribution

_POINTWISE = {name: name for name in ("pdf", "logpdf", "cdf", "logcdf")}
_POINTWISE |= {"ccdf": "sf", "logccdf": "logsf", "icdf": "ppf", "iccdf": "isf"}


def _as_array(function: Callable[[Any], Any], x: Any) -> Any:
    """SciPy indexes and assigns to what a formula gives, also for a single time."""
    return np.asarray(function(x))


class _Formulas:
    """What `scipy.stats.make_distribution` asks for."""

    __make_distribution_version__ = "1.16.0"

    def __init__(self, distribution: Distribution) -> None:
        self._distribution = distribution
        low, high = distribution.support()
        # SciPy takes the cdf at the start for 0, so a jump there must lie inside.
        if low == math.inf or low in distribution._atoms():
            low = math.nextafter(low, -math.inf)
        self.parameters = ()
        self.support = {"endpoints": (low, high), "inclusive": (True, True)}
        self.median = distribution.median
        for theirs, ours in _POINTWISE.items():
            # Bound already, or SciPy's class would bind it to its own instance.
            setattr(self, theirs, MethodType(_as_array, getattr(distribution, ours)))

    def sample(self, full_shape: tuple[int, ...], *, rng: np.random.Generator) -> Any:
        return self._distribution.rvs(full_shape, rng)

    def moment(self, order: int, kind: str) -> float | None:
        if kind == "raw":
            return self._distribution.moment(int(order))
        return self._distribution.var() if kind == "central" and order == 2 else None


def new_style_scipy(distribution: Distribution) -> Any:
    if tuple(map(int, scipy.__version__.split(".")[:2])) < (1, 16):
        raise ImportError(f"to_scipy needs SciPy 1.16 or later, got {scipy.__version__}")
    from scipy import stats  # slow to load

    formulas: Any = type(type(distribution).__name__, (_Formulas,), {})(distribution)
    variable_class: Any = stats.make_distribution(formulas)
    variable_class.outlast_distribution = distribution  # for the way back
    return variable_class()
