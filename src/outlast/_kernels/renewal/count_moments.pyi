from outlast._kernels.renewal.position import Position
from outlast._lib.arrays import Floats

MAX_COUNT: int

def count_moments(position: Position, t: Floats, quantity: int) -> Floats: ...
