"""The mean time for which the plant is down after a cycle.

The working unit stops at L, and the other is back at R. The plant is down at t if L <= t < R, so

    E max(R - L, 0) = integral over t of P(R > t) P(L <= t).

This needs no density, and no term of it is negative. The first factor falls and the second rises,
so their values at a panel's edges bound its integral, and a step in either cannot hide.
"""

import math
from typing import NamedTuple

import numpy as np

from outlast._core.distribution import Distribution
from outlast._lib.arrays import Floats, log_sum
from outlast._lib.sharing import cached_property
from outlast._numerics.precision import Precision
from outlast._repair import refinement
from outlast._repair.cycle import INSPECTION, LIFE, REPAIR, Cycle
from outlast._repair.integrand import Samples
from outlast._repair.mesh import WEIGHTS
from outlast._repair.partition import MAX_SIZE, Partition

_RTOL = 1e-11  # of the sum of the residuals, which overstate the error of Gauss's rule
# However rare a long absence is, it may last until floats end. A tail t^-a adds 1 / (a - 1) times
# as much past there, and if the whole is negligible, a - 1 is above 1 / log(MAX_SIZE).
_LOG_LONGEST = math.log(MAX_SIZE * math.log(MAX_SIZE))


class Downtime(NamedTuple):
    log_mean: float
    log_error: float  # absolute


class _Absence(Cycle):
    """Its panels cover the time away, which is in the row of the repair."""

    @cached_property
    def longest(self) -> float:
        return self.repair.support()[1]


def downtime(
    life: Distribution,
    inspection: Distribution | None,
    away: Distribution,
    precision: Precision,
    log_floor: float,
) -> Downtime:
    """L is the lesser of `life` and `inspection`. A mean below the floor need not keep its digits.

    NumPy's float warnings must be off.
    """
    if away.support()[1] <= min(part.support()[0] for part in (life, inspection) if part):
        return Downtime(-math.inf, -math.inf)
    if away.mean() == math.inf:
        return Downtime(math.inf, -math.inf)
    absence = _Absence(life, away, inspection, None, "rigid")
    panels = Partition.first(absence, refinement.MOMENT_GRADING)
    samples = Samples.of(absence, panels, precision)
    for _ in range(refinement.MAX_ROUNDS):
        log_terms, log_errors, log_inherited, log_ranges = _panel_integrals(panels, samples)
        log_mean = float(log_sum(log_terms))
        log_allowed = max(log_mean, log_floor) + math.log(_RTOL)
        chosen = log_errors > np.maximum(log_allowed - math.log(log_errors.size), log_inherited)
        chosen &= refinement.can_split(panels) & (log_sum(log_errors) > log_allowed)
        log_still_away = samples.log_sfs[REPAIR, -1, -1] if absence.longest == math.inf else -np.inf
        log_beyond = log_still_away + _LOG_LONGEST
        extends = log_beyond > log_allowed and panels.highs[-1] < MAX_SIZE
        if chosen.size > refinement.MAX_PANELS or not (extends or chosen.any()):
            break
        added = panels.finer(chosen, log_ranges[chosen], extends)
        panels, order = panels.merged(~chosen, added)
        samples = samples.merged(~chosen, Samples.of(absence, added, precision), order)
    return Downtime(log_mean, float(log_sum(np.r_[log_errors, log_inherited, log_beyond])))


def _panel_integrals(panels: Partition, samples: Samples) -> Floats:
    """In logs: the integrals, the errors of the rule and of the tails, and the factors' range."""
    cdfs, sfs = samples.log_cdfs, samples.log_sfs
    away, stopped = sfs[REPAIR], np.logaddexp(cdfs[LIFE], sfs[LIFE] + cdfs[INSPECTION])
    logs = np.array([away, stopped, away + stopped])
    log_largest, log_widths = logs.max(axis=-1), np.log(panels.highs - panels.lows)
    values = np.nan_to_num(np.exp(logs - log_largest[..., None]))
    log_terms = log_largest[2] + log_widths + np.log(values[2, :, 1:-1] @ WEIGHTS / 2)
    roughness = np.minimum(refinement.residuals_of(values).max(axis=0), 1)
    log_errors = log_largest[0] + log_largest[1] + log_widths + np.log(roughness)

    doubts = np.minimum(cdfs, sfs) + np.log(np.minimum(samples.tail_errors, 1))
    of_stopped = np.logaddexp(doubts[LIFE], doubts[INSPECTION])
    log_inherited = np.logaddexp(doubts[REPAIR] + stopped, away + of_stopped).max(axis=-1)
    log_ranges = np.nan_to_num(np.ptp(away, axis=-1) + np.ptp(stopped, axis=-1))
    return np.array([log_terms, log_errors, log_inherited + log_widths, log_ranges])
