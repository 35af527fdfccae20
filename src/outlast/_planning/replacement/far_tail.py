"""The hazard at great ages, on which the cost of repairing a unit for ever depends."""

import math
import sys

import numpy as np

from outlast._compose.hot_standby import HotStandby
from outlast._compose.mixture import Mixture
from outlast._compose.weakest import Series, WeakestLink
from outlast._core.contract import Contract
from outlast._core.distribution import Distribution
from outlast._families.family import Family
from outlast._lib.arrays import Floats, between
from outlast._numerics.axis import Times
from outlast._numerics.precision import RTOL
from outlast._planning.replacement.restricted_mean import cell_edges
from outlast._standby.cold_standby import ColdStandby

_MAX_TIME = sys.float_info.max / 4
_STEP = math.log(2)  # in log time, past the times at which the sf is a float
_MAX_ERROR = 0.01  # of log sf; past the end of a curve the error is as large as the log itself
# The trend of the hazard is read at these shares of the last cumulative hazard that is known.
_SHARES = np.array([1 / 8, 1 / 4, 1 / 2, 1])
# From one of those to the next, the log hazard moves by equal steps if the hazard is a power of the
# time, and by steps that halve if it nears a limit as a gamma's does. This ratio parts the two.
_MIN_DIVERGENT_RATIO = 0.9


def known_times(life: Distribution) -> tuple[Floats, Floats]:
    """A grid that goes as far as the cumulative hazard is known and finite, and that hazard."""
    t = cell_edges(life)
    far = np.exp(np.arange(math.log(t[-1]) + _STEP, math.log(_MAX_TIME), _STEP))
    t = between(np.append(t, far), 0, life.support()[1])
    _, log_sf, error = life._log_tails(Times(t, life._precisions[-1]))
    is_lost = ~np.isfinite(log_sf)
    if error is not None and life.support()[1] == math.inf:
        is_lost |= (error > _MAX_ERROR) & (log_sf < -1)
    count = np.append(is_lost, True).argmax()
    return t[:count], -log_sf[:count]


def limiting_hazard(life: Distribution) -> tuple[float, float]:
    """The limit of -log sf(t) / t, and its relative error."""
    if life._is_defective():
        return 0.0, 0.0
    if life.support()[1] < math.inf:
        return math.inf, float(_is_cut_at(life, life.support()[1]))
    match life:
        case Family():
            return life.hazard(math.inf), 0.0
        case Mixture():
            return min(map(limiting_hazard, life._parts))
        case Series():
            return _sum([(part, 1) for part in life._parts])
        case WeakestLink():
            return _sum([(life.part, life.count)])
        case HotStandby():
            return _sum([(life.life, life.operating)])
        case ColdStandby() if life._positions.has_like_spares:
            # Spares multiply the sf by less than any exponential of the time.
            return _sum([(group.life, group.copies) for group in life._positions.groups])
    return _extrapolated(life)


def _is_cut_at(life: Contract, end: float) -> bool:
    """Whether its support ends there only because a discrete family was cut."""
    if getattr(life, "is_cut", False):  # by name, so that no command loads the converters for this
        return life.support()[1] == end
    return any(_is_cut_at(part, end) for part in life._parts)


def _sum(terms: list[tuple[Distribution, float]]) -> tuple[float, float]:
    limits = {life: limiting_hazard(life) for life in {life for life, _ in terms}}
    total = math.fsum(count * limits[life][0] for life, count in terms)
    return total, max(error for _, error in limits.values()) if total < math.inf else 0.0


def _extrapolated(life: Distribution) -> tuple[float, float]:
    """From the trend of the hazard where it is last known, by Aitken's method."""
    t, totals = known_times(life)
    t = np.exp(np.interp(np.log(totals[-1] * _SHARES), np.log(totals), np.log(t)))
    logs = life._log_hazard(Times(t, life._precisions[-1])).value
    steps = np.diff(logs)
    if abs(steps[-1]) <= RTOL:
        return math.exp(logs[-1]), 0.0
    ratios = steps[1:] / steps[:-1]
    if ratios.min() >= _MIN_DIVERGENT_RATIO:
        return math.inf if steps[-1] > 0 else 0.0, 0.0
    if not np.all(np.abs(ratios) < _MIN_DIVERGENT_RATIO):
        # A hazard that has only just settled, or that has no clear trend.
        return math.exp(logs[-1]), abs(steps[-1]) if abs(ratios[-1]) < 0.5 else 1.0
    earlier, limit = logs[2:] + steps[1:] * ratios / (1 - ratios)
    return math.exp(limit), abs(limit - earlier)
