"""The options that state a mission and its target, and the words for any goal."""

import argparse
from collections.abc import Mapping

from outlast._cli.option_types import add_option, amount, probability
from outlast._report.values import Fact, Money, Notation

LEAST = "<- the least that meets the target"
_UPPER_BOUNDS = ("risk", "backorders")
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


def in_words(goal: Mapping[str, float]) -> list[Fact]:
    """`goal` has the library's keyword for a budget or a target, if there is one."""
    if "budget" in goal:
        return [Fact("budget", Money(goal["budget"]))]
    bounds = {name: " at most " if name in _UPPER_BOUNDS else " at least " for name in goal}
    return [Fact("target", (name.replace("_", " "), bounds[name], goal[name])) for name in goal]


def max_risk(goal: Mapping[str, float]) -> float | None:
    """The largest share of what is not wanted, if the goal sets one."""
    shares = (x if name == "risk" else 1 - x for name, x in goal.items() if name != "budget")
    return next(shares, None)
