"""The fixed inspection interval that gives a pair its longest mean life."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from outlast._core.adapters import DistributionLike
from outlast._core.distribution import Distribution
from outlast._lib.arrays import Floats, Integers
from outlast._numerics.precision import RTOL
from outlast._planning.interval_scan import IntervalScan
from outlast._repair.cycle import Cycle
from outlast._repair.pair import RepairablePair

_PEAKS = 8  # local maxima that are followed at once; empirical
# Each round cuts the cells beside a peak into parts. At a smooth peak the mean's error is the
# square of the interval's, so it ends near rounding.
_ROUNDS, _PARTS = 7, 10
_ROUNDING = 1e-12  # in the scan's means


@dataclass(frozen=True)
class InspectionPlan:
    """When to inspect a repairable pair, and its mean life under that plan.

    `best_inspection` returns it.

    Attributes
    ----------
    mean : float
        The pair's mean time to failure.
    kind : {"interval", "never", "when-ready"}
        Inspect after a fixed working time; or never, since maintenance does not pay; or as soon
        as the other unit is back, which only the sliding strategy can do.
    interval : float
        That working time. It is infinite for "never", and 0 for "when-ready".

    Examples
    --------
    A unit that does not wear gains nothing from maintenance:

    >>> import outlast as ol
    >>> plan = ol.best_inspection(ol.Exponential(1000), 24, maintenance=4)
    >>> plan.kind, plan.interval, round(plan.mean)
    ('never', inf, 43169)
    """

    mean: float
    kind: Literal["interval", "never", "when-ready"]
    interval: float


class NoBestIntervalError(ValueError):
    """Every interval is beaten by a shorter one."""


def best_inspection(
    life: DistributionLike,
    repair: DistributionLike,
    *,
    maintenance: DistributionLike,
    strategy: str = "rigid",
) -> InspectionPlan:
    """Find the fixed inspection interval that gives a `RepairablePair` its longest mean life.

    The search covers all intervals, and both sides of every fixed time, where the mean jumps. Only
    the mean counts: maintenance has no price.

    Parameters
    ----------
    life : distribution
        The working time of a unit until it fails.
    repair : distribution or float
        The time away after a failure. A number is a fixed time.
    maintenance : distribution or float
        The time away after an inspection.
    strategy : {"rigid", "sliding", "economical"}, default "rigid"
        What happens to an inspection that is due while the other unit is away; see
        `RepairablePair`.

    Returns
    -------
    InspectionPlan
        "never", and after it "when-ready", wins unless an interval adds more than 1e-9 of the
        mean. Of the intervals with which the pair cannot fail, the longest is chosen. The interval
        may be exactly a fixed repair or maintenance time, so do not round it down.

    Raises
    ------
    ValueError
        If maintenance takes no time and the mean rises all the way to an interval of 0, so that
        none is the best.

    Examples
    --------
    >>> import outlast as ol
    >>> life, repair = ol.Weibull(2.5, 1000), ol.Lognormal(3, 0.6)
    >>> plan = ol.best_inspection(life, repair, maintenance=4, strategy="sliding")
    >>> print(f"{plan.kind}: after {plan.interval:.1f}, for a mean of {plan.mean:.4g}")
    interval: after 108.3, for a mean of 6.418e+07
    """
    if maintenance is None:
        raise TypeError("maintenance must be a distribution or a time, got None")
    # Any interval will do for the checks.
    life, repair, maintenance, _ = Cycle.checked(life, repair, 1.0, maintenance, strategy).parts
    never = InspectionPlan(RepairablePair(life, repair).mean(), "never", math.inf)
    if never.mean == math.inf:
        return never
    with np.errstate(all="ignore"):
        interval = _best_interval(life, repair, maintenance, strategy, never.mean)
    if interval == math.inf:
        return never
    mean = RepairablePair(
        life, repair, inspection=interval, maintenance=maintenance, strategy=strategy
    ).mean()
    if mean <= never.mean * (1 + RTOL):
        return never
    return InspectionPlan(mean, "interval" if interval else "when-ready", interval)


def _best_interval(
    life: Distribution,
    repair: Distribution,
    maintenance: Distribution,
    strategy: str,
    unmaintained: float,
) -> float:
    """Infinite if none beats `unmaintained`, the mean of running to failure."""
    scan = IntervalScan(life, repair, maintenance, strategy)

    def allowed_means() -> Floats:
        means = scan.means()
        if strategy != "sliding" or maintenance.support()[1] == 0:
            means[0] = 0
        return np.where(np.isnan(means), 0.0, means)

    means = allowed_means()
    for _ in range(_ROUNDS if means.max() < math.inf else 0):
        peaks = _peaks(means)
        scan.split(np.union1d(peaks, peaks + 1), _PARTS)
        means = allowed_means()
    if means.max() <= unmaintained * (1 + RTOL):
        return math.inf

    is_as_good = means >= means.max() * (1 - RTOL)
    if maintenance.support()[1] == 0 and life.support()[0] == 0 and is_as_good[means > 0][0]:
        raise NoBestIntervalError(
            "no interval is the best: maintenance takes no time, and the mean life rises as the "
            "interval shrinks to 0; give maintenance a time above 0"
        )
    if means.max() == math.inf:
        return float(scan.intervals[is_as_good][-1])
    if is_as_good[0]:
        return 0.0
    # Rounding must not move the answer off a fixed time.
    best = scan.intervals[means >= means.max() * (1 - _ROUNDING)]
    corners = np.intersect1d(best, scan.corners)
    return float(corners[-1] if corners.size else scan.intervals[means.argmax()])


def _peaks(means: Floats) -> Integers:
    """The places of the local maxima that may turn out the highest."""
    padded = np.pad(means, 1, mode="edge")
    before, after = padded[:-2], padded[2:]
    places = np.flatnonzero((means >= before) & (means >= after))
    # A peak may rise between the intervals by about as much as it falls to a neighbour. Ranking
    # by height alone would fill the list with the rounding noise of one flat stretch.
    bounds = means[places] + (means[places] - np.minimum(before, after)[places])
    return places[np.argsort(-bounds)[:_PEAKS]]
