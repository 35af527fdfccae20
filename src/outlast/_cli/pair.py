"""`outlast pair`"""

import argparse
import math
from functools import partial
from typing import Any

from outlast._cli import data_options, pictures, plot_file
from outlast._cli.option_types import amount, amount_or_distribution, duration
from outlast._cli.report import Figures, Report, columns
from outlast._core.distribution import Distribution
from outlast._lib import arguments as check
from outlast._planning.inspection import NoBestIntervalError, best_inspection
from outlast._repair.cycle import STRATEGIES
from outlast._repair.pair import RepairablePair
from outlast._text import parse_distribution

SUMMARY = "How long two units with repair last, and how often to maintain them."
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


def add_options(parser: argparse.ArgumentParser) -> None:
    data_options.add_beside(parser).add_argument(
        "--life",
        metavar="DISTRIBUTION",
        help='the life of a unit, such as "Weibull(2.5, 1000)"',
    )
    for name, text in _TIMES.items():
        parser.add_argument(
            f"--{name}",
            type=amount_or_distribution,
            required=name == "repair",
            metavar="TIME",
            help=text,
        )
    parser.add_argument(
        "--strategy",
        type=str.lower,
        choices=STRATEGIES,
        help="what becomes of an inspection while the other unit is away: it stands (rigid), "
        "waits (sliding) or is skipped (economical) (default: all three)",
    )
    parser.add_argument(
        "--mission", type=amount, metavar="TIME", help="the time at which to give the reliability"
    )
    plot_file.add(
        parser, "the mean life against the interval, or the reliability without maintenance"
    )


def run(options: argparse.Namespace) -> Report:
    fitted, shown = data_options.prepare(options)
    laws = {"life": fitted.law if fitted else parse_distribution("--life", options.life)}
    texts = {name: getattr(options, name) for name in _TIMES}
    laws |= {name: duration(f"--{name}", text) for name, text in texts.items() if text is not None}
    for name in ("inspection", "strategy"):
        if getattr(options, name) is not None and "maintenance" not in laws:
            raise ValueError(f"--{name} needs --maintenance, the time that maintenance takes")
    mission = None if options.mission is None else check.non_negative("--mission", options.mission)
    strategies = [options.strategy] if options.strategy else STRATEGIES

    unmaintained = _outcome(RepairablePair(laws["life"], laws["repair"]), mission)
    given = {
        strategy: _outcome(RepairablePair(**laws, strategy=strategy), mission)
        for strategy in (strategies if "inspection" in laws else ())
    }
    best = {
        strategy: _best(laws, strategy, mission, unmaintained)
        for strategy in (strategies if "maintenance" in laws else ())
    }

    described = [[name, repr(law)] for name, law in laws.items()]
    described[0][1] = shown.distribution(laws["life"])
    described += [["unit", str(shown.unit)]] * bool(shown.unit)
    described.append(["assumed", "both units start new, and each repair or maintenance renews one"])
    headings = ["mean time to failure"]
    if mission is not None:
        described.append(["mission", shown.given.amount(mission)])
        headings += ["reliability", "risk"]
    outcomes = {"no maintenance": unmaintained} | given
    paragraphs = [
        "Repairable pair\n" + columns(described),
        columns(
            [["strategy", *headings], *([name, *_cells(o, shown)] for name, o in outcomes.items())]
        ),
    ]
    if best:
        jumps = {time for law in laws.values() for time in law._atoms().tolist()}
        rows = (
            [name, *_plan_cells(plan, jumps, len(headings), shown)] for name, plan in best.items()
        )
        table = [["strategy", "inspect", *headings], *rows]
        paragraphs.append("Best fixed interval\n" + columns(table))
    data = {name: repr(laws[name]) if name in laws else None for name in ("life", *_TIMES)}
    results = {"no_maintenance": unmaintained, "strategies": given, "best": best}
    if best:
        draw = partial(pictures.mean_by_interval, laws, best, unmaintained["mean"])
    else:
        pair = RepairablePair(laws["life"], laws["repair"])
        draw = partial(pictures.system_life, pair, [mission] if mission else [])
    report = Report(data | {"mission": mission} | results, paragraphs, draw)
    return data_options.with_fit(report, fitted)


def _outcome(pair: RepairablePair, mission: float | None) -> dict[str, Any]:
    if mission is None:
        return {"mean": pair.mean(), "reliability": None, "risk": None}
    return {"mean": pair.mean(), "reliability": pair.sf(mission), "risk": pair.cdf(mission)}


def _best(
    laws: dict[str, Distribution],
    strategy: str,
    mission: float | None,
    unmaintained: dict[str, Any],
) -> dict[str, Any] | None:
    life, repair, maintenance = laws["life"], laws["repair"], laws["maintenance"]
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


def _cells(outcome: dict[str, Any], shown: Figures) -> list[str]:
    if outcome["risk"] is None:
        return [shown.number(outcome["mean"])]
    return [shown.number(outcome["mean"]), *shown.chances(outcome["reliability"], outcome["risk"])]


def _plan_cells(
    plan: dict[str, Any] | None, jumps: set[float], width: int, shown: Figures
) -> list[str]:
    if plan is None:
        return ["as often as possible", *[""] * width]
    return [_advice(plan["kind"], plan["interval"], jumps, shown), *_cells(plan, shown)]


def _advice(kind: str, interval: float, jumps: set[float], shown: Figures) -> str:
    if kind != "interval":
        return "never" if kind == "never" else "when the other unit is back"
    # The mean jumps at a fixed time, so rounding must not cross one.
    if interval in jumps:
        return f"after {interval!r}".removesuffix(".0")
    if (jump := math.nextafter(interval, math.inf)) in jumps:
        return f"just before {jump!r}".removesuffix(".0")
    return f"after {Figures(min(shown.digits, 6)).number(interval)}"
