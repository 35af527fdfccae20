"""A policy's cost rate, averaged over a life that is only estimated.

Under each life t C(t) never falls, and so neither does its mean. The search therefore takes the
mean rate as that of a cycle of the length t. With e = d log D / d log t, its marginal cost is the
mean of C (1 - e) + e dN / dD.
"""

import math
from functools import cache

import numpy as np
import scipy

from outlast._core.averaging import AVERAGE_RTOL, DECISION_RTOL, Averaging
from outlast._core.uncertain_life import MAX_LOG_SCALE, UncertainLife
from outlast._lib.arrays import EPSILON, Floats
from outlast._lib.sharing import cached_property
from outlast._planning.replacement.policies import Block, MinimalRepair, Policy
from outlast._planning.replacement.search import Samples, Tolerances

_AT_ONCE = 32  # intervals that share their nodes, of which each needs some of its own
_STEP = 0.4  # of the grid, in widths of the typical life; further out it grows in proportion
_PROBES = np.array([-8.0, -4, -2, -1, 0, 1, 2])  # in those widths, for a first bound on the cost
_MAX_REPAIRS = 1e10  # by then a hazard with a finite limit has saved less than the error
_FLOOR_SHARE, _MIN_FLOOR = 0.01, 1e-30  # of the cost of a cycle, for the lives that are left out
_SETTLED_LIVES = 8  # mean lives; no later dip of the life that is left is as deep as the first
_INSIDE = 1e-9  # a log shape so far inside its range stands for those next to that end
_MAX_LOG = 700.0  # stands for a cost that overflows, and is counted as wholly in doubt


class AveragedPolicy(Policy):
    """`life` is the typical life, which only places the grid."""

    tolerances = Tolerances(cost=AVERAGE_RTOL / 4, interval=1e-3)

    def __init__(self, kind: type[Policy], life: UncertainLife, ratio: float) -> None:
        super().__init__(life._typical, ratio)
        self._uncertain, self._is_repaired = life, kind is MinimalRepair
        self._is_block = kind is Block
        # A cycle costs the ratio at least, unless it ends in a failure, which costs more.
        floor = max(min(ratio, 1) * _FLOOR_SHARE, _MIN_FLOOR)
        # Repairs grow as a power of the age, so a rare, large shape may hold most of their mean.
        self._averaging = Averaging(life, floor, (-1,), has_all_shapes=self._is_repaired)
        self._at_unit_scale = cache(lambda x: kind(life._life_at(x, 0.0), ratio, is_coarse=True))

    @property
    def name(self) -> str:
        return self._uncertain._brief()

    @property
    def rtol(self) -> float:
        return AVERAGE_RTOL

    @cached_property
    def failure_rate(self) -> float:
        low, high = self._uncertain._log_shapes(-math.inf)
        largest = self._at_unit_scale(max(high - _INSIDE, low)).failure_rate
        if self._is_repaired and largest in (0, math.inf):
            return largest

        def rates(log_shape: float, log_scales: Floats) -> tuple[Floats, Floats]:
            logs = np.log(self._at_unit_scale(log_shape).failure_rate) - log_scales[:, None]
            return logs, np.zeros(logs.shape)

        return float(np.exp(self._averaging.mean(rates, [False], AVERAGE_RTOL / 10).value[0]))

    def cycle(self, t: Floats) -> tuple[Floats, Floats, Floats]:
        parts = np.array_split(t, -(-t.size // _AT_ONCE))
        logs, errors = np.hstack([self._means(part, False, AVERAGE_RTOL / 2) for part in parts])
        return np.exp(logs), t, errors

    def _samples(self, t: Floats, rtol: float = AVERAGE_RTOL / 2) -> Samples:
        logs, errors = self._means(t, True, rtol)
        (log_cost, log_sum), (error, sum_error) = np.split(logs, 2), np.split(errors, 2)
        marginal = np.maximum(np.expm1(log_sum - log_cost), EPSILON)  # over the cost rate
        log_marginal = np.log(marginal) + log_cost - np.log(t)
        marginal_error = (sum_error + error) * (1 + 1 / marginal)
        return Samples(t, np.exp(log_cost), t, error, log_marginal, marginal_error, np.ones(t.size))

    def _means(self, t: Floats, has_marginal: bool, rtol: float) -> Floats:
        """A row of the logs of t C, and then of t (C + the marginal cost); and a row of errors.

        That sum has a smooth log, where the marginal cost alone may underflow.
        """

        def answers(log_shape: float, log_scales: Floats) -> tuple[Floats, Floats]:
            log_times = np.clip(np.log(t) - log_scales[:, None], -MAX_LOG_SCALE, MAX_LOG_SCALE)
            found = self._at_unit_scale(log_shape).term(np.exp(log_times).ravel(), has_marginal)
            logs, errors = (np.hstack([*x.reshape(-1, *log_times.shape)]) for x in found)
            return np.fmin(logs, _MAX_LOG), np.where(logs < _MAX_LOG, errors, 1.0)

        width = t.size * (1 + has_marginal)
        logs, errors = np.array(self._averaging.mean(answers, [False] * width, rtol))
        omitted = np.exp(np.minimum(self._averaging.log_omitted - logs, 0))
        return np.array([logs, errors + omitted])

    def _grid(self) -> Floats:
        """By Wald's identity, replacing at T saves at most (1 - ratio) / T, but for repairs."""
        if self.ratio >= 1 and not self._is_repaired:
            return np.empty(0)
        low, centre, high = np.log(self.life.ppf([0.25, min(self.ratio, 0.5), 0.75]))
        width, never = min(high - low, 1.0), self.failure_rate
        probes = np.exp(centre + width * _PROBES)
        logs, errors = self._means(probes, False, DECISION_RTOL)
        rate = min(never, float(np.min(np.exp(logs + errors + DECISION_RTOL) / probes)))
        reach = math.ceil(math.asinh(MAX_LOG_SCALE / width) / _STEP)
        logs = centre + width * np.sinh(_STEP * np.arange(-reach, reach))
        t = self._from_shortest(np.exp(logs[np.abs(logs) < MAX_LOG_SCALE]), rate)
        if not self._is_repaired:
            sure_saving = max(never - rate, self.rtol * never)
            last = (1 - self.ratio) / sure_saving
            if self._is_block:
                last = self._last_block(last, sure_saving)
        elif never < math.inf:
            last = _MAX_REPAIRS / never
        else:  # a mean of powers of the age, so the cost rate has one minimum
            later = t[t >= math.exp(centre)]
            last = next((x for x in later if self._is_rising(x)), t[-1])
        return np.append(t[t < last], last) if last > t[0] else np.empty(0)

    def _last_block(self, last: float, sure_saving: float) -> float:
        """An earlier end for the grid, since long blocks of heavy-tailed lives are slow to sum.

        A block saves 1 - ratio - Y / mean, with Y the mean life that is left at its end. After a
        few mean lives Y has passed its lowest dip, so a longer block gains only on the other lives,
        and at most 1 on each.
        """
        t = 2 * _SETTLED_LIVES * self.life.median()
        while t < last:
            (log_cost,), (error,) = self._means(np.array([t]), False, DECISION_RTOL / 20)
            saved = t * self.failure_rate - math.exp(log_cost - error)
            if saved + self._unsettled(t) < t * sure_saving:
                return t
            t *= 4
        return last

    def _unsettled(self, t: float) -> float:
        """A bound on the probability that t is below `_SETTLED_LIVES` mean lives."""

        def log_odds(log_shape: float, log_scales: Floats) -> tuple[Floats, Floats]:
            lives = t * self._at_unit_scale(log_shape).failure_rate / _SETTLED_LIVES
            logs = log_scales[:, None] - np.log(lives)
            return logs, np.zeros(logs.shape)

        found = self._averaging.mean(log_odds, [True], DECISION_RTOL).value
        return 2 * float(scipy.special.expit(found[0]))

    def _is_rising(self, t: float) -> bool:
        found = self._samples(np.array([t]), DECISION_RTOL)
        excess = found.log_marginal - np.log(found.cost / t)
        return bool(excess[0] > min(found.marginal_error[0], 1))

    def _saving_past(self, end: Floats, log_rate: float) -> float:
        return float(self.failure_rate == math.inf and not self._is_rising(end[0]))
