"""`outlast pair`"""

import argparse
import math
from functools import partial
from typing import Any

from outlast._cli import data_options, plot_file
from outlast._cli.option_types import add_option, amount, amount_or_distribution, durations
from outlast._core.distribution import Distribution
from outlast._lib import arguments as check
from outlast._planning.inspection import NoBestIntervalError, best_inspection
from outlast._repair.cycle import STRATEGIES
from outlast._repair.pair import RepairablePair
from outlast._report.blocks import FactList, FactTable, Item, Report
from outlast._report.pictures.pair import mean_by_interval
from outlast._report.pictures.standby import system_life
from outlast._report.values import Fact, Formula, Notation, Number, Value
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
_Outcome = dict[str, Any]  # the mean, reliability and risk; of a plan, its kind and interval too
_INTERVAL_DIGITS = 6  # the mean is flat around the best interval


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
    subject = "the mean life against the interval, or the reliability without maintenance"
    plot_file.add(parser, subject)


def run(options: argparse.Namespace) -> Report:
    fitted, shown = data_options.prepare(options)
    life = fitted.distribution if fitted else parse_distribution("--life", options.life)
    times = {"life": life} | durations(options, _TIMES)
    for name in ("inspection", "strategy"):
        if getattr(options, name) is not None and "maintenance" not in times:
            raise ValueError(f"--{name} needs --maintenance, the time that maintenance takes")
    mission = None if options.mission is None else check.non_negative("--mission", options.mission)
    strategies = [options.strategy] if options.strategy else STRATEGIES

    pair = RepairablePair(life, times["repair"])
    unmaintained = _outcome(pair, mission)
    given = {
        strategy: _outcome(RepairablePair(**times, strategy=strategy), mission)
        for strategy in (strategies if "inspection" in times else ())
    }
    best = {
        strategy: _best(times, strategy, mission, unmaintained)
        for strategy in (strategies if "maintenance" in times else ())
    }

    formulas = {name: Formula(time) for name, time in times.items()} | {"life": shown.formula(life)}
    question = [
        *(Fact(name, formulas.get(name), name) for name in ("life", *_TIMES)),
        Fact("unit", shown.unit),
        Fact("assumed", "both units start new, and each repair or maintenance renews one"),
        Fact("mission", None if mission is None else shown.given(mission), "mission"),
    ]
    outcomes = {"no maintenance": unmaintained} | given
    rows = [[Fact("strategy", name), *_facts(found, shown)] for name, found in outcomes.items()]
    jumps = {jump for time in times.values() for jump in time._atoms().tolist()}
    blanks = [Fact(fact.label, "") for fact in _facts(unmaintained, shown)]
    plans = [
        [Fact("strategy", name), Fact("inspect", _advice(plan, jumps, shown))]
        + (_facts(plan, shown) if plan else blanks)
        for name, plan in best.items()
    ]
    items: list[Item] = [
        *data_options.items(fitted),
        FactList("Repairable pair", question),
        FactTable("", rows),
        FactTable("Best fixed interval", plans),
        {"no_maintenance": unmaintained, "strategies": given, "best": best},
    ]
    if best:
        return Report(items, partial(mean_by_interval, times, best, unmaintained["mean"]))
    return Report(items, partial(system_life, pair, [mission] if mission else []))


def _outcome(pair: RepairablePair, mission: float | None) -> _Outcome:
    if mission is None:
        return {"mean": pair.mean(), "reliability": None, "risk": None}
    return {"mean": pair.mean(), "reliability": pair.sf(mission), "risk": pair.cdf(mission)}


def _best(
    times: dict[str, Distribution], strategy: str, mission: float | None, unmaintained: _Outcome
) -> _Outcome | None:
    life, repair, maintenance = times["life"], times["repair"], times["maintenance"]
    try:
        plan = best_inspection(life, repair, maintenance=maintenance, strategy=strategy)
    except NoBestIntervalError:
        return None
    found = {"kind": plan.kind, "interval": plan.interval}
    if plan.kind == "never":
        return found | unmaintained
    pair = RepairablePair(
        life, repair, inspection=plan.interval, maintenance=maintenance, strategy=strategy
    )
    return found | _outcome(pair, mission)


def _facts(outcome: _Outcome, shown: Notation) -> list[Fact]:
    facts = [Fact("mean time to failure", shown.number(outcome["mean"]))]
    if outcome["risk"] is None:
        return facts
    return facts + shown.reliability_and_risk(outcome["reliability"], outcome["risk"])


def _advice(plan: _Outcome | None, jumps: set[float], shown: Notation) -> Value:
    if plan is None:
        return "as often as possible"
    if plan["kind"] != "interval":
        return "never" if plan["kind"] == "never" else "when the other unit is back"
    # The mean jumps at a fixed time, so rounding must not cross one.
    if plan["interval"] in jumps:
        return "after ", plan["interval"]
    if (jump := math.nextafter(plan["interval"], math.inf)) in jumps:
        return "just before ", jump
    return "after ", Number(plan["interval"], min(shown.digits, _INTERVAL_DIGITS))
