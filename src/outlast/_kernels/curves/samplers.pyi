from collections.abc import Callable

from outlast._kernels.curves.curve import Curve
from outlast._kernels.curves.tabulate import Sampler
from outlast._lib.arrays import Floats

class FunctionSampler(Sampler):
    def __init__(self, function: Callable[[Floats], tuple[Floats, Floats | None]]) -> None: ...

class CurveSampler(Sampler):
    def __init__(self, curve: Curve, own: tuple[float, ...], other: tuple[float, ...]) -> None: ...
