from outlast._kernels.curves.curve import Curve
from outlast._lib.arrays import Floats

class Sampler: ...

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
