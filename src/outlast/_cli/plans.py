"""What the commands that share money among a table of parts have in common."""

import argparse
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, TypeVar

from outlast._planning.part import Part
from outlast._report.blocks import Facts, FactTable, Item
from outlast._report.values import Fact, Formatted, Money, Notation, Value, joined

if TYPE_CHECKING:
    from outlast._planning.kit import Kit
    from outlast._planning.stock_plan import StockPlan

Plan = TypeVar("Plan", bound="Kit | StockPlan")


def add_frontier(parser: argparse._ActionsContainer, noun: str) -> None:
    text = f"also list the best {noun} at each lower cost"
    parser.add_argument("--frontier", action="store_true", help=text)


def spares_and_cost(plan: Plan) -> Facts:
    return [{"spares": plan.spares, "gap": plan.gap}, Fact("cost", Money(plan.cost), "cost")]


def gap(plan: Plan, objective: str) -> Fact:
    saving = Formatted(plan.gap, ".1e"), " of the ", objective
    return Fact(
        "gap", ("not proved the best: up to ", saving, " may be saved") if plan.gap else None
    )


def part_facts(part: Part, spares: int) -> list[Fact]:
    return [
        Fact("part", part.name, "name"),
        Fact("spares", spares),
        Fact("each", Money(part.cost), "cost"),
        Fact("cost", Money(part.cost * spares)),
        Fact("operating", part.operating, "operating"),
    ]


def life_limit(part: Part, shown: Notation) -> Facts:
    limit = "-" if part.life_limit is None else shown.given(part.life_limit)
    return [Fact("life limit", limit), {"life_limit": part.life_limit}]


def frontier_items(
    plans: Sequence[Plan], is_complete: bool, facts_of: Callable[[Plan], Facts]
) -> list[Item]:
    title = "Frontier", "" if is_complete else " (too many to list: those on the convex hull)"
    changes = ["no spares", *(_change(a.spares, b.spares) for a, b in pairwise(plans))]
    rows = [[*facts_of(x), Fact("change", text)] for x, text in zip(plans, changes, strict=True)]
    return [FactTable(title, rows, "frontier"), {"frontier_is_complete": is_complete}]


def _change(before: dict[str, int], after: dict[str, int]) -> Value:
    steps = ((count - before[name], name) for name, count in after.items())
    return joined(", ", ((Formatted(step, "+"), " ", name) for step, name in steps if step))
