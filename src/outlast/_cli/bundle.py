"""`outlast bundle`"""

import argparse
import math
import warnings
from collections.abc import Callable, Iterable, Iterator
from dataclasses import asdict
from functools import partial
from typing import Any

import numpy as np

from outlast._bundles import approximations
from outlast._bundles.asymptotics import asymptotics_of
from outlast._bundles.atoms import load_per_fiber
from outlast._bundles.bundle import Bundle
from outlast._bundles.chain import BundleChain
from outlast._cli import data_options, plot_file
from outlast._cli.option_types import AMOUNTS, add_option, number
from outlast._compose.weakest import WeakestLink
from outlast._core.distribution import Distribution
from outlast._families.weibull import Weibull
from outlast._lib import arguments as check
from outlast._lib.arrays import Floats, saturating_exp
from outlast._lib.errors import LimitError
from outlast._report.blocks import FactList, Facts, FactTable, Item, Paragraph, Report
from outlast._report.pictures.bundle import bundle_strength
from outlast._report.values import Fact, Notation, Number
from outlast._text import parse_distribution

EXAMPLE = '--strength "Weibull(5, 1)" --fibers 40 --load 0.4 0.5'
_RISKS = np.array([1e-6, 0.001, 0.01, 0.1, 0.5, 0.9])


def add_options(parser: argparse.ArgumentParser) -> None:
    text = 'the strength of one fibre, such as "Weibull(5, 1)"'
    add_option(data_options.add_beside(parser), "--strength DISTRIBUTION", text)
    add_option(parser, "--fibers N", "fibres in a bundle", type=number, required=True)
    add_option(parser, "--links K", "bundles in a chain (default: 1)", type=number, default=1)
    for names, what in ("--load --at", "per fibre"), ("--total-load", "on all the fibres"):
        text = f"loads {what} under which to give the risk of failure"
        add_option(parser, f"{names} LOAD", text, **AMOUNTS, default=[])
    text = "the fibre length at which --strength was measured; needs --length"
    add_option(parser, "--gauge-length LENGTH", text, type=number)
    text = "the fibre length in one bundle; needs --gauge-length"
    add_option(parser, "--length LENGTH", text, type=number)
    plot_file.add(parser, "the exact risk beside its approximations")


def run(options: argparse.Namespace) -> Report:
    fitted, shown = data_options.prepare(options)
    measured = fitted.distribution if fitted else parse_distribution("--strength", options.strength)
    strength = _at_length(measured, options.gauge_length, options.length)
    links = check.whole("links", options.links, 1)
    size = options.fibers
    system = BundleChain(strength, size, links) if links > 1 else Bundle(strength, size)
    fibers = system.fibers
    per_fiber = [check.non_negative("--load", load) for load in options.load]
    totals = [check.non_negative("--total-load", load) for load in options.total_load]
    loads = [(x, x * fibers) for x in per_fiber]
    # A total load that is exactly at a jump must not be rounded to just below it.
    has_atoms = strength._atoms().size > 0
    loads += [(load_per_fiber(x, 1, fibers) if has_atoms else x / fibers, x) for x in totals]
    answer = _Answer(system, loads, shown)

    lengths = {"gauge_length": options.gauge_length, "length": options.length}
    assumed = "surviving fibres share the load equally"
    if options.length is None:
        strengths = [Fact("fibre strength", shown.formula(measured))]
        assumed += ", and are as long as those tested"
    else:
        strengths = [
            Fact(("fibre strength at length ", Number(length)), shown.formula(found))
            for length, found in zip(lengths.values(), (measured, strength), strict=True)
        ]
    question: Facts = [
        *strengths,
        Fact("unit", shown.unit),
        Fact("fibres", fibers, "fibers"),
        Fact("links", links if links > 1 else None),
        Fact("assumed", assumed),
        {"strength": measured, "fiber_strength": strength, "links": links, **lengths},
    ]
    title = "Chain of bundles" if links > 1 else "Bundle"
    items = [*data_options.items(fitted), FactList(title, question), *answer.items()]
    quantiles = answer.quantiles, answer.approximate_quantiles
    asked = {load: risk for (load, _), risk in zip(loads, answer.risks, strict=True)}
    return Report(items, partial(bundle_strength, system, *quantiles, asked, shown))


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


class _Answer:
    """The exact figures, which are NaN past their limit, and the approximate ones by method.

    `loads` has each load per fibre, and in total.
    """

    def __init__(
        self, system: Bundle | BundleChain, loads: list[tuple[float, float]], shown: Notation
    ) -> None:
        self._system, self._loads, self._shown = system, loads, shown
        self.approximate_quantiles: dict[str, list[float]] = {}
        self._approximate_risks: dict[str, list[float]] = {}
        self._unavailable: dict[str, str] = {}
        per_fiber = np.array([load for load, _ in loads])
        self._approximate(per_fiber)
        self._compute_exactly(per_fiber)
        self._limit = asymptotics_of(system.strength) if self._approximate_risks else None

    def _approximate(self, loads: Floats) -> None:
        system, strength, fibers = self._system, self._system.strength, self._system.fibers
        is_chain = isinstance(system, BundleChain)
        for method in approximations.CHAIN_METHODS if is_chain else approximations.BUNDLE_METHODS:
            try:
                # Without a load there would be nothing to show that a method fails.
                risks = system.approx_cdf(np.append(loads, 0), method)[:-1]
            except ValueError as error:
                self._unavailable[method] = str(error)
                continue
            self._approximate_risks[method] = risks.tolist()
            if isinstance(system, BundleChain):
                x = approximations.chain_quantiles(strength, fibers, system.links, _RISKS, method)
                self.approximate_quantiles[method] = x.tolist()
            elif method in approximations.NORMAL_METHODS:
                x = approximations.normal_quantiles(strength, fibers, _RISKS, method)
                self.approximate_quantiles[method] = x.tolist()

    def _compute_exactly(self, loads: Floats) -> None:
        system, refusals = self._system, []

        # A table can be past the limit while single loads are not, so each part stands alone.
        def attempt(compute: Callable[[], Iterable[float]], size: int) -> list[float]:
            try:
                return list(map(float, compute()))
            except LimitError as error:
                refusals.append(error)
                return [math.nan] * size

        self._reliabilities = attempt(lambda: system.sf(loads), loads.size)
        self.risks = attempt(lambda: system.cdf(loads), loads.size)
        self.quantiles = attempt(lambda: system.ppf(_RISKS), _RISKS.size)
        self._moments = attempt(lambda: (system.mean(), system.std()), 2)
        if np.isnan(self.risks + self.quantiles).all() and not self._approximate_risks:
            raise LimitError(f"{refusals[0]}; but no approximation holds for this strength")
        if refusals:
            warnings.warn(f"exact figures are left out: {refusals[0]}", stacklevel=1)

    def items(self) -> Iterator[Item]:
        (mean, std), fibers = self._moments, self._system.fibers
        yield {"mean": mean, "std": std, "total_mean": mean * fibers, "total_std": std * fibers}
        if not math.isnan(mean):
            moments = ("mean", mean), ("standard deviation", std)
            yield FactTable("Strength", [[Fact("", name), *self._load(x)] for name, x in moments])
        title = "Load at which a risk is reached (approximations are per fibre)"
        yield FactTable(title, list(map(self._quantile_row, range(_RISKS.size))), "quantiles")
        title = "Under load (approximations are of the risk, unclipped)"
        yield FactTable(title, list(map(self._risk_row, range(len(self._loads)))), "at")
        constants = asdict(self._limit) if self._limit else None
        yield {"asymptotics": constants, "unavailable": self._unavailable}
        if constants:
            facts = [Fact(k.replace("_", " "), self._shown.number(x)) for k, x in constants.items()]
            yield FactList("Asymptotics of one bundle", facts)
        unavailable = _without_misprinted(self._unavailable)
        for reason in dict.fromkeys(unavailable.values()):
            methods = ", ".join(method for method, why in unavailable.items() if why == reason)
            yield Paragraph(f"Not available: {methods}", reason)

    def _load(self, per_fiber: float) -> list[Fact]:
        return _load_facts(per_fiber, per_fiber * self._system.fibers, self._shown)

    def _quantile_row(self, row: int) -> Facts:
        others = self._approximations(self.approximate_quantiles, row, is_past_limit=False)
        return [Fact("risk", float(_RISKS[row]), "risk"), *self._load(self.quantiles[row]), *others]

    def _risk_row(self, row: int) -> Facts:
        is_past_limit = self._limit is not None and self._loads[row][0] > self._limit.strength
        return [
            *_load_facts(*self._loads[row], Notation()),
            *self._shown.reliability_and_risk(self._reliabilities[row], self.risks[row]),
            *self._approximations(self._approximate_risks, row, is_past_limit),
        ]

    def _approximations(
        self, by_method: dict[str, list[float]], row: int, is_past_limit: bool
    ) -> Facts:
        """Past the limit strength the lower tail falls again, and would pass for a small risk."""
        found = {method: values[row] for method, values in by_method.items()}
        valid = {m: math.nan if is_past_limit and "lower-tail" in m else found[m] for m in found}
        facts = [Fact(m, self._shown.number(x)) for m, x in _without_misprinted(valid).items()]
        return [*facts, {"approximations": found}]


def _load_facts(per_fiber: float, total: float, shown: Notation) -> list[Fact]:
    return [
        Fact("per fibre", shown.number(per_fiber), "load"),
        Fact("in total", shown.number(total), "total_load"),
    ]


def _without_misprinted(by_method: dict[str, Any]) -> dict[str, Any]:
    """The JSON keeps the misprinted formulas for the programs that read them."""
    misprinted = approximations.MISPRINTED_METHODS
    return {method: value for method, value in by_method.items() if method not in misprinted}
