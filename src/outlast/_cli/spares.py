"""`outlast spares`"""

import argparse
from typing import Any

from outlast._cli import fleet_options
from outlast._cli.fleet_options import number
from outlast._cli.report import Report, chances, columns, figure
from outlast._standby.cold_standby import ColdStandby
from outlast._standby.positions import MOST_SPARES
from outlast._standby.sizing import Mission, checked_mission, target_level

SUMMARY = "How many spares a mission needs."
EXAMPLE = '--life "Weibull(2.2, 12000)" --operating 4 --mission 8760 --reliability 0.999'


def add_options(parser: argparse.ArgumentParser) -> None:
    fleet_options.add(parser)
    parser.add_argument(
        "--mission", type=number, required=True, metavar="TIME", help="the time to last"
    )
    target = parser.add_mutually_exclusive_group(required=True)
    target.add_argument(
        "--reliability", type=number, metavar="P", help="the chance of lasting, such as 0.999"
    )
    target.add_argument(
        "--risk", type=number, metavar="P", help="the chance of not lasting, such as 1e-9"
    )


def run(options: argparse.Namespace) -> Report:
    fleet = fleet_options.keywords(options)
    target = target_level(options.reliability, options.risk)
    mission = checked_mission(**fleet, duration=options.mission, depth=abs(target) + 140)
    spares = mission.least_spares(target)
    nearby = [
        _outcome(mission, n) for n in range(max(spares - 2, 0), min(spares + 2, MOST_SPARES) + 1)
    ]
    system = ColdStandby(**fleet, spares=spares)

    kind = "risk" if options.reliability is None else "reliability"
    goal = getattr(options, kind)
    described = [
        *fleet_options.rows(system),
        ["mission", figure(options.mission)],
        ["target", f"{kind} at {'most' if kind == 'risk' else 'least'} {goal!r}"],
    ]
    rows = (
        [
            f"{row['spares']:,}",
            *chances(row["reliability"], row["risk"]),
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
    return Report(data, paragraphs)


def _outcome(mission: Mission, spares: int) -> dict[str, Any]:
    reliability, risk = mission.chances(spares)
    return {"spares": spares, "reliability": reliability, "risk": risk}
