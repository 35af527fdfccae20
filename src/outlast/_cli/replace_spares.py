"""The part of `outlast replace` that says what a policy does to the spares."""

import argparse
import math
from collections.abc import Mapping
from typing import Any

from outlast._cli import mission_options, stock_facts, stock_options
from outlast._cli.option_types import add_option, amount, given
from outlast._core.distribution import Distribution
from outlast._lib import arguments as check
from outlast._planning.replacement.plan import replacement_cost
from outlast._planning.stock import Demand, Stock, StockTarget
from outlast._report.blocks import FactList, Facts, FactTable, Item
from outlast._report.values import Fact, Notation

_PLANS = ("best", "given", "never")
_DEMAND = {
    "age": "each failure and each planned replacement takes a spare",
    "block": "each failure takes a spare, and at each fixed time every position takes one",
    "minimal-repair": "only a planned replacement takes a spare; a repair's parts are not counted",
}
_NO_STOCK = {
    "block": "under this policy the demand comes in waves, so no steady stock is given: order a "
    "unit for each position ahead of each fixed time, and size the spares for the failures "
    "between with outlast spares, with the interval as the mission",
    "minimal-repair": "this policy needs no stock of whole units: order one for each position "
    "ahead of each fixed time",
}
_NO_STEADY_DEMAND = "the mean life is infinite, so without a policy the demand dies away"


def add_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("the stock of a fleet, as in outlast stock")
    text = 'the time from an order to its arrival, such as "6 weeks"'
    add_option(group, "--lead-time TIME", text, type=amount)
    stock_options.add_fleet(group)
    stock_options.add_targets(group.add_mutually_exclusive_group())


def check_options(options: argparse.Namespace) -> None:
    goal = given(options, *stock_options.TARGETS)
    if not (goal or given(options, *stock_options.DEMAND)):
        return
    if options.lead_time is None or not goal:
        raise ValueError(
            "the stock of a fleet needs --lead-time, and one of --fill-rate, --risk and "
            "--availability"
        )
    check.non_negative("--lead-time", options.lead_time)
    for name, count in given(options, "operating", "order_quantity").items():
        check.whole(name, count, 1)


def items(
    options: argparse.Namespace, life: Distribution, intervals: Mapping[str, float], shown: Notation
) -> list[Item]:
    """`intervals` has that of each plan in the report; never's is infinite."""
    rates = {name: _demand(life, t, options.policy) for name, t in intervals.items()}
    rows = {
        name: [Fact("plan", name), *shown.rates(rate, "spares")] for name, rate in rates.items()
    }
    facts: list[Fact | dict[str, Any]] = [Fact("assumed", _DEMAND[options.policy])]
    stock = None
    if options.lead_time is not None:
        stores = _stores(options, life, intervals)
        stock_facts.warn_if_positions_wait(stores)
        facts += _fleet(options, stores, shown)
        stock = _by_plan({name: store.spares for name, store in stores.items()}, intervals)
        for name, row in rows.items() if stores else ():
            row += _stock(stores.get(name), shown)
    return [
        FactList("Demand for spares, at each position", facts),
        FactTable("", list(rows.values())),
        {"demand": _by_plan(rates, intervals), "stock": stock},
    ]


def _by_plan(values: Mapping[str, float], intervals: Mapping[str, float]) -> dict[str, Any]:
    """Where no interval pays, the best plan is never."""
    found = {name: values.get(name) for name in _PLANS}
    return found if "best" in intervals else found | {"best": found["never"]}


def _demand(life: Distribution, interval: float, policy: str) -> float:
    if policy == "minimal-repair":
        return 1 / interval
    # Where each replacement costs 1, the cost counts the spares.
    return float(replacement_cost(life, interval, planned_cost=1, failure_cost=1, policy=policy))


def _stores(
    options: argparse.Namespace, life: Distribution, intervals: Mapping[str, float]
) -> dict[str, Stock]:
    """Of those plans under which each position is a renewal process with a steady state."""
    target = StockTarget.checked(options.fill_rate, options.risk, options.availability)
    limits: dict[str, float | None] = {}
    if options.policy == "age":
        limits |= {name: t for name, t in intervals.items() if t < math.inf}
    if options.policy != "minimal-repair" and life.mean() < math.inf:
        limits["never"] = None
    fleet = options.operating or 1, options.lead_time, options.order_quantity or 1
    demands = {name: Demand.checked(life, *fleet, limit) for name, limit in limits.items()}
    return {name: Stock._of(x, *target.least_stock(x)) for name, x in demands.items()}


def _fleet(options: argparse.Namespace, stores: Mapping[str, Stock], shown: Notation) -> Facts:
    is_limited = any(store.life_limit for store in stores.values())
    is_unsettled = "never" not in stores and options.policy != "minimal-repair"
    return [
        Fact("operating", options.operating or 1),
        Fact("lead time", shown.given(options.lead_time)),
        Fact("order quantity", options.order_quantity),
        *mission_options.in_words(given(options, *stock_options.TARGETS)),
        *[stock_facts.ASSUMED] * bool(stores),
        *[stock_facts.ASSUMED_OF_LIMIT] * is_limited,
        Fact("note", _NO_STOCK.get(options.policy)),
        Fact("note", _NO_STEADY_DEMAND if is_unsettled else None),
    ]


def _stock(store: Stock | None, shown: Notation) -> list[Fact]:
    if store is None:
        return [Fact("stock for the fleet", "-"), Fact("fill rate", "-")]
    return [Fact("stock for the fleet", store.spares), stock_facts.service(store, shown)[0]]
