"""Draws one function of a distribution. Matplotlib loads only when a picture is asked for."""

import math
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np

from outlast._lib import arguments as check
from outlast._lib.arrays import Floats, between

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LABELS = {"sf": "reliability", "cdf": "risk", "pdf": "density", "hazard": "hazard"}
_KINDS = (*_LABELS, "logsf", "logcdf")  # the last two draw `sf` and `cdf` on a log axis
_POINTS = 400
_LEAST_SHOWN = 1e-12  # on a log axis of probability


class Drawable(Protocol):
    _quantity: str

    def cdf(self, t: Any, /) -> Any: ...
    def ppf(self, q: Any, /) -> Any: ...
    def isf(self, q: Any, /) -> Any: ...
    def _atoms(self) -> Floats: ...
    def _is_defective(self) -> bool: ...
    def _brief(self) -> str: ...


def require_matplotlib() -> None:
    if find_spec("matplotlib") is None:
        raise ImportError("plots need Matplotlib, the plot extra: pip install matplotlib")


def draw(distribution: Drawable, kind: str, ax: "Axes | None") -> "Axes":
    kind = check.one_of("kind", kind, _KINDS)
    function = kind.removeprefix("log")
    require_matplotlib()
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.gca()
    t, is_wide = _times(distribution, kind)
    values = getattr(distribution, function)(t)
    is_shown = np.isfinite(values) & ((values > 0) | (not kind.startswith("log")))
    ax.plot(t, np.where(is_shown, values, math.nan), label=distribution._brief())
    ax.set(xlabel=distribution._quantity, ylabel=_LABELS[function])
    if is_wide:
        ax.set_xscale("log")
    elif ax.get_xscale() == "linear":
        ax.locator_params("x", nbins=6)
    if kind.startswith("log"):
        ax.set_yscale("log")
    ax.grid(True, alpha=0.3)
    return ax


def _times(distribution: Drawable, kind: str) -> tuple[Floats, bool]:
    """Where the function changes, and whether that needs a log axis."""
    reach = distribution.cdf(np.finfo(float).max) if distribution._is_defective() else 1.0
    if reach == 0:
        return np.linspace(0, 1, _POINTS), False
    first = _LEAST_SHOWN if kind == "logcdf" else 1e-3
    low, middle, high = distribution.ppf(reach * np.array([first, 0.5, 0.999]))
    if kind == "logsf" and reach == 1:
        high = distribution.isf(_LEAST_SHOWN)
    high = min(high, 1e300)
    is_wide = bool(low > 0 and (high > 100 * middle or (kind == "logcdf" and middle > 30 * low)))
    if is_wide:
        t = np.geomspace(low, high, _POINTS)
    else:
        margin = 0.05 * (high - low) or 0.5 * high or 1.0
        start = low - margin if low > 0.4 * high else 0
        t = np.linspace(low if kind == "logcdf" else start, high + margin, _POINTS)
    # Both sides of a jump, so that it is drawn upright.
    jumps = between(distribution._atoms(), t[0], t[-1])[:_POINTS]
    if kind in ("pdf", "hazard") and (atoms := distribution._atoms()).size:
        # Clear of each atom, beside which a slope has few digits or a cusp.
        t = t[~np.isin(t, atoms)]
        return np.unique(np.concatenate([t, jumps * (1 + 1e-3), jumps * (1 - 1e-3)])), is_wide
    return np.unique(np.concatenate([t, jumps, np.nextafter(jumps, 0)])), is_wide
