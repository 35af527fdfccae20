from outlast._kernels.renewal.position import Position
from outlast._lib.arrays import Floats

MIN_INTERPOLATED_COUNT: int

def counts_that_matter(
    position: Position, t: float, max_count: int, cutoff: float
) -> tuple[int, Floats, Floats]: ...
