from collections.abc import Callable

from outlast._kernels.renewal.position import Position
from outlast._lib.arrays import Floats

MAX_EXACT: int
MIN_WIDTH: float
MAX_WIDTH: float

def split_index(u: Floats) -> int: ...

class AgeRange:
    def __init__(
        self,
        ages: list[float],
        position_of: Callable[[float], Position],
        u: Floats | None = ...,
        position_at: Callable[[float], Position] | None = ...,
    ) -> None: ...
