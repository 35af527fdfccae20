"""The options that describe the operating positions and their spares."""

import argparse
from typing import Any

from outlast._cli import data_options
from outlast._cli.option_types import (
    AMOUNTS,
    add_option,
    age,
    amount,
    amount_or_distribution,
    durations,
    given,
    number,
    probability,
)
from outlast._core.distribution import Distribution
from outlast._core.uncertain_life import UncertainLife
from outlast._renewal.positions import Ages, Positions, is_fixed
from outlast._report.blocks import Facts
from outlast._report.values import Fact, Formatted, Formula, Notation, Value, counted, joined
from outlast._standby.cold_standby import ColdStandby
from outlast._standby.warm_standby import WarmStandby
from outlast._text import parse_distribution, parse_distributions

SPARES_OPTIONS = ("spare_life", "life_limit", "dormancy", "shelf_life")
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
    add_life_limit(parser)
    text = "the life of a spare, if it is not that of the units now in service"
    add_option(parser, "--spare-life DISTRIBUTION", text)
    storage = parser.add_mutually_exclusive_group()
    text = "the pace at which a spare ages in store, as a share of that in service (default: 0)"
    add_option(storage, "--dormancy SHARE", text, type=probability)
    text = (
        'the time after which a spare in store is dead, such as "5 years" or "Exponential(40000)"; '
        "until then it is as new"
    )
    add_option(storage, "--shelf-life TIME", text, type=amount_or_distribution)
    return choice


def add_life_limit(parser: argparse.ArgumentParser) -> None:
    text = 'the age at which a unit is replaced though it works, such as 6000 or "2 years"'
    add_option(parser, "--life-limit AGE", text, type=amount)


def keywords(
    options: argparse.Namespace, fitted: Distribution | UncertainLife | None
) -> dict[str, Any]:
    """Those of `spares_needed` that describe the fleet. `fitted` stands in for --life."""
    if fitted is not None:
        lives: list[Distribution | UncertainLife] = [fitted]
    else:
        lives = [life for text in options.life for life in parse_distributions("--life", text)]
    if options.ages and len(options.ages) > 1 and "steady" in options.ages:
        raise ValueError("--ages steady is for all positions at once; give it alone")
    spares = given(options, "life_limit", "dormancy") | durations(options, ["shelf_life"])
    if options.spare_life is not None:
        spares["spare_life"] = parse_distribution("--spare-life", options.spare_life)
    if _is_warm(spares) and options.switch != 1:
        raise ValueError(
            "--switch is for spares that do not age in store; leave it out, or else --dormancy "
            "and --shelf-life"
        )
    return spares | {
        "life": lives[0] if len(lives) == 1 else lives,
        "operating": options.operating,
        "ages": options.ages[0] if options.ages and len(options.ages) == 1 else options.ages,
        "switch": options.switch,
    }


def _is_warm(fleet: dict[str, Any]) -> bool:
    return "dormancy" in fleet or "shelf_life" in fleet


def system(fleet: dict[str, Any], spares: int) -> ColdStandby | WarmStandby:
    """`fleet` is what `keywords` gives."""
    if not _is_warm(fleet):
        return ColdStandby(**fleet, spares=spares)
    return WarmStandby(**{name: x for name, x in fleet.items() if name != "switch"}, spares=spares)


def facts(system: ColdStandby | WarmStandby, shown: Notation) -> Facts:
    stated = {name: getattr(system._positions, name) for name in SPARES_OPTIONS}
    switch, spare_life = getattr(system, "switch", 1.0), stated["spare_life"]
    return [
        *life_facts(system.life, shown),
        Fact("spare life", None if spare_life is None else Formula(spare_life)),
        life_limit(stated["life_limit"], shown),
        Fact("operating", system.operating, "operating"),
        Fact("ages", _ALL_NEW if system.ages is None else ages_in_words(system.ages, shown)),
        Fact("overdue", _overdue(system._positions)),
        Fact("switch", Formatted(switch, "") if switch < 1 else None),
        *_storage(stated["dormancy"], stated["shelf_life"], shown),
        {"ages": system.ages, "switch": switch, **stated},
    ]


def life_facts(
    life: Distribution | tuple[Distribution, ...] | UncertainLife, shown: Notation
) -> Facts:
    if isinstance(life, UncertainLife):
        return [{"life": None}]
    lives = dict.fromkeys(life if isinstance(life, tuple) else [life])
    text = joined("; ", map(shown.formula, lives))
    if len(lives) > _MAX_LISTED_LIVES:
        text = len(lives), " different ones"
    return [Fact("life", (text, ", in ", shown.unit) if shown.unit else text), {"life": life}]


def life_limit(limit: float | None, shown: Notation) -> Fact:
    meaning = ": a unit of that age is replaced, which takes a spare as a failure does"
    return Fact("life limit", None if limit is None else (shown.given(limit), meaning))


def _overdue(positions: Positions) -> "Value | None":
    ages, limit = positions.ages, positions.life_limit
    if limit is None or ages is None or isinstance(ages, str):
        return None
    if isinstance(ages, tuple):
        count = sum(age >= limit for age in ages)
    else:
        count = positions.count * (ages >= limit)
    return (counted(count, "unit"), " at or past the limit, replaced at time 0") if count else None


def _storage(dormancy: float | None, shelf_life: Distribution | None, shown: Notation) -> Facts:
    facts, assumed = [], "spares do not age in store"
    if shelf_life is not None:
        is_date = is_fixed(shelf_life)
        time = shown.given(shelf_life.support()[0]) if is_date else Formula(shelf_life)
        facts.append(Fact("shelf life", (time, ", from time 0")))
        assumed = "a spare is as new until it dies in store, dead ones are passed over"
    elif dormancy:
        facts.append(Fact("dormancy", (dormancy, " of the pace at which a unit ages in service")))
        assumed = "spares are new at time 0, age and may die in store, keep their age in service"
    return [*facts, Fact("assumed", (assumed, ", and none arrive later"))]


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
