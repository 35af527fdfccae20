from outlast._kernels.curves.curve import Curve

END_MARGIN: float

def power_tolerance(tolerance: float, uses: float) -> float: ...

class Position: ...

class NewPosition(Position):
    def __init__(
        self,
        life: Curve,
        axis: tuple[float, float, float],
        tolerance: float,
        max_log_odds: float,
        *,
        max_lives: float,
        horizon: float,
        is_analytic: bool,
    ) -> None: ...
    def median_excess(self, count: int) -> tuple[float, float]: ...

class ShiftedPosition(Position):
    def __init__(self, new: NewPosition, age: float) -> None: ...

class AgedPosition(Position):
    def __init__(self, new: NewPosition, first: Curve, axis: tuple[float, ...]) -> None: ...

class PeriodicPosition(Position):
    def __init__(self, period: float) -> None: ...
