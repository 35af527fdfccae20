"""`outlast standby`"""

import argparse
import math
import sys
from functools import partial

from outlast._cli import data_options, fleet_options, plot_file
from outlast._cli.option_types import AMOUNTS, add_option, number
from outlast._core.distribution import Distribution
from outlast._lib import arguments as check
from outlast._report.blocks import FactList, Facts, FactTable, Report
from outlast._report.pictures.standby import system_life
from outlast._report.values import Fact, Notation, Probability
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
    system = fleet_options.system(fleet, options.spares)
    times = [check.non_negative("--at", time) for time in options.at]
    outcomes = [(shown.given(t), system.sf(t), system.cdf(t)) for t in times]
    at = [
        [Fact("time", t, "time"), *shown.reliability_and_risk(sf, cdf)] for t, sf, cdf in outcomes
    ]
    quantiles = [_quantile(system, risk, shown) for risk in _RISKS]
    life = [
        Fact("mean", shown.amount(system.mean()), "mean"),
        Fact("standard deviation", shown.amount(system.std()), "std"),
        Fact("median", shown.amount(system.median()), "median"),
        *_ends(system, shown),
    ]
    if fitted and times:
        fitted.warn_if_fleet_outlives_data(max(times), system.ages, system.life_limit)
    spares = Fact("spares", system.spares, "spares")
    title = "Cold standby" if isinstance(system, ColdStandby) else "Warm standby"
    items = [
        *data_options.items(fitted),
        FactList(title, [*fleet_options.facts(system, shown), spares]),
        FactList("System life", life),
        FactTable("", quantiles, "quantiles"),
        FactTable("", at, "at"),
    ]
    return Report(items, partial(system_life, system, times, shown))


def _quantile(system: Distribution, risk: float, shown: Notation) -> Facts:
    time = system.ppf(risk)
    is_never = time == math.inf and system._is_defective()
    reached = Fact("reached at", "never" if is_never else shown.amount(time))
    return [Fact("risk", risk, "risk"), reached, {"time": time}]


def _ends(system: Distribution, shown: Notation) -> Facts:
    """The probabilities of a life of 0 and of an endless one, where they are above 0."""
    facts = []
    if risk := system.cdf(0):
        facts.append(Fact("risk at time 0", Probability(risk, system.sf(0), shown.digits)))
    if system._is_defective():
        last = sys.float_info.max
        share = Probability(system.sf(last), system.cdf(last), shown.digits)
        facts.append(Fact("never fails", ("with the probability ", share)))
    return facts
