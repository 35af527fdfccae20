"""A type of part, for plans that cover many."""

from collections import Counter
from typing import Any

from outlast._core.adapters import DistributionLike, as_named_distribution
from outlast._core.distribution import Distribution
from outlast._core.uncertain_life import UncertainLife
from outlast._lib import arguments as check
from outlast._lib.value import Value
from outlast._renewal.positions import Ages, AgesLike, Positions
from outlast._renewal.uncertain_positions import UncertainPositions, checked_positions


class _Unstated(int):
    """A default that can be told from the same number given."""


_UNSTATED = _Unstated(1)


class Part(Value):
    """A type of part, for the kit of a mission or the stock of a store that is resupplied.

    Parameters
    ----------
    name : str
        Its key in the `spares` of a plan. The parts of one plan have different names.
    life : Distribution
        The life of a new unit.
    operating : int, default 1
        The number of units in service. If it is not given, a list of `ages` sets it.
    cost : float
        The price of one spare, which is above 0.
    lead_time : float, optional
        The time from an order to its arrival. `optimize_stock` needs it. A kit has no resupply, and
        does not use it.
    ages : float or list of float or "steady", optional
        The ages of the units at the start of a kit's mission, as for `ColdStandby`; by default they
        are new. `optimize_stock` is for the long run, and does not use them.
    life_limit : float, optional
        The age at which a unit that still works is replaced. That takes a spare, and counts as a
        failure. A unit that starts a mission at or past that age is replaced at once.

    Attributes
    ----------
    name, life, operating, cost, lead_time, ages, life_limit
        The arguments.

    Examples
    --------
    >>> import outlast as ol
    >>> pump = ol.Part("pump", ol.Weibull(2.2, 12_000), operating=4, cost=1850)
    >>> ol.optimize_kit([pump], mission=8760, reliability=0.999).spares
    {'pump': 5}
    """

    name: str
    life: Distribution | UncertainLife
    operating: int
    cost: float
    lead_time: float | None
    ages: Ages
    life_limit: float | None
    _positions: Positions | UncertainPositions

    def __init__(
        self,
        name: str,
        life: DistributionLike,
        *,
        operating: int = _UNSTATED,
        cost: float,
        lead_time: float | None = None,
        ages: AgesLike = None,
        life_limit: float | None = None,
    ) -> None:
        if not isinstance(name, str):
            raise TypeError(check.refusal("name", "text", name))
        if not name.strip():
            raise ValueError(check.refusal("name", "text that is not blank", name))
        life = life if isinstance(life, UncertainLife) else as_named_distribution("life", life)
        count = None if operating is _UNSTATED else check.whole("operating", operating, 1)
        cost = check.positive("cost", cost)
        if lead_time is not None:
            lead_time = check.non_negative("lead_time", lead_time)
        positions = checked_positions(life, count, ages, "operating", life_limit=life_limit)
        self._set(name=str(name), life=life, operating=positions.count, cost=cost)
        self._set(lead_time=lead_time, ages=positions.ages)
        self._set(life_limit=positions.life_limit, _positions=positions)

    def _arguments(self) -> dict[str, Any]:
        names = "name", "life", "operating", "cost", "lead_time", "ages", "life_limit"
        return {name: value for name in names if (value := getattr(self, name)) is not None}


def checked_parts(parts: object) -> list[Part]:
    items = check.sequence("parts", parts, "a list of Part")
    for index, item in enumerate(items):
        if not isinstance(item, Part):
            raise TypeError(check.refusal(f"parts[{index}]", "a Part", item))
    name, uses = Counter(item.name for item in items).most_common(1)[0]
    if uses > 1:
        raise ValueError(f"parts must have different names, got {name!r} {uses} times")
    return items
