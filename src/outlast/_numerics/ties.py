"""Times that rounding may put on either side of an atom.

An atom of a sum is at a sum of floats, and 0.1 + 0.2 is not 0.3. So a time within the share `TIE`
of an atom has reached it, and no curve is sampled nearer to an atom than that.
"""

import math
import sys
from collections.abc import Callable
from typing import TypeVar

import numpy as np

from outlast._lib.arrays import EPSILON, Floats
from outlast._numerics.axis import Axis, Times

TIE = 2.0**-44  # 256 roundings, which covers the sums and the way to a coordinate and back
SAME_TIME = 4 * TIE  # atoms nearer than this are one, so that there is room to sample between any
_SMOOTH = 1e-9  # a smaller change over a few ties is of no account
_FAR, _FAR_SHARE = 5e-10, 0.015  # within the slack of a horizon; the share is empirical
_DIGITS, _MAX_PLACES = 13, 22

_Time = TypeVar("_Time", float, Floats)


def just_after(t: _Time) -> _Time:
    return t * (1 + TIE) + sys.float_info.min


def error_after(value_at: Callable[[_Time], Floats], t: _Time, values: Floats) -> Floats:
    """How far values that were taken just after an atom may be from those at it.

    An infinite density may start there, and the cdf then rise as a low power of the distance. Its
    rise over three ties more is at least a fifth of that error, for a power down to 0.13.
    """
    with np.errstate(invalid="ignore"):
        later = value_at(t * (1 + 3 * TIE))
        change = np.abs(later - values)
        if (is_steep := change > _SMOOTH * np.abs(values)).any():
            # It goes on rising, unless that was a jump. A fit may flatten the start of the rise.
            near, far = (np.abs(value_at(t * (1 + x)) - later) for x in (15 * TIE, _FAR))
            change = np.maximum(np.minimum(change, near), is_steep * _FAR_SHARE * far)
    return 5 * np.where(change < math.inf, change, 0.0)


def merged(times: Floats, low: float, high: float) -> Floats:
    """The distinct times within [low, high]. Those that round to an end are that end."""
    times = np.sort(times[(times >= low * (1 - SAME_TIME)) & (times <= high * (1 + SAME_TIME))])
    times[times <= low * (1 + SAME_TIME)] = low
    times[times >= high * (1 - SAME_TIME)] = high
    return times[np.diff(times, prepend=-math.inf) > times * SAME_TIME]


def as_written(times: Floats, roundings: float = 3) -> Floats:
    """Each time, or a short decimal that is within so many roundings below it: 0.3 for 3 * 0.1."""
    with np.errstate(all="ignore"):
        places = _DIGITS - 1 - np.floor(np.log10(times))
        # Within these the power of ten is a float, so that the quotient is rounded just once.
        scale = 10.0 ** np.clip(places, 0, _MAX_PLACES)
        decimals = np.array(np.round(times * scale) / scale)
        is_extreme = np.isfinite(places) & ((places < 0) | (places > _MAX_PLACES))
        decimals[is_extreme] = [float(f"{x:.{_DIGITS}g}") for x in times[is_extreme].tolist()]
        is_near = (decimals <= times) & (decimals >= times * (1 - roundings * EPSILON))
    return np.where(is_near, decimals, times)


def jump_coordinates(axis: Axis, atoms: Floats) -> Floats:
    """A row for each atom after time 0: just below it, at it, and just above it."""
    times = merged(atoms[atoms > 0], axis.origin, axis.end)[:, None] * [1 - TIE, 1, 1 + TIE]
    with np.errstate(all="ignore"):
        return axis.coordinate(Times(times.ravel())).reshape(-1, 3)
