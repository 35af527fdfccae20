import numpy as np
from numpy.typing import NDArray

from outlast._lib.arrays import Floats

_Ripple = tuple[Floats, Floats, Floats, Floats]

class Panels:
    rows: Floats
    offset: float
    unit: float
    ripple: _Ripple
    def __init__(self, rows: Floats, offset: float, unit: float, ripple: _Ripple) -> None: ...
    def read(self, t: Floats, wants_density: bool = ...) -> Floats: ...
    def inverse(self, tails: Floats, sides: NDArray[np.uint8]) -> Floats: ...
