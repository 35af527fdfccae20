from outlast._kernels.curves.curve import Curve
from outlast._kernels.renewal.convolution_powers import Folds, Position

class HeadStart(Position):
    def __init__(self, new: Folds, age: float) -> None: ...

class Aged(Position):
    def __init__(self, new: Folds, first: Curve, axis: tuple[float, float, float]) -> None: ...
