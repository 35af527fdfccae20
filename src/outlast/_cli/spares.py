"""`outlast spares`"""

import argparse
import math
from functools import partial
from typing import Any

from outlast._cli import data_options, fleet_options, pictures, plot_file
from outlast._cli.fit_report import Fitted
from outlast._cli.option_types import amount, probability
from outlast._cli.report import Report, columns
from outlast._core.distribution import Distribution
from outlast._lib.errors import collected_warnings
from outlast._planning.sizing import checked_mission, spares_needed, target_log_odds
from outlast._renewal.mission import Mission
from outlast._renewal.positions import MAX_SPARES
from outlast._standby.cold_standby import ColdStandby

SUMMARY = "How many spares a mission needs."
EXAMPLE = '--life "Weibull(2.2, 12000)" --operating 4 --mission 8760 --reliability 0.999'


def add_options(parser: argparse.ArgumentParser) -> None:
    fleet_options.add(parser)
    parser.add_argument(
        "--mission",
        type=amount,
        required=True,
        metavar="TIME",
        help='the time to last, such as 8760 or "18 months"',
    )
    target = parser.add_mutually_exclusive_group(required=True)
    target.add_argument(
        "--reliability",
        type=probability,
        metavar="P",
        help="the chance of lasting, as 0.999 or 99.9%%",
    )
    target.add_argument(
        "--risk", type=probability, metavar="P", help="the chance of not lasting, such as 1e-9"
    )
    plot_file.add(parser, "risk against spares")


def run(options: argparse.Namespace) -> Report:
    fitted, shown = data_options.prepare(options)
    fleet = fleet_options.keywords(options, fitted)
    target = target_log_odds(options.reliability, options.risk)
    mission = checked_mission(**fleet, duration=options.mission, max_log_odds=abs(target) + 140)
    spares = mission.least_spares(target)
    nearby = [
        _outcome(mission, n) for n in range(max(spares - 2, 0), min(spares + 2, MAX_SPARES) + 1)
    ]
    system = ColdStandby(**fleet, spares=spares)

    kind = "risk" if options.reliability is None else "reliability"
    goal = getattr(options, kind)
    described = [
        *fleet_options.rows(system, shown),
        ["mission", shown.given.amount(options.mission)],
        ["target", f"{kind} at {'most' if kind == 'risk' else 'least'} {goal!r}"],
    ]
    rows = (
        [
            f"{row['spares']:,}",
            *shown.chances(row["reliability"], row["risk"]),
            "<- the least that meets the target" if row["spares"] == spares else "",
        ]
        for row in nearby
    )
    paragraphs = [
        f"Spares needed: {spares:,}\n" + columns(described),
        columns([["spares", "reliability", "risk", ""], *rows]),
    ]
    data = fleet_options.data(system) | _outcome(mission, spares)
    data |= {"mission": float(options.mission), "target": {kind: goal}, "nearby": nearby}
    if fitted:
        fitted.warn_if_far(options.mission + max(options.ages or [0]))
        least, most = data["spares_range"] = _plausible_spares(fitted, fleet, options, spares)
        span = (
            f"{least:,} or more, with no upper bound" if most is None else f"{least:,} to {most:,}"
        )
        paragraphs.append(f"Range of spares that the fit's uncertainty allows (95%): {span}")
    report = Report(data, paragraphs, partial(pictures.risk_by_spares, mission, spares, target))
    return data_options.with_fit(report, fitted)


def _plausible_spares(
    fitted: Fitted, fleet: dict[str, Any], options: argparse.Namespace, best: int
) -> tuple[int, int | None]:
    """The extremes over the laws whose likelihood is within the 95% bound. None is no bound."""
    goal = {"mission": options.mission, "reliability": options.reliability, "risk": options.risk}

    def needed(life: Distribution | None, otherwise: float) -> float:
        keywords: dict[str, Any] = fleet | goal | {"life": life}
        try:
            return otherwise if life is None else spares_needed(**keywords)
        except ValueError:  # past the limit, or out of reach
            return math.inf

    with collected_warnings():  # far less than the fit's own doubt
        least = min(best, *(needed(life, 0) for life in fitted.contest.plausible(1)))
        most: float = best
        for life in fitted.contest.plausible(-1):
            if (most := max(most, needed(life, math.inf))) == math.inf:
                return int(least), None
    return int(least), int(most)


def _outcome(mission: Mission, spares: int) -> dict[str, Any]:
    reliability, risk = mission.probabilities(spares)
    return {"spares": spares, "reliability": reliability, "risk": risk}
