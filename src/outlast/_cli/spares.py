"""`outlast spares`"""

import argparse
from functools import partial

from outlast._cli import data_options, fleet_options, mission_options, plot_file
from outlast._cli.option_types import given
from outlast._planning.sizing import checked_mission, spares_needed, target_log_odds
from outlast._renewal.positions import MAX_SPARES
from outlast._report.blocks import FactList, FactTable, Item, Paragraph, Report
from outlast._report.pictures.spares import Subject, risk_by_spares
from outlast._report.values import Fact

EXAMPLE = '--life "Weibull(2.2, 12000)" --operating 4 --mission 8760 --reliability 0.999'
_NO_RESUPPLY = (
    "This assumes no resupply. If used spares are reordered or repaired, use outlast stock."
)


def add_options(parser: argparse.ArgumentParser) -> None:
    fleet_options.add(parser)
    mission_options.add_mission(parser)
    mission_options.add_targets(parser.add_mutually_exclusive_group(required=True))
    plot_file.add(parser, "risk against spares")


def run(options: argparse.Namespace) -> Report:
    fitted, shown = data_options.prepare(options)
    fleet = fleet_options.keywords(options, fitted.distribution if fitted else None)
    target = target_log_odds(options.reliability, options.risk)
    mission = checked_mission(**fleet, duration=options.mission, max_log_odds=abs(target) + 140)
    spares = mission.least_spares(target)
    nearby = [
        [
            Fact("spares", count, "spares"),
            *shown.reliability_and_risk(*mission.probabilities(count)),
            Fact("", mission_options.LEAST if count == spares else ""),
        ]
        for count in range(max(spares - 2, 0), min(spares + 2, MAX_SPARES) + 1)
    ]
    reliability, risk = mission.probabilities(spares)
    goal = given(options, "reliability", "risk")
    system = fleet_options.system(fleet, spares)
    facts = fleet_options.facts(system, shown)
    question = [*facts, mission_options.mission(options, shown), *mission_options.in_words(goal)]
    items: list[Item] = [
        *data_options.items(fitted),
        {"spares": spares, "reliability": reliability, "risk": risk, "target": goal},
        FactList(("Spares needed: ", spares), question),
        FactTable("", nearby, "nearby"),
    ]
    if fitted:
        fitted.warn_if_fleet_outlives_data(options.mission, system.ages, system.life_limit)
        del fleet["life"]
        needed = partial(spares_needed, **fleet, **goal, mission=options.mission)
        items += fitted.spares_range(needed, spares)
    items.append(Paragraph(_NO_RESUPPLY))
    title = "Risk of running out within ", shown.given(options.mission)
    subject = Subject(title, "risk", mission_options.max_risk(goal))
    curves = {"": lambda count: mission.probabilities(count)[1]}
    return Report(items, partial(risk_by_spares, subject, curves, spares, MAX_SPARES))
