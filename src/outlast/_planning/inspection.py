"""The fixed inspection interval that gives a pair its longest mean life, or its lowest cost."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np

from outlast._core.adapters import DistributionLike
from outlast._core.distribution import Distribution
from outlast._lib import arguments as check
from outlast._lib.arrays import Floats, Integers
from outlast._numerics.precision import RTOL
from outlast._planning.interval_scan import Costs, IntervalScan
from outlast._repair.cycle import Cycle
from outlast._repair.pair import RepairablePair

_PEAKS = 8  # local maxima that are followed at once; empirical
# Each round cuts the cells beside a peak into parts. At a smooth peak the score's error is the
# square of the interval's, so it ends near rounding.
_ROUNDS, _PARTS = 7, 10
_ROUNDING = 1e-12  # in the scan's scores


@dataclass(frozen=True)
class InspectionPlan:
    """When to inspect a repairable pair, and its mean life and cost under that plan.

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
    cost_rate : float or None
        The cost in a unit of time, in the long run; None if no cost was given.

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
    cost_rate: float | None = None  # a pickle without it falls back on this default


class NoBestIntervalError(ValueError):
    """Every interval is beaten by a shorter one."""


def best_inspection(
    life: DistributionLike,
    repair: DistributionLike,
    *,
    maintenance: DistributionLike,
    strategy: str = "rigid",
    repair_cost: float | None = None,
    maintenance_cost: float | None = None,
    downtime_cost: float | None = None,
) -> InspectionPlan:
    """Find the best fixed inspection interval of a `RepairablePair`.

    Without costs, the best one gives the longest mean life. With any cost, it gives the lowest
    cost in a unit of time, which in the terms of `RepairablePair.long_run` is

        repair_cost * repair_rate + maintenance_cost * maintenance_rate
        + downtime_cost * unavailability.

    The search covers all intervals, and both sides of every fixed time, where these figures jump.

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
    repair_cost, maintenance_cost, downtime_cost : float, optional
        The cost of one repair, of one maintenance, and of a unit of time down. Once one is given,
        those left out are 0. So `downtime_cost` alone finds the highest availability.

    Returns
    -------
    InspectionPlan
        "never", and after it "when-ready", wins unless an interval is better by more than 1e-9,
        relatively. Of several intervals with an infinite mean, or with no cost, the longest is
        chosen. It may be exactly a fixed repair or maintenance time, so do not round it down.

    Raises
    ------
    ValueError
        If every interval is beaten by a shorter one, as when maintenance takes no time and costs
        nothing. With costs, also if all are 0, or if repair or maintenance has an infinite mean.

    Examples
    --------
    >>> import outlast as ol
    >>> life, repair = ol.Weibull(2.5, 1000), ol.Lognormal(3, 0.6)
    >>> plan = ol.best_inspection(life, repair, maintenance=4, strategy="sliding")
    >>> print(f"{plan.kind}: after {plan.interval:.1f}, for a mean of {plan.mean:.4g}")
    interval: after 108.3, for a mean of 6.418e+07

    With prices, a far longer interval is the best:

    >>> costs = {"repair_cost": 5000, "maintenance_cost": 800, "downtime_cost": 20_000}
    >>> plan = ol.best_inspection(life, repair, maintenance=4, strategy="sliding", **costs)
    >>> print(f"after {plan.interval:.1f}, for {plan.cost_rate:.4f} an hour")
    after 438.7, for 3.0943 an hour
    """
    if maintenance is None:
        raise TypeError("maintenance must be a distribution or a time, got None")
    # Any interval will do for the checks.
    life, repair, maintenance, _ = Cycle.checked(life, repair, 1.0, maintenance, strategy).parts
    costs = checked_costs(
        {
            "repair_cost": repair_cost,
            "maintenance_cost": maintenance_cost,
            "downtime_cost": downtime_cost,
        }
    )
    for name, away in {"repair": repair, "maintenance": maintenance}.items():
        if costs and away.mean() == math.inf:
            raise ValueError(
                f"with costs, {name} must have a finite mean, or the plant is down for good in the "
                f"long run; got {away._brief()}"
            )

    never = _plan(RepairablePair(life, repair), math.inf, costs)
    if _score(never) == math.inf:
        return never
    with np.errstate(all="ignore"):
        interval = _best_interval(life, repair, maintenance, strategy, costs, _score(never))
    if interval == math.inf:
        return never
    pair = RepairablePair(
        life, repair, inspection=interval, maintenance=maintenance, strategy=strategy
    )
    plan = _plan(pair, interval, costs)
    return plan if _score(plan) > _score(never) * (1 + RTOL) else never


def checked_costs(given: Mapping[str, object]) -> Costs | None:
    """From the three costs in their order, under the names that an error is to use."""
    if all(cost is None for cost in given.values()):
        return None
    costs = Costs(*(0.0 if x is None else check.non_negative(name, x) for name, x in given.items()))
    if not any(costs):
        raise ValueError(
            f"one of {', '.join(given)} must be above 0, or every plan is free; for the longest "
            "mean life, leave all three out"
        )
    return costs


def _plan(pair: RepairablePair, interval: float, costs: Costs | None) -> InspectionPlan:
    cost_rate = costs.rate(pair.long_run) if costs else None
    if interval == math.inf:
        return InspectionPlan(pair.mean(), "never", interval, cost_rate)
    kind: Literal["interval", "when-ready"] = "interval" if interval else "when-ready"
    return InspectionPlan(pair.mean(), kind, interval, cost_rate)


def _score(plan: InspectionPlan) -> float:
    """What the search makes as high as it can: the mean, or the time that a unit of money buys."""
    if plan.cost_rate is None:
        return plan.mean
    return 1 / plan.cost_rate if plan.cost_rate else math.inf


def _best_interval(
    life: Distribution,
    repair: Distribution,
    maintenance: Distribution,
    strategy: str,
    costs: Costs | None,
    unmaintained: float,
) -> float:
    """Infinite if none beats `unmaintained`, the score of running to failure."""
    scan = IntervalScan(life, repair, maintenance, strategy)
    is_instant = maintenance.support()[1] == 0
    allows_zero = strategy == "sliding" and not is_instant

    def allowed_scores() -> Floats:
        scores = 1 / scan.cost_rates(costs) if costs else scan.means()
        if not allows_zero:
            scores[0] = 0
        return np.where(np.isnan(scores), 0.0, scores)

    scores = allowed_scores()
    for _ in range(_ROUNDS if scores.max() < math.inf else 0):
        peaks = _peaks(scores)
        scan.split(np.union1d(peaks, peaks + 1), _PARTS)
        scores = allowed_scores()
    if scores.max() <= unmaintained * (1 + RTOL):
        return math.inf

    is_as_good = scores >= scores.max() * (1 - RTOL)
    if life.support()[0] == 0 and is_as_good[scores > 0][0]:
        if costs and not allows_zero:
            raise NoBestIntervalError(
                "no interval is the best: the cost falls as the interval shrinks to 0; give "
                "maintenance a time and a cost above 0, and time down its true cost"
            )
        if is_instant:
            raise NoBestIntervalError(
                "no interval is the best: maintenance takes no time, and the mean life rises as "
                "the interval shrinks to 0; give maintenance a time above 0"
            )
    if scores.max() == math.inf:
        return float(scan.intervals[is_as_good][-1])
    if is_as_good[0]:
        return 0.0
    # Rounding must not move the answer off a fixed time.
    best = scan.intervals[scores >= scores.max() * (1 - _ROUNDING)]
    corners = np.intersect1d(best, scan.corners)
    return float(corners[-1] if corners.size else scan.intervals[scores.argmax()])


def _peaks(scores: Floats) -> Integers:
    """The places of the local maxima that may turn out the highest."""
    padded = np.pad(scores, 1, mode="edge")
    before, after = padded[:-2], padded[2:]
    places = np.flatnonzero((scores >= before) & (scores >= after))
    # A peak may rise between the intervals by about as much as it falls to a neighbour. Ranking
    # by height alone would fill the list with the rounding noise of one flat stretch.
    bounds = scores[places] + (scores[places] - np.minimum(before, after)[places])
    return places[np.argsort(-bounds)[:_PEAKS]]
