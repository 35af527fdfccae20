from collections.abc import Callable

from outlast._lib.arrays import Floats, Integers

BATCH_SIZE: int

def replace_in_batches(due: Floats, lives: Floats) -> None: ...
def replace_one_by_one(
    first_lives: Floats,
    kinds: Integers,
    replacements: Integers,
    pools: Floats,
    left: Integers,
    refill: Callable[[int], None],
    dormancy: float,
    has_shelf_life: bool,
    out: Floats,
) -> None: ...
