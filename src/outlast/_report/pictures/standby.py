"""The picture of a system's life."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from outlast._core.distribution import Distribution
from outlast._numerics.precision import FLOOR
from outlast._report.pictures.style import finish, mark, mark_risks, with_unit
from outlast._report.values import Notation

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_POINTS = 100


def system_life(
    system: Distribution, times: Sequence[float], shown: Notation, figure: "Figure"
) -> None:
    low, high = system.support()
    has_tail, xlabel = low < high, with_unit("time", shown.unit)
    ax = system.plot("sf", figure.add_subplot(1, 1 + has_tail, 1))
    ax.lines[0].set_label("")
    for time in times:
        mark(ax, time, system.sf(time))
    finish(ax, title="Reliability", xlabel=xlabel)
    if has_tail:
        figure.set_size_inches(9, 4)
        ax = figure.add_subplot(1, 2, 2)
        _lower_tail(system, times, ax)
        mark_risks(ax, list(map(shown.given, times)), map(system.cdf, times))
        finish(ax, title="Its tail: the risk of an early failure", xlabel=xlabel)


def _lower_tail(system: Distribution, times: Sequence[float], ax: "Axes") -> None:
    """The curve goes down to the earliest of the times whose risk is resolved."""
    (line,) = system.plot("logcdf", ax).lines
    line.set_label("")
    start = np.min(line.get_xdata())
    earliest = min((time for time in times if time and system.cdf(time) >= FLOOR), default=start)
    if earliest < start:
        t = np.geomspace(earliest, start, _POINTS)
        ax.plot(t, system.cdf(t), color=line.get_color())
        if start > 10 * earliest:
            ax.set_xscale("log")
