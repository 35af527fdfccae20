from collections.abc import Sequence

from outlast._kernels.curves.tabulate import Sampler
from outlast._kernels.renewal.cohort import Cohort
from outlast._lib.arrays import Floats, Integers

class Fleet(Sampler):
    def __init__(
        self, cohorts: Sequence[Cohort], copies: Sequence[int], *, switch: float, trusted: float
    ) -> None: ...
    def aim(self, spares: int, scheduled: int, axis: tuple[float, float, float]) -> None: ...
    def levels_at(self, t: float, spares: Integers, scheduled: int) -> tuple[Floats, Floats]: ...
