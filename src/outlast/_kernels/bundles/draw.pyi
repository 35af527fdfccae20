from collections.abc import Sequence
from typing import Any

import numpy as np

from outlast._kernels.curves.curve import Curve
from outlast._lib.arrays import Floats

class Quantiles: ...

class CurveQuantiles(Quantiles):
    def __init__(self, inverse: Curve, axis: tuple[float, float, float]) -> None: ...

class SegmentQuantiles(Quantiles):
    def __init__(self, segments: Sequence[Any], highest: float, max_coordinate: float) -> None: ...

def draw_every_fiber(
    quantiles: Quantiles, fibers: int, generator: np.random.Generator, count: int
) -> tuple[Floats, Floats]: ...
def draw_by_splitting(
    quantiles: Quantiles, fibers: int, generator: np.random.Generator, count: int
) -> tuple[Floats, Floats]: ...
