from collections.abc import Callable

from outlast._kernels.renewal.convolution_powers import Position
from outlast._lib.arrays import Floats

class Cohort:
    def __init__(
        self,
        ages: list[float],
        make_member: Callable[[float], Position],
        places: Floats | None = ...,
        make_anchor: Callable[[float], Position] | None = ...,
    ) -> None: ...
