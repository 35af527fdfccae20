from outlast._kernels.curve import Curve
from outlast._kernels.folds import Folds, Position

class HeadStart(Position):
    def __init__(self, new: Folds, age: float) -> None: ...

class Aged(Position):
    def __init__(self, new: Folds, first: Curve, axis: tuple[float, float, float]) -> None: ...
