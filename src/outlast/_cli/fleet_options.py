"""The options that describe the operating positions, shared by `standby` and `spares`."""

import argparse
from typing import Any

from outlast._cli import data_options
from outlast._cli.fit_report import Fitted
from outlast._cli.option_types import amount, number, probability
from outlast._cli.report import Figures
from outlast._standby.cold_standby import ColdStandby
from outlast._text import parse_distributions


def add(parser: argparse.ArgumentParser) -> argparse._MutuallyExclusiveGroup:
    """Returns the place for other options that stand in for --life."""
    choice = data_options.add_beside(parser)
    choice.add_argument(
        "--life",
        nargs="+",
        action="extend",
        metavar="DISTRIBUTION",
        help='the life of a unit, such as "Weibull(2.2, 12000)"; or one for each position',
    )
    parser.add_argument(
        "--operating",
        type=number,
        metavar="N",
        help="units in service at once (default: 1, or as many as the lives or ages given)",
    )
    parser.add_argument(
        "--ages",
        type=amount,
        nargs="+",
        action="extend",
        metavar="AGE",
        help="the age of each unit now in service, or one for all (default: new)",
    )
    parser.add_argument(
        "--switch",
        type=probability,
        default=1.0,
        metavar="P",
        help="the chance that one changeover works (default: 1)",
    )
    return choice


def keywords(options: argparse.Namespace, fitted: Fitted | None) -> dict[str, Any]:
    if fitted:
        lives = [fitted.law]
    else:
        lives = [life for text in options.life for life in parse_distributions("--life", text)]
    return {
        "life": lives[0] if len(lives) == 1 else lives,
        "operating": options.operating,
        "ages": options.ages[0] if options.ages and len(options.ages) == 1 else options.ages,
        "switch": options.switch,
    }


def data(system: ColdStandby) -> dict[str, Any]:
    life = system.life
    return {
        "life": [repr(item) for item in life] if isinstance(life, tuple) else repr(life),
        "operating": system.operating,
        "ages": system.ages,
        "switch": system.switch,
        "spares": system.spares,
    }


def rows(system: ColdStandby, shown: Figures) -> list[list[str]]:
    lives = [shown.distribution(life) for life in system._positions.lives]
    life = "; ".join(lives) if len(lives) <= 4 else f"{len(lives):,} different ones"
    life += f", in {shown.unit}" if shown.unit else ""
    described = [["life", life], ["operating", f"{system.operating:,}"]]
    if system.ages is None:
        described.append(["ages", "all units are assumed new; give --ages if they are not"])
    else:
        ages = system.ages if isinstance(system.ages, tuple) else (system.ages,)
        joint, ends = (", ", ages) if len(ages) <= 8 else (" to ", (min(ages), max(ages)))
        described.append(["ages", joint.join(map(shown.given.amount, ends))])
    if system.switch < 1:
        described.append(["switch", repr(system.switch)])
    return [*described, ["assumed", "spares do not age in store, and none arrive later"]]
