from outlast._arrays import Floats
from outlast._kernels.folds import Position

MOST_COUNT: int

def count_moments(
    position: Position, t: Floats, quantity: int, tolerance: float
) -> tuple[Floats, Floats, Floats]: ...
