"""`outlast export`"""

import argparse
import os

from outlast._bundles.bundle import Bundle
from outlast._bundles.chain import BundleChain
from outlast._cli import data_options, fleet_options
from outlast._cli.option_types import add_option, amount_or_distribution, durations, flag, number
from outlast._core.distribution import Distribution
from outlast._core.table_format import VERSION
from outlast._repair.cycle import STRATEGIES
from outlast._repair.pair import RepairablePair
from outlast._report.blocks import FactList, Report
from outlast._report.values import Fact, Formula
from outlast._text import parse_distribution

EXAMPLE = '"ColdStandby(Weibull(2.2, 12000), operating=4, spares=6)" --output pumps.table'
# The option that asks for each system, and those that go with it.
_SYSTEMS = {
    "spares": ("operating", "ages", "switch", *fleet_options.SPARES_OPTIONS),
    "repair": ("inspection", "maintenance", "strategy"),
    "fibers": ("links",),
}
_TIMES = ("repair", "inspection", "maintenance")


def add_options(parser: argparse.ArgumentParser) -> None:
    choice = fleet_options.add(parser)
    choice.add_argument(
        "distribution", nargs="?", metavar="DISTRIBUTION", help="any part or system, as in Python"
    )
    add_option(choice, "--strength DISTRIBUTION", "the strength of one fibre")
    add_option(parser, "--output FILE", "the file to write", required=True)
    group = parser.add_argument_group("a system of that part, as in standby, pair and bundle")
    for name in ("spares", "fibers", "links"):
        group.add_argument(f"--{name}", type=number, metavar="N")
    for name in _TIMES:
        group.add_argument(f"--{name}", type=amount_or_distribution, metavar="TIME")
    group.add_argument("--strategy", type=str.lower, choices=STRATEGIES)
    parser.set_defaults(switch=None)


def run(options: argparse.Namespace) -> Report:
    _check_one_system(options)
    fitted, shown = data_options.prepare(options)
    system = _system(options, fitted.distribution if fitted else None)
    system.tabulate().save(options.output)
    facts = [
        Fact("of", Formula(system, is_brief=True), "distribution"),
        Fact("written to", options.output, "output"),
        Fact("bytes", os.path.getsize(options.output), "bytes"),
        Fact("unit", shown.unit),
    ]
    return Report([*data_options.items(fitted), FactList("Table", facts), {"version": VERSION}])


def _check_one_system(options: argparse.Namespace) -> None:
    asked = [name for name in _SYSTEMS if getattr(options, name) is not None]
    if len(asked) > 1:
        raise ValueError(f"--{asked[0]} and --{asked[1]} make different systems; give one")
    for name, companions in _SYSTEMS.items():
        for companion in companions:
            if name not in asked and getattr(options, companion) is not None:
                raise ValueError(f"{flag(companion)} needs --{name}")
    if options.life and len(options.life) > 1 and options.spares is None:
        raise ValueError("a life for each position needs --spares")


def _system(options: argparse.Namespace, fitted: Distribution | None) -> Distribution:
    options.life = options.life or [options.strength or options.distribution or ""]
    if options.spares is not None:
        options.switch = 1.0 if options.switch is None else options.switch
        return fleet_options.system(fleet_options.keywords(options, fitted), options.spares)
    part = fitted or parse_distribution("the distribution", options.life[0])
    if options.repair is not None:
        times = durations(options, _TIMES)
        return RepairablePair(part, **times, strategy=options.strategy or "rigid")
    if options.links is not None:
        return BundleChain(part, options.fibers, options.links)
    return part if options.fibers is None else Bundle(part, options.fibers)
