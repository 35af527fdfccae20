"""Pictures of what spares buy: a risk against their number, and a frontier against their cost."""

from bisect import bisect
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from outlast._numerics.precision import FLOOR
from outlast._report.pictures.style import (
    DIGITS,
    GUIDE,
    finish,
    fit_y_axis,
    literal,
    mark,
    probability,
    with_unit,
)
from outlast._report.values import Money, Number, Value, counted

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MAX_POINTS = 60
_MAX_AVERAGED_POINTS = 14  # each takes a quadrature over the life
_MIN_AVERAGED_MARGIN = 3  # spares on either side of the two counts
_MARK_STYLES: tuple[dict[str, str], ...] = ({}, {"color": "C1"})
_HOPELESS = 0.99  # of the risk with no spares; above it the curve is flat
_OVERSHOOT = 1e-3  # the curve ends at this share of the answer's risk
_MIN_REACH = 5  # spares past twice the answer that the curve may show


class Subject(NamedTuple):
    """The title of a picture, what falls as spares are added, and the most of it that will do."""

    title: Value
    quantity: str
    target: float | None


def risk_by_spares(
    subject: Subject,
    curves: Mapping[str, Callable[[int], float]],
    chosen: int,
    max_spares: int,
    figure: "Figure",
) -> None:
    """The first curve is the answer's, and sets the range. Any others are for comparison."""
    risk_with = next(iter(curves.values()))
    risk = risk_with(chosen)
    least = max(_OVERSHOOT * (risk or subject.target or 0), FLOOR)
    if subject.target:  # past it, the risk may level off at that of failed changeovers
        max_spares = min(max_spares, 2 * chosen + _MIN_REACH)
    spares = _spares_shown(risk_with, chosen, least, max_spares)
    _draw(subject, curves, spares, {"": chosen}, least, figure)


def averaged_risk_by_spares(
    subject: Subject,
    curves: Mapping[str, Callable[[int], float]],
    chosen: int,
    best_count: int | None,
    figure: "Figure",
) -> None:
    """The first curve is averaged over an uncertain life, and has both counts marked on it."""
    other = chosen if best_count is None else best_count
    low, high = sorted((chosen, other))
    margin = max(_MIN_AVERAGED_MARGIN, (high - low) // 2, high // 5)
    spaced = np.linspace(max(low - margin, 0), high + margin, _MAX_AVERAGED_POINTS).round()
    spares = sorted({*spaced.astype(int).tolist(), low, high})
    marks = (
        {"": chosen} if other == chosen else {"recommended, ": chosen, "best estimate's ": other}
    )
    _draw(subject, curves, spares, marks, 0.0, figure)


def _draw(
    subject: Subject,
    curves: Mapping[str, Callable[[int], float]],
    spares: Sequence[int],
    marks: Mapping[str, int],
    least: float,
    figure: "Figure",
) -> None:
    ax, risk_with = figure.subplots(), next(iter(curves.values()))
    for (label, curve), style in zip(curves.items(), (".-", ".:"), strict=False):
        ax.plot(spares, list(map(curve, spares)), style, label=label)
    _target_and_range(ax, subject, [max(risk_with(count), least) for count in spares])
    for (label, count), look in zip(marks.items(), _MARK_STYLES, strict=False):
        risk = risk_with(count)
        mark(ax, count, risk, (label, counted(count, "spare"), ": ", probability(risk)), **look)
    ax.locator_params("x", integer=True, nbins=8)
    ax.xaxis.set_major_formatter("{x:,.0f}")
    finish(ax, title=literal(subject.title), xlabel="spares", ylabel=subject.quantity)


def _spares_shown(
    risk_with: Callable[[int], float], chosen: int, least: float, max_spares: int
) -> list[int]:
    """From where the risk starts to fall, to where it has passed `least`."""
    hopeless = _HOPELESS * risk_with(0)
    first = max(bisect(range(chosen), False, key=lambda n: risk_with(n) < hopeless) - 3, 0)
    reach = 1  # doubling keeps to small counts, which cost less
    while first + reach < max_spares and risk_with(first + reach) >= least:
        reach *= 2
    counts = range(first, min(first + reach, max_spares))
    last = first + bisect(counts, False, key=lambda n: risk_with(n) < least)
    last = min(max(last, first + 2), max_spares)
    spaced = np.linspace(first, last, _MAX_POINTS).round().astype(int).tolist()
    return sorted({*spaced, min(chosen, last)})


def frontier(
    subject: Subject,
    points: Sequence[tuple[float, float]],
    chosen: tuple[float, float],
    currency: str | None,
    figure: "Figure",
) -> None:
    """Each point is a cost, and what it buys."""
    ax, (costs, values) = figure.subplots(), zip(*points, strict=True)
    ax.step(costs, values, where="post", label="the best at each cost")
    if not any(costs):
        ax.set_xlim(-0.05, 1)
    _target_and_range(ax, subject, values)
    cost, value = chosen
    figure_shown = probability(value) if value < 1 else Number(value, DIGITS)
    mark(ax, cost, value, ("chosen, at a cost of ", Money(cost), ": ", figure_shown))
    ax.locator_params("x", nbins=7)
    ax.xaxis.set_major_formatter("{x:,.10g}")
    finish(
        ax,
        title=literal(subject.title),
        xlabel=with_unit("cost", currency),
        ylabel=subject.quantity,
    )


def _target_and_range(ax: "Axes", subject: Subject, values: Sequence[float]) -> None:
    fit_y_axis(ax, [*values, subject.target or 0])
    if subject.target and subject.target >= FLOOR:
        ax.axhline(subject.target, label=f"target: {subject.target:.{DIGITS}g}", **GUIDE)
