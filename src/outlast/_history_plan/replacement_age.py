"""Finds a fixed replacement age among the ages at which units were removed."""

from typing import NamedTuple

import numpy as np
import scipy

from outlast._lib.arrays import Floats

SLIPS = (0.02, 0.05, 0.1, 0.15)  # how far real removals may lie from the age, as shares of it
_MIN_CLUSTER = 3
# The steepest wear that makes removals, as a Weibull shape: of planned ones, and of failures.
_PLANNED_SHAPE, _FAILURE_SHAPE = 3, 10
_MIN_SHARE = 0.65  # that the cluster holds, of the removals from half its age on
_MAX_PAST = 0.2  # of the units that reach the age, those that run on past it
_SIGNIFICANCE = 0.01  # over all the windows that are tried
_DEVIATIONS = 6  # median absolute deviations, which are 4 standard ones of a normal slip
_LATE = 1.3  # a removal up to this multiple of the age is one that slipped


class ReplacementAge(NamedTuple):
    """Planned removals from the age `start` on are due to it. Real ones come at the `ages`."""

    age: float
    start: float
    ages: Floats  # rising

    @classmethod
    def given(cls, age: float) -> "ReplacementAge":
        return cls(age, age * (1 - SLIPS[-1]), np.array([age]))


def find_replacement_age(
    removed: Floats, ages: Floats, *, is_planned: bool = True
) -> ReplacementAge | None:
    """`removed` are the ages at the removals that may be due to it, and `ages` those of all units.

    A window of ages must hold most of those removals, and few units may outlast it. Its rate of
    removal must also be too far above that at the ages just before it for chance and wear to
    explain, by the binomial test of two Poisson rates. Failures must cluster more tightly.
    """
    removed, ages = np.sort(removed), np.sort(ages)
    centers = np.unique(removed[removed > 0])
    if removed.size < _MIN_CLUSTER or not centers.size:
        return None
    slips, shape = (SLIPS, _PLANNED_SHAPE) if is_planned else (SLIPS[:2], _FAILURE_SHAPE)
    sums = np.append(0, np.cumsum((ages / ages[-1]) ** shape))

    def exposure(ends: Floats) -> Floats:
        below = np.searchsorted(ages, ends)
        total: Floats = sums[below] + (ends / ages[-1]) ** shape * (ages.size - below)
        return total

    lows, highs = (np.outer(1 + sign * np.array(slips), centers).ravel() for sign in (-1, 1))
    early, first = np.searchsorted(removed, [lows / 2, lows])
    last = np.searchsorted(removed, highs, "right")
    inside, past = last - first, ages.size - np.searchsorted(ages, highs, "right")
    share = (exposure(highs) - exposure(lows)) / (exposure(highs) - exposure(lows / 2))
    by_chance = scipy.special.bdtrc(inside - 1, last - early, share) * removed.size * len(slips)
    is_cluster = (inside >= _MIN_CLUSTER) & (inside >= _MIN_SHARE * (removed.size - early))
    is_cluster &= (past <= _MAX_PAST * (inside + past)) & (by_chance < _SIGNIFICANCE)
    if not is_cluster.any():
        return None
    best = int(np.argmax(inside * is_cluster))
    median = float(np.median(removed[first[best] : last[best]]))
    # A wide window may take in removals for other reasons, below a cluster that is tight.
    deviation = float(np.median(np.abs(removed[first[best] : last[best]] - median)))
    start = max(float(lows[best]), median - max(_DEVIATIONS * deviation, SLIPS[0] * median))
    cluster = removed[(removed >= start) & (removed <= _LATE * median)]
    return ReplacementAge(float(cluster.mean()), start, cluster)
