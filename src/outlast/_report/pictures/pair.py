"""The picture of a pair's mean life against its inspection interval."""

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from outlast._core.distribution import Distribution
from outlast._planning.interval_scan import IntervalScan
from outlast._report.pictures.style import GUIDE, finish

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def mean_by_interval(
    times: Mapping[str, Distribution],
    plans: Mapping[str, Mapping[str, Any] | None],
    unmaintained: float,
    figure: "Figure",
) -> None:
    life, ax = times["life"], figure.subplots()
    best = [plan["interval"] for plan in plans.values() if plan and plan["kind"] == "interval"]
    high = max([life.isf(0.01), *best]) * 1.5
    low = min([high / 300, *(interval / 10 for interval in best)])
    for (strategy, plan), style in zip(plans.items(), ("-", "--", ":"), strict=False):
        with np.errstate(all="ignore"):
            scan = IntervalScan(life, times["repair"], times["maintenance"], strategy)
            for _ in range(4):
                ends = scan.intervals
                is_wide = (ends[1:] > low) & (ends[:-1] < high) & (ends[1:] > 1.03 * ends[:-1])
                scan.split(np.flatnonzero(is_wide) + 1, 4)
            is_shown = (scan.intervals >= low) & (scan.intervals <= high)
            means = scan.means()[is_shown]
        (line,) = ax.plot(scan.intervals[is_shown], means, style, label=strategy)
        if plan and plan["kind"] == "interval":
            ax.plot(plan["interval"], plan["mean"], "o", color=line.get_color())
    if unmaintained < math.inf:
        ax.axhline(unmaintained, label="no maintenance", **GUIDE)
    labels = {"xlabel": "inspection interval", "ylabel": "mean time to failure"}
    finish(ax, title="Mean life of the pair", xscale="log", yscale="log", **labels)
