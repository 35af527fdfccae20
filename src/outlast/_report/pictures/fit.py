"""Probability plots: the data and their fit on Weibull paper."""

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from outlast._data.units import Unit
from outlast._fitting.empirical import failed_shares
from outlast._fitting.posterior import Posterior
from outlast._fitting.selection import ModelSelection
from outlast._lib.arrays import EPSILON, NO_POINTS, Floats, subsample
from outlast._lib.errors import LimitError
from outlast._report.pictures.style import GUIDE, finish, literal, with_unit
from outlast._report.values import Number, Value, joined

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MAX_MARKERS = 2000
_MAX_PAPERS = 16
_BAND_POINTS = 40
_MIN_HAZARD, _MAX_HAZARD = 1e-100, 12  # cumulative, at the edges of the paper
_SURVIVOR_MARGIN = 3  # with no failure, the paper spans this factor each way from the oldest age
_OFF_PAPER = 1e6  # a bound is held within this factor of the edge, and so stays finite


class Paper(NamedTuple):
    """What one plot shows: a fit, the bounds of a posterior, or both."""

    selection: ModelSelection | None
    posterior: Posterior | None
    confidence: float


def weibull_papers(fits: Mapping[Value, Paper], unit: Unit | None, figure: "Figure") -> None:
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
    for place, (title, paper) in enumerate(fits.items(), 1):
        _weibull_paper(paper, title, unit, figure.add_subplot(down, across, place))


def _weibull_paper(paper: Paper, title: Value, unit: Unit | None, ax: "Axes") -> None:
    selection, posterior, _ = paper
    if selection is not None:
        data, fitted = selection.data, selection.best.distribution
    else:
        assert posterior is not None
        data, fitted = posterior.data, posterior._typical
    times, shares = failed_shares(data) if data.failures else (NO_POINTS, NO_POINTS)
    kept = subsample(times.size, _MAX_MARKERS)
    # The data say nothing about failures before the earliest entry, so the fit supplies those.
    hazards = -np.log1p(-shares[kept]) - fitted.logsf(data.entry[data.counts > 0].min())
    times = times[kept]
    ends = np.append(times[times > 0], data.times.max() or fitted.median())
    if data.failures:
        ax.plot(times, hazards, "o", markersize=4, label="failures", zorder=3)
    else:
        ax.axvline(ends[0], label="oldest unit; none has failed", **GUIDE)
        ends = np.append(ends * [1 / _SURVIVOR_MARGIN, _SURVIVOR_MARGIN], fitted.ppf(0.1))
    t = np.geomspace(ends.min() / 1.2, ends.max() * 1.2, 200)
    line = -fitted.logsf(t)
    if selection is not None:
        parameters = [(name, " ", Number(x, 4)) for name, x in fitted._arguments().items()]
        label = literal(type(fitted).__name__, ": ", joined(", ", parameters))
        ax.plot(t, line, color="C3", label=label)
    seen = hazards if hazards.size else line
    low = max(seen.min() / 3, _MIN_HAZARD)
    high = max(min(max(seen.max() * 2, line[-1]), _MAX_HAZARD), 2 * low)
    _band(paper, t, np.geomspace(low, high, _BAND_POINTS), ax)
    quantity = "strength" if unit and unit.kind in ("stress", "force") else "life"
    xlabel = with_unit(quantity, unit) if unit else "time or strength"
    labels = {"xlabel": xlabel, "ylabel": "share failed"}
    finish(ax, title=literal(title), xscale="log", yscale="log", **labels)
    ticks = np.array([*10.0 ** np.arange(-9, -1), 0.02, 0.05, 0.1, 0.2, 0.5, 0.8, 0.95, 0.999])
    ax.set_yticks(-np.log1p(-ticks), [f"{100 * tick:g}%" for tick in ticks])
    ax.set_yticks([], minor=True)
    ax.set(xlim=(t[0], t[-1]), ylim=(low, high))
    if t[-1] < 100 * t[0]:  # powers of ten alone would be two ticks at most
        ax.xaxis.set_minor_formatter("{x:g}" if t[-1] < 5 * t[0] else _every_other)
        ax.xaxis.set_major_formatter("{x:g}")


def _band(paper: Paper, times: Floats, hazards: Floats, ax: "Axes") -> None:
    """The posterior's bounds on the age at each cumulative hazard; or else the fit's own."""
    style: dict[str, Any] = {"color": "C3", "alpha": 0.12, "linewidth": 0}
    if paper.posterior is not None:
        shares = np.minimum(-np.expm1(-hazards), 1 - EPSILON)
        bounds = paper.posterior._quantile_bounds(shares, paper.confidence)
        low, high = np.clip(bounds, times[0] / _OFF_PAPER, times[-1] * _OFF_PAPER)
        label = f"{paper.confidence:.0%} bounds"
        if not paper.posterior.data.failures:
            high[:], label = times[-1] * _OFF_PAPER, ""
            ax.plot(low, hazards, color="C3", label=f"{(1 + paper.confidence) / 2:.0%} lower bound")
        ax.fill_betweenx(hazards, low, high, label=label, **style)
    elif paper.selection is not None:
        boundary = [*paper.selection.best.boundary(-1), *paper.selection.best.boundary(1)]
        if None not in boundary:
            band = np.array([-life.logsf(times) for life in boundary if life is not None])
            label = "95% likelihood region"
            ax.fill_between(times, band.min(axis=0), band.max(axis=0), label=label, **style)


def _every_other(value: float, _: object) -> str:
    return f"{value:g}" if f"{value:e}"[0] in "25" else ""
