"""`outlast standby`"""

import argparse
from functools import partial

from outlast._cli import data_options, fleet_options, pictures, plot_file
from outlast._cli.option_types import amount, number
from outlast._cli.report import Report, columns
from outlast._lib import arguments as check
from outlast._standby.cold_standby import ColdStandby

SUMMARY = "How long a system with spares lasts."
EXAMPLE = '--life "Weibull(2.2, 12000)" --operating 4 --spares 6 --at 8760 17520'
_RISKS = (1e-6, 0.001, 0.01, 0.1, 0.5, 0.9)


def add_options(parser: argparse.ArgumentParser) -> None:
    fleet_options.add(parser)
    parser.add_argument(
        "--spares", type=number, required=True, metavar="N", help="units in the store"
    )
    parser.add_argument(
        "--at",
        type=amount,
        nargs="+",
        action="extend",
        default=[],
        metavar="TIME",
        help="times at which to give the reliability",
    )
    plot_file.add(parser, "reliability and risk against time")


def run(options: argparse.Namespace) -> Report:
    fitted, shown = data_options.prepare(options)
    system = ColdStandby(**fleet_options.keywords(options, fitted), spares=options.spares)
    times = [check.non_negative("--at", time) for time in options.at]
    at = [{"time": t, "reliability": system.sf(t), "risk": system.cdf(t)} for t in times]
    quantiles = [{"risk": risk, "time": system.ppf(risk)} for risk in _RISKS]
    summary = {"mean": system.mean(), "std": system.std(), "median": system.median()}

    described = [*fleet_options.rows(system, shown), ["spares", f"{system.spares:,}"]]
    labels = "mean", "standard deviation", "median"
    paragraphs = [
        "Cold standby\n" + columns(described),
        "System life\n" + columns(zip(labels, map(shown.amount, summary.values()), strict=True)),
        columns(
            [
                ["risk", "reached at"],
                *([f"{q['risk']:g}", shown.amount(q["time"])] for q in quantiles),
            ]
        ),
    ]
    if at:
        rows = (
            [shown.given.amount(row["time"]), *shown.chances(row["reliability"], row["risk"])]
            for row in at
        )
        paragraphs.append(columns([["time", "reliability", "risk"], *rows]))
    data = fleet_options.data(system) | summary | {"quantiles": quantiles, "at": at}
    if fitted and times:
        fitted.warn_if_far(max(times) + max(options.ages or [0]))
    report = Report(data, paragraphs, partial(pictures.system_life, system, times))
    return data_options.with_fit(report, fitted)
