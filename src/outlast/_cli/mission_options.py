"""The options that state a mission and its target, shared by `spares` and `kit`."""

import argparse

from outlast._cli.option_types import amount, probability
from outlast._report.structure import Fact

_TARGETS = {
    "--reliability": "the probability of lasting, as 0.999 or 99.9%%",
    "--risk": "the probability of not lasting, such as 1e-9",
}


def add_mission(parser: argparse.ArgumentParser) -> None:
    text = 'the time to last, such as 8760 or "18 months"'
    parser.add_argument("--mission", type=amount, required=True, metavar="TIME", help=text)


def add_targets(choice: argparse._MutuallyExclusiveGroup) -> None:
    for name, text in _TARGETS.items():
        choice.add_argument(name, type=probability, metavar="P", help=text)


def target(options: argparse.Namespace) -> tuple[dict[str, float], Fact]:
    """As the library's keyword, and in words."""
    if options.reliability is None:
        return {"risk": options.risk}, Fact("target", ("risk at most ", options.risk))
    goal = options.reliability
    return {"reliability": goal}, Fact("target", ("reliability at least ", goal))
