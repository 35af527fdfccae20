"""`outlast standby`"""

import argparse
from functools import partial

from outlast._lib import arguments as check
from outlast._cli import data_options, fleet_options, plot_file
from outlast._cli.option_types import AMOUNTS, number
from outlast._report.pictures.standby import system_life
from outlast._report.structure import Fact, FactList, FactTable, Report, reliability_and_risk
from outlast._standby.cold_standby import ColdStandby

EXAMPLE = '--life "Weibull(2.2, 12000)" --operating 4 --spares 6 --at 8760 17520'
_RISKS = (1e-6, 0.001, 0.01, 0.1, 0.5, 0.9)


def add_options(parser: argparse.ArgumentParser) -> None:
    fleet_options.add(parser)
    parser.add_argument(
        "--spares", type=number, required=True, metavar="N", help="units in the store"
    )
    parser.add_argument(
        "--at", **AMOUNTS, default=[], metavar="TIME", help="times at which to give the reliability"
    )
    plot_file.add(parser, "reliability and risk against time")


def run(options: argparse.Namespace) -> Report:
    fitted, shown = data_options.prepare(options)
    system = ColdStandby(**fleet_options.keywords(options, fitted), spares=options.spares)
    times = [check.non_negative("--at", time) for time in options.at]
    at = [
        [
            Fact("time", shown.given(t), "time"),
            *reliability_and_risk(system.sf(t), system.cdf(t), shown.digits),
        ]
        for t in times
    ]
    quantiles = [
        [Fact("risk", risk, "risk"), Fact("reached at", shown.amount(system.ppf(risk)), "time")]
        for risk in _RISKS
    ]
    life = [
        Fact("mean", shown.amount(system.mean()), "mean"),
        Fact("standard deviation", shown.amount(system.std()), "std"),
        Fact("median", shown.amount(system.median()), "median"),
    ]
    if fitted and times:
        fitted.warn_if_extrapolated(max(times) + max(options.ages or [0]))
    spares = Fact("spares", system.spares, "spares")
    items = [
        *data_options.items(fitted),
        FactList("Cold standby", [*fleet_options.facts(system, shown), spares]),
        FactList("System life", life),
        FactTable("", quantiles, "quantiles"),
        FactTable("", at, "at"),
    ]
    return Report(items, partial(system_life, system, times))
