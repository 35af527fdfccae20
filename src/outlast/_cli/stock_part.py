"""The report of `outlast stock` on one part."""

import argparse
import math
from collections.abc import Mapping
from functools import partial
from typing import Any, NamedTuple

from outlast._cli import (
    data_options,
    fleet_options,
    mission_options,
    predictive,
    stock_facts,
    stock_options,
)
from outlast._cli.option_types import given
from outlast._core.distribution import Distribution
from outlast._core.uncertain_life import UncertainLife
from outlast._numerics.precision import FLOOR
from outlast._planning.stock import MAX_STOCK, Stock, stock_needed
from outlast._report.blocks import FactList, Facts, FactTable, Item, Paragraph, Picture, Report
from outlast._report.pictures.spares import Subject, averaged_risk_by_spares, risk_by_spares
from outlast._report.to_text import spelled
from outlast._report.values import Fact, Notation, Value, counted
from outlast._text import parse_distribution

_MEANINGS = {
    "fill_rate": "share of the failures that find a spare",
    "risk": "share that must wait",
    "backorders": "positions that wait, on average",
    "shortage": "share of the time for which any waits",
    "on_hand": "units on the shelf, on average",
    "mean_wait": "for a spare, over all failures",
    "availability": "share of the time for which a position works",
}
_GIVEN = "<- the stock given"


class _Question(NamedTuple):
    fleet: dict[str, Any]
    life_limit: float | None
    goal: dict[str, Any]
    spares: int  # to rate, if there is no goal

    def needed(self, life: Distribution | UncertainLife) -> int:
        if not self.goal:
            return self.spares
        return stock_needed(life, **self.fleet, life_limit=self.life_limit, **self.goal)

    def store(self, life: Distribution | UncertainLife, spares: int) -> Stock:
        return Stock(life, **self.fleet, life_limit=self.life_limit, spares=spares)

    def missed(self, store: Stock, spares: int) -> float:
        """The share that the goal bounds, at another level of that stock."""
        if "availability" in self.goal:
            return stock_facts.unavailability(store, spares)
        return store._pipeline.figure("risk", spares, store.order_quantity)[0]


class _Best(NamedTuple):
    """By the life that was given, or by the best estimate."""

    store: Stock
    nearby: list[Stock]
    poisson: Stock


class _Averaged(NamedTuple):
    store: Stock
    nearby: dict[int, Stock]  # these hold the best estimate's count
    figures: dict[str, float]


def report(options: argparse.Namespace) -> Report:
    if options.lead_time is None:
        raise ValueError("give --lead-time, the time from an order to its arrival")
    fitted, shown = data_options.prepare(options, sizes_spares=True)
    life = (
        predictive.best_or_posterior(fitted)
        if fitted
        else parse_distribution("--life", options.life)
    )
    fleet, goal = given(options, *stock_options.DEMAND), given(options, *stock_options.TARGETS)
    asked = _Question(fleet, options.life_limit, goal, options.spares)
    best = _best(asked, life) if isinstance(life, Distribution) else None
    best_count = best.store.spares if best else None
    averaged, remarks = predictive.attempt(
        fitted, best_count, partial(_averaged, asked, best_count)
    )
    answer = averaged or best
    assert answer is not None
    store = answer.store
    stock_facts.warn_if_positions_wait({"": store})

    label, beside = (
        "Stock needed: " if goal else "Stock: ",
        best_count if goal and averaged else None,
    )
    question = [*_question(store, life, shown), *mission_options.in_words(goal)]
    items: list[Item] = [
        *data_options.fit_items(fitted),
        {"spares": best_count, "target": goal or None},
        FactList(predictive.title(label, store.spares, beside), question),
        _for_programs(best),
    ]
    if averaged:
        items += _averaged_items(asked, averaged, best, shown)
    elif best:
        note = mission_options.LEAST if goal else _GIVEN
        rows = [[*_row(x, shown), Fact("", note if x is store else "")] for x in best.nearby]
        items += [_figures({"in the long run": store}, shown), FactTable("", rows)]
    items += remarks
    if fitted:
        fitted.warn_if_fleet_outlives_data(0, "steady", store.life_limit)
        if averaged and best and _differ_widely(asked, averaged, best):
            reach = fitted.age_reached(0, "steady", store.life_limit)
            items.append(predictive.explanation(fitted, *reach, shown))
    if best:
        items += _comparison(best, shown, is_rated=not goal, is_beside=averaged is not None)
    if fitted and goal:
        items += (
            fitted.spares_range(asked.needed, best.store.spares)
            if best
            else [{"spares_range": None}]
        )
    return Report(items, _picture(asked, store, best, shown))


def _best(asked: _Question, life: Distribution) -> _Best:
    if asked.life_limit in (None, math.inf) and life.mean() == math.inf:
        raise ValueError(
            f"the mean of {life._brief()} is infinite, and a store settles to a steady demand only "
            "with a finite mean life; give --life-limit if units are replaced at an age, or size "
            "the spares for a length of time with outlast spares"
        )
    store = asked.store(life, asked.needed(life))
    counts = range(max(store.spares - 2, 0), min(store.spares + 2, MAX_STOCK) + 1)
    nearby = [store if n == store.spares else asked.store(life, n) for n in counts]
    constant_rate = stock_facts.constant_rate(life, store.life_limit)
    unlimited = asked._replace(life_limit=None)
    return _Best(store, nearby, unlimited.store(constant_rate, unlimited.needed(constant_rate)))


def _averaged(asked: _Question, best_count: int | None, life: UncertainLife) -> _Averaged:
    store = asked.store(life, asked.needed(life))
    counts = {
        max(store.spares - 1, 0),
        store.spares,
        store.spares if best_count is None else best_count,
    }
    nearby = {count: _at_level(store, count) for count in sorted(counts)}
    for count in nearby:  # figures are lazy, and a refusal must come here
        asked.missed(store, count)
    return _Averaged(store, nearby, {name: getattr(store, name) for name in _MEANINGS})


def _at_level(store: Stock, spares: int) -> Stock:
    return Stock._of(store._demand, spares, store._pipeline)


def _differ_widely(asked: _Question, averaged: _Averaged, best: _Best) -> bool:
    count = best.store.spares
    claimed = mission_options.max_risk(asked.goal) or best.store.risk
    missed = asked.missed(averaged.store, count)
    return predictive.differ_widely(averaged.store.spares, count, missed, claimed)


def _question(store: Stock, life: Distribution | UncertainLife, shown: Notation) -> Facts:
    quantity = store.order_quantity
    facts = [
        *fleet_options.life_facts(life, shown),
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
    return [*facts, {"order_quantity": quantity, "life_limit": store.life_limit}]


def _for_programs(best: _Best | None) -> dict[str, Any]:
    if best is None:
        return dict.fromkeys((*_MEANINGS, "nearby", "poisson"))
    return {name: getattr(best.store, name) for name in _MEANINGS} | {
        "nearby": [{fact.key: fact.value for fact in _row(x, Notation())} for x in best.nearby],
        "poisson": {"spares": best.poisson.spares, "fill_rate": best.poisson.fill_rate},
    }


def _averaged_items(
    asked: _Question, averaged: _Averaged, best: _Best | None, shown: Notation
) -> list[Item]:
    store, stores, notes = averaged.store, {predictive.AVERAGED: averaged.store}, {}
    found = {"spares": store.spares, **averaged.figures, "risk_of_best_estimate": None}
    if best:
        stores[predictive.BEST], notes[best.store.spares] = best.store, predictive.BEST_COUNT
        found["risk_of_best_estimate"] = averaged.nearby[best.store.spares].risk
    notes[store.spares] = predictive.RECOMMENDED if asked.goal else _GIVEN
    rows = []
    for count, each in averaged.nearby.items():
        row = [Fact("spares", count), *stock_facts.service(each, shown)[:2]]
        if "availability" in asked.goal:
            row.append(stock_facts.availability(each, shown))
        if best:
            risk = stock_facts.service(_at_level(best.store, count), shown)[1]
            row.append(Fact(predictive.BEST_RISK, risk.value))
        rows.append([*row, Fact("", notes.get(count, ""))])
    return [_figures(stores, shown), FactTable("", rows), {"predictive": found}]


def _figures(stores: Mapping[str, Stock], shown: Notation) -> FactTable:
    """The keys head the columns."""

    def column(store: Stock) -> list[Fact]:
        wait = shown.amount(store.mean_wait)
        return [
            *[Fact("spares", store.spares)] * (len(stores) > 1),
            *stock_facts.service(store, shown),
            Fact("shortage", stock_facts.mean(store.shortage, shown), "shortage"),
            Fact("on hand", stock_facts.mean(store.on_hand, shown), "on_hand"),
            Fact(
                "mean wait", "next to none" if 0 < store.backorders < FLOOR else wait, "mean_wait"
            ),
            stock_facts.availability(store, shown),
        ]

    rows = []
    for facts in zip(*map(column, stores.values()), strict=True):
        values = (Fact(title, fact.value) for title, fact in zip(stores, facts, strict=True))
        meaning = _MEANINGS.get(str(facts[0].key), "")
        rows.append([Fact("", facts[0].label), *values, Fact("", meaning)])
    return FactTable("", rows)


def _row(store: Stock, shown: Notation) -> list[Fact]:
    figures = *stock_facts.service(store, shown), stock_facts.availability(store, shown)
    return [Fact("spares", store.spares, "spares"), *figures]


def _comparison(best: _Best, shown: Notation, *, is_rated: bool, is_beside: bool) -> list[Item]:
    """People see it only where it differs. Beside an average, it names what it differs from."""
    store, _, poisson = best
    own, other = (stock_facts.service(x, shown)[0].value or "" for x in (store, poisson))
    claim: Value
    if poisson.spares != store.spares:
        claim, own = ("ask for ", counted(poisson.spares, "spare")), store.spares
    elif is_rated and spelled(own) != spelled(other):
        claim = "give a fill rate of ", other
    else:
        return []
    against = (", against the best estimate's ", own) if is_beside else ""
    return [
        Paragraph((stock_facts.poisson_would(store.life_limit is not None), claim, against, "."))
    ]


def _picture(asked: _Question, store: Stock, best: _Best | None, shown: Notation) -> Picture:
    quantity = "share of failures that wait"
    if "availability" in asked.goal:
        quantity = "share of the time that a position waits"
    title = "Stock for a lead time of ", shown.given(store.lead_time)
    subject = Subject(title, quantity, mission_options.max_risk(asked.goal))
    own = partial(asked.missed, store)
    if best is None or store is not best.store:
        curves, best_count = {predictive.AVERAGED: own}, None
        if best:
            curves[predictive.BEST], best_count = (
                partial(asked.missed, best.store),
                best.store.spares,
            )
        return partial(averaged_risk_by_spares, subject, curves, store.spares, best_count)
    curves = {"": own}
    if store.life != best.poisson.life or store.life_limit is not None:
        other = "constant failure rate" if store.life_limit is None else "Poisson demand"
        curves = {"this life": own, other: partial(asked.missed, best.poisson)}
    return partial(risk_by_spares, subject, curves, store.spares, MAX_STOCK)
