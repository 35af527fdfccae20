"""Money over all parts: the best use of a budget, the totals, and service against cost."""

import math
from collections.abc import Iterable, Sequence
from typing import Literal, NamedTuple

import numpy as np

from outlast._history_plan.part import Sized
from outlast._history_plan.records import PartPlan, ServiceCurve, Totals
from outlast._history_plan.risks import fill_rate_at
from outlast._planning.allocation import Allocation, warn_if_unproved
from outlast._planning.knapsack.items import LossFunction, Option
from outlast._planning.knapsack.relaxation import Relaxation

_MAX_POINTS = 200
_REACH = 0.2  # the curve goes on until the risk is this share of the plan's


class _Offer(NamedTuple):
    name: str
    cost: float
    losses: list[float]  # the rate of removals that wait, for each number bought

    @classmethod
    def of(cls, part: Sized, cost: float, held: int) -> "_Offer":
        assert part.risks is not None
        risks = part.risks[min(held, part.risks.size - 1) :]
        return cls(part.plan.name, cost, (risks * (part.plan.removal_rate or 0)).tolist())

    def gain_left(self, count: int) -> float:
        return self.losses[min(count, len(self.losses) - 1)] - self.losses[-1]


class _Purchases(Allocation):
    def __init__(self, offers: Sequence[_Offer]) -> None:
        super().__init__(offers, [LossFunction(x.gain_left, len(x.losses)) for x in offers])

    def resolves(self, loss: float) -> bool:
        return True


def within_budget(parts: Sequence[Sized], budget: float) -> list[Sized]:
    """The purchases with the best fill rate over all removals. Parts with no cost stay as is."""
    offers = [
        _Offer.of(part, part.plan.unit_cost, part.plan.on_hand or 0)
        for part in parts
        if part.plan.unit_cost and part.risks is not None
    ]
    bought: dict[str, int] = {}
    if offers:
        purchases = _Purchases(offers)
        best = purchases.best_within(budget)
        warn_if_unproved(best, "share of removals that wait", "plan")
        bought = purchases.spares_and_cost(best, budget)[0]

    def supplied(part: Sized) -> Sized:
        plan, held = part.plan, part.plan.on_hand or 0
        if part.risks is None or (plan.name not in bought and plan.needed is not None):
            return part
        spares = held + bought.get(plan.name, 0)
        if spares == held and plan.needed is not None:
            spares = min(held, plan.needed)
        fill_rate = fill_rate_at(part.risks, spares)
        return part._replace(plan=plan._replace(spares=spares, fill_rate=fill_rate, on_hand=held))

    return list(map(supplied, parts))


def totals_of(plans: Sequence[PartPlan]) -> Totals:
    def known(name: str) -> list[float]:
        return [value for plan in plans if (value := getattr(plan, name)) is not None]

    def count(name: str) -> int | None:
        return int(sum(values)) if (values := known(name)) else None

    def money(name: str) -> float | None:
        return math.fsum(values) if (values := known(name)) else None

    return Totals(
        count("spares"),
        _weighted((plan.removal_rate, plan.fill_rate) for plan in plans),
        money("cost"),
        count("buy"),
        money("buy_cost"),
        count("surplus"),
        money("surplus_cost"),
        _weighted((plan.removal_rate, plan.on_hand_fill_rate) for plan in plans),
    )


def _weighted(pairs: Iterable[tuple[float | None, float | None]]) -> float | None:
    known = [(rate, value) for rate, value in pairs if rate and value is not None]
    total = math.fsum(rate for rate, _ in known)
    return math.fsum(rate * value for rate, value in known) / total if known else None


def service_curve(parts: Sequence[Sized], *, has_budget: bool) -> ServiceCurve | None:
    """The convex hull of the best plans. Where some parts have costs, the rest keep their stock."""
    parts = [x for x in parts if x.risks is not None and x.plan.spares is not None]
    total = math.fsum(part.plan.removal_rate or 0 for part in parts)
    if not total:
        return None
    measure: Literal["spares", "cost", "purchases"] = "spares"
    if any(part.plan.unit_cost for part in parts):
        measure = "purchases" if has_budget else "cost"
    groups, planned, planned_loss = [], 0.0, 0.0
    for part in parts:
        plan, spares = part.plan, part.plan.spares or 0
        cost = 1.0 if measure == "spares" else plan.unit_cost or 0.0
        held = spares if not cost else (plan.on_hand or 0) if measure == "purchases" else 0
        losses = _Offer.of(part, cost, held).losses[: None if cost else 1]
        falls = [0, *(np.flatnonzero(np.diff(losses) < 0) + 1).tolist()]
        groups.append([Option(cost * count, losses[count], count) for count in falls])
        planned += cost * max(spares - held, 0)
        planned_loss += (plan.removal_rate or 0) * (1 - (plan.fill_rate or 0))
    steps = Relaxation(groups)
    outlays = np.append(0, np.cumsum(steps.weights))
    risks = (math.fsum(x[0].value for x in groups) - np.append(0, np.cumsum(steps.gains))) / total
    size = np.count_nonzero((outlays <= planned) | (risks > _REACH * planned_loss / total)) + 1
    kept = np.unique(
        np.linspace(0, min(int(size), outlays.size) - 1, _MAX_POINTS).round().astype(int)
    )
    fill_rates = np.clip(1 - risks[kept], 0, 1)
    return ServiceCurve(measure, tuple(outlays[kept].tolist()), tuple(fill_rates.tolist()), planned)
