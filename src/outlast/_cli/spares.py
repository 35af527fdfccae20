"""`outlast spares`"""

import argparse
import math
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple, cast

from outlast._cli import data_options, fleet_options, mission_options, plot_file, predictive
from outlast._cli.option_types import flag, given
from outlast._core.uncertain_life import UncertainLife
from outlast._planning.sizing import checked_mission, spares_needed, target_log_odds
from outlast._renewal.averaged_mission import MAX_AVERAGE_LOG_ODDS, AveragedMission
from outlast._renewal.mission import TARGET_MARGIN, Mission
from outlast._renewal.positions import MAX_SPARES
from outlast._report.blocks import FactList, Facts, FactTable, Item, Paragraph, Report
from outlast._report.pictures.spares import Subject, averaged_risk_by_spares, risk_by_spares
from outlast._report.values import Fact, Notation, Probability

if TYPE_CHECKING:
    from outlast._cli.fitted import Fitted

EXAMPLE = '--life "Weibull(2.2, 12000)" --operating 4 --mission 8760 --reliability 0.999'
_NO_RESUPPLY = (
    "This assumes no resupply. If used spares are reordered or repaired, use outlast stock."
)
_NOT_AVERAGED = ("spare_life", "dormancy", "shelf_life")
_USUAL_OVERSHOOT = 4  # in log-odds, past the target; to resolve smaller risks takes more nodes


class _Sizing(NamedTuple):
    """The least spares that meet the target, and the reliability and risk of each count shown."""

    mission: Mission
    spares: int
    probabilities: dict[int, tuple[float, float]]

    def risk(self, count: int) -> float:
        """For a picture, which needs no warning of a few digits lost."""
        mission = self.mission
        log_odds = (
            mission.rough_log_odds(count)
            if isinstance(mission, AveragedMission)
            else mission.log_odds(count)
        )
        return math.exp(min(log_odds, 0)) / (1 + math.exp(-abs(log_odds)))


def add_options(parser: argparse.ArgumentParser) -> None:
    fleet_options.add(parser)
    mission_options.add_mission(parser)
    mission_options.add_targets(parser.add_mutually_exclusive_group(required=True))
    plot_file.add(parser, "risk against spares")


def run(options: argparse.Namespace) -> Report:
    fitted, shown = data_options.prepare(options, sizes_spares=True)
    fleet = fleet_options.keywords(
        options, predictive.best_or_posterior(fitted) if fitted else None
    )
    target = target_log_odds(options.reliability, options.risk)
    best = None
    if not isinstance(fleet["life"], UncertainLife):
        best = _exact(fleet, options.mission, target)
    average = partial(_averaged, fleet, options.mission, target, best)
    attempt = predictive.attempt(fitted, best.spares if best else None, average)
    averaged, answer = attempt.answer, attempt.answer or best
    assert answer is not None

    goal = given(options, "reliability", "risk")
    system = fleet_options.system(fleet, (best or answer).spares)
    facts = fleet_options.facts(system, shown)
    question = [*facts, mission_options.mission(options, shown), *mission_options.in_words(goal)]
    label, beside = "Spares needed: ", best.spares if best and averaged else None
    items: list[Item] = [
        *data_options.fit_items(fitted),
        _for_programs(best) | {"target": goal},
        FactList(predictive.title(label, answer.spares, beside), question),
        FactTable("", _rows(answer, best if averaged else None, shown)),
        *attempt.items,
    ]
    if fitted:
        fitted.warn_if_fleet_outlives_data(options.mission, system.ages, system.life_limit)
        if averaged:
            reach = fitted.age_reached(options.mission, system.ages, system.life_limit)
            items += _predictive_items(fitted, averaged, best, goal, reach, shown)
        terms = {name: value for name, value in fleet.items() if name != "life"}
        needed = partial(spares_needed, **terms, **goal, mission=options.mission)
        items += fitted.spares_range(needed, best.spares) if best else [{"spares_range": None}]
    items.append(Paragraph(_NO_RESUPPLY))
    title = "Risk of running out within ", shown.given(options.mission)
    subject = Subject(title, "risk", mission_options.max_risk(goal))
    if averaged is None:
        curves = {"": answer.risk}
        return Report(items, partial(risk_by_spares, subject, curves, answer.spares, MAX_SPARES))
    curves = {predictive.AVERAGED: averaged.risk} | ({predictive.BEST: best.risk} if best else {})
    return Report(items, partial(averaged_risk_by_spares, subject, curves, answer.spares, beside))


def _around(spares: int, reach: int) -> range:
    return range(max(spares - reach, 0), min(spares + reach, MAX_SPARES) + 1)


def _exact(fleet: dict[str, Any], duration: float, target: float) -> _Sizing:
    mission = checked_mission(**fleet, duration=duration, max_log_odds=abs(target) + 140)
    spares = mission.least_spares(target)
    return _Sizing(mission, spares, {n: mission.probabilities(n) for n in _around(spares, 2)})


def _averaged(
    fleet: dict[str, Any], duration: float, target: float, best: _Sizing | None, life: UncertainLife
) -> _Sizing:
    for name in fleet.keys() & _NOT_AVERAGED:
        raise ValueError(f"with {flag(name)}, an answer is not averaged over an uncertain life")

    def reaching(log_odds: float) -> AveragedMission:
        terms: dict[str, Any] = fleet | {"life": life, "max_log_odds": log_odds + TARGET_MARGIN}
        return cast(AveragedMission, checked_mission(**terms, duration=duration))

    reach = abs(target) + _USUAL_OVERSHOOT
    mission = reaching(reach)
    spares = mission.least_spares(target)
    counts = sorted({max(spares - 1, 0), spares, best.spares if best else spares})
    if reach < MAX_AVERAGE_LOG_ODDS and any(abs(mission.rough_log_odds(n)) > reach for n in counts):
        mission = reaching(MAX_AVERAGE_LOG_ODDS)
    mission.learn(counts)
    return _Sizing(mission, spares, {n: mission.probabilities(n) for n in counts})


def _for_programs(best: _Sizing | None) -> dict[str, Any]:
    if best is None:
        return dict.fromkeys(("spares", "reliability", "risk", "nearby"))
    rows = {
        count: {"spares": count, "reliability": reliability, "risk": risk}
        for count, (reliability, risk) in best.probabilities.items()
    }
    return rows[best.spares] | {"nearby": list(rows.values())}


def _rows(answer: _Sizing, best: _Sizing | None, shown: Notation) -> list[Facts]:
    """With `best`, the answer is the averaged one, and the best estimate's risks go beside it."""
    notes = {answer.spares: mission_options.LEAST}
    if best:
        notes = {best.spares: predictive.BEST_COUNT, answer.spares: predictive.RECOMMENDED}
    rows: list[Facts] = []
    for count, probabilities in answer.probabilities.items():
        row = [Fact("spares", count), *shown.reliability_and_risk(*probabilities)]
        if best:
            reliability, risk = best.mission.probabilities(count)
            row.append(Fact(predictive.BEST_RISK, Probability(risk, reliability, shown.digits)))
        rows.append([*row, Fact("", notes.get(count, ""))])
    return rows


def _predictive_items(
    fitted: "Fitted",
    averaged: _Sizing,
    best: _Sizing | None,
    goal: dict[str, float],
    reach: tuple[float, str],
    shown: Notation,
) -> list[Item]:
    reliability, risk = averaged.probabilities[averaged.spares]
    risk_of_best = averaged.probabilities[best.spares][1] if best else None
    found = {"spares": averaged.spares, "reliability": reliability, "risk": risk}
    items: list[Item] = [{"predictive": found | {"risk_of_best_estimate": risk_of_best}}]
    if best and risk_of_best is not None:
        allowed = mission_options.max_risk(goal) or 0.0
        if predictive.differ_widely(averaged.spares, best.spares, risk_of_best, allowed):
            items.append(predictive.explanation(fitted, *reach, shown))
    return items
