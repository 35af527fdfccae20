"""The picture of a replacement policy's cost against its interval."""

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from outlast._core.distribution import Distribution
from outlast._data.units import Unit
from outlast._planning.replacement.plan import ReplacementPlan
from outlast._planning.replacement.restricted_mean import corners
from outlast._report.pictures.style import CHOSEN, GUIDE, finish
from outlast._report.to_text import spelled
from outlast._report.values import Number

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_POINTS, _DIGITS = 400, 4
_MAX_LINEAR_RATIO = 15  # of what an axis must show; past it, the smaller would sit on the frame
_MAX_SPAN = 1e6  # a given interval further than this from the best is left out, as it would hide it
_FAILED_SHARE = 0.7  # if no interval pays, the picture is centred where so many units have failed


def cost_by_interval(
    life: Distribution,
    cost_at: Callable[[Any], Any],
    plan: ReplacementPlan,
    given: float | None,
    unit: Unit | None,
    figure: "Figure",
) -> None:
    ax, never, pays = figure.subplots(), cost_at(math.inf), plan.kind == "interval"
    centre = plan.interval if pays else life.ppf(_FAILED_SHARE * life.cdf(math.inf))
    centre = centre if 0 < centre < math.inf else 1.0
    if given and not 1 / _MAX_SPAN < given / centre < _MAX_SPAN:
        given = None
    marked = [centre, given] if given else [centre]
    low, high = min(marked) / 30, max(3 * centre, 1.2 * marked[-1])
    t = np.concatenate([np.geomspace(low, high, _POINTS), marked, corners(life)])
    t = np.unique(t[(t >= low) & (t <= high)])
    costs = cost_at(t)
    ax.plot(t, costs)

    if pays:
        label = spelled(("best: ", Number(plan.interval, _DIGITS, unit)))
        ax.plot(plan.interval, plan.cost_rate, label=label, **CHOSEN)
    if given:
        label = spelled(("given: ", Number(given, unit=unit)))
        ax.plot(given, cost_at(given), "s", color="C1", label=label)
    label = spelled(("never replacing: ", Number(never, _DIGITS), "" if pays else " (best)"))
    if never < math.inf:
        ax.axhline(never, label=label, **GUIDE)
    else:
        ax.plot([], [], " ", label=label)

    # The cost is unbounded at short intervals, so the marks set the height.
    least = costs.min()
    top = 1.3 * max([2 * least, *(x for x in (never, *cost_at(marked)) if x < math.inf)])
    if top > _MAX_LINEAR_RATIO * least:
        ax.set(yscale="log", ylim=(min(least, never or least) / 1.5, 1.5 * top))
    elif top < math.inf:
        ax.set_ylim(0, top)
    if high > _MAX_LINEAR_RATIO * min(marked):
        ax.set(xscale="log", xlim=(min(marked) / 5, high))
    else:
        ax.set_xlim(0, high)
    xlabel = "interval" + (f" ({unit})" if unit else "")
    ylabel = f"cost per {unit.singular if unit else 'unit of time'}"
    finish(ax, title="Long-run cost of replacement", xlabel=xlabel, ylabel=ylabel)
