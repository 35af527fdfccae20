from collections.abc import Sequence

from outlast._arrays import Floats, Integers
from outlast._kernels.cohort import Cohort
from outlast._kernels.tabulate import Sampler

class Fleet(Sampler):
    def __init__(
        self, cohorts: Sequence[Cohort], copies: Sequence[int], *, switch: float, trusted: float
    ) -> None: ...
    def aim(self, spares: int, scheduled: int, axis: tuple[float, float, float]) -> None: ...
    def levels_at(self, t: float, spares: Integers, scheduled: int) -> tuple[Floats, Floats]: ...
