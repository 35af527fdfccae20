"""`outlast kit`"""

import argparse
from functools import partial

from outlast._cli import file_options, fleet_options, mission_options, plans, plot_file
from outlast._cli.option_types import add_option, convert_amounts, given, number
from outlast._data.parts.kit import read_parts
from outlast._numerics.precision import FLOOR
from outlast._planning.kit import Kit, frontier_kits, optimize_kit
from outlast._planning.part import Part
from outlast._report.blocks import FactList, Facts, FactTable, Item, Report
from outlast._report.pictures.spares import Subject, frontier
from outlast._report.values import Fact, Formula, Notation

EXAMPLE = "parts.csv --mission 8760 --budget 25000"


def add_options(parser: argparse.ArgumentParser) -> None:
    mission_options.add_mission(parser)
    goal = parser.add_mutually_exclusive_group(required=True)
    add_option(goal, "--budget COST", "the most to spend", type=number)
    mission_options.add_targets(goal)
    plans.add_frontier(parser, "kit")
    file_options.add_for_parts(
        parser, f"name, {file_options.LIFE}, operating, cost, and perhaps ages and life_limit"
    )
    plot_file.add(parser, "the frontier of risk against cost")


def run(options: argparse.Namespace) -> Report:
    parts, reading = read_parts(options.file, file_options.stated(options))
    reading.issue_warnings()
    shown = Notation(unit=convert_amounts(options, reading))
    goal = given(options, "budget", "reliability", "risk")
    kit = optimize_kit(parts, mission=options.mission, **goal)
    question = mission_options.mission(options, shown), *mission_options.in_words(goal)
    summary = [*question, *_facts(kit), plans.gap(kit, "risk" if "budget" in goal else "cost")]
    if kit.reliability < FLOOR:
        summary.append(Fact("note", ("no kit within the budget has a reliability of even ", FLOOR)))
    has_ages, has_limits = "ages" in reading.columns, any(part.life_limit for part in parts)
    rows = [_part_row(part, kit, shown, has_ages, has_limits) for part in parts]
    items: list[Item] = [
        FactList(("Part types read: ", len(parts)), file_options.facts(reading)),
        FactList(("Spares in the kit: ", sum(kit.spares.values())), [*summary, {"goal": goal}]),
        FactTable("", rows, "parts"),
    ]
    if not options.frontier and options.plot is None:
        return Report(items)
    kits, is_complete = frontier_kits(parts, options.mission, kit.cost)
    if options.frontier:
        items += plans.frontier_items(kits, is_complete, _facts)
    title = "The best kits for a mission of ", shown.given(options.mission)
    subject = Subject(title, "risk", mission_options.max_risk(goal))
    if kit.risk > 0.9:  # all risks would look like 1
        subject = Subject(title, "reliability", options.reliability)
    *points, chosen = ((found.cost, getattr(found, subject.quantity)) for found in (*kits, kit))
    return Report(items, partial(frontier, subject, points, chosen, reading.currency))


def _facts(kit: Kit) -> Facts:
    figures = Notation().reliability_and_risk(kit.reliability, kit.risk)
    return [*plans.spares_and_cost(kit), *figures]


def _part_row(part: Part, kit: Kit, shown: Notation, has_ages: bool, has_limits: bool) -> Facts:
    """Ages and limits are shown only for a table that has them."""
    return [
        *plans.part_facts(part, kit.spares[part.name]),
        Fact("ages", fleet_options.ages_in_words(part.ages, shown) if has_ages else None),
        *(plans.life_limit(part, shown) if has_limits else []),
        Fact("life", Formula(part.life, is_brief=True), "life"),
        {"ages": part.ages} if has_ages else {},
    ]
