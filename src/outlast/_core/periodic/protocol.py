"""What the numerics of this folder ask of a distribution. `_core.contract` explains each."""

from collections.abc import Iterator, Sequence
from typing import Protocol

from outlast._lib.arrays import Floats
from outlast._numerics.axis import Times
from outlast._numerics.precision import Estimate, Precision, Tails


class Periodic(Protocol):
    @property
    def _rtol(self) -> float: ...
    @property
    def _parts(self) -> Sequence["Periodic"]: ...
    def support(self) -> tuple[float, float]: ...
    def _log_tails(self, times: Times) -> Tails: ...
    def _quantile(self, log_odds: Floats, precision: Precision) -> Estimate: ...
    def _atoms(self) -> Floats: ...
    def _kinks(self) -> Floats: ...
    def _periods(self) -> tuple[float, ...]: ...
    def _breakpoints(self, low: float, high: float) -> Floats: ...


def components(distribution: Periodic) -> Iterator[Periodic]:
    """What it is made of, as far down as there are periods."""
    if not (distribution._parts and distribution._periods()):
        yield distribution
        return
    for part in distribution._parts:
        yield from components(part)
