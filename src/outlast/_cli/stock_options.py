"""The options that describe the store of one part, shared by `stock` and `replace`."""

import argparse

from outlast._cli.option_types import add_option, flag, number, probability

DEMAND = ("lead_time", "operating", "order_quantity")
TARGETS = {
    "fill_rate": "the least share of failures that find a spare, as 0.99 or 99%%",
    "risk": "for one part, the largest share of failures that must wait, such as 1e-6",
    "availability": "for one part, the least share of the time for which a position works",
}


def add_fleet(parser: argparse._ActionsContainer) -> None:
    text = "for one part, the units in service (default: 1)"
    add_option(parser, "--operating N", text, type=number)
    text = "for one part, the units in one order (default: 1)"
    add_option(parser, "--order-quantity N", text, type=number)


def add_targets(choice: argparse._MutuallyExclusiveGroup) -> None:
    for name, text in TARGETS.items():
        add_option(choice, f"{flag(name)} P", text, type=probability)
