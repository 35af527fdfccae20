"""`outlast bundle`"""

import argparse
import math
import warnings
from collections.abc import Callable
from dataclasses import asdict
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from outlast._lib import arguments as check
from outlast._lib.arrays import Floats, saturating_exp
from outlast._bundles import approximations
from outlast._bundles.asymptotics import asymptotics_of
from outlast._bundles.bundle import Bundle
from outlast._bundles.chain import BundleChain
from outlast._cli import data_options, plot_file
from outlast._cli.option_types import AMOUNTS, number
from outlast._core.distribution import Distribution
from outlast._compose.weakest import WeakestLink
from outlast._families.weibull import Weibull
from outlast._lib.errors import LimitError
from outlast._report.pictures.bundle import bundle_strength
from outlast._report.structure import Fact, FactList, Facts, FactTable, Item, Paragraph, Report, reliability_and_risk
from outlast._report.values import Notation, Number
from outlast._text import parse_distribution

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
            **AMOUNTS,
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
    measured = fitted.distribution if fitted else parse_distribution("--strength", options.strength)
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
    limit = asymptotics_of(strength) if approximate.risks else None
    constants = asdict(limit) if limit else None
    items: list[Item] = [
        *data_options.items(fitted),
        _description(measured, system, links, options, shown),
        *_moments(exact, fibers, shown),
        _quantiles(exact, approximate, fibers, shown),
        _risks(pairs, exact, approximate, limit.strength if limit else math.inf, shown),
        {"asymptotics": constants, "unavailable": approximate.unavailable},
    ]
    if constants:
        facts = [Fact(name.replace("_", " "), shown.number(x)) for name, x in constants.items()]
        items.append(FactList("Asymptotics of one bundle", facts))
    unavailable = _without_misprinted(approximate.unavailable)
    for reason in dict.fromkeys(unavailable.values()):
        methods = ", ".join(method for method, why in unavailable.items() if why == reason)
        items.append(Paragraph(f"Not available: {methods}", reason))
    return Report(items, partial(bundle_strength, system, exact.quantiles, approximate.quantiles))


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


def _description(
    measured: Distribution,
    system: Bundle | BundleChain,
    links: int,
    options: argparse.Namespace,
    shown: Notation,
) -> FactList:
    lengths = {"gauge_length": options.gauge_length, "length": options.length}
    assumed = "surviving fibres share the load equally"
    if options.length is None:
        strengths = [Fact("fibre strength", shown.formula(measured))]
        assumed += ", and are as long as those tested"
    else:
        strengths = [
            Fact(("fibre strength at length ", Number(length)), shown.formula(strength))
            for length, strength in zip(lengths.values(), (measured, system.strength), strict=True)
        ]
    facts: Facts = [
        *strengths,
        Fact("unit", shown.unit),
        Fact("fibres", system.fibers, "fibers"),
        Fact("links", links if links > 1 else None),
        Fact("assumed", assumed),
        {"strength": measured, "fiber_strength": system.strength, "links": links, **lengths},
    ]
    return FactList("Chain of bundles" if links > 1 else "Bundle", facts)


def _moments(exact: _Exact, fibers: int, shown: Notation) -> list[Item]:
    mean, std = exact.mean, exact.std
    rows = [
        [Fact("", label), *_loads(x, x * fibers, shown)]
        for label, x in (("mean", mean), ("standard deviation", std))
    ]
    return [
        FactTable("Strength", [] if math.isnan(mean) else rows),
        {"mean": mean, "std": std, "total_mean": mean * fibers, "total_std": std * fibers},
    ]


def _quantiles(exact: _Exact, approximate: _Approximate, fibers: int, shown: Notation) -> FactTable:
    rows: list[Facts] = []
    for i, (risk, load) in enumerate(zip(_RISKS.tolist(), exact.quantiles, strict=True)):
        others = _approximations(approximate.quantiles, i, shown)
        rows.append([Fact("risk", risk, "risk"), *_loads(load, load * fibers, shown), *others])
    title = "Load at which a risk is reached (approximations are per fibre)"
    return FactTable(title, rows, "quantiles")


def _risks(
    pairs: list[tuple[float, float]],
    exact: _Exact,
    approximate: _Approximate,
    limit_strength: float,
    shown: Notation,
) -> FactTable:
    rows: list[Facts] = [
        [
            *_loads(load, total, Notation()),
            *reliability_and_risk(exact.reliabilities[i], exact.risks[i], shown.digits),
            *_approximations(approximate.risks, i, shown, is_past_limit=load > limit_strength),
        ]
        for i, (load, total) in enumerate(pairs)
    ]
    return FactTable("Under load (approximations are of the risk, unclipped)", rows, "at")


def _loads(per_fiber: float, total: float, shown: Notation) -> list[Fact]:
    return [
        Fact("per fibre", shown.number(per_fiber), "load"),
        Fact("in total", shown.number(total), "total_load"),
    ]


def _approximations(
    by_method: dict[str, list[float]], row: int, shown: Notation, *, is_past_limit: bool = False
) -> Facts:
    """Past the limit strength a lower-tail formula falls again, and would pass for a small risk."""
    found = {method: values[row] for method, values in by_method.items()}
    facts = [
        Fact(method, shown.number(math.nan if is_past_limit and "lower-tail" in method else x))
        for method, x in _without_misprinted(found).items()
    ]
    return [*facts, {"approximations": found}]


def _without_misprinted(by_method: dict[str, Any]) -> dict[str, Any]:
    """The JSON keeps the misprinted formulas for the programs that read them."""
    misprinted = approximations.MISPRINTED_METHODS
    return {method: value for method, value in by_method.items() if method not in misprinted}
