"""`outlast standby`"""

import argparse
from functools import partial

from outlast._cli import data_options, fleet_options, plot_file
from outlast._cli.option_types import AMOUNTS, add_option, number
from outlast._lib import arguments as check
from outlast._report.blocks import FactList, FactTable, Report
from outlast._report.pictures.standby import system_life
from outlast._report.values import Fact
from outlast._standby.cold_standby import ColdStandby

EXAMPLE = '--life "Weibull(2.2, 12000)" --operating 4 --spares 6 --at 8760 17520'
_RISKS = (1e-6, 0.001, 0.01, 0.1, 0.5, 0.9)


def add_options(parser: argparse.ArgumentParser) -> None:
    fleet_options.add(parser)
    add_option(parser, "--spares N", "units in the store", type=number, required=True)
    add_option(parser, "--at TIME", "times at which to give the reliability", **AMOUNTS, default=[])
    plot_file.add(parser, "reliability and risk against time")


def run(options: argparse.Namespace) -> Report:
    fitted, shown = data_options.prepare(options)
    fleet = fleet_options.keywords(options, fitted.distribution if fitted else None)
    system = ColdStandby(**fleet, spares=options.spares)
    times = [check.non_negative("--at", time) for time in options.at]
    outcomes = [(shown.given(t), system.sf(t), system.cdf(t)) for t in times]
    at = [
        [Fact("time", t, "time"), *shown.reliability_and_risk(sf, cdf)] for t, sf, cdf in outcomes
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
        fitted.warn_if_fleet_outlives_data(max(times), system.ages)
    spares = Fact("spares", system.spares, "spares")
    items = [
        *data_options.items(fitted),
        FactList("Cold standby", [*fleet_options.facts(system, shown), spares]),
        FactList("System life", life),
        FactTable("", quantiles, "quantiles"),
        FactTable("", at, "at"),
    ]
    return Report(items, partial(system_life, system, times, shown))
