from outlast._lib.arrays import Flags, Floats

def select_blocks(
    sampled: Floats, width: float, fibers: float, cutoff: float
) -> tuple[Flags, float, float]: ...
