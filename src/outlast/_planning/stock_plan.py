"""The best stock of many parts that are resupplied."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cache, partial

from outlast._lib import arguments as check
from outlast._lib.errors import LimitError, warn_inaccurate
from outlast._numerics.precision import FLOOR
from outlast._planning.allocation import MIN_LOSS, Allocation, warn_if_unproved
from outlast._planning.knapsack.items import TIE, Choice, LossFunction
from outlast._planning.part import Part, checked_parts
from outlast._planning.stock import USUAL_FLOOR, Demand
from outlast._renewal.averaged_pipeline import AveragedPipeline

_AVERAGED_DEPTH = 1e-3  # below its floor, where a part's averaged loss counts as 0


@dataclass(frozen=True)
class StockPlan:
    """The stock to hold of each part, as `optimize_stock` and `stock_frontier` give it.

    Attributes
    ----------
    spares : dict of str to int
        The units on the shelf when nothing is on order, by the name of the part.
    cost : float
        The price of all of them.
    backorders : float
        The mean number of positions that wait for a spare, over all parts.
    fill_rate : float
        The share of all failures, of any part, that find a spare on the shelf. A part with a
        `Posterior` counts with its mean fill rate, in proportion to its mean rate of failures.
    risk : float
        1 - fill_rate, which keeps its digits when it is small.
    gap : float
        0.0 for a plan that is proved the best. Otherwise it is the largest share that a better plan
        might save: of the cost under a target, and of the backorders under a budget.

    Examples
    --------
    >>> import outlast as ol
    >>> pump = ol.Part("pump", ol.Weibull(2.2, 12_000), operating=20, cost=1850, lead_time=2000)
    >>> plan = ol.optimize_stock([pump], fill_rate=0.99)
    >>> plan.spares, plan.cost, round(plan.backorders, 4), round(plan.fill_rate, 4)
    ({'pump': 9}, 16650.0, 0.0023, 0.995)
    """

    spares: dict[str, int] = field(hash=False)
    cost: float
    backorders: float
    fill_rate: float
    risk: float
    gap: float = 0.0


class _StockProblem(Allocation):
    """The loss is the backorders, or else the share of all failures that must wait."""

    def __init__(self, parts: Sequence[Part], floor: float, *, by_risk: bool = False) -> None:
        # Only each part's distribution of the units on order is kept, which is a short array.
        pipeline_of = cache(partial(Demand.pipeline, floor=floor / len(parts)))
        self._floor, self._pipelines = floor, []
        for part in parts:
            if part.lead_time is None:
                raise ValueError(
                    f"part {part.name!r} has no lead_time; give it one, or use optimize_kit for a "
                    "mission with no resupply"
                )
            try:
                demand = Demand.checked(
                    part.life, part.operating, part.lead_time, 1, part.life_limit
                )
                self._pipelines.append(pipeline_of(demand))
            except ValueError as error:
                raise type(error)(f"part {part.name!r}: {error}") from None
        # Beside the shortest life, so that the rates cannot overflow.
        shortest = min(pipeline.mean_life for pipeline in self._pipelines)
        pairs = zip(parts, self._pipelines, strict=True)
        rates = [part.operating * (shortest / pipeline.mean_life) for part, pipeline in pairs]
        total = math.fsum(rates)
        self._shares = [rate / total for rate in rates]
        self._figures = [cache(pipeline.figure) for pipeline in self._pipelines]
        super().__init__(parts, [self._loss(index, by_risk) for index in range(len(parts))])

    def _loss(self, index: int, by_risk: bool) -> LossFunction:
        figure, pipeline = self._figures[index], self._pipelines[index]
        name, weight = ("risk", self._shares[index]) if by_risk else ("backorders", 1.0)
        # An average falls so slowly that a search would follow it for ever.
        least = pipeline.floor * _AVERAGED_DEPTH if isinstance(pipeline, AveragedPipeline) else 0.0

        def loss(spares: int) -> float:
            value = figure(name, spares)[0]
            return weight * value if value >= least else 0.0

        return LossFunction(loss, pipeline.max_on_order)

    def resolves(self, loss: float) -> bool:
        return self._floor == FLOOR or loss >= self._floor

    def is_accurate(self, choice: Choice) -> bool:
        """With no spares the fill rate is exactly 0, and nothing is far in a tail."""
        return not choice.cost or all(map(self.resolves, self._totals(choice.counts)))

    def _totals(self, counts: list[int], *, of_errors: bool = False) -> tuple[float, float, float]:
        """The backorders, the fill rate and the risk."""

        def total(name: str, weights: list[float]) -> float:
            parts = zip(weights, self._figures, counts, strict=True)
            return math.fsum(w * figure(name, count)[of_errors] for w, figure, count in parts)

        return (
            total("backorders", [1.0] * len(counts)),
            min(total("fill_rate", self._shares), 1.0),
            min(total("risk", self._shares), 1.0),
        )

    def plan(self, choice: Choice, budget: float) -> StockPlan:
        return StockPlan(
            *self.spares_and_cost(choice, budget), *self._totals(choice.counts), choice.gap
        )

    def warn_if_inaccurate(self, plan: StockPlan) -> None:
        errors = self._totals(list(plan.spares.values()), of_errors=True)
        rtol = max(pipeline.rtol for pipeline in self._pipelines)
        for name, error in zip(("backorders", "fill_rate", "risk"), errors, strict=True):
            if error > rtol * (value := max(getattr(plan, name), FLOOR)):
                warn_inaccurate(f"{name} of the stock plan", error / value, rtol)


def _max_loss(backorders: object, fill_rate: object) -> float:
    if fill_rate is not None:
        share = check.open_probability("fill_rate", fill_rate)
        return min((1 - share + math.ulp(share) / 2) * (1 + TIE), 1 - TIE)  # rounding meets it
    most = check.positive("backorders", backorders)
    if most < MIN_LOSS:
        raise LimitError(f"backorders is {most:g}, below the limit of {MIN_LOSS:g}; use that")
    return most * (1 + TIE)


def _solved(
    parts: Sequence[Part], budget: float, max_loss: float | None = None, *, by_risk: bool = False
) -> tuple[_StockProblem, Choice]:
    for floor in USUAL_FLOOR, FLOOR:
        if max_loss is None or max_loss >= floor:
            problem = _StockProblem(parts, floor, by_risk=by_risk)
            best = problem.best_within(budget) if max_loss is None else problem.cheapest(max_loss)
            if problem.is_accurate(best):
                break
    problem.warn_if_inaccurate(problem.plan(best, budget))
    warn_if_unproved(best, "backorders" if max_loss is None else "cost", "plan")
    return problem, best


def optimize_stock(
    parts: Iterable[Part],
    *,
    budget: float | None = None,
    backorders: float | None = None,
    fill_rate: float | None = None,
) -> StockPlan:
    """The stock with the fewest backorders within a budget, or the cheapest that meets a target.

    Each part is a `Stock` that orders one unit for each failure. A replacement at a part's
    `life_limit` counts as a failure. Give one of the three goals. The plan is proved the best,
    which buying by the best ratio of gain to cost does not ensure. Of equally good plans the
    cheapest is taken, and of equally cheap ones the best. A part whose life is a `Posterior`
    enters with the posterior means of its figures.

    Parameters
    ----------
    parts : list of Part
        Each with a `lead_time`.
    budget : float, optional
        The most that all the spares may cost.
    backorders : float, optional
        The largest mean number of positions that may wait, over all parts.
    fill_rate : float, optional
        The least share of all failures that must find a spare. It is over all parts together, so a
        dear part that seldom fails may get none.

    Returns
    -------
    StockPlan
        The spares of each part, with their cost and figures.

    Warns
    -----
    AccuracyWarning
        If the search stops short of a proof; `StockPlan.gap` says by how much.

    See Also
    --------
    stock_frontier : What each sum of money buys.
    optimize_kit : Spares for a mission with no resupply.

    References
    ----------
    C. C. Sherbrooke (2004), Optimal Inventory Modeling of Systems, 2nd edition.

    Examples
    --------
    >>> import outlast as ol
    >>> parts = [
    ...     ol.Part("dear", ol.Exponential(100), cost=5000, lead_time=100),
    ...     ol.Part("cheap", ol.Exponential(25), cost=1000, lead_time=100),
    ... ]
    >>> plan = ol.optimize_stock(parts, budget=17_000)
    >>> plan.spares, round(plan.backorders, 3)
    ({'dear': 2, 'cheap': 7}, 0.188)
    """
    items = checked_parts(parts)
    check.exactly_one(budget=budget, backorders=backorders, fill_rate=fill_rate)
    money = math.inf if budget is None else check.non_negative("budget", budget)
    max_loss = _max_loss(backorders, fill_rate) if budget is None else None
    problem, best = _solved(items, money, max_loss, by_risk=fill_rate is not None)
    return problem.plan(best, money)


def frontier_plans(parts: Iterable[Part], budget: float) -> tuple[list[StockPlan], bool]:
    """The plans of `stock_frontier`, and whether they are all of the undominated ones."""
    items, money = checked_parts(parts), check.non_negative("budget", budget)
    problem, best = _solved(items, money)
    choices, is_complete = problem.frontier(best)
    if not all(map(problem.is_accurate, choices)):
        problem = _StockProblem(items, FLOOR)
    return [problem.plan(choice, money) for choice in choices], is_complete


def stock_frontier(parts: Iterable[Part], *, budget: float) -> list[StockPlan]:
    """The plans within a budget that no other beats in both cost and backorders.

    Parameters
    ----------
    parts : list of Part
        Each with a `lead_time`.
    budget : float
        The most that a plan may cost.

    Returns
    -------
    list of StockPlan
        Cheapest first, from no stock to the best for the whole budget. Where there are more than
        10,000, or too many to search, those between are the plans on the convex hull of backorders
        against cost; each is still the best for its cost.

    Examples
    --------
    >>> import outlast as ol
    >>> parts = [
    ...     ol.Part("dear", ol.Exponential(100), cost=5000, lead_time=100),
    ...     ol.Part("cheap", ol.Exponential(25), cost=1000, lead_time=100),
    ... ]
    >>> [(plan.cost, round(plan.backorders, 2)) for plan in ol.stock_frontier(parts, budget=2000)]
    [(0.0, 5.0), (1000.0, 4.02), (2000.0, 3.11)]
    """
    return frontier_plans(parts, budget)[0]
