from outlast._lib.arrays import Flags, Floats

def panel_means(
    values: Floats,
    errors: Floats,
    is_log_odds: Flags,
    to_terms: Floats,
    to_points: Floats,
    log_density: Floats,
    weights: Floats,
) -> tuple[Floats, float]: ...
