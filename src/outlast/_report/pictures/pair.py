"""The picture of a pair's mean life, or of its cost, against its inspection interval."""

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from outlast._core.distribution import Distribution
from outlast._planning.interval_scan import Costs, IntervalScan
from outlast._report.pictures.style import (
    DIGITS,
    GUIDE,
    finish,
    fit_y_axis,
    literal,
    mark,
    with_unit,
)
from outlast._report.values import Notation

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_LEAST_SHOWN = 0.01  # of the mean without maintenance; an interval that gives less is of no use
_MOST_SHOWN = 3  # of the cost without maintenance, likewise


def by_interval(
    times: Mapping[str, Distribution],
    plans: Mapping[str, Mapping[str, Any] | None],
    no_maintenance: Mapping[str, Any],
    costs: Costs | None,
    shown: Notation,
    figure: "Figure",
) -> None:
    life, ax = times["life"], figure.subplots()
    best = [plan["interval"] for plan in plans.values() if plan and plan["kind"] == "interval"]
    high = max([life.isf(0.01), *best]) * 1.5
    low = min([high / 300, *(interval / 10 for interval in best)])
    key = "cost_rate" if costs else "mean"
    drawn = [unmaintained := no_maintenance[key]]
    for strategy, style in zip(plans, ("-", "--", ":"), strict=False):
        with np.errstate(all="ignore"):
            scan = IntervalScan(life, times["repair"], times["maintenance"], strategy)
            for _ in range(4):
                ends = scan.intervals
                is_wide = (ends[1:] > low) & (ends[:-1] < high) & (ends[1:] > 1.03 * ends[:-1])
                scan.split(np.flatnonzero(is_wide) + 1, 4)
            is_shown = (scan.intervals >= low) & (scan.intervals <= high)
            values = (scan.cost_rates(costs) if costs else scan.means())[is_shown]
        ax.plot(scan.intervals[is_shown], values, style, label=strategy)
        drawn += values.tolist()
    least = _LEAST_SHOWN * unmaintained if unmaintained < math.inf and not costs else 0
    most = _MOST_SHOWN * unmaintained if unmaintained and costs else math.inf
    ax.set_xscale("log")
    fit_y_axis(ax, np.clip(drawn, least, most))
    for line, plan in zip(list(ax.lines), plans.values(), strict=True):
        if plan and plan["kind"] == "interval":
            interval = shown._replace(digits=DIGITS).amount(plan["interval"])
            line.set_label(literal(str(line.get_label()), ": best at ", interval))
            mark(ax, plan["interval"], plan[key], color=line.get_color())
    if unmaintained < math.inf:
        ax.axhline(unmaintained, label="no maintenance", **GUIDE)
    if "inspection" in times and low <= (given := times["inspection"].mean()) <= high:
        ax.axvline(given, label="the interval given", color=GUIDE["color"], linestyle=":")
    cost_label = literal("cost per ", shown.time_unit)
    finish(
        ax,
        title="Cost of the pair in the long run" if costs else "Mean life of the pair",
        xlabel=with_unit("inspection interval", shown.unit),
        ylabel=cost_label if costs else with_unit("mean time to failure", shown.unit),
    )
