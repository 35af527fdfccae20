from outlast._lib.arrays import Floats

def stock_figures(
    at_random: tuple[int, Floats], at_failure: tuple[int, Floats], spares: float, quantity: float
) -> tuple[float, float, float, float, float]: ...
def stock_odds(
    at_random: tuple[int, Floats],
    at_failure: tuple[int, Floats],
    spares: Floats,
    quantity: float,
    out: Floats,
) -> None: ...
