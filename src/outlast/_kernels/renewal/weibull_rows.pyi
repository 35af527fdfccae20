from outlast._lib.arrays import Floats

def size_rows(
    shape: Floats,
    mission_in_scales: Floats,
    positions: Floats,
    spares: Floats,
    target_log_odds: Floats,
) -> Floats: ...
