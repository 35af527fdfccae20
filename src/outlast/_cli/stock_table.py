"""The report of `outlast stock` on a table of parts."""

import argparse
from functools import partial
from typing import Any, cast

from outlast._cli import file_options, mission_options, plans, stock_facts
from outlast._cli.option_types import Amount, convert_amounts, given
from outlast._core.distribution import Distribution
from outlast._data.parts.fields import LIFE_TIMES
from outlast._data.parts.kit import read_parts
from outlast._data.parts.resupply import is_running_time
from outlast._data.sheets.reading import Reading
from outlast._lib import arguments as check
from outlast._lib.errors import collected_warnings
from outlast._planning.part import Part
from outlast._planning.stock import Demand, Stock
from outlast._planning.stock_plan import StockPlan, frontier_plans, optimize_stock
from outlast._report.blocks import FactList, Facts, FactTable, Item, Paragraph, Report
from outlast._report.pictures.spares import Subject, frontier
from outlast._report.values import Fact, Formula, Money, Notation, counted

_PART_DIGITS = 4  # of each part's figures, so that its row fits on a line


def report(options: argparse.Namespace) -> Report:
    parts, reading = read_parts(options.file, file_options.stated(options), is_resupplied=True)
    if options.lead_time and any(part.lead_time is None for part in parts):
        _warn_of_running_time(reading, options.lead_time)
    reading.issue_warnings()
    shown = Notation(unit=convert_amounts(options, reading))
    parts = [_with_lead_time(part, options.lead_time) for part in parts]
    goal = given(options, "budget", "backorders", "fill_rate")
    plan = optimize_stock(parts, **goal)
    stores = {part.name: _store(part, plan) for part in parts}
    stock_facts.warn_if_positions_wait(stores)

    has_limits = any(part.life_limit for part in parts)
    assumed = [stock_facts.ASSUMED, *[stock_facts.ASSUMED_OF_LIMIT] * has_limits]
    summary = [*mission_options.in_words(goal), *assumed, *_facts(plan), {"goal": goal}]
    rows = [_part_row(part, stores[part.name], shown, has_limits) for part in parts]
    summary.append(plans.gap(plan, "backorders" if "budget" in goal else "cost"))
    items: list[Item] = [
        FactList(("Part types read: ", len(parts)), file_options.facts(reading)),
        FactList(("Spares in stock: ", sum(plan.spares.values())), summary),
        FactTable("", rows, "parts"),
        *_comparison(parts, goal, plan, has_limits),
    ]
    if not options.frontier and options.plot is None:
        return Report(items)
    best, is_complete = frontier_plans(parts, plan.cost)
    if options.frontier:
        items += plans.frontier_items(best, is_complete, _facts)
    subject = Subject("The best stock for each sum", "backorders", options.backorders)
    *points, chosen = ((found.cost, found.backorders) for found in (*best, plan))
    return Report(items, partial(frontier, subject, points, chosen, reading.currency))


def _warn_of_running_time(reading: Reading, lead_time: Amount) -> None:
    titles = [reading.columns[field] for field in LIFE_TIMES if field in reading.columns]
    if lead_time.unit and lead_time.unit.kind == "time" and lead_time.unit != reading.unit:
        for title in filter(is_running_time, titles):
            reading.warn(
                f"the column {title!r} may count only the time for which a unit runs, and the "
                f"units were taken to run through all of {lead_time.text}; give as --lead-time the "
                f"{reading.unit} that they run while an order is on its way"
            )


def _life(part: Part) -> Distribution:
    """A table holds no posterior."""
    return cast(Distribution, part.life)


def _changed(part: Part, **changes: Any) -> Part:
    return Part(**part._arguments() | changes)


def _with_lead_time(part: Part, otherwise: float | None) -> Part:
    if otherwise is not None:
        check.non_negative("--lead-time", otherwise)
    if part.lead_time is None and otherwise is None:
        raise ValueError(
            f"the part {part.name!r} has no lead time; give it one in a column 'lead_time' (or "
            "name it with --column lead_time=COLUMN), or give --lead-time for all such parts"
        )
    return _changed(part, lead_time=otherwise) if part.lead_time is None else part


def _store(part: Part, plan: StockPlan) -> Stock:
    demand = Demand.checked(part.life, part.operating, part.lead_time, 1, part.life_limit)
    return Stock._of(demand, plan.spares[part.name], None)


def _facts(plan: StockPlan) -> Facts:
    return [*plans.spares_and_cost(plan), *stock_facts.service(plan, Notation())]


def _part_row(part: Part, store: Stock, shown: Notation, has_limits: bool) -> Facts:
    fill_rate, _, backorders = stock_facts.service(store, Notation(_PART_DIGITS))
    return [
        *plans.part_facts(part, store.spares),
        Fact("lead time", shown.given(store.lead_time), "lead_time"),
        *(plans.life_limit(part, shown) if has_limits else []),
        fill_rate,
        backorders,
        Fact("life", Formula(_life(part), is_brief=True), "life"),
        {"spares": store.spares, "risk": store.risk, "availability": store.availability},
    ]


def _comparison(
    parts: list[Part], goal: dict[str, float], plan: StockPlan, has_limits: bool
) -> list[Item]:
    """People see it only where it differs."""
    with collected_warnings():  # they would be taken for the answer's
        constant_rates = [
            _changed(
                part, life=stock_facts.constant_rate(_life(part), part.life_limit), life_limit=None
            )
            for part in parts
        ]
        poisson = optimize_stock(constant_rates, **goal)
    found = {"poisson": {"spares": poisson.spares, "cost": poisson.cost}}
    differing = sum(poisson.spares[name] != count for name, count in plan.spares.items())
    claim = "ask for another stock of ", counted(differing, "part"), ", at a cost of "
    text = Paragraph(
        (stock_facts.poisson_would(has_limits), claim, Money(poisson.cost), " in all.")
    )
    return [text, found] if differing else [found]
