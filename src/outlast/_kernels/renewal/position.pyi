from outlast._kernels.curves.curve import Curve

MARGIN: float

def fold_tolerance(tolerance: float, uses: float) -> float: ...

class Position: ...

class Folds(Position):
    def __init__(
        self,
        life: Curve,
        axis: tuple[float, float, float],
        *,
        tolerance: float,
        trusted: float,
        most_lives: float,
        horizon: float = ...,
        is_analytic: bool = ...,
    ) -> None: ...
    def __len__(self) -> int: ...
    def median_excess(self, count: int) -> tuple[float, float]: ...
