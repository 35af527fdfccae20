"""A pair that is put back to work after each failure: its availability and its rates of work.

There is one crew. A unit that stops while the other is away waits until that one is back and takes
over. So the crew starts on a unit just as the other starts work, whether or not the plant was down,
and the cycles form a Markov renewal process without end. With w_i the share of them that start in
the state i, and u_i and d_i their mean times up and down,

    unavailability = sum of w_i d_i / sum of w_i (u_i + d_i),

and the rate of each kind of work is its w_i over the same sum.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from outlast._lib.arrays import Floats, log_sum
from outlast._numerics.precision import FLOOR_LOG_ODDS, RTOL, Precision
from outlast._repair.chain import MIN_PROBABILITY, Chain
from outlast._repair.cycle import FAILURE, LIFE, MAINTENANCE, REPAIR, Cycle, LogTails, Term
from outlast._repair.downtime import Downtime, downtime
from outlast._repair.partition import MIN_SIZE
from outlast._repair.refinement import MIN_ALPHA, PARTS_PRECISIONS, Target, refined_mesh


@dataclass(frozen=True)
class LongRun:
    """How a pair does over a long time, from `RepairablePair.long_run`.

    Attributes
    ----------
    availability : float
        The share of the time in which a unit works.
    unavailability : float
        The share in which none does. It keeps its own digits, down to 1e-60.
    repair_rate, maintenance_rate : float
        The mean number of repairs, and of maintenances, in a unit of time. Time down counts too.

    Examples
    --------
    >>> import outlast as ol
    >>> long_run = ol.RepairablePair(ol.Exponential(9), ol.Exponential(1)).long_run
    >>> round(1 / long_run.unavailability, 6), round(91 * long_run.repair_rate, 6)
    (91.0, 10.0)
    """

    availability: float
    unavailability: float
    repair_rate: float
    maintenance_rate: float


class NoLongRunError(ValueError):
    """Both the mean time up and the mean time down are infinite."""


class _EndlessCycle(Cycle):
    """The pair's failure is no outcome: the unit that stopped gets the work that it stopped for."""

    def terms(self, tails: LogTails, log_atoms: Floats | None = None) -> list[Term]:
        return [
            term._replace(outcome=REPAIR if term.row == LIFE else MAINTENANCE)
            if term.outcome == FAILURE
            else term
            for term in super().terms(tails, log_atoms)
        ]


def long_run_of(cycle: Cycle) -> tuple[LongRun, float]:
    """With its relative error."""
    endless = _EndlessCycle(
        cycle.life, cycle.repair, cycle.inspection, cycle.maintenance, cycle.strategy
    )
    with np.errstate(all="ignore"):
        for precision in PARTS_PRECISIONS:
            found, error = _estimate(endless, precision)
            if error <= 0.01 * RTOL:
                break
    return found, error


def _estimate(cycle: Cycle, precision: Precision) -> tuple[LongRun, float]:
    """Arrays go by the states of repair and of maintenance, and hold logs."""
    chain = Chain(refined_mesh(cycle, Target(1, precision)))
    shares, share_errors = _log_shares(chain)
    if shares[0] == -math.inf and cycle.maintenance and cycle.repair is not cycle.maintenance:
        # No unit ever fails, so an endless cycle beside a repair must not count.
        return _estimate(replace(cycle, repair=cycle.maintenance), precision)
    never_stops = chain.mesh.diverges and cycle.life.mean() == math.inf
    ups = np.log(chain.cycle_means[1:])
    up = float(log_sum(shares + ups))

    # Under the other strategies, only a failure stops a unit while the other is away.
    inspection = None if cycle.heeds_absence else cycle.inspection
    downs, down_errors = np.transpose(
        [
            downtime(cycle.life, inspection, away, precision, up + math.log(MIN_SIZE))
            if away and share > -math.inf
            else Downtime(-math.inf, -math.inf)
            for away, share in zip((cycle.repair, cycle.maintenance), shares, strict=True)
        ]
    )
    down = float(log_sum(shares + downs))
    if never_stops and down == math.inf:
        raise NoLongRunError(
            f"life and {'repair' if downs[0] == math.inf else 'maintenance'} both have an infinite "
            "mean, so the share of time down need not settle; long_run needs one of them finite"
        )
    if never_stops or down == math.inf:
        return LongRun(float(never_stops), float(not never_stops), 0.0, 0.0), 0.0

    length = np.logaddexp(up, down)
    found = LongRun(*np.exp(np.r_[up, down, shares] - length).tolist())
    errors = [share_errors + ups, np.logaddexp(share_errors + downs, shares + down_errors)]
    sizes = np.maximum([up, down], length - FLOOR_LOG_ODDS)
    relative = np.r_[log_sum(np.transpose(errors)) - sizes, share_errors + FLOOR_LOG_ODDS]
    return found, chain.mesh.error + float(np.exp(relative).sum())


def _log_shares(chain: Chain) -> tuple[Floats, Floats]:
    """The w_i, and the absolute errors that underflow may leave in them.

    Each goes as the probability of coming from the other state. If no repair follows a maintenance,
    the first cycle cannot end in one either, so all are maintenances.
    """
    steps = (MAINTENANCE, REPAIR), (REPAIR, MAINTENANCE)
    is_possible = chain.mesh.earliest[steps] < math.inf
    if not is_possible.all():
        is_repaired = is_possible[0] or not chain.probabilities[MAINTENANCE].any()
        return np.log([float(is_repaired), float(not is_repaired)]), np.full(2, -math.inf)
    arrivals = np.maximum(chain.probabilities[steps], MIN_PROBABILITY)
    total = math.log(arrivals.sum())
    return np.log(arrivals) - total, np.log(MIN_ALPHA * (arrivals < MIN_ALPHA)) - total
