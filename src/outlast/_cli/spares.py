"""`outlast spares`"""

import argparse
import math
from functools import partial
from typing import TYPE_CHECKING, Any

from outlast._cli import data_options, fleet_options, mission_options, plot_file
from outlast._core.distribution import Distribution
from outlast._lib.errors import collected_warnings
from outlast._planning.sizing import checked_mission, spares_needed, target_log_odds
from outlast._renewal.positions import MAX_SPARES
from outlast._report.blocks import FactList, FactTable, Item, Paragraph, Report
from outlast._report.pictures.spares import Subject, risk_by_spares
from outlast._report.values import Fact
from outlast._standby.cold_standby import ColdStandby

if TYPE_CHECKING:
    from outlast._cli.fitted import Fitted

EXAMPLE = '--life "Weibull(2.2, 12000)" --operating 4 --mission 8760 --reliability 0.999'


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
            Fact("", "<- the least that meets the target" if count == spares else ""),
        ]
        for count in range(max(spares - 2, 0), min(spares + 2, MAX_SPARES) + 1)
    ]
    reliability, risk = mission.probabilities(spares)
    goal, goal_in_words = mission_options.target(options)
    facts = fleet_options.facts(ColdStandby(**fleet, spares=spares), shown)
    question = [*facts, mission_options.mission(options, shown), goal_in_words]
    items: list[Item] = [
        *data_options.items(fitted),
        {"spares": spares, "reliability": reliability, "risk": risk, "target": goal},
        FactList(("Spares needed: ", spares), question),
        FactTable("", nearby, "nearby"),
    ]
    if fitted:
        fitted.warn_if_extrapolated(options.mission + max(options.ages or [0]))
        del fleet["life"]
        least, most = _spares_range(fitted, fleet | goal | {"mission": options.mission}, spares)
        span = (least, " or more, with no upper bound") if most is None else (least, " to ", most)
        title = "Range of spares that the fit's uncertainty allows (95%): ", span
        items += [Paragraph(title), {"spares_range": [least, most]}]
    title = "Risk of running out within ", shown.given(options.mission)
    subject = Subject(title, "risk", mission_options.max_risk(options))
    curves = {"": lambda count: mission.probabilities(count)[1]}
    return Report(items, partial(risk_by_spares, subject, curves, spares, MAX_SPARES))


def _spares_range(fitted: "Fitted", keywords: dict[str, Any], best: int) -> tuple[int, int | None]:
    """The extremes along the boundary of the fit's 95% confidence region. None is no bound."""

    def needed(life: Distribution | None, otherwise: float) -> float:
        try:
            return otherwise if life is None else spares_needed(life, **keywords)
        except ValueError:  # past the limit, or out of reach
            return math.inf

    with collected_warnings():  # those errors are far less than the fit's own
        least = min(best, *(needed(life, 0) for life in fitted.selection.best.boundary(1)))
        most: float = best
        for life in fitted.selection.best.boundary(-1):
            if (most := max(most, needed(life, math.inf))) == math.inf:
                return int(least), None
    return int(least), int(most)
