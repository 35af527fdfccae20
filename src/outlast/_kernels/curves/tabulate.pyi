from collections.abc import Callable

from outlast._kernels.curves.curve import Curve
from outlast._lib.arrays import Floats

class Sampler: ...

class FunctionSampler(Sampler):
    def __init__(self, function: Callable[[Floats], tuple[Floats, Floats | None]]) -> None: ...

class CurveSampler(Sampler):
    def __init__(self, curve: Curve, own: tuple[float, ...], other: tuple[float, ...]) -> None: ...

def tabulate(
    sampler: Sampler,
    *,
    tolerance: float,
    max_log_odds: float,
    kinks: Floats,
    start: float = ...,
    step: float = ...,
    horizon: float = ...,
    monotone: bool = ...,
    may_be_level: bool = ...,
    jumps: Floats | None = ...,
) -> Curve: ...
