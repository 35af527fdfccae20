import numpy as np
from numpy.typing import NDArray

from outlast._lib.arrays import Floats

_Blocks = tuple[Floats, Floats, Floats, Floats]

class Panels:
    rows: Floats
    offset: float
    unit: float
    periodic: _Blocks
    def __init__(self, rows: Floats, offset: float, unit: float, periodic: _Blocks) -> None: ...
    def read(self, t: Floats, wants_density: bool = ...) -> Floats: ...
    def inverse(self, tails: Floats, sides: NDArray[np.uint8]) -> Floats: ...
