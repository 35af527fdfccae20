from outlast._kernels.curves.tabulate import Sampler
from outlast._kernels.renewal.age_range import AgeRange
from outlast._lib.arrays import Floats, Integers

class Fleet(Sampler):
    def __init__(
        self, ages: list[AgeRange], copies: list[int], switch: float, max_log_odds: float
    ) -> None: ...
    def set_system(self, spares: int, scheduled: int, axis: tuple[float, ...]) -> None: ...
    def log_odds_at(self, t: float, spares: Integers, scheduled: int) -> tuple[Floats, Floats]: ...
