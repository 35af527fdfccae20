"""The picture that each command draws for --plot."""

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from outlast._bundles import approximations
from outlast._bundles.asymptotics import asymptotics_of
from outlast._bundles.bundle import Bundle
from outlast._bundles.chain import BundleChain
from outlast._cli.fit_report import Fitted
from outlast._core.distribution import Distribution
from outlast._fitting.empirical import failed_shares
from outlast._lib.arrays import Floats
from outlast._lib.errors import LimitError
from outlast._planning.interval_scan import IntervalScan
from outlast._planning.kit import Kit
from outlast._renewal.mission import Mission
from outlast._renewal.positions import MAX_SPARES

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_FLOOR = 1e-60
_MAX_MARKERS = 2000
_MAX_PAPERS = 16
_CHOSEN: dict[str, Any] = {"color": "C3", "marker": "o", "linestyle": "", "zorder": 3}
_GUIDE: dict[str, Any] = {"color": "0.4", "linestyle": "--", "linewidth": 1}


def _finish(ax: "Axes", **settings: str) -> None:
    ax.set(**settings)
    ax.grid(True, alpha=0.3)
    ax.legend()


def _shown(chances: Floats | Sequence[float]) -> Floats:
    return np.where(np.asarray(chances) >= _FLOOR, chances, math.nan)


def system_life(system: Distribution, times: Sequence[float], figure: "Figure") -> None:
    figure.set_size_inches(9, 4)
    left, right = figure.subplots(1, 2)
    system.plot("sf", left).set_title("Reliability")
    system.plot("logcdf", right).set_title("Its tail: the risk of an early failure")
    if times:
        left.plot(times, system.sf(times), **_CHOSEN)
        right.plot(times, _shown(system.cdf(times)), **_CHOSEN)


def risk_by_spares(mission: Mission, chosen: int, target: float, figure: "Figure") -> None:
    reach = max(5, round(4 * math.sqrt(chosen)))
    span = np.linspace(max(chosen - 2 * reach, 0), min(chosen + reach, MAX_SPARES), 60)
    spares = np.unique(np.append(span.round().astype(int), chosen)).tolist()
    ax = figure.subplots()
    ax.plot(spares, _shown([mission.probabilities(count)[1] for count in spares]), ".-")
    ax.axhline(1 / (1 + math.exp(min(-target, 700))), label="target", **_GUIDE)
    ax.plot(
        chosen, _shown([mission.probabilities(chosen)[1]]), label=f"{chosen:,} spares", **_CHOSEN
    )
    ax.xaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
    _finish(ax, title="Risk of running out", xlabel="spares", ylabel="risk", yscale="log")


def kit_frontier(kits: Sequence[Kit], chosen: Kit, figure: "Figure") -> None:
    ax = figure.subplots()
    costs, risks = [kit.cost for kit in kits], _shown([kit.risk for kit in kits])
    ax.step(costs, risks, where="post", label="the best kit at each cost")
    ax.plot(chosen.cost, _shown([chosen.risk]), label="the kit chosen", **_CHOSEN)
    _finish(ax, title="Kit frontier", xlabel="cost", ylabel="risk", yscale="log")


def mean_by_interval(
    laws: Mapping[str, Distribution],
    plans: Mapping[str, Mapping[str, Any] | None],
    unmaintained: float,
    figure: "Figure",
) -> None:
    life, ax = laws["life"], figure.subplots()
    best = [plan["interval"] for plan in plans.values() if plan and plan["kind"] == "interval"]
    high = max([life.isf(0.01), *best]) * 1.5
    low = min([high / 300, *(interval / 10 for interval in best)])
    for (strategy, plan), style in zip(plans.items(), ("-", "--", ":"), strict=False):
        with np.errstate(all="ignore"):
            scan = IntervalScan(life, laws["repair"], laws["maintenance"], strategy)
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
        ax.axhline(unmaintained, label="no maintenance", **_GUIDE)
    labels = {"xlabel": "inspection interval", "ylabel": "mean time to failure"}
    _finish(ax, title="Mean life of the pair", xscale="log", yscale="log", **labels)


def bundle_strength(
    system: Bundle | BundleChain,
    exact: Sequence[float],
    approximate: Mapping[str, Sequence[float]],
    figure: "Figure",
) -> None:
    """`exact` and `approximate` hold rising quantiles, which set the range."""
    known = exact if math.isfinite(exact[0]) else list(approximate.values())[-1]
    margin = 0.15 * (known[-1] - known[0]) or 0.1 * known[0] or 1.0
    loads = np.linspace(max(known[0] - margin, 0), known[-1] + margin, 120)
    ax = figure.subplots()
    try:
        ax.plot(loads, _shown(system.cdf(loads)), "k", linewidth=2, label="exact")
    except LimitError:
        ax.plot([], [], "k", label="exact: past its limit")
    is_chain = isinstance(system, BundleChain)
    methods = approximations.CHAIN_METHODS if is_chain else approximations.BUNDLE_METHODS
    for method in (name for name in methods if name not in approximations.MISPRINTED_METHODS):
        try:
            is_lower_tail = "lower-tail" in method
            x = loads[loads <= asymptotics_of(system.strength).strength] if is_lower_tail else loads
            ax.plot(x, _shown(system.approx_cdf(x, method)), "--", label=method)
        except ValueError:  # the report says why
            continue
    _finish(ax, title="Risk of failure", xlabel="load per fibre", ylabel="risk", yscale="log")
    ax.set_ylim(1e-8, 2)


def weibull_papers(fits: Mapping[str, Fitted], figure: "Figure") -> None:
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
    for place, (title, fitted) in enumerate(fits.items(), 1):
        _weibull_paper(fitted, title.replace("$", r"\$"), figure.add_subplot(down, across, place))


def _weibull_paper(fitted: Fitted, title: str, ax: "Axes") -> None:
    data, contest, law, unit = fitted.lives, fitted.contest, fitted.law, fitted.reading.unit
    times, shares = failed_shares(data)
    kept = np.unique(np.linspace(0, times.size - 1, min(times.size, _MAX_MARKERS)).astype(int))
    # The data say nothing about failures before the earliest entry, so the fit supplies those.
    hazards = -np.log1p(-shares[kept]) - law.logsf(data.entry[data.counts > 0].min())
    times = times[kept]
    ax.plot(times, hazards, "o", markersize=4, label="failures", zorder=3)
    ends = np.append(times[times > 0], data.times.max() or law.median())
    t = np.geomspace(ends.min() / 1.2, ends.max() * 1.2, 200)
    parameters = ", ".join(f"{name} {value:.4g}" for name, value in law._arguments().items())
    line = -law.logsf(t)
    ax.plot(t, line, color="C3", label=f"{type(law).__name__}: {parameters}")
    edges = [*contest.plausible(-1), *contest.plausible(1)]
    if None not in edges:
        band = np.array([-edge.logsf(t) for edge in edges if edge is not None])
        low, high = band.min(axis=0), band.max(axis=0)
        ax.fill_between(t, low, high, color="C3", alpha=0.12, linewidth=0, label="95% bounds")
    labels = {
        "xlabel": str(unit or "time or strength").replace("$", r"\$"),
        "ylabel": "share failed",
    }
    _finish(ax, title=title, xscale="log", yscale="log", **labels)
    seen = hazards if hazards.size else line
    low, high = seen.min() / 3, min(max(seen.max() * 2, line[-1]), 12)
    marks = np.array([*10.0 ** np.arange(-9, -1), 0.02, 0.05, 0.1, 0.2, 0.5, 0.8, 0.95, 0.999])
    ax.set_yticks(-np.log1p(-marks), [f"{100 * mark:g}%" for mark in marks])
    ax.set_yticks([], minor=True)
    ax.set_ylim(low, max(high, 2 * low))
    if t[-1] < 20 * t[0]:
        ax.xaxis.set_minor_formatter("{x:g}" if t[-1] < 5 * t[0] else _every_other)
        ax.xaxis.set_major_formatter("{x:g}")


def _every_other(value: float, _: object) -> str:
    return f"{value:g}" if f"{value:e}"[0] in "235" else ""
