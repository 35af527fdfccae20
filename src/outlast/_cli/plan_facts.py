"""The report of `outlast plan`, for the terminal and for programs."""

from outlast._history_plan.records import CONFIDENCE, PartPlan, PlanRecord, Totals
from outlast._report import plan_wording as words
from outlast._report.blocks import FactList, Facts, FactTable, Item
from outlast._report.values import Fact


def decision(plan: PlanRecord) -> list[Item]:
    wording, totals = words.Wording(plan), plan.totals
    fill_rate = f"{wording.fill_rate(totals.fill_rate)} of all removals find a spare"
    if totals.on_hand_fill_rate is not None:
        fill_rate += f"; {wording.fill_rate(totals.on_hand_fill_rate)} with the stock on hand"

    def spares(count: int | None, verb: str, cost: float | None) -> str | None:
        if count is None:
            return None
        return words.counted(count, "spare") + (f", {verb} {wording.money(cost)}" if cost else "")

    facts: Facts = [
        Fact("goal", wording.goal),
        Fact("fill rate", None if totals.fill_rate is None else fill_rate),
        Fact("buy", spares(totals.buy, "for", totals.buy_cost)),
        Fact("surplus", spares(totals.surplus, "worth", totals.surplus_cost)),
        _for_programs(totals),
        {"horizon": plan.horizon},
    ]
    title = "Stock to hold: ", spares(totals.spares, "worth", totals.cost) or "none was planned"
    rows = [_row(part, plan, wording) for part in plan.parts]
    return [FactList(title, facts), FactTable("", rows, "parts")]


def _for_programs(of: Totals | PartPlan) -> dict[str, float | None]:
    return {key: getattr(of, key) for key in ("spares", "fill_rate", "cost", "buy", "surplus")}


def _row(part: PartPlan, plan: PlanRecord, wording: words.Wording) -> Facts:
    forecast, wears_out = part.forecast, part.fit.wears_out if part.fit else None
    ahead = f"removals in {wording.time(plan.horizon)} ({words.percent(CONFIDENCE)})"
    return [
        Fact("part", part.name, "name"),
        {"failures": part.failures, "removals": part.removals, "in_service": part.in_service},
        _for_programs(part),
        Fact("hold", words.count(part.spares)),
        Fact("fill rate", wording.fill_rate(part.fill_rate)),
        Fact("buy", None if plan.totals.buy is None else words.count(part.buy)),
        Fact("lead time", wording.time(part.lead_time)),
        Fact("wears out", wears_out or words.UNKNOWN),
        Fact(ahead, words.removals(forecast)),
        Fact("", words.caution(part)),
        {"forecast": forecast and {key: getattr(forecast, key) for key in ("mean", "low", "high")}},
        {"lead_time": part.lead_time, "wears_out": wears_out, "life_limit": part.life_limit},
        {"assumed": part.assumptions, "warnings": part.warnings, "problem": part.problem},
    ]
