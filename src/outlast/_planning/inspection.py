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

_PEAKS = 8  # followed at once
_ROUNDS, _PARTS = 7, 10  # each round cuts the cells beside a peak into this many parts
_ROUNDING = 1e-12  # in the scan's means


@dataclass(frozen=True)
class InspectionPlan:
    """When to inspect, and the pair's mean life under that plan.

    `kind` is "interval"; "never", with an infinite `interval`, where maintenance does not pay;
    or "when-ready", with an `interval` of 0: inspect as soon as the other unit is back.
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
    """The fixed interval with the longest mean life of a `RepairablePair`, among all intervals.

    "never", and after it "when-ready", wins unless an interval adds more than 1e-9 of the mean.
    Of the intervals with which the pair cannot fail, the longest is chosen. If maintenance takes
    no time, the mean may rise all the way to an interval of 0; then none is the best, and that is
    a `ValueError`.
    """
    if maintenance is None:
        raise TypeError("maintenance must be a distribution or a time, got None")
    cycle = Cycle.checked(life, repair, 1.0, maintenance, strategy)  # any interval will do
    assert cycle.maintenance is not None
    never = InspectionPlan(RepairablePair(cycle.life, cycle.repair).mean(), "never", math.inf)
    if never.mean == math.inf:
        return never
    with np.errstate(all="ignore"):
        interval = _best_interval(cycle.life, cycle.repair, cycle.maintenance, strategy, never.mean)
    if interval == math.inf:
        return never
    mean = RepairablePair(
        cycle.life,
        cycle.repair,
        inspection=interval,
        maintenance=cycle.maintenance,
        strategy=strategy,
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
    # by height alone would fill the list with the rounding noise of one log-odds stretch.
    hopes = means[places] + (means[places] - np.minimum(before, after)[places])
    return places[np.argsort(-hopes)[:_PEAKS]]
