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
_SINGLE_POINTS = 100  # the most that a bundle computes without its interpolant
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
    asked = {load: risk for load, risk in asked.items() if not math.isnan(risk)}
    resolved = {load: risk for load, risk in asked.items() if risk >= FLOOR}
    known = [load for load in exact if math.isfinite(load)]
    is_coarse = not known and not approximate  # past the limit on jumps, or all but unbreakable
    if not known:
        known = list(list(approximate.values())[-1]) if approximate else _rough_range(system, asked)
    low, high, ax = min([known[0], *resolved]), known[-1], figure.subplots()
    points = _SINGLE_POINTS if is_coarse else _POINTS
    if high > _MAX_LINEAR_RATIO * low > 0:
        loads = np.geomspace(low / 2, high * 2, points)
        ax.set_xscale("log")
    else:
        margin = _MARGIN * (high - low) or _MARGIN * low or 1.0
        loads = np.linspace(max(low - margin, 0), high + margin, points)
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
    ax.set_ylim(least, 2)  # first, or a risk that is 0 throughout could not be scaled
    ax.set_yscale("log")
    mark_risks(ax, list(map(shown.given, asked)), asked.values())
    finish(
        ax, title="Risk of failure", xlabel=with_unit("load per fibre", shown.unit), ylabel="risk"
    )


def _rough_range(system: Bundle | BundleChain, asked: Mapping[float, float]) -> list[float]:
    """The loads that were asked about, or else the strengths of single fibres."""
    loads = list(asked) or system.strength.ppf([1e-3, 0.1, 0.5, 0.9]).tolist()
    return sorted(filter(math.isfinite, loads)) or [1.0]
