"""What the reports on one resupplied part and on many have in common."""

import warnings
from collections.abc import Mapping
from typing import TYPE_CHECKING

from outlast._core.distribution import Distribution
from outlast._data.parts.fields import STOCK_ASSUMPTIONS
from outlast._families.weibull import Exponential
from outlast._numerics.precision import FLOOR
from outlast._planning.stock import Stock
from outlast._renewal.positions import limited
from outlast._report.values import Fact, Notation, Probability, Value

if TYPE_CHECKING:
    from outlast._planning.stock_plan import StockPlan

ASSUMED = Fact("assumed", STOCK_ASSUMPTIONS)
ASSUMED_OF_LIMIT = Fact(
    "assumed", "replacements at the limit count as failures, and are not ordered ahead"
)
_MIN_AVAILABILITY = 0.99
_MAX_NAMED_PARTS = 5


def constant_rate(life: Distribution, life_limit: float | None) -> Distribution:
    """The life, with no limit, whose Poisson demand takes as many spares in the long run."""
    return Exponential(limited(life, life_limit).mean())


def poisson_would(has_limit: bool) -> str:
    if has_limit:
        return "Poisson demand at the same rate, with the replacements at the limit, would "
    return "A constant failure rate with the same mean life (Poisson demand) would "


def service(store: "Stock | StockPlan", shown: Notation) -> list[Fact]:
    return [
        Fact("fill rate", Probability(store.fill_rate, store.risk, shown.digits), "fill_rate"),
        Fact("risk", Probability(store.risk, store.fill_rate, shown.digits), "risk"),
        Fact("backorders", mean(store.backorders, shown), "backorders"),
    ]


def mean(value: float, shown: Notation) -> Value:
    """Below the floor, it is shown as a probability is: without its digits."""
    return Probability(value, 1) if 0 < value < FLOOR else shown.number(value)


def availability(store: Stock, shown: Notation) -> Fact:
    share = Probability(store.availability, unavailability(store, store.spares), shown.digits)
    return Fact("availability", share, "availability")


def unavailability(store: Stock, spares: int) -> float:
    """With its own digits, at any level of that stock."""
    if not isinstance(store.life, Distribution):  # a mean of the share, not the share of a mean
        return store._pipeline.figure("unavailability", spares, store.order_quantity)[0]
    backorders = store._pipeline.figure("backorders", spares, store.order_quantity)[0]
    return backorders / (store.operating + backorders)


def warn_if_positions_wait(stores: Mapping[str, Stock]) -> None:
    """The keys name the parts, where there are several."""
    low = [name for name, store in stores.items() if store.availability < _MIN_AVAILABILITY]
    if not low:
        return
    names = ", ".join(map(repr, filter(None, low[:_MAX_NAMED_PARTS])))
    others = f" and {len(low) - _MAX_NAMED_PARTS:,} more" if low[_MAX_NAMED_PARTS:] else ""
    warnings.warn(
        f"the availability{names and ' of '}{names}{others} is below {_MIN_AVAILABILITY}, so the "
        "shortages are overstated: the model lets positions go on failing while they wait for a "
        "spare, and real ones stand still",
        stacklevel=1,
    )
