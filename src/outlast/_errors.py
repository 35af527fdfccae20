"""The library's own error and warning."""

import sys
import warnings
from types import FrameType


class LimitError(ValueError):
    """The work asked for is past a documented limit. The message says what to use instead."""

    __module__ = "outlast"


class AccuracyWarning(RuntimeWarning):
    """A result misses the promised accuracy. The message says by how much."""

    __module__ = "outlast"


def warn_inaccurate(what: str, error: float, promise: float) -> None:
    size = f"about {error:.0e}, relatively" if error < 0.1 else "its own size or more"
    warn_caller(f"{what} may be off by {size}; the promised accuracy is {promise:.0e}")


def warn_caller(message: str) -> None:
    """Point the warning at the first line outside this package."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").startswith("outlast."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, AccuracyWarning, stacklevel=level)
