from outlast._lib.arrays import Flags, Floats

def survey(
    points: Floats, width: float, fibers: float, depth: float
) -> tuple[Flags, float, float]: ...
