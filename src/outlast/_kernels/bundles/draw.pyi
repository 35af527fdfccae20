import numpy as np

from outlast._kernels.curves.curve import Curve
from outlast._lib.arrays import Floats

class Quantiles:
    def __init__(self, inverse: Curve, axis: tuple[float, float, float]) -> None: ...

def draw_every_fiber(
    quantiles: Quantiles, fibers: int, generator: np.random.Generator, count: int
) -> Floats: ...
def draw_by_splitting(
    quantiles: Quantiles, fibers: int, generator: np.random.Generator, count: int
) -> Floats: ...
