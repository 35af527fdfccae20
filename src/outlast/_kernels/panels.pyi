import numpy as np
from numpy.typing import NDArray

from outlast._arrays import Floats

class Ripple:
    first: float
    def __init__(
        self,
        first: float,
        log_stay: float,
        edges: Floats,
        shape: Floats,
        modes: Floats,
        grids: Floats,
        error: float,
    ) -> None: ...

class Panels:
    def __init__(
        self,
        starts: Floats,
        widths: Floats,
        terms: Floats,
        ends: Floats,
        errors: Floats,
        offset: float,
        unit: float,
        ripple: Ripple | None,
    ) -> None: ...
    def read(self, t: Floats, wants_density: bool = ...) -> Floats: ...
    def inverse(self, tails: Floats, sides: NDArray[np.uint8]) -> Floats: ...
