"""The page's table of parts: its columns, and each cell's text and the value that it sorts by."""

from collections.abc import Callable
from typing import Any, NamedTuple

from outlast._history_plan.records import PartPlan, PlanRecord
from outlast._report import plan_wording as words

_WEAR = ("early failures", "no", "cannot tell", "yes")  # in the order of sorting


class Cell(NamedTuple):
    text: str
    value: float | None = None
    aside: str = ""  # in smaller type


class Column(NamedTuple):
    heading: str
    unit: str
    cells: list[Cell]
    total: str = ""
    is_decision: bool = False


def columns(plan: PlanRecord, wording: words.Wording) -> list[Column]:
    """All but the names. One that no part has a figure for is left out."""

    def column(heading: str, unit: str, field: str, spell: Callable[[Any], str]) -> Column:
        values = [getattr(part, field) for part in plan.parts]
        total = spell(getattr(plan.totals, field)) if field in plan.totals._fields else ""
        cells = [Cell(words.UNKNOWN if x is None else spell(x), x) for x in values]
        return Column(heading, unit, cells, total, field in ("spares", "buy"))

    currency, forecasts = plan.currency or "", [part.forecast for part in plan.parts]
    stocks = [part.on_hand for part in plan.parts if part.on_hand is not None]
    found = [
        column("Hold", "spares", "spares", words.count),
        column("Fill rate", "", "fill_rate", wording.fill_rate),
        column("On hand", "spares", "on_hand", words.count)._replace(total=f"{sum(stocks):,}"),
        column("Buy", "spares", "buy", words.count),
        column("Cost to buy", currency, "buy_cost", wording.amount),
        column("Surplus", "spares", "surplus", words.count),
        column("Stock value", currency, "cost", wording.amount),
        column("Lead time", plan.unit, "lead_time", lambda time: words.rounded(time, 4)),
        Column(
            "Removals",
            f"next {wording.time(plan.horizon)}",
            [
                Cell(words.expected(x), x.mean, words.interval(x)) if x else Cell(words.UNKNOWN)
                for x in forecasts
            ],
            f"{sum(x.mean for x in forecasts if x):,.0f}",
        ),
        Column("Wears out", "", list(map(_wear, plan.parts))),
    ]
    return [one for one in found if any(cell.value is not None for cell in one.cells)]


def _wear(part: PartPlan) -> Cell:
    if part.fit is None:
        return Cell(words.UNKNOWN)
    return Cell(part.fit.wears_out, _WEAR.index(part.fit.wears_out))
