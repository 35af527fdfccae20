"""`outlast pair`"""

import argparse
import math
from dataclasses import asdict
from functools import partial
from typing import Any

from outlast._cli import data_options, plot_file
from outlast._cli.option_types import add_option, amount, amount_or_distribution, durations, number
from outlast._core.distribution import Distribution
from outlast._lib import arguments as check
from outlast._numerics.precision import FLOOR
from outlast._planning.inspection import NoBestIntervalError, best_inspection, checked_costs
from outlast._planning.interval_scan import Costs
from outlast._repair.cycle import STRATEGIES
from outlast._repair.long_run import LongRun, NoLongRunError
from outlast._repair.pair import RepairablePair
from outlast._report.blocks import FactList, FactTable, Item, Report
from outlast._report.pictures.pair import by_interval
from outlast._report.pictures.standby import system_life
from outlast._report.values import Fact, Formula, Money, Notation, Number, Probability, Value
from outlast._text import parse_distribution

EXAMPLE = (
    '--life "Weibull(2.5, 1000)" --repair "Lognormal(3, 0.6)" --maintenance 4 '
    "--inspection 400 --mission 8760"
)
_TIMES = {
    "repair": "the time to repair a failed unit: a number, or a distribution",
    "inspection": "the time from a unit's start of work to its maintenance (default: only find "
    "the best one)",
    "maintenance": "the time that preventive maintenance takes (default: there is none)",
}
_COSTS = {
    "repair_cost": "the cost of one repair; with any cost, the best interval is the cheapest in "
    "the long run, and a cost that is left out is 0",
    "maintenance_cost": "the cost of one maintenance",
    "downtime_cost": "the cost of a unit of time down, in the unit of the lives",
}
_HOURS_PER_YEAR = 8760
_Outcome = dict[str, Any]  # a pair's figures, by their JSON keys; of a plan, kind and interval too
_INTERVAL_DIGITS = 6  # the mean and the cost are flat around the best interval


def add_options(parser: argparse.ArgumentParser) -> None:
    text = 'the life of a unit, such as "Weibull(2.5, 1000)"'
    add_option(data_options.add_beside(parser), "--life DISTRIBUTION", text)
    for name, text in _TIMES.items():
        add_option(
            parser, f"--{name} TIME", text, type=amount_or_distribution, required=name == "repair"
        )
    parser.add_argument(
        "--strategy",
        type=str.lower,
        choices=STRATEGIES,
        help="what becomes of an inspection while the other unit is away: it stands (rigid), "
        "waits (sliding) or is skipped (economical) (default: all three)",
    )
    add_option(parser, "--mission TIME", "the time at which to give the reliability", type=amount)
    for name, text in _COSTS.items():
        add_option(parser, f"{_flag(name)} COST", text, type=number)
    subject = "the mean life or cost against the interval, or the reliability without maintenance"
    plot_file.add(parser, subject)


def run(options: argparse.Namespace) -> Report:
    fitted, shown = data_options.prepare(options)
    life = fitted.distribution if fitted else parse_distribution("--life", options.life)
    times = {"life": life} | durations(options, _TIMES)
    for name in ("inspection", "strategy", *_COSTS):
        if getattr(options, name) is not None and "maintenance" not in times:
            raise ValueError(f"{_flag(name)} needs --maintenance, the time that maintenance takes")
    costs = checked_costs({_flag(name): getattr(options, name) for name in _COSTS})
    mission = None if options.mission is None else check.non_negative("--mission", options.mission)
    strategies = [options.strategy] if options.strategy else STRATEGIES

    pair = RepairablePair(life, times["repair"])
    unmaintained = _outcome(pair, mission, costs)
    given = {
        strategy: _outcome(RepairablePair(**times, strategy=strategy), mission, costs)
        for strategy in (strategies if "inspection" in times else ())
    }
    best = {
        strategy: _best(times, strategy, mission, costs, unmaintained)
        for strategy in (strategies if "maintenance" in times else ())
    }

    formulas = {name: Formula(time) for name, time in times.items()} | {"life": shown.formula(life)}
    question = [
        *(Fact(name, formulas.get(name), name) for name in ("life", *_TIMES)),
        Fact("unit", shown.unit),
        Fact("assumed", "both units start new, and each repair or maintenance renews one"),
        Fact("mission", None if mission is None else shown.given(mission), "mission"),
        Fact("repair cost", costs and Money(costs[0]), "repair_cost"),
        Fact("maintenance cost", costs and Money(costs[1]), "maintenance_cost"),
        Fact(f"downtime cost per {shown.time_unit}", costs and Money(costs[2]), "downtime_cost"),
    ]
    ranked = "cheapest" if costs else "best"
    outcomes = {"no maintenance": unmaintained} | given
    rows = [[Fact("strategy", name), *_facts(found, shown)] for name, found in outcomes.items()]
    jumps = {jump for time in times.values() for jump in time._atoms().tolist()}
    blanks = [Fact(fact.label, "") for fact in _facts(unmaintained, shown)]
    plans = [
        [Fact("strategy", name), Fact("inspect", _advice(plan, jumps, shown))]
        + (_facts(plan, shown) if plan else blanks)
        for name, plan in best.items()
    ]
    outcomes |= {f"{name}, {ranked}": plan for name, plan in best.items() if plan}
    long_runs = [[Fact("strategy", name), *_long_run(x, shown)] for name, x in outcomes.items()]
    items: list[Item] = [
        *data_options.items(fitted),
        FactList("Repairable pair", question),
        FactTable("", rows),
        FactTable(f"{ranked.capitalize()} fixed interval", plans),
        FactTable("In the long run, with one crew", long_runs),
        {"no_maintenance": unmaintained, "strategies": given, "best": best},
    ]
    if best:
        return Report(items, partial(by_interval, times, best, unmaintained, costs, shown))
    return Report(items, partial(system_life, pair, [mission] if mission else [], shown))


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _outcome(pair: RepairablePair, mission: float | None, costs: Costs | None) -> _Outcome:
    found: _Outcome = {"mean": pair.mean(), "reliability": None, "risk": None}
    if mission is not None:
        found |= {"reliability": pair.sf(mission), "risk": pair.cdf(mission)}
    try:
        long_run = pair.long_run
    except NoLongRunError:
        long_run = LongRun(math.nan, math.nan, math.nan, math.nan)
    found |= asdict(long_run)
    found["downtime_hours_per_year"] = _HOURS_PER_YEAR * long_run.unavailability
    return found | {"cost_rate": costs.rate(long_run) if costs else None}


def _best(
    times: dict[str, Distribution],
    strategy: str,
    mission: float | None,
    costs: Costs | None,
    unmaintained: _Outcome,
) -> _Outcome | None:
    life, repair, maintenance = times["life"], times["repair"], times["maintenance"]
    prices = dict(zip(_COSTS, costs, strict=True)) if costs else {}
    try:
        plan = best_inspection(life, repair, maintenance=maintenance, strategy=strategy, **prices)
    except NoBestIntervalError:
        return None
    found = {"kind": plan.kind, "interval": plan.interval}
    if plan.kind == "never":
        return found | unmaintained
    pair = RepairablePair(
        life, repair, inspection=plan.interval, maintenance=maintenance, strategy=strategy
    )
    return found | _outcome(pair, mission, costs)


def _facts(outcome: _Outcome, shown: Notation) -> list[Fact]:
    facts = [Fact("mean time to failure", shown.number(outcome["mean"]))]
    if outcome["risk"] is None:
        return facts
    return facts + shown.reliability_and_risk(outcome["reliability"], outcome["risk"])


def _long_run(outcome: _Outcome, shown: Notation) -> list[Fact]:
    up, down, cost = outcome["availability"], outcome["unavailability"], outcome["cost_rate"]
    hours: Value = shown.number(outcome["downtime_hours_per_year"])
    if 0 < down < FLOOR:
        hours = "< ", Number(_HOURS_PER_YEAR * FLOOR)
    return [
        Fact("availability", Probability(up, down, shown.digits)),
        Fact("hours down a year", hours),
        Fact(f"cost per {shown.time_unit}", None if cost is None else shown.number(cost)),
    ]


def _advice(plan: _Outcome | None, jumps: set[float], shown: Notation) -> Value:
    if plan is None:
        return "as often as possible"
    if plan["kind"] != "interval":
        return "never" if plan["kind"] == "never" else "when the other unit is back"
    # The figures jump at a fixed time, so rounding must not cross one.
    if plan["interval"] in jumps:
        return "after ", plan["interval"]
    if (jump := math.nextafter(plan["interval"], math.inf)) in jumps:
        return "just before ", jump
    return "after ", Number(plan["interval"], min(shown.digits, _INTERVAL_DIGITS))
