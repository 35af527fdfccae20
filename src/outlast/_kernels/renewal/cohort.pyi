from collections.abc import Callable

from outlast._arrays import Floats
from outlast._kernels.folds import Position

class Cohort:
    def __init__(
        self,
        ages: list[float],
        make_member: Callable[[float], Position],
        places: Floats | None = ...,
        make_anchor: Callable[[float], Position] | None = ...,
    ) -> None: ...
