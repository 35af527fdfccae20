"""The picture of a replacement policy's cost against its interval."""

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from outlast._core.distribution import Distribution
from outlast._data.units import Unit
from outlast._planning.replacement.plan import ReplacementPlan
from outlast._planning.replacement.restricted_mean import corners
from outlast._report.pictures.style import DIGITS, GUIDE, finish, literal, mark, with_unit
from outlast._report.values import Notation, Number

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_POINTS = 400
_MAX_LINEAR_RATIO = 15  # of what an axis must show; past it, the smaller would sit on the frame
_MAX_SPAN = 1e6  # a given interval further than this from the centre does not stretch the axes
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
    marked = [centre, given] if given and 1 / _MAX_SPAN < given / centre < _MAX_SPAN else [centre]
    low, high = min(marked) / 30, max(3 * centre, 1.2 * marked[-1])
    t = np.concatenate([np.geomspace(low, high, _POINTS), marked, corners(life)])
    t = np.unique(t[(t >= low) & (t <= high)])
    costs = cost_at(t)
    ax.plot(t, costs)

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

    if pays:
        mark(ax, plan.interval, plan.cost_rate, ("best: ", Number(plan.interval, DIGITS, unit)))
    if given:
        mark(ax, given, cost_at(given), ("given: ", Number(given, unit=unit)), color="C1")
    label = literal("never replacing: ", Number(never, DIGITS), "" if pays else " (best)")
    if never < math.inf:
        ax.axhline(never, label=label, **GUIDE)
    else:
        ax.plot([], [], " ", label=label)
    xlabel = with_unit("interval", unit)
    ylabel = literal("cost per ", Notation(unit=unit).time_unit)
    finish(ax, title="Long-run cost of replacement", xlabel=xlabel, ylabel=ylabel)
