"""The picture of a bundle's exact risk beside its approximations."""

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from outlast._bundles import approximations
from outlast._bundles.asymptotics import asymptotics_of
from outlast._bundles.bundle import Bundle
from outlast._bundles.chain import BundleChain
from outlast._lib.errors import LimitError
from outlast._report.pictures.style import above_floor, finish

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def bundle_strength(
    system: Bundle | BundleChain,
    exact: Sequence[float],
    approximate: Mapping[str, Sequence[float]],
    figure: "Figure",
) -> None:
    """`exact` and `approximate` hold rising quantiles, which set the range."""
    known = exact if math.isfinite(exact[0]) else list(approximate.values())[-1]
    margin = 0.15 * (known[-1] - known[0]) or 0.1 * known[0] or 1.0
    loads = np.linspace(max(known[0] - margin, 0), known[-1] + margin, 120)
    ax = figure.subplots()
    try:
        ax.plot(loads, above_floor(system.cdf(loads)), "k", linewidth=2, label="exact")
    except LimitError:
        ax.plot([], [], "k", label="exact: past its limit")
    is_chain = isinstance(system, BundleChain)
    methods = approximations.CHAIN_METHODS if is_chain else approximations.BUNDLE_METHODS
    for method in (name for name in methods if name not in approximations.MISPRINTED_METHODS):
        try:
            is_lower_tail = "lower-tail" in method
            x = loads[loads <= asymptotics_of(system.strength).strength] if is_lower_tail else loads
            ax.plot(x, above_floor(system.approx_cdf(x, method)), "--", label=method)
        except ValueError:  # the report says why
            continue
    finish(ax, title="Risk of failure", xlabel="load per fibre", ylabel="risk", yscale="log")
    ax.set_ylim(1e-8, 2)
