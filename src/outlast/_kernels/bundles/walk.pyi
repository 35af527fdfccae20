from outlast._lib.arrays import Floats

def walk(
    points: Floats, fibers: int, cutoff: float, local_cutoff: float, tilt: float
) -> tuple[float, float]: ...
