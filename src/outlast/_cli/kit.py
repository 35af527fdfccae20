"""`outlast kit`"""

import argparse
from functools import partial
from itertools import pairwise

from outlast._cli import file_options, mission_options, plot_file
from outlast._cli.option_types import add_option, convert_amounts, number
from outlast._data.parts.kit import read_parts
from outlast._planning.kit import Kit, frontier_kits, optimize_kit
from outlast._planning.part import Part
from outlast._report.blocks import FactList, Facts, FactTable, Item, Report
from outlast._report.pictures.spares import Subject, frontier
from outlast._report.values import (
    FLOOR,
    Fact,
    Formatted,
    Formula,
    Money,
    Notation,
    Value,
    joined,
)

EXAMPLE = "parts.csv --mission 8760 --budget 25000"


def add_options(parser: argparse.ArgumentParser) -> None:
    mission_options.add_mission(parser)
    goal = parser.add_mutually_exclusive_group(required=True)
    add_option(goal, "--budget COST", "the most to spend", type=number)
    mission_options.add_targets(goal)
    parser.add_argument(
        "--frontier", action="store_true", help="also list the best kit at each lower cost"
    )
    file_options.add_for_parts(parser, f"name, {file_options.LIFE}, operating and cost")
    plot_file.add(parser, "the frontier of risk against cost")


def run(options: argparse.Namespace) -> Report:
    parts, reading = read_parts(options.file, file_options.stated(options))
    reading.issue_warnings()
    shown = Notation(unit=convert_amounts(options, reading))
    if options.budget is None:
        goal, goal_in_words = mission_options.target(options)
    else:
        goal, goal_in_words = {"budget": options.budget}, Fact("budget", Money(options.budget))
    kit = optimize_kit(parts, mission=options.mission, **goal)
    summary = [mission_options.mission(options, shown), goal_in_words, *_facts(kit)]
    if kit.gap:
        saving = Formatted(kit.gap, ".1e"), " of the ", "risk" if "budget" in goal else "cost"
        summary.append(Fact("gap", ("not proved the best: up to ", saving, " may be saved")))
    if kit.reliability < FLOOR:
        summary.append(Fact("note", ("no kit within the budget has a reliability of even ", FLOOR)))
    items: list[Item] = [
        FactList(("Part types read: ", len(parts)), file_options.facts(reading)),
        FactList(("Spares in the kit: ", sum(kit.spares.values())), [*summary, {"goal": goal}]),
        FactTable("", [_part_row(part, kit.spares[part.name]) for part in parts], "parts"),
    ]
    if not options.frontier and options.plot is None:
        return Report(items)
    kits, is_complete = frontier_kits(parts, options.mission, kit.cost)
    if options.frontier:
        title = "Frontier", "" if is_complete else " (too many to list: those on the convex hull)"
        changes = ["no spares", *(_change(*step) for step in pairwise(kits))]
        rows = [[*_facts(k), Fact("change", text)] for k, text in zip(kits, changes, strict=True)]
        items += [FactTable(title, rows, "frontier"), {"frontier_is_complete": is_complete}]
    title = "The best kits for a mission of ", shown.given(options.mission)
    subject = Subject(title, "risk", mission_options.max_risk(options))
    if kit.risk > 0.9:  # all risks would look like 1
        subject = Subject(title, "reliability", options.reliability)
    *points, chosen = ((found.cost, getattr(found, subject.quantity)) for found in (*kits, kit))
    return Report(items, partial(frontier, subject, points, chosen, reading.currency))


def _facts(kit: Kit) -> Facts:
    return [
        {"spares": kit.spares, "gap": kit.gap},
        Fact("cost", Money(kit.cost), "cost"),
        *Notation().reliability_and_risk(kit.reliability, kit.risk),
    ]


def _part_row(part: Part, spares: int) -> Facts:
    return [
        Fact("part", part.name, "name"),
        Fact("spares", spares),
        Fact("each", Money(part.cost), "cost"),
        Fact("cost", Money(part.cost * spares)),
        Fact("operating", part.operating, "operating"),
        Fact("life", Formula(part.life, is_brief=True), "life"),
    ]


def _change(before: Kit, after: Kit) -> Value:
    steps = ((count - before.spares[name], name) for name, count in after.spares.items())
    return joined(", ", ((Formatted(step, "+"), " ", name) for step, name in steps if step))
