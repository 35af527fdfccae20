"""What all pictures share."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from outlast._lib.arrays import Floats
from outlast._report.values import FLOOR

if TYPE_CHECKING:
    from matplotlib.axes import Axes

CHOSEN: dict[str, Any] = {"color": "C3", "marker": "o", "linestyle": "", "zorder": 3}
GUIDE: dict[str, Any] = {"color": "0.4", "linestyle": "--", "linewidth": 1}


def finish(ax: "Axes", **settings: str) -> None:
    ax.set(**settings)
    ax.grid(True, alpha=0.3)
    ax.legend()


def above_floor(probabilities: Floats | Sequence[float]) -> Floats:
    return np.where(np.asarray(probabilities) >= FLOOR, probabilities, math.nan)
