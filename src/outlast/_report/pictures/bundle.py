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
from outlast._numerics.precision import FLOOR
from outlast._report.pictures.style import finish, mark_risks, with_unit
from outlast._report.values import Notation

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_POINTS = 120
_MARGIN = 0.15  # of the range of the quantiles, at each end
_MAX_LINEAR_RATIO = 30  # loads that differ by more hide the lower tail, but on a log axis
_LEAST_RISK = 1e-8  # that is shown, unless a load that was asked about has a smaller one


def bundle_strength(
    system: Bundle | BundleChain,
    exact: Sequence[float],
    approximate: Mapping[str, Sequence[float]],
    asked: Mapping[float, float],
    shown: Notation,
    figure: "Figure",
) -> None:
    """`exact` and `approximate` hold rising quantiles, and `asked` the risk at the user's loads."""
    known = exact if math.isfinite(exact[0]) else list(approximate.values())[-1]
    asked = {load: risk for load, risk in asked.items() if not math.isnan(risk)}
    resolved = {load: risk for load, risk in asked.items() if risk >= FLOOR}
    low, high, ax = min([known[0], *resolved]), known[-1], figure.subplots()
    if high > _MAX_LINEAR_RATIO * low > 0:
        loads = np.geomspace(low / 2, high * 2, _POINTS)
        ax.set_xscale("log")
    else:
        margin = _MARGIN * (high - low) or _MARGIN * low or 1.0
        loads = np.linspace(max(low - margin, 0), high + margin, _POINTS)
    try:
        ax.plot(loads, system.cdf(loads), "k", linewidth=2, label="exact")
    except LimitError:
        ax.plot([], [], "k", label="exact: past its limit")
    is_chain = isinstance(system, BundleChain)
    methods = approximations.CHAIN_METHODS if is_chain else approximations.BUNDLE_METHODS
    for method in (name for name in methods if name not in approximations.MISPRINTED_METHODS):
        try:
            is_lower_tail = "lower-tail" in method
            x = loads[loads <= asymptotics_of(system.strength).strength] if is_lower_tail else loads
            ax.plot(x, system.approx_cdf(x, method), "--", label=method)
        except ValueError:  # the report says why
            continue
    least = min([_LEAST_RISK, *(risk / 10 for risk in resolved.values())])
    ax.set(yscale="log", ylim=(least, 2))
    mark_risks(ax, list(map(shown.given, asked)), asked.values())
    finish(
        ax, title="Risk of failure", xlabel=with_unit("load per fibre", shown.unit), ylabel="risk"
    )
