"""Probability plots: the data and their fit on Weibull paper."""

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from outlast._data.units import Unit
from outlast._fitting.empirical import failed_shares
from outlast._fitting.selection import ModelSelection
from outlast._lib.arrays import subsample
from outlast._lib.errors import LimitError
from outlast._report.pictures.style import finish, literal, with_unit
from outlast._report.values import Number, Value, joined

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MAX_MARKERS = 2000
_MAX_PAPERS = 16


def weibull_papers(
    fits: Mapping[Value, ModelSelection], unit: Unit | None, figure: "Figure"
) -> None:
    """One for each title."""
    if len(fits) > _MAX_PAPERS:
        raise LimitError(
            f"a picture holds {_MAX_PAPERS} groups, and there are {len(fits):,}; keep some with "
            "--where"
        )
    across = math.ceil(math.sqrt(len(fits)))
    down = math.ceil(len(fits) / across)
    if across > 1:
        figure.set_size_inches(5 * across, 4 * down)
    for place, (title, selection) in enumerate(fits.items(), 1):
        _weibull_paper(selection, title, unit, figure.add_subplot(down, across, place))


def _weibull_paper(selection: ModelSelection, title: Value, unit: Unit | None, ax: "Axes") -> None:
    data, fitted = selection.data, selection.best.distribution
    times, shares = failed_shares(data)
    kept = subsample(times.size, _MAX_MARKERS)
    # The data say nothing about failures before the earliest entry, so the fit supplies those.
    hazards = -np.log1p(-shares[kept]) - fitted.logsf(data.entry[data.counts > 0].min())
    times = times[kept]
    ax.plot(times, hazards, "o", markersize=4, label="failures", zorder=3)
    ends = np.append(times[times > 0], data.times.max() or fitted.median())
    t = np.geomspace(ends.min() / 1.2, ends.max() * 1.2, 200)
    parameters = [(name, " ", Number(value, 4)) for name, value in fitted._arguments().items()]
    line = -fitted.logsf(t)
    ax.plot(
        t, line, color="C3", label=literal(type(fitted).__name__, ": ", joined(", ", parameters))
    )
    boundary = [*selection.best.boundary(-1), *selection.best.boundary(1)]
    if None not in boundary:
        band = np.array([-life.logsf(t) for life in boundary if life is not None])
        low, high = band.min(axis=0), band.max(axis=0)
        ax.fill_between(t, low, high, color="C3", alpha=0.12, linewidth=0, label="95% bounds")
    quantity = "strength" if unit and unit.kind in ("stress", "force") else "life"
    xlabel = with_unit(quantity, unit) if unit else "time or strength"
    labels = {"xlabel": xlabel, "ylabel": "share failed"}
    finish(ax, title=literal(title), xscale="log", yscale="log", **labels)
    seen = hazards if hazards.size else line
    low, high = seen.min() / 3, min(max(seen.max() * 2, line[-1]), 12)
    ticks = np.array([*10.0 ** np.arange(-9, -1), 0.02, 0.05, 0.1, 0.2, 0.5, 0.8, 0.95, 0.999])
    ax.set_yticks(-np.log1p(-ticks), [f"{100 * tick:g}%" for tick in ticks])
    ax.set_yticks([], minor=True)
    ax.set_ylim(low, max(high, 2 * low))
    if t[-1] < 100 * t[0]:  # powers of ten alone would be two ticks at most
        ax.xaxis.set_minor_formatter("{x:g}" if t[-1] < 5 * t[0] else _every_other)
        ax.xaxis.set_major_formatter("{x:g}")


def _every_other(value: float, _: object) -> str:
    return f"{value:g}" if f"{value:e}"[0] in "25" else ""
