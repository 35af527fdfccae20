from collections.abc import Callable

from outlast._arrays import Floats
from outlast._kernels.curve import Curve

class Sampler: ...

class FunctionSampler(Sampler):
    def __init__(self, function: Callable[[Floats], tuple[Floats, Floats | None]]) -> None: ...

def tabulate(
    sampler: Sampler,
    *,
    tolerance: float,
    trusted: float,
    depth: float,
    kinks: Floats,
    start: float = ...,
    step: float = ...,
    horizon: float = ...,
    monotone: bool = ...,
) -> Curve: ...
