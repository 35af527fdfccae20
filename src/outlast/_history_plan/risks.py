"""A part's risk, the share of its removals that must wait, at each level of stock from 0 on.

Each curve is an array that never rises. Past its end, its last value holds.
"""

import math

import numpy as np
import scipy

from outlast._history_plan.forecast import Fleet
from outlast._lib.arrays import Floats, Integers
from outlast._lib.errors import LimitError, warn_caller
from outlast._planning.stock import Demand
from outlast._renewal.averaged_pipeline import AveragedPipeline
from outlast._renewal.positions import MAX_SPARES

_LAST_RISK = 5e-4  # a curve ends below this, which shows as a fill rate of 100.0%
_MAX_LEVELS = 96  # that are averaged; between more, the log-odds are smooth enough to interpolate
_MAX_LOG_ODDS = 40.0
_MAX_ERROR = 0.05  # of the log-odds at the target


def long_run_risks(fleet: Fleet, lead_time: float, target: float | None) -> tuple[Floats, float]:
    """Those of `Stock`, to a decision's accuracy; and the mean rate of removals."""
    from scipy import interpolate  # slow to load

    limit = fleet.limit.age if fleet.limit else None
    last = min(_LAST_RISK, (1 - (target or 0)) / 2)
    pipeline = Demand.checked(fleet.life, fleet.size, lead_time, 1, limit).pipeline(last)
    assert isinstance(pipeline, AveragedPipeline)
    rate = fleet.size * pipeline.rough_rate()
    if not lead_time:
        return np.array([1.0, 0.0]), rate
    # The gamma posterior of a rate, and Poisson counts given that, roughly.
    mean, depth = rate * lead_time, -math.log(last)
    spread = mean / max(fleet.life.data.failures, 1) if not limit else 0.0
    reach = math.sqrt(2 * depth * mean * (1 + spread)) + depth * (spread + 1 / 2)
    while True:
        if (top := math.ceil(mean + reach)) > MAX_SPARES:
            raise LimitError(f"more than the limit of {MAX_SPARES:,} spares might be needed")
        levels = np.unique(np.linspace(max(mean - reach, 1), top, _MAX_LEVELS).round().astype(int))
        log_odds, errors = pipeline.rough_risks(levels.tolist(), last)
        if scipy.special.expit(log_odds[-1]) <= last:
            break
        reach *= 2
    log_odds = np.minimum.accumulate(np.clip(log_odds, -_MAX_LOG_ODDS, _MAX_LOG_ODDS))
    curve = interpolate.PchipInterpolator(np.append(0, levels), np.append(_MAX_LOG_ODDS, log_odds))
    risks = scipy.special.expit(curve(np.arange(top + 1)))
    if target and errors is not None:
        error = np.interp(least_stock(risks, target), levels, errors)
        if error > _MAX_ERROR:
            warn_caller(f"the share of removals that must wait may be off by {error:.0%} of itself")
    return risks[: np.count_nonzero(risks > last) + 1], rate


def risks_of(on_order: Integers) -> Floats:
    """From the number of removals that found 0, 1, 2, ... units on order."""
    return np.append(np.cumsum(on_order[::-1])[::-1] / on_order.sum(), 0.0)


def greater_risks(first: Floats, second: Floats) -> Floats:
    size = max(first.size, second.size)
    ends = (np.pad(risks, (0, size - risks.size), "edge") for risks in (first, second))
    greater: Floats = np.maximum(*ends)
    return greater


def least_stock(risks: Floats, target: float) -> int:
    return int(np.count_nonzero(1 - risks < target))


def fill_rate_at(risks: Floats, spares: int) -> float:
    return 1 - float(risks[min(spares, risks.size - 1)])
