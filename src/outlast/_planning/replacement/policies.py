"""The three policies, each as the expected cost and length of a cycle between two renewals.

Costs are in units of the cost of a failure, so `ratio` is the planned cost. With T the interval, F
and S the life's cdf and sf, and M its renewal function:

    policy           cost of a cycle     length
    age              ratio S(T) + F(T)   the integral of S up to T
    block            ratio + M(T)        T
    minimal-repair   ratio - log S(T)    T

The long-run cost rate is their quotient (Barlow and Proschan, Mathematical Theory of Reliability).
"""

import math
import sys
from abc import ABC, abstractmethod

import numpy as np

from outlast._core.distribution import Distribution
from outlast._lib.arrays import EPSILON, Floats
from outlast._lib.errors import LimitError, warn_inaccurate
from outlast._lib.sharing import cached_property
from outlast._numerics.axis import Times
from outlast._numerics.precision import Estimate
from outlast._planning.replacement.far_tail import known_times, limiting_hazard
from outlast._planning.replacement.restricted_mean import (
    PRECISION,
    RestrictedMean,
    cell_edges,
    corners,
)
from outlast._planning.replacement.search import Minimum, Samples, Tolerances, global_minimum
from outlast._renewal.averaged_moments import term_logs
from outlast._renewal.moments import Quantity
from outlast._renewal.positions import Positions
from outlast._renewal.total_moments import TotalMoments

# Replacing at an age saves less than the share of units that reach it: here 1e-12, which no result
# shows.
_LAST_LOG_ODDS = 28.0
_MIN_INTERVAL = 1e4 * sys.float_info.min  # so that the nodes of a rule below it are normal floats
_BLOCK_STEP = 0.04  # in log time: five points to each mean life, as far as the fifth renewal
_RATE_NOISE = 1e-11  # of the renewal rate, relatively; empirical


class Policy(ABC):
    """NumPy's floating-point warnings must be off."""

    tolerances = Tolerances()
    _noise = 0.0  # of the marginal cost, beyond rounding and its declared error

    def __init__(self, life: Distribution, ratio: float, *, is_coarse: bool = False) -> None:
        """`is_coarse` is for a term of an average, which needs fewer digits."""
        self.life, self.ratio, self._is_coarse = life, ratio, is_coarse

    @abstractmethod
    def cycle(self, t: Floats) -> tuple[Floats, Floats, Floats]:
        """At finite intervals above 0: its cost, its length, and the error of their quotient."""

    @abstractmethod
    def _samples(self, t: Floats) -> Samples: ...

    @abstractmethod
    def _grid(self) -> Floats:
        """Rising times that hold every interval that may pay; none, if none can."""

    @property
    def name(self) -> str:
        """Of the life, for messages."""
        return self.life._brief()

    @property
    def rtol(self) -> float:
        return self.life._rtol

    @cached_property
    def failure_rate(self) -> float:
        """In the long run, if no unit is replaced before it fails."""
        return 1 / self.life.mean()

    def best(self) -> Minimum | None:
        """The cheapest interval, if it saves more than the error of the costs."""
        if self.failure_rate == 0 or not (t := self._grid()).size:
            return None
        log_never = math.log(self.failure_rate) - self.rtol
        # Rounding a log time moves the time, and so the log of a hazard, by this much.
        noise = self._noise + EPSILON * (4 + abs(math.log(t[0])))
        found = global_minimum(
            self._samples, t, corners(self.life), log_never, noise, self.tolerances
        )
        log_rate = math.log(found.cost) - math.log(found.length)
        error = max(found.error, self._saving_past(t[-1:], min(log_rate, log_never)))
        if log_rate < log_never:
            return found._replace(error=error)
        if log_rate - error < log_never - self.rtol:
            warn_inaccurate(f"the least cost rate of {self.name}", error, self.rtol)
        return None

    def term(self, t: Floats, has_marginal: bool) -> tuple[Floats, Floats]:
        """For an average: rows of the logs of t C and t (C + d(t C) / dt), and of their errors."""
        if not has_marginal:
            cost, length, error = self.cycle(t)
            return np.log([cost]) + np.log(t / length), error[None]
        _, cost, length, error, log_marginal, marginal_error, elasticity = self._samples(t)
        log_cost = np.log(cost) + np.log(t / length)
        log_gain = log_marginal + np.log(elasticity) + np.log(t)
        log_sum = np.logaddexp(log_cost + np.log(2 - elasticity), log_gain)
        sum_error = error + marginal_error * np.exp(log_gain - log_sum)
        return np.array([log_cost, log_sum]), np.array([error, sum_error])

    def _saving_past(self, end: Floats, log_rate: float) -> float:
        """The share of this cost rate that an interval past the grid may save."""
        return 0.0

    def _from_shortest(self, t: Floats, rate: float) -> Floats:
        """An interval is too short if its planned replacements alone cost more than `rate`."""
        shortest = self.ratio / rate / 2
        if shortest < _MIN_INTERVAL:
            raise LimitError(
                f"the best interval for {self.name} may be below the limit of "
                f"{_MIN_INTERVAL:.0e} at these costs; state the life in a smaller unit of time"
            )
        return np.append(shortest, t[t > shortest])


class Age(Policy):
    @cached_property
    def _uptime(self) -> RestrictedMean:
        """For `_samples`. `_grid` sets a shorter one, with an edge at each of its times."""
        return RestrictedMean(self.life, cell_edges(self.life))

    def cycle(self, t: Floats) -> tuple[Floats, Floats, Floats]:
        return self._cycle(t, RestrictedMean(self.life, cell_edges(self.life)))[:3]

    def _cycle(self, t: Floats, uptime: RestrictedMean) -> tuple[Floats, Floats, Floats, Floats]:
        """And the sf."""
        log_cdf, log_sf, tail_error = self.life._log_tails(Times(t, PRECISION))
        cdf, sf = np.exp(log_cdf), np.exp(log_sf)
        cost, (length, error) = self.ratio * sf + cdf, uptime.at(t)
        assert error is not None
        if tail_error is not None:
            error += np.nan_to_num(tail_error * cdf * sf * abs(1 - self.ratio) / cost)
        return cost, length, error, sf

    def _grid(self) -> Floats:
        if self.ratio >= 1:
            return np.empty(0)
        edges = cell_edges(self.life, _LAST_LOG_ODDS)
        t = self._from_shortest(edges, self.failure_rate)
        self._uptime = RestrictedMean(self.life, np.concatenate([edges[edges < t[0]], t]))
        return t

    def _samples(self, t: Floats) -> Samples:
        cost, length, error, sf = self._cycle(t, self._uptime)
        log_hazard, hazard_error = _filled(self.life._log_hazard(Times(t, PRECISION)))
        log_marginal = math.log1p(-self.ratio) + log_hazard
        return Samples(t, cost, length, error, log_marginal, hazard_error, t * sf / length)


class Block(Policy):
    _noise = _RATE_NOISE

    @cached_property
    def _positions(self) -> Positions:
        return Positions(self.life, 1, None)

    @cached_property
    def _moments(self) -> TotalMoments:
        return TotalMoments(self._positions, is_coarse=self._is_coarse)

    @property
    def rtol(self) -> float:
        return self._positions.rtol

    def _read(self, quantity: Quantity, t: Floats) -> tuple[Floats, Floats]:
        if self._is_coarse:
            logs, errors = term_logs(self._moments, quantity, t)
            return np.exp(logs), errors
        return _filled(Estimate(*self._moments.at(quantity, t)[:2]))

    def cycle(self, t: Floats) -> tuple[Floats, Floats, Floats]:
        failures, error = self._read(Quantity.MEAN, t)
        cost = self.ratio + failures
        return cost, t, error * failures / cost

    def _grid(self) -> Floats:
        """By Wald's identity the saving at T is (mean (1 - ratio) - Y(T)) / T.

        Y(T) is the mean life that the unit in service has left. So the best T sets a new low of Y,
        below mean (1 - ratio). Y is an average of its own earlier values and of the first unit's
        mean residual life, so the latter must be below that bound too. And as Y is positive, a
        long interval cannot match a saving that is already sure.
        """
        if self.ratio >= 1:
            return np.empty(0)
        t = cell_edges(self.life)
        beyond = np.append(np.cumsum(RestrictedMean(self.life, t).over_cells[:0:-1])[::-1], 0)
        starts = np.append(0, t[:-1])
        tails = self.life._log_tails(Times(starts, PRECISION))
        # For each cell, from the sf at its start and the integral beyond its end.
        least_residual = beyond / np.exp(tails.log_sf)
        bound = (1 - self.ratio) / self.failure_rate
        # The renewal function is at most F + F^2 + ... = F / S.
        sure_saving = 1 - np.min((self.ratio + np.exp(tails.log_odds)) / starts) / self.failure_rate
        is_ruled_out = (least_residual > bound) | (starts * sure_saving > bound)
        may_pay = np.flatnonzero(~is_ruled_out & (tails.log_sf > -_LAST_LOG_ODDS))
        if not may_pay.size:
            return np.empty(0)
        t = t[: may_pay[-1] + 1]
        # Later renewals come at sums of lives, for which the life's own grid may be too coarse.
        first = max(self.life.median() / 2, t[0])
        sums = np.exp(np.arange(math.log(first), math.log(t[-1]), _BLOCK_STEP))
        return self._from_shortest(np.union1d(t, sums), self.failure_rate)

    def _samples(self, t: Floats) -> Samples:
        rate, error = self._read(Quantity.RATE, t)
        return Samples(t, *self.cycle(t), np.log(rate), error, np.ones(t.size))


class MinimalRepair(Policy):
    def _times(self, t: Floats) -> Times:
        """The best interval may hold thousands of failures, so it needs the deepest curves."""
        return Times(t, self.life._precisions[-1])

    def cycle(self, t: Floats) -> tuple[Floats, Floats, Floats]:
        tails = self.life._log_tails(self._times(t))
        cost, error = self.ratio - tails.log_sf, tails.log_tail_error(True)
        return cost, t, np.zeros(t.size) if error is None else np.nan_to_num(error / cost)

    @cached_property
    def failure_rate(self) -> float:
        limit, error = limiting_hazard(self.life)
        if error > self.rtol:
            what = f"the cost of never replacing {self.name}"
            warn_inaccurate(what, error, self.rtol)
        return limit

    def _grid(self) -> Floats:
        t, totals = known_times(self.life)
        return self._from_shortest(t, float(np.min((self.ratio + totals) / t)))

    def _samples(self, t: Floats) -> Samples:
        hazard = _filled(self.life._log_hazard(self._times(t)))
        return Samples(t, *self.cycle(t), *hazard, np.ones(t.size))

    def _saving_past(self, end: Floats, log_rate: float) -> float:
        """The hazard is taken to go on from there to its limit without a turn."""
        if np.nextafter(end[0], math.inf) >= self.life.support()[1]:
            return 0.0
        return float(np.fmax(-np.expm1(self._samples(end).log_marginal[0] - log_rate), 0))


POLICIES: dict[str, type[Policy]] = {"age": Age, "block": Block, "minimal-repair": MinimalRepair}


def _filled(estimate: Estimate) -> tuple[Floats, Floats]:
    value, error = estimate
    return value, np.zeros(value.size) if error is None else np.nan_to_num(error)
