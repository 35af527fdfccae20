"""`outlast stock`, and its report on one part."""

import argparse
import math
from functools import partial
from typing import TYPE_CHECKING

from outlast._cli import (
    data_options,
    file_options,
    fleet_options,
    mission_options,
    plans,
    plot_file,
    stock_facts,
    stock_options,
)
from outlast._cli.option_types import add_option, amount, flag, given, number, refuse
from outlast._core.distribution import Distribution
from outlast._numerics.precision import FLOOR
from outlast._planning.stock import MAX_STOCK, Stock, stock_needed
from outlast._report.blocks import FactList, Facts, FactTable, Item, Paragraph, Report
from outlast._report.pictures.spares import Subject, risk_by_spares
from outlast._report.to_text import spelled
from outlast._report.values import Fact, Notation, Value, counted
from outlast._text import parse_distribution

if TYPE_CHECKING:
    from matplotlib.figure import Figure

EXAMPLE = (
    '--life "Weibull(2.2, 12000)" --unit hours --operating 20 --lead-time "6 weeks" --fill-rate 99%'
)
_MEANINGS = {
    "fill_rate": "share of the failures that find a spare",
    "risk": "share that must wait",
    "backorders": "positions that wait, on average",
    "shortage": "share of the time for which any waits",
    "on_hand": "units on the shelf, on average",
    "mean_wait": "for a spare, over all failures",
    "availability": "share of the time for which a position works",
}
_FOR_ONE_PART = ("operating", "order_quantity", "risk", "availability", "spares")
_FOR_A_MISSION = ("ages", "mission", "switch")
_FOR_STORED_SPARES = ("spare_life", "dormancy", "shelf_life")
_FOR_A_TABLE = ("budget", "backorders", "frontier", "column", "headings")


def add_options(parser: argparse.ArgumentParser) -> None:
    source = data_options.add_beside(parser)
    add_option(source, "--life DISTRIBUTION", 'the life of one part, such as "Weibull(2.2, 12000)"')
    columns = f"name, {file_options.LIFE}, operating, cost, lead_time and perhaps life_limit"
    file_options.add_parts_file(source, f"{columns}, for many parts", nargs="?")
    text = 'the time from an order to its arrival, such as "6 weeks"; in a table, where it has none'
    add_option(parser, "--lead-time TIME", text, type=amount)
    stock_options.add_fleet(parser)
    fleet_options.add_life_limit(parser)
    goal = parser.add_mutually_exclusive_group(required=True)
    stock_options.add_targets(goal)
    add_option(goal, "--spares N", "for one part, a stock to rate", type=number)
    add_option(goal, "--budget COST", "for a table, the most to spend", type=number)
    text = "for a table, the largest mean number of positions that wait"
    add_option(goal, "--backorders N", text, type=number)
    group = parser.add_argument_group("a table of parts")
    plans.add_frontier(group, "plan")
    file_options.add_column_names(group)
    plot_file.add(parser, "risk against spares, or for a table, backorders against cost")
    for name in _FOR_A_MISSION + _FOR_STORED_SPARES:  # or their values would be taken for FILE
        add_option(parser, f"{flag(name)} VALUE", argparse.SUPPRESS, nargs="+")
    parser.set_defaults(frontier=None)


def run(options: argparse.Namespace) -> Report:
    use = "a mission, as in outlast spares; a stock is always for a fleet long in service"
    refuse(options, _FOR_A_MISSION, use)
    use = "a mission, as in outlast spares; a stock's units have one life, and do not age in store"
    refuse(options, _FOR_STORED_SPARES, use)
    if options.file is None:
        refuse(options, _FOR_A_TABLE, "a table of parts, given as FILE")
        return _one_part(options)
    from outlast._cli import stock_table  # the reader is slow to load

    refuse(options, _FOR_ONE_PART, "one part, and outlast catalog takes each part of a table alone")
    refuse(options, ["life_limit"], "one part; give a table a column 'life_limit'")
    refuse(options, data_options.FOR_A_FIT, "a file of life data, given as --data")
    return stock_table.report(options)


def _one_part(options: argparse.Namespace) -> Report:
    if options.lead_time is None:
        raise ValueError("give --lead-time, the time from an order to its arrival")
    fitted, shown = data_options.prepare(options)
    life = fitted.distribution if fitted else parse_distribution("--life", options.life)
    if options.life_limit in (None, math.inf) and life.mean() == math.inf:
        raise ValueError(
            f"the mean of {life._brief()} is infinite, and a store settles to a steady demand only "
            "with a finite mean life; give --life-limit if units are replaced at an age, or size "
            "the spares for a length of time with outlast spares"
        )
    fleet = given(options, *stock_options.DEMAND)
    demand, goal = fleet | given(options, "life_limit"), given(options, *stock_options.TARGETS)

    def needed(life: Distribution) -> int:
        return stock_needed(life, **demand, **goal)

    store = Stock(life, **demand, spares=needed(life) if goal else options.spares)
    constant_rate = stock_facts.constant_rate(life, store.life_limit)
    spares = stock_needed(constant_rate, **fleet, **goal) if goal else store.spares
    poisson = Stock(constant_rate, **fleet, spares=spares)
    stock_facts.warn_if_positions_wait({"": store})

    counts = range(max(store.spares - 2, 0), min(store.spares + 2, MAX_STOCK) + 1)
    stores = [store if n == store.spares else Stock(life, **demand, spares=n) for n in counts]
    note = mission_options.LEAST if goal else "<- the stock given"
    nearby = [_nearby_row(x, note if x is store else "", shown) for x in stores]
    items: list[Item] = [
        *data_options.items(fitted),
        {"spares": store.spares, "target": goal or None},
        FactList(
            ("Stock needed: " if goal else "Stock: ", store.spares),
            [*_question(store, shown), *mission_options.in_words(goal)],
        ),
        *_figures(store, shown),
        FactTable("", nearby, "nearby"),
        *_comparison(store, poisson, shown, is_rated=not goal),
    ]
    if fitted:
        fitted.warn_if_fleet_outlives_data(0, "steady", store.life_limit)
        items += fitted.spares_range(needed, store.spares) if goal else []
    return Report(items, partial(_picture, store, poisson, goal, shown))


def _question(store: Stock, shown: Notation) -> Facts:
    life, quantity = shown.formula(store.life), store.order_quantity
    facts = [
        Fact("life", (life, ", in ", shown.unit) if shown.unit else life),
        fleet_options.life_limit(store.life_limit, shown),
        Fact("operating", store.operating, "operating"),
        Fact("lead time", shown.given(store.lead_time), "lead_time"),
    ]
    if quantity > 1:
        rule = quantity, " when the stock on hand and on order, less backorders, falls to min"
        limits = Fact("min", store.spares - quantity), Fact("max", store.spares)
        facts += [*limits, Fact("orders", rule)]
    else:
        facts.append(Fact("orders", "one for each failure"))
    facts.append(stock_facts.ASSUMED)
    if store.life_limit is not None:
        facts.append(stock_facts.ASSUMED_OF_LIMIT)
    return [
        *facts,
        {"life": store.life, "order_quantity": quantity, "life_limit": store.life_limit},
    ]


def _figures(store: Stock, shown: Notation) -> list[Item]:
    wait = shown.amount(store.mean_wait)
    figures = [
        *stock_facts.service(store, shown),
        Fact("shortage", stock_facts.mean(store.shortage, shown), "shortage"),
        Fact("on hand", stock_facts.mean(store.on_hand, shown), "on_hand"),
        Fact("mean wait", "next to none" if 0 < store.backorders < FLOOR else wait, "mean_wait"),
        stock_facts.availability(store, shown),
    ]
    rows = [
        [Fact("", x.label), Fact("in the long run", x.value), Fact("", _MEANINGS[str(x.key)])]
        for x in figures
    ]
    return [FactTable("", rows), {name: getattr(store, name) for name in _MEANINGS}]


def _nearby_row(store: Stock, note: str, shown: Notation) -> Facts:
    figures = *stock_facts.service(store, shown), stock_facts.availability(store, shown)
    return [Fact("spares", store.spares, "spares"), *figures, Fact("", note)]


def _comparison(store: Stock, poisson: Stock, shown: Notation, *, is_rated: bool) -> list[Item]:
    """People see it only where it differs."""
    found = {"poisson": {"spares": poisson.spares, "fill_rate": poisson.fill_rate}}
    own, other = (stock_facts.service(x, shown)[0].value or "" for x in (store, poisson))
    claim: Value
    if poisson.spares != store.spares:
        claim = "ask for ", counted(poisson.spares, "spare")
    elif is_rated and spelled(own) != spelled(other):
        claim = "give a fill rate of ", other
    else:
        return [found]
    return [Paragraph((stock_facts.poisson_would(store.life_limit is not None), claim, ".")), found]


def _picture(
    store: Stock, poisson: Stock, goal: dict[str, float], shown: Notation, figure: "Figure"
) -> None:
    def curve(of: Stock, spares: int) -> float:
        figures = of._pipeline.figures(spares, of.order_quantity)
        if "availability" in goal:
            return stock_facts.unavailability(figures.backorders, of)
        return figures.risk

    curves = {"": partial(curve, store)}
    if store.life != poisson.life or store.life_limit is not None:
        other = "constant failure rate" if store.life_limit is None else "Poisson demand"
        curves = {"this life": curves[""], other: partial(curve, poisson)}
    quantity = (
        "share of the time that a position waits"
        if "availability" in goal
        else "share of failures that wait"
    )
    title = "Stock for a lead time of ", shown.given(store.lead_time)
    subject = Subject(title, quantity, mission_options.max_risk(goal))
    risk_by_spares(subject, curves, store.spares, MAX_STOCK, figure)
