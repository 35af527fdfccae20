"""What a plan holds, as plain records of numbers and text. Times are in the plan's unit."""

from typing import Literal, NamedTuple

CONFIDENCE = 0.9  # of all bounds and intervals, which are equal-tailed

Wear = Literal["yes", "no", "early failures", "cannot tell"]


class Bounded(NamedTuple):
    """With no failure, the data give only `low` for a time; the others are then infinite."""

    estimate: float
    low: float
    high: float


class FailureFit(NamedTuple):
    """The Weibull posterior of a part's failures."""

    wears_out: Wear
    shape: Bounded | None  # None if it is assumed, and not estimated
    b10: Bounded
    mean: Bounded
    probabilities: tuple[float, ...]  # rising; the ages by which these shares fail are `quantiles`
    quantiles: tuple[Bounded, ...]
    points: tuple[tuple[float, float], ...]  # ages and shares failed, by Kaplan-Meier; thinned


class Forecast(NamedTuple):
    """The removals from the log's end until `time` later."""

    time: float
    mean: float
    low: int
    high: int


class PartPlan(NamedTuple):
    """A figure is None if it is not known. If `spares` is None, `problem` says why."""

    name: str
    failures: int
    removals: int  # for any reason, failures included
    in_service: int
    lead_time: float | None = None
    target: float | None = None  # the fill rate asked for
    needed: int | None = None  # the least stock that meets the target
    spares: int | None = None  # the stock to hold: `needed`, or what a budget gives
    fill_rate: float | None = None  # with `spares`
    removal_rate: float | None = None  # in a unit of time at all positions, as the stock takes it
    life_limit: float | None = None  # a fixed replacement age, as given or as the log shows it
    fit: FailureFit | None = None
    growth: tuple[Forecast, ...] = ()  # from time 0 to the horizon
    recent_removals: int | None = None  # in the `recent_time` before the log's end
    recent_time: float | None = None
    unit_cost: float | None = None
    on_hand: int | None = None
    on_hand_fill_rate: float | None = None  # with the stock on hand alone
    assumptions: tuple[str, ...] = ()  # clauses in lower case with no full stop, as are the next
    warnings: tuple[str, ...] = ()
    problem: str | None = None

    @property
    def forecast(self) -> Forecast | None:
        return self.growth[-1] if self.growth else None

    @property
    def buy(self) -> int | None:
        if self.spares is None or self.on_hand is None:
            return None
        return max(self.spares - self.on_hand, 0)

    @property
    def surplus(self) -> int | None:
        """The stock on hand beyond what the plan holds."""
        if self.spares is None or self.on_hand is None:
            return None
        return max(self.on_hand - self.spares, 0)

    @property
    def cost(self) -> float | None:
        """Of all the stock to hold."""
        return self._cost_of(self.spares)

    @property
    def buy_cost(self) -> float | None:
        return self._cost_of(self.buy)

    @property
    def surplus_cost(self) -> float | None:
        return self._cost_of(self.surplus)

    def _cost_of(self, count: int | None) -> float | None:
        return None if count is None or self.unit_cost is None else count * self.unit_cost


class Totals(NamedTuple):
    """Over the parts that have each figure, and None if none has."""

    spares: int | None
    fill_rate: float | None  # the share of all removals that find a spare
    cost: float | None
    buy: int | None
    buy_cost: float | None
    surplus: int | None
    surplus_cost: float | None
    on_hand_fill_rate: float | None


class ServiceCurve(NamedTuple):
    """The best fill rate over all parts for each outlay, rising; and the plan's own outlay."""

    measure: Literal["spares", "cost", "purchases"]  # the last is money, beside the stock on hand
    outlays: tuple[float, ...]
    fill_rates: tuple[float, ...]
    planned: float


class PlanRecord(NamedTuple):
    parts: tuple[PartPlan, ...]
    totals: Totals
    curve: ServiceCurve | None
    unit: str  # of all times, such as "days"
    horizon: float
    lead_time: float | None  # for parts with none of their own
    target: float | None  # the same
    budget: float | None
    currency: str | None  # as the table of parts writes it
    assumptions: tuple[str, ...]  # of the whole plan; each part has its own too
    warnings: tuple[str, ...]
