"""The options that state a mission and its target, shared by `spares` and `kit`."""

import argparse

from outlast._cli.option_types import add_option, amount, probability
from outlast._report.values import Fact, Notation

_TARGETS = {
    "--reliability": "the probability of lasting, as 0.999 or 99.9%%",
    "--risk": "the probability of not lasting, such as 1e-9",
}


def add_mission(parser: argparse.ArgumentParser) -> None:
    text = 'the time to last, such as 8760 or "18 months"'
    add_option(parser, "--mission TIME", text, type=amount, required=True)


def add_targets(choice: argparse._MutuallyExclusiveGroup) -> None:
    for name, text in _TARGETS.items():
        choice.add_argument(name, type=probability, metavar="P", help=text)


def mission(options: argparse.Namespace, shown: Notation) -> Fact:
    return Fact("mission", shown.given(float(options.mission)), "mission")


def target(options: argparse.Namespace) -> tuple[dict[str, float], Fact]:
    """As the library's keyword, and in words."""
    if options.reliability is None:
        return {"risk": options.risk}, Fact("target", ("risk at most ", options.risk))
    goal = options.reliability
    return {"reliability": goal}, Fact("target", ("reliability at least ", goal))


def max_risk(options: argparse.Namespace) -> float | None:
    """That of the target, if there is one."""
    risk: float | None = options.risk
    return risk if options.reliability is None else 1 - options.reliability
