from outlast._kernels.curves.curve import Curve
from outlast._kernels.curves.tabulate import Sampler
from outlast._lib.arrays import Floats

class Convolution(Sampler):
    def __init__(
        self,
        max_log_odds: float,
        *,
        is_analytic: bool,
        has_jumps: bool,
        dormancy: float = ...,
        resolution: float = ...,
    ) -> None: ...
    def set_shelf_life(
        self, axis: tuple[float, ...], curve: Curve, breakpoints: Floats, tie: float
    ) -> None: ...
