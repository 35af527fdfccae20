from outlast._lib.arrays import Floats

def walk(
    points: Floats, fibers: int, depth: float, local_depth: float, tilt: float
) -> tuple[float, float]: ...
