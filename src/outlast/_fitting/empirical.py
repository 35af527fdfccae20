"""The share of units failed by each time, from the data alone."""

import numpy as np

from outlast._data.life_data import LifeData
from outlast._lib.arrays import Floats, Integers

_ITERATIONS = 200  # the shares converge slowly, but only a picture uses them
_MIN_INTERVAL_SHARE, _MIN_SURVIVORS = 1e-12, 1e-9  # keep the divisions from meeting a 0
_MIN_FAILURES = 1e-3  # a time with less is one that the iteration is emptying
_MAX_SHARE = 1 - 1e-8  # a share of 1, but for _MIN_SURVIVORS, is off any probability paper


def failed_shares(data: LifeData) -> tuple[Floats, Floats]:
    """Times of failure, and the share failed there among units alive at the earliest entry.

    This is Kaplan and Meier's estimate, at the middle of each step. Failures in intervals are
    shared among the times that these hold until the shares agree with it (Turnbull 1976).
    """
    is_used = data.counts > 0
    times, upper = data.times[is_used], data.upper[is_used]
    counts, entry = data.counts[is_used], data.entry[is_used]
    is_exact, is_running = times == upper, np.isinf(upper)
    is_interval = ~is_exact & ~is_running
    points = np.unique(upper[~is_running])
    first, last, entered = (np.searchsorted(points, x, "right") for x in (times, upper, entry))
    entered = np.where(is_exact, np.minimum(entered, last - 1), entered)

    def totals(places: Integers, weights: Floats) -> Floats:
        return np.bincount(places, weights, points.size + 1).astype(float)

    def from_here_on(amounts: Floats) -> Floats:
        return np.cumsum(amounts[::-1])[::-1]

    exact = totals(last[is_exact] - 1, counts[is_exact])[:-1]
    # The survivors that reach each time, less the units that have yet to enter.
    others = from_here_on(totals(first[is_running], counts[is_running]) - totals(entered, counts))
    first, last, counts = first[is_interval], last[is_interval], counts[is_interval]
    alive = np.linspace(1, 0.5, points.size + 1)
    for _ in range(_ITERATIONS if counts.size else 1):
        weights = counts / np.maximum(alive[first] - alive[last], _MIN_INTERVAL_SHARE)
        shared = -np.diff(alive) * np.cumsum(totals(first, weights) - totals(last, weights))[:-1]
        failures = exact + np.maximum(shared, 0)
        at_risk = np.maximum(from_here_on(failures) + others[1:], failures + _MIN_SURVIVORS)
        alive = np.append(1, np.cumprod(1 - failures / at_risk))
    shares = 1 - alive[1:] + 0.5 * np.diff(alive) * (exact > 0)
    is_shown = (failures > _MIN_FAILURES) & (shares < _MAX_SHARE)
    return points[is_shown], shares[is_shown]
