from outlast._lib.arrays import Floats

def add_counts(
    base: tuple[int, Floats], counts: tuple[int, Floats], copies: int, least: float
) -> tuple[int, Floats]: ...
