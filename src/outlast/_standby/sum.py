"""Unlike units that serve one after another."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from outlast._core.adapters import DistributionLike, as_distributions
from outlast._core.distribution import Distribution
from outlast._lib.arrays import Floats
from outlast._lib.errors import LimitError
from outlast._renewal.positions import Positions
from outlast._standby.system import StandbySystem

MAX_PARTS = 2000  # each takes a convolution, unless they are all alike


class Sum(StandbySystem):
    """The total life of independent units that serve one after another.

    It is a `Distribution`, as accurate as a `ColdStandby`, of which it is the case of one position
    whose spares all differ. It also adds up any other stages, such as a wait and then a repair.

    Parameters
    ----------
    parts : list of Distribution
        The life of each unit. There may be up to 2,000.

    Attributes
    ----------
    parts
        The argument, as a tuple.

    Examples
    --------
    >>> import outlast as ol
    >>> supply = ol.Sum([ol.Exponential(100), ol.Exponential(25), ol.Fixed(4)])
    >>> round(supply.sf(104), 4), supply.mean()
    (0.4844, 129.0)
    """

    parts: tuple[Distribution, ...]

    def __init__(self, parts: Iterable[DistributionLike]) -> None:
        checked = as_distributions("parts", parts)
        if len(checked) > MAX_PARTS:
            raise LimitError(
                f"parts has {len(checked):,} entries, past the limit of {MAX_PARTS:,}; give each "
                "run of n like parts as ColdStandby(part, spares=n - 1)"
            )
        positions = Positions(checked[0], 1, None, spare_life=checked[1:] or None)
        self._set(parts=checked, _positions=positions, _spares=len(checked) - 1)

    def _arguments(self) -> dict[str, Any]:
        return {"parts": self.parts}

    def _raw_moment(self, order: int) -> float:
        if order == 1:
            return sum(part.mean() for part in self.parts)
        return super()._raw_moment(order)

    def var(self) -> float:
        return sum(part.var() for part in self.parts)

    def _check_draws(self, count: int) -> None:
        for part in self.parts:
            part._check_draws(count)

    def _draws_per_chunk(self) -> int:
        return min(part._draws_per_chunk() for part in self.parts)

    def _draw(self, generator: np.random.Generator, count: int) -> Floats:
        total = np.zeros(count)
        for part in self.parts:
            total += part._draw(generator, count)
        return total
