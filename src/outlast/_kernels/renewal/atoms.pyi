from outlast._lib.arrays import Floats

def add_atoms(
    times: Floats,
    masses: Floats,
    shifts: Floats,
    weights: Floats,
    pace: float,
    tie: float,
    horizon: float,
    least: float,
    max_count: int,
) -> tuple[Floats, Floats, float] | None: ...
