from collections.abc import Callable

from outlast._lib.arrays import Floats

class Pools:
    def __init__(self, times: Floats, refill: Callable[[int], int]) -> None: ...

def run_cycles(pools: Pools, strategy: str, safe: list[bool], out: Floats) -> None: ...
