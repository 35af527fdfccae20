"""The options that describe the operating positions, shared by `standby` and `spares`."""

import argparse
from typing import Any

from outlast._cli import data_options
from outlast._cli.option_types import AMOUNTS, add_option, age, number, probability
from outlast._core.distribution import Distribution
from outlast._renewal.positions import Ages
from outlast._report.blocks import Facts
from outlast._report.values import Fact, Formatted, Notation, Value, joined
from outlast._standby.cold_standby import ColdStandby
from outlast._text import parse_distributions

_MAX_LISTED_LIVES, _MAX_LISTED_AGES = 4, 8
_ALL_NEW = "all units are assumed new; give --ages if they are not"


def add(parser: argparse.ArgumentParser) -> argparse._MutuallyExclusiveGroup:
    """Returns the place for other options that stand in for --life."""
    choice = data_options.add_beside(parser)
    text = 'the life of a unit, such as "Weibull(2.2, 12000)"; or one for each position'
    add_option(choice, "--life DISTRIBUTION", text, nargs="+", action="extend")
    text = "units in service at once (default: 1, or as many as the lives or ages given)"
    add_option(parser, "--operating N", text, type=number)
    text = (
        "the age of each unit now in service, or one for all; or steady, for a fleet long in "
        "service whose ages are not known (default: new)"
    )
    add_option(parser, "--ages AGE", text, **AMOUNTS | {"type": age})
    text = "the probability that one changeover works (default: 1)"
    add_option(parser, "--switch P", text, type=probability, default=1.0)
    return choice


def keywords(options: argparse.Namespace, fitted: Distribution | None) -> dict[str, Any]:
    """Those of `ColdStandby`, but for the spares. `fitted` stands in for --life."""
    if fitted is not None:
        lives = [fitted]
    else:
        lives = [life for text in options.life for life in parse_distributions("--life", text)]
    if options.ages and len(options.ages) > 1 and "steady" in options.ages:
        raise ValueError("--ages steady is for all positions at once; give it alone")
    return {
        "life": lives[0] if len(lives) == 1 else lives,
        "operating": options.operating,
        "ages": options.ages[0] if options.ages and len(options.ages) == 1 else options.ages,
        "switch": options.switch,
    }


def facts(system: ColdStandby, shown: Notation) -> Facts:
    lives = system._positions.lives
    life = joined("; ", map(shown.formula, lives))
    if len(lives) > _MAX_LISTED_LIVES:
        life = len(lives), " different ones"
    return [
        Fact("life", (life, ", in ", shown.unit) if shown.unit else life),
        Fact("operating", system.operating, "operating"),
        Fact("ages", _ALL_NEW if system.ages is None else ages_in_words(system.ages, shown)),
        Fact("switch", Formatted(system.switch, "") if system.switch < 1 else None),
        Fact("assumed", "spares do not age in store, and none arrive later"),
        {"life": system.life, "ages": system.ages, "switch": system.switch},
    ]


def ages_in_words(ages: Ages, shown: Notation) -> Value:
    if ages is None:
        return "new"
    if ages == "steady":
        return "steady: long in service"
    if not isinstance(ages, tuple):
        return shown.given(ages)
    if len(ages) > _MAX_LISTED_AGES:
        return shown.given(min(ages)), " to ", shown.given(max(ages))
    return joined(", ", map(shown.given, ages))
