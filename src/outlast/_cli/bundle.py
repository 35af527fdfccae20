"""`outlast bundle`"""

import argparse
import math
import warnings
from collections.abc import Callable
from dataclasses import asdict
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from outlast._bundles import approximations
from outlast._bundles.asymptotics import asymptotics_of
from outlast._bundles.bundle import Bundle
from outlast._bundles.chain import BundleChain
from outlast._cli import data_options, pictures, plot_file
from outlast._cli.option_types import amount, number
from outlast._cli.report import Figures, Report, columns
from outlast._compose.weakest import WeakestLink
from outlast._core.distribution import Distribution
from outlast._families.weibull import Weibull
from outlast._lib import arguments as check
from outlast._lib.arrays import Floats, saturating_exp
from outlast._lib.errors import LimitError
from outlast._text import parse_distribution

SUMMARY = "How much load a bundle of fibres, or a chain of bundles, carries."
EXAMPLE = '--strength "Weibull(5, 1)" --fibers 40 --load 0.4 0.5'
_RISKS = np.array([1e-6, 0.001, 0.01, 0.1, 0.5, 0.9])


class _Exact(NamedTuple):
    """NaN stands for a figure past the limit of the exact route."""

    mean: float
    std: float
    quantiles: list[float]
    reliabilities: list[float]
    risks: list[float]


class _Approximate(NamedTuple):
    """Each by method."""

    quantiles: dict[str, list[float]]
    risks: dict[str, list[float]]
    unavailable: dict[str, str]


def add_options(parser: argparse.ArgumentParser) -> None:
    data_options.add_beside(parser).add_argument(
        "--strength",
        metavar="DISTRIBUTION",
        help='the strength of one fibre, such as "Weibull(5, 1)"',
    )
    parser.add_argument(
        "--fibers", type=number, required=True, metavar="N", help="fibres in a bundle"
    )
    parser.add_argument(
        "--links", type=number, default=1, metavar="K", help="bundles in a chain (default: 1)"
    )
    for names, what in (["--load", "--at"], "per fibre"), (["--total-load"], "on all the fibres"):
        parser.add_argument(
            *names,
            type=amount,
            nargs="+",
            action="extend",
            default=[],
            metavar="LOAD",
            help=f"loads {what} under which to give the risk of failure",
        )
    parser.add_argument(
        "--gauge-length",
        type=number,
        metavar="LENGTH",
        help="the fibre length at which --strength was measured; needs --length",
    )
    parser.add_argument(
        "--length",
        type=number,
        metavar="LENGTH",
        help="the fibre length in one bundle; needs --gauge-length",
    )
    plot_file.add(parser, "the exact risk beside its approximations")


def run(options: argparse.Namespace) -> Report:
    fitted, shown = data_options.prepare(options)
    measured = fitted.law if fitted else parse_distribution("--strength", options.strength)
    strength = _at_length(measured, options.gauge_length, options.length)
    links = check.whole("links", options.links, 1)
    system: Bundle | BundleChain = (
        BundleChain(strength, options.fibers, links)
        if links > 1
        else Bundle(strength, options.fibers)
    )
    fibers = system.fibers
    per_fiber = [check.non_negative("--load", load) for load in options.load]
    totals = [check.non_negative("--total-load", load) for load in options.total_load]
    pairs = [(x, x * fibers) for x in per_fiber] + [(total / fibers, total) for total in totals]
    loads = np.array([load for load, _ in pairs])

    approximate = _approximate(system, loads)
    exact = _exact(system, loads, has_fallback=bool(approximate.risks))
    data = {
        "strength": repr(measured),
        "gauge_length": options.gauge_length,
        "length": options.length,
        "fiber_strength": repr(strength),
        "fibers": fibers,
        "links": links,
        "mean": exact.mean,
        "std": exact.std,
        "total_mean": exact.mean * fibers,
        "total_std": exact.std * fibers,
        "quantiles": [
            {
                "risk": risk,
                "load": exact.quantiles[i],
                "total_load": exact.quantiles[i] * fibers,
                "approximations": _column(approximate.quantiles, i),
            }
            for i, risk in enumerate(_RISKS.tolist())
        ],
        "at": [
            {
                "load": load,
                "total_load": total,
                "reliability": exact.reliabilities[i],
                "risk": exact.risks[i],
                "approximations": _column(approximate.risks, i),
            }
            for i, (load, total) in enumerate(pairs)
        ],
        "asymptotics": asdict(asymptotics_of(strength)) if approximate.risks else None,
        "unavailable": approximate.unavailable,
    }
    draw = partial(pictures.bundle_strength, system, exact.quantiles, approximate.quantiles)
    return data_options.with_fit(Report(data, _paragraphs(data, shown), draw), fitted)


def _at_length(strength: Distribution, gauge_length: object, length: object) -> Distribution:
    if gauge_length is None and length is None:
        return strength
    if gauge_length is None or length is None:
        raise ValueError("--gauge-length and --length go together; give both or neither")
    ratio = check.positive("--length", length) / check.positive("--gauge-length", gauge_length)
    ratio = check.positive("--length over --gauge-length", ratio)
    if isinstance(strength, Weibull):
        scale = strength.scale * saturating_exp(-math.log(ratio) / strength.shape)
        if 0 < scale < math.inf:
            return Weibull(strength.shape, scale, shift=strength.shift)
    return WeakestLink(strength, ratio)


def _exact(system: Distribution, loads: Floats, *, has_fallback: bool) -> _Exact:
    refusals: list[LimitError] = []

    # A table can be past the limit while single loads are not, so each part stands alone.
    def attempt(compute: Callable[[], Floats], size: int) -> Floats:
        try:
            return compute()
        except LimitError as error:
            refusals.append(error)
            return np.full(size, math.nan)

    reliabilities = attempt(lambda: system.sf(loads), loads.size)
    risks = attempt(lambda: system.cdf(loads), loads.size)
    quantiles = attempt(lambda: system.ppf(_RISKS), _RISKS.size)
    mean, std = attempt(lambda: np.array([system.mean(), system.std()]), 2).tolist()
    if np.isnan(np.append(risks, quantiles)).all() and not has_fallback:
        raise LimitError(f"{refusals[0]}; but no approximation holds for this strength")
    if refusals:
        warnings.warn(f"exact figures are left out: {refusals[0]}", stacklevel=1)
    return _Exact(mean, std, quantiles.tolist(), reliabilities.tolist(), risks.tolist())


def _approximate(system: Bundle | BundleChain, loads: Floats) -> _Approximate:
    found = _Approximate({}, {}, {})
    strength, fibers = system.strength, system.fibers
    is_chain = isinstance(system, BundleChain)
    for method in approximations.CHAIN_METHODS if is_chain else approximations.BUNDLE_METHODS:
        try:
            # Without a load there would be nothing to show that a method fails.
            found.risks[method] = system.approx_cdf(np.append(loads, 0), method)[:-1].tolist()
        except ValueError as error:
            found.unavailable[method] = str(error)
            continue
        if isinstance(system, BundleChain):
            x = approximations.chain_quantiles(strength, fibers, system.links, _RISKS, method)
            found.quantiles[method] = x.tolist()
        elif method in approximations.NORMAL_METHODS:
            x = approximations.normal_quantiles(strength, fibers, _RISKS, method)
            found.quantiles[method] = x.tolist()
    return found


def _column(by_method: dict[str, list[float]], index: int) -> dict[str, float]:
    return {method: values[index] for method, values in by_method.items()}


def _paragraphs(data: dict[str, Any], shown: Figures) -> list[str]:
    paragraphs, figure = [_description(data, shown)], shown.number
    if not math.isnan(data["mean"]):
        moments = [
            [label, figure(data[key]), figure(data[f"total_{key}"])]
            for label, key in (("mean", "mean"), ("standard deviation", "std"))
        ]
        paragraphs.append("Strength\n" + columns([["", "per fibre", "in total"], *moments]))
    quantiles = [
        [f"{row['risk']:g}", *(_figure_or_dash(row[key], shown) for key in ("load", "total_load"))]
        for row in data["quantiles"]
    ]
    table = _beside_approximations(
        ["risk", "per fibre", "in total"], quantiles, data["quantiles"], shown
    )
    paragraphs.append("Load at which a risk is reached (approximations are per fibre)\n" + table)
    if data["at"]:
        risks = [
            [
                *map(shown.given.number, (row["load"], row["total_load"])),
                *_exact_chances(row, shown),
            ]
            for row in data["at"]
        ]
        header = ["per fibre", "in total", "reliability", "risk"]
        limit = data["asymptotics"]["strength"] if data["asymptotics"] else math.inf
        at = [row if row["load"] <= limit else _without_lower_tail(row) for row in data["at"]]
        table = _beside_approximations(header, risks, at, shown)
        paragraphs.append("Under load (approximations are of the risk, unclipped)\n" + table)
    if data["asymptotics"]:
        constants = ([key.replace("_", " "), figure(x)] for key, x in data["asymptotics"].items())
        paragraphs.append("Asymptotics of one bundle\n" + columns(constants))
    unavailable: dict[str, str] = _sound(data["unavailable"])
    for reason in dict.fromkeys(unavailable.values()):
        methods = ", ".join(method for method, why in unavailable.items() if why == reason)
        paragraphs.append(f"Not available: {methods}\n  {reason}")
    return paragraphs


def _sound(by_method: dict[str, Any]) -> dict[str, Any]:
    """The JSON keeps the misprinted formulas for the programs that read them."""
    misprinted = approximations.MISPRINTED_METHODS
    return {method: value for method, value in by_method.items() if method not in misprinted}


def _without_lower_tail(row: dict[str, Any]) -> dict[str, Any]:
    """Above the limit strength that formula falls again, and would pass for a small risk."""
    found = row["approximations"].items()
    return {"approximations": {m: math.nan if "lower-tail" in m else x for m, x in found}}


def _description(data: dict[str, Any], shown: Figures) -> str:
    rows = [["fibre strength", shown.distribution(data["strength"])]]
    if data["length"] is not None:
        rows = [
            [
                f"fibre strength at length {shown.given.number(data[length])}",
                shown.distribution(data[strength]),
            ]
            for length, strength in (("gauge_length", "strength"), ("length", "fiber_strength"))
        ]
    rows += [["unit", str(shown.unit)]] * bool(shown.unit)
    rows.append(["fibres", f"{data['fibers']:,}"])
    rows += [["links", f"{data['links']:,}"]] * (data["links"] > 1)
    length = ", and are as long as those tested" * (data["length"] is None)
    rows.append(["assumed", f"surviving fibres share the load equally{length}"])
    return ("Bundle\n" if data["links"] == 1 else "Chain of bundles\n") + columns(rows)


def _figure_or_dash(value: float, shown: Figures) -> str:
    return "-" if math.isnan(value) else shown.number(value)


def _exact_chances(row: dict[str, Any], shown: Figures) -> list[str]:
    return ["-", "-"] if math.isnan(row["risk"]) else shown.chances(row["reliability"], row["risk"])


def _beside_approximations(
    header: list[str], cells: list[list[str]], rows: list[dict[str, Any]], shown: Figures
) -> str:
    lines = (
        [*exact, *(_figure_or_dash(x, shown) for x in _sound(row["approximations"]).values())]
        for exact, row in zip(cells, rows, strict=True)
    )
    return columns([[*header, *_sound(rows[0]["approximations"])], *lines])
