"""What all pictures share."""

import math
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

from outlast._numerics.precision import FLOOR
from outlast._report.to_text import spelled
from outlast._report.values import Number, Probability, Value

if TYPE_CHECKING:
    from matplotlib.axes import Axes

CHOSEN: dict[str, Any] = {"color": "C3", "marker": "o", "linestyle": "", "zorder": 3}
GUIDE: dict[str, Any] = {"color": "0.4", "linestyle": "--", "linewidth": 1}
DIGITS = 3  # of a result in a legend
_MARGIN = 0.05  # of the range of an axis, at each end
_MIN_LOG_RATIO = 10  # a log axis over a smaller ratio has no round ticks
_MAX_NAMED_POINTS = 5  # a longer legend hides the curve


def finish(ax: "Axes", **settings: str) -> None:
    ax.set(**settings)
    ax.grid(True, alpha=0.3)
    if ax.get_legend_handles_labels()[0]:
        ax.legend()


def literal(*phrase: Value) -> str:
    """Matplotlib reads what stands between dollar signs as a formula."""
    return spelled(phrase).replace("$", r"\$")


def with_unit(quantity: str, unit: "Value | None") -> str:
    return literal(quantity, " (", unit, ")") if unit else quantity


def probability(value: float) -> Value:
    return Probability(value, 1 - value, DIGITS)


def fit_y_axis(ax: "Axes", values: Iterable[float]) -> None:
    """To those of these risks or means that are resolved; on a log scale if they differ enough."""
    resolved = [value for value in values if FLOOR <= value < math.inf] or [1.0]
    low, high = min(resolved), max(resolved)
    if high < _MIN_LOG_RATIO * low:
        ax.set_ylim(-_MARGIN * high, (1 + _MARGIN) * high)
    else:
        margin = (high / low) ** _MARGIN
        ax.set_yscale("log")
        ax.set_ylim(max(low / margin, FLOOR), high * margin)


def mark(ax: "Axes", x: float, y: float, label: Value = "", **style: Any) -> None:
    """A point beyond the axes does not stretch them, and is an arrowhead at their edge."""
    (left, right), (bottom, top) = ax.set_xlim(ax.get_xlim()), ax.set_ylim(ax.get_ylim())
    edges = {">": x > right, "v": y < bottom, "<": x < left, "^": y > top, "o": True}
    marker = next(name for name, is_past in edges.items() if is_past)
    place = min(max(x, left), right), min(max(y, bottom), top)
    style = {**CHOSEN, "marker": marker, **style}
    ax.plot(*place, label=literal(label), clip_on=False, **style)


def mark_risks(ax: "Axes", amounts: Sequence[Number], risks: Iterable[float]) -> None:
    """At the times or loads that the user asked about."""
    for amount, risk in zip(amounts, risks, strict=True):
        label = amount, ": risk ", probability(risk)
        mark(ax, amount.value, risk, label if len(amounts) <= _MAX_NAMED_POINTS else "")
