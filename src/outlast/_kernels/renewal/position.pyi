from collections.abc import Callable
from typing import Any

from outlast._kernels.curves.curve import Curve
from outlast._kernels.renewal.convolution import Convolution
from outlast._lib.arrays import Floats

END_MARGIN: float

def power_tolerance(tolerance: float, uses: float) -> float: ...

class Position: ...

class NewPosition(Position):
    def __init__(
        self,
        lives: list[tuple[Any, Curve]],
        convolution: Convolution,
        tolerance: float,
        max_log_odds: float,
        *,
        max_lives: float,
        horizon: float,
        is_stepwise: bool,
        may_be_level: bool,
        layout: Callable[[int], tuple[Any, Floats, Floats, Curve | None]] | None,
    ) -> None: ...
    def median_excess(self, count: int) -> tuple[float, float]: ...

class ShiftedPosition(Position):
    def __init__(self, new: NewPosition, age: float) -> None: ...

class AgedPosition(Position):
    def __init__(
        self,
        new: NewPosition,
        axis: tuple[float, ...],
        curve: Curve,
        has_jumps: bool,
        age: float = ...,
    ) -> None: ...

class PeriodicPosition(Position):
    def __init__(self, period: float) -> None: ...
