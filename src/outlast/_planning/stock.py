"""A store that is resupplied: its figures, and the stock that meets a target."""

import math
from typing import Any, NamedTuple, Self

from outlast._core.adapters import DistributionLike, as_named_distribution
from outlast._core.distribution import Distribution
from outlast._core.uncertain_life import UncertainLife
from outlast._lib import arguments as check
from outlast._lib.errors import LimitError, warn_caller, warn_inaccurate
from outlast._lib.sharing import cached_property
from outlast._lib.value import Value
from outlast._numerics.precision import FLOOR
from outlast._planning.sizing import log_odds_of_target
from outlast._renewal.averaged_pipeline import AveragedPipeline
from outlast._renewal.pipeline import Pipeline, steady_positions
from outlast._renewal.positions import Positions
from outlast._renewal.uncertain_positions import UncertainPositions

MAX_STOCK = 10**15  # up to here a float holds every whole number
USUAL_FLOOR = 1e-8  # most stores have no smaller figure, and are spared the far tails
_TARGET_MARGIN = 10  # in log-odds below a target; the figures of the answer seldom lie further

AnyPipeline = Pipeline | AveragedPipeline


class Demand(NamedTuple):
    """All that describes a store but its level of stock."""

    positions: Positions | UncertainPositions
    lead_time: float
    order_quantity: int

    @classmethod
    def checked(
        cls,
        life: object,
        operating: object,
        lead_time: object,
        quantity: object,
        life_limit: object = None,
    ) -> Self:
        if not isinstance(life, UncertainLife):
            life = as_named_distribution("life", life)
        count = check.whole("operating", operating, 1)
        duration = check.non_negative("lead_time", lead_time)
        quantity = _amount("order_quantity", quantity, 1)
        return cls(steady_positions(life, count, life_limit), duration, quantity)

    def pipeline(self, floor: float) -> AnyPipeline:
        if isinstance(self.positions, UncertainPositions):
            return AveragedPipeline(self.positions, self.lead_time)
        return Pipeline(self.positions, self.lead_time, floor)


def _amount(name: str, value: object, least: int) -> int:
    amount = check.whole(name, value, least)
    if amount > MAX_STOCK:
        raise LimitError(f"{name} is {amount:.3g}, past the limit of {MAX_STOCK:.0e}")
    return amount


class Stock(Value):
    """A store of spares that is resupplied, in the long run.

    Each failure takes a spare and orders one, or sends the failed unit to repair. That arrives
    after `lead_time`. A failure that finds the shelf empty waits, and is called a backorder. The
    fleet has been in service for long, so its ages need not be known. With X the failures within
    one lead time, which are the units on order::

        backorders = E max(X - spares, 0)        shortage = P(X > spares)

    Positions are taken to go on failing at their usual pace while they wait, as in Sherbrooke's
    models. That overstates the shortages, and matters once `availability` is below about 0.99.
    Each figure is right to nine digits down to 1e-60, or to six with a `life_limit`, or if the
    life's cdf jumps or its density has a kink. With a `Posterior` it is right to six digits down
    to 1e-9.

    Parameters
    ----------
    life : Distribution or Posterior
        The life of a new unit. Its mean must be finite, unless there is a `life_limit`. With a
        `Posterior`, all units share one unknown life, and each figure is its posterior mean.
    operating : int, default 1
        The number of positions, each with one unit in service.
    lead_time : float
        The time from an order to its arrival, in the unit of the life. It may be 0.
    spares : int
        The units on the shelf when nothing is on order: the "max" of a min and max rule.
    order_quantity : int, default 1
        An order of so many goes out when the stock on hand and on order, less the backorders,
        falls to `spares - order_quantity`: the "min".
    life_limit : float, optional
        The age at which a unit that still works is replaced. That takes a spare and orders one, so
        it counts as a failure in every figure.

    Attributes
    ----------
    life, operating, lead_time, spares, order_quantity, life_limit
        The arguments.

    Raises
    ------
    ValueError
        If the mean life is infinite and has no limit, since there is then no steady state.
    LimitError
        From a figure, if more than 200,000 units would be on order on average.

    See Also
    --------
    stock_needed : The least `spares` that meets a target.
    optimize_stock : The best stock of many parts.
    ColdStandby : A store that is not resupplied.

    References
    ----------
    C. C. Sherbrooke (2004), Optimal Inventory Modeling of Systems, 2nd edition.

    Examples
    --------
    >>> import outlast as ol
    >>> pump = ol.Weibull(2.2, 12_000)
    >>> store = ol.Stock(pump, operating=20, lead_time=2000, spares=9)
    >>> round(store.fill_rate, 4), round(store.on_hand, 2), round(store.mean_wait, 2)
    (0.995, 5.24, 1.21)

    To order six at a time, when the stock on hand and on order has fallen to 6:

    >>> store = ol.Stock(pump, operating=20, lead_time=2000, spares=12, order_quantity=6)
    >>> round(store.fill_rate, 4)
    0.987

    Units that are replaced at an age draw on the store more often:

    >>> round(ol.Stock(pump, operating=20, lead_time=2000, spares=9, life_limit=6000).fill_rate, 2)
    0.79
    """

    life: Distribution | UncertainLife
    operating: int
    lead_time: float
    spares: int
    order_quantity: int
    life_limit: float | None
    _demand: Demand
    _known: AnyPipeline | None

    def __init__(
        self,
        life: DistributionLike | UncertainLife,
        *,
        operating: int = 1,
        lead_time: float,
        spares: int,
        order_quantity: int = 1,
        life_limit: float | None = None,
    ) -> None:
        demand = Demand.checked(life, operating, lead_time, order_quantity, life_limit)
        self._define(demand, spares, None)

    @classmethod
    def _of(cls, demand: Demand, spares: object, known: AnyPipeline | None) -> Self:
        """For a caller that has checked the demand, and may have built a pipeline to size it."""
        store = cls.__new__(cls)
        store._define(demand, spares, known)
        return store

    def _define(self, demand: Demand, spares: object, known: AnyPipeline | None) -> None:
        self._set(life=demand.positions.life, life_limit=demand.positions.life_limit)
        self._set(operating=demand.positions.count, _demand=demand)
        self._set(lead_time=demand.lead_time, order_quantity=demand.order_quantity)
        self._set(spares=_amount("spares", spares, 0), _known=known)

    @property
    def fill_rate(self) -> float:
        """The share of the failures that find a spare on the shelf.

        Examples
        --------
        >>> import outlast as ol
        >>> round(ol.Stock(ol.Exponential(100), lead_time=300, spares=7).fill_rate, 4)
        0.9665
        """
        return self._figure("fill_rate")

    @property
    def risk(self) -> float:
        """The share of the failures that must wait: 1 - `fill_rate`, with its own digits.

        Examples
        --------
        >>> import outlast as ol
        >>> print(f"{ol.Stock(ol.Exponential(100), lead_time=300, spares=30).risk:.3e}")
        4.277e-20
        """
        return self._figure("risk")

    @property
    def shortage(self) -> float:
        """The share of the time for which some position waits.

        Examples
        --------
        >>> import outlast as ol
        >>> round(ol.Stock(ol.Exponential(100), lead_time=300, spares=7).shortage, 4)
        0.0119
        """
        return self._figure("shortage")

    @property
    def backorders(self) -> float:
        """The mean number of positions that wait for a spare.

        Examples
        --------
        >>> import outlast as ol
        >>> round(ol.Stock(ol.Exponential(100), lead_time=300, spares=7).backorders, 4)
        0.0172
        """
        return self._figure("backorders")

    @property
    def on_hand(self) -> float:
        """The mean number of units on the shelf.

        Examples
        --------
        >>> import outlast as ol
        >>> round(ol.Stock(ol.Exponential(100), lead_time=300, spares=7).on_hand, 4)
        4.0172
        """
        return self._figure("on_hand")

    @property
    def mean_wait(self) -> float:
        """The mean time that a failure waits for its spare, over all failures.

        Examples
        --------
        >>> import outlast as ol
        >>> round(ol.Stock(ol.Exponential(100), lead_time=300, spares=7).mean_wait, 3)
        1.719
        """
        return self._figure("mean_wait")

    @property
    def availability(self) -> float:
        """The share of the time for which a position works: mean life / (that + `mean_wait`).

        Under a `life_limit`, the mean life is that of a unit's time in service.

        Examples
        --------
        >>> import outlast as ol
        >>> round(ol.Stock(ol.Exponential(100), lead_time=300, spares=7).availability, 4)
        0.9831
        """
        return self._figure("availability")

    def _arguments(self) -> dict[str, Any]:
        names = ["life", "operating", "lead_time", "spares"]
        if self.order_quantity > 1:
            names.append("order_quantity")
        if self.life_limit is not None:
            names.append("life_limit")
        return {name: getattr(self, name) for name in names}

    @cached_property
    def _pipeline(self) -> AnyPipeline:
        """One that resolves every figure at this level of stock."""
        pipeline = self._known or self._demand.pipeline(USUAL_FLOOR)
        if isinstance(pipeline, AveragedPipeline):
            return pipeline
        figures = pipeline.figures(self.spares, self.order_quantity)
        # With no spares, the fill rate and the stock on hand are exactly 0.
        least = min(figures) if self.spares else figures.shortage
        is_resolved = least >= pipeline.floor or pipeline.floor == FLOOR
        return pipeline if is_resolved else self._demand.pipeline(FLOOR)

    def _figure(self, name: str) -> float:
        value, error = self._pipeline.figure(name, self.spares, self.order_quantity)
        if error > self._pipeline.rtol * value and value + error >= FLOOR:
            relative = error / value if value else 1.0
            warn_inaccurate(f"{name} of {self._brief()}", relative, self._pipeline.rtol)
        return value


class StockTarget(NamedTuple):
    """The largest log-odds that a failure waits; or, for availability, that a position does."""

    log_odds: float
    is_availability: bool = False

    @classmethod
    def checked(cls, fill_rate: object, risk: object, availability: object) -> Self:
        targets = {"fill_rate": fill_rate, "risk": risk, "availability": availability}
        name = check.exactly_one(**targets)
        share = check.open_probability(name, targets[name])
        if share < FLOOR:
            raise LimitError(f"{name} is {share:g}, below the limit of {FLOOR:g}; use that")
        return cls(log_odds_of_target(share, is_risk=name == "risk"), name == "availability")

    def least_stock(self, demand: Demand) -> tuple[int, AnyPipeline]:
        floor = min(USUAL_FLOOR, max(math.exp(-abs(self.log_odds) - _TARGET_MARGIN), FLOOR))
        pipeline, share = (
            demand.pipeline(floor),
            "unavailability" if self.is_availability else "risk",
        )
        spares, doubts = pipeline.least_level(share, self.log_odds, demand.order_quantity)
        for level, error in doubts.items():
            warn_caller(
                f"the {'backorders' if self.is_availability else 'risk'} with {level} spares may "
                f"be off by about {error:.0e}, which is more than its distance from the target; "
                "the count may be wrong"
            )
        return spares, pipeline


def stock_needed(
    life: DistributionLike | UncertainLife,
    *,
    operating: int = 1,
    lead_time: float,
    fill_rate: float | None = None,
    risk: float | None = None,
    availability: float | None = None,
    order_quantity: int = 1,
    life_limit: float | None = None,
) -> int:
    """The least `spares` with which a `Stock` meets a target. Give one of the three targets.

    Parameters
    ----------
    life : Distribution or Posterior
        The life of a new unit. Its mean must be finite, unless there is a `life_limit`. With a
        `Posterior`, all units share one unknown life, and each figure is its posterior mean.
    operating : int, default 1
        The number of positions, each with one unit in service.
    lead_time : float
        The time from an order to its arrival, in the unit of the life.
    fill_rate : float, optional
        The least share of the failures that must find a spare on the shelf.
    risk : float, optional
        The largest share that may have to wait. It can be as small as 1e-60.
    availability : float, optional
        The least share of the time for which a position must work.
    order_quantity : int, default 1
        The units in one order. The answer is then the "max" of a min and max rule, and the "min"
        is that less `order_quantity`.
    life_limit : float, optional
        The age at which a unit that still works is replaced. That takes a spare and orders one, so
        it counts as a failure in each target.

    Returns
    -------
    int
        The units on the shelf when nothing is on order.

    See Also
    --------
    Stock : The model, its assumptions and its other figures.
    spares_needed : The spares for one mission, with no resupply.

    Examples
    --------
    >>> import outlast as ol
    >>> pump = ol.Weibull(2.2, 12_000)
    >>> ol.stock_needed(pump, operating=20, lead_time=2000, fill_rate=0.99)
    9

    A constant failure rate with the same mean life asks for one more:

    >>> ol.stock_needed(ol.Exponential(pump.mean()), operating=20, lead_time=2000, fill_rate=0.99)
    10

    To replace each unit at the age of 6,000 takes four more:

    >>> ol.stock_needed(pump, operating=20, lead_time=2000, fill_rate=0.99, life_limit=6000)
    13
    """
    target = StockTarget.checked(fill_rate, risk, availability)
    demand = Demand.checked(life, operating, lead_time, order_quantity, life_limit)
    return target.least_stock(demand)[0]
