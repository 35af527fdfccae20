"""A type of part, for plans that cover many."""

from collections import Counter
from typing import Any

from outlast._core.adapters import DistributionLike, as_named_distribution
from outlast._core.distribution import Distribution
from outlast._lib import arguments as check
from outlast._lib.value import Value
from outlast._renewal.positions import Positions


class Part(Value):
    """A type of part, for `optimize_kit` and `kit_frontier`.

    Parameters
    ----------
    name : str
        Its key in `Kit.spares`. The parts of one kit have different names.
    life : Distribution
        The life of a new unit. It is continuous or `Fixed`.
    operating : int, default 1
        The number of units in service, which are new at the start of the mission.
    cost : float
        The price of one spare, which is above 0.

    Attributes
    ----------
    name, life, operating, cost
        The arguments.

    Examples
    --------
    >>> import outlast as ol
    >>> pump = ol.Part("pump", ol.Weibull(2.2, 12_000), operating=4, cost=1850)
    >>> ol.optimize_kit([pump], mission=8760, reliability=0.999).spares
    {'pump': 5}
    """

    name: str
    life: Distribution
    operating: int
    cost: float
    _positions: Positions

    def __init__(
        self, name: str, life: DistributionLike, *, operating: int = 1, cost: float
    ) -> None:
        if not isinstance(name, str):
            raise TypeError(check.refusal("name", "text", name))
        if not name.strip():
            raise ValueError(check.refusal("name", "text that is not blank", name))
        life = as_named_distribution("life", life)
        operating, cost = check.whole("operating", operating, 1), check.positive("cost", cost)
        positions = Positions.checked(life, operating, None, "operating")
        self._set(name=str(name), life=life, operating=operating, cost=cost, _positions=positions)

    def _arguments(self) -> dict[str, Any]:
        return {key: getattr(self, key) for key in ("name", "life", "operating", "cost")}


def checked_parts(parts: object) -> list[Part]:
    items = check.sequence("parts", parts, "a list of Part")
    for index, item in enumerate(items):
        if not isinstance(item, Part):
            raise TypeError(check.refusal(f"parts[{index}]", "a Part", item))
    name, uses = Counter(item.name for item in items).most_common(1)[0]
    if uses > 1:
        raise ValueError(f"parts must have different names, got {name!r} {uses} times")
    return items
