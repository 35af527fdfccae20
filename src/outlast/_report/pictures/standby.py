"""Pictures of a system's life, and of its risk against the spares or their cost."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from outlast._core.distribution import Distribution
from outlast._renewal.positions import MAX_SPARES
from outlast._report.pictures.style import CHOSEN, GUIDE, above_floor, finish

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from outlast._planning.kit import Kit
    from outlast._renewal.mission import Mission


def system_life(system: Distribution, times: Sequence[float], figure: "Figure") -> None:
    figure.set_size_inches(9, 4)
    left, right = figure.subplots(1, 2)
    system.plot("sf", left).set_title("Reliability")
    system.plot("logcdf", right).set_title("Its tail: the risk of an early failure")
    if times:
        left.plot(times, system.sf(times), **CHOSEN)
        right.plot(times, above_floor(system.cdf(times)), **CHOSEN)


def risk_by_spares(mission: "Mission", chosen: int, target: float, figure: "Figure") -> None:
    reach = max(5, round(4 * math.sqrt(chosen)))
    span = np.linspace(max(chosen - 2 * reach, 0), min(chosen + reach, MAX_SPARES), 60)
    spares = np.unique(np.append(span.round().astype(int), chosen)).tolist()
    ax = figure.subplots()
    ax.plot(spares, above_floor([mission.probabilities(count)[1] for count in spares]), ".-")
    ax.axhline(1 / (1 + math.exp(min(-target, 700))), label="target", **GUIDE)
    ax.plot(
        chosen,
        above_floor([mission.probabilities(chosen)[1]]),
        label=f"{chosen:,} spares",
        **CHOSEN,
    )
    ax.xaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
    finish(ax, title="Risk of running out", xlabel="spares", ylabel="risk", yscale="log")


def kit_frontier(kits: Sequence["Kit"], chosen: "Kit", figure: "Figure") -> None:
    ax = figure.subplots()
    costs, risks = [kit.cost for kit in kits], above_floor([kit.risk for kit in kits])
    ax.step(costs, risks, where="post", label="the best kit at each cost")
    ax.plot(chosen.cost, above_floor([chosen.risk]), label="the kit chosen", **CHOSEN)
    finish(ax, title="Kit frontier", xlabel="cost", ylabel="risk", yscale="log")
