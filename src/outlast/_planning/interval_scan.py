"""The pair's mean life and cost at every fixed interval of a grid at once, by running integrals.

Under a fixed interval T, each probability and the mean length of a cycle is a sum of integrals over
(0, T] or (T, inf) that do not depend on T. So one pass over a grid gives them for all of its T.
They only rank the intervals: the figures that are reported come from a `RepairablePair`.
"""

import math
from typing import NamedTuple

import numpy as np

from outlast._core.distribution import Distribution
from outlast._lib.arrays import Floats, Integers
from outlast._lib.quadrature import gauss_legendre
from outlast._lib.sharing import cached_property
from outlast._numerics.axis import Times
from outlast._numerics.precision import PRECISIONS
from outlast._repair.downtime import downtime
from outlast._repair.long_run import LongRun
from outlast._repair.partition import MIN_SIZE
from outlast._repair.refinement import MIN_ALPHA

_RULE = gauss_legendre(8)  # a cell is at most a quarter of what 16 nodes integrate
_PARTS = 4  # of each stretch between breakpoints, so that no peak hides inside one
_LAST_PROBABILITY = 1e-40  # an inspection that so few units live to see changes nothing
_MIN_CHANGE = 1e-25  # a distribution that has moved by less since 0 counts as constant


class Costs(NamedTuple):
    """Of one repair, of one maintenance, and of a unit of time down."""

    repair: float
    maintenance: float
    downtime: float

    def rate(self, long_run: LongRun) -> float:
        work = self.repair * long_run.repair_rate + self.maintenance * long_run.maintenance_rate
        return work + self.downtime * long_run.unavailability


class _Sampled(NamedTuple):
    """A distribution over some cells. The first three have a row of nodes for each cell."""

    cdf: Floats
    sf: Floats
    masses: Floats
    last_cdf: Floats
    last_sf: Floats


class _Cells(NamedTuple):
    """For a life X and a time away R: the tails at each cell's end, and integrals over it."""

    failed: Floats  # P(X <= end)
    alive: Floats
    back: Floats  # P(R <= end)
    away: Floats
    working: Floats  # the time for which X lasts
    working_alone: Floats  # and R too
    covered: Floats  # X is in the cell, and R <= X
    uncovered: Floats  # X is in the cell, and R > X
    returns: Floats  # R is in the cell, and R < X
    ties: Floats  # R is in the cell, and R = X


class IntervalScan:
    """The cells are open on the left and end at `intervals`, which start with 0.

    Each jump of a distribution has a cell one float wide, so the intervals lie on both sides of it.
    `corners` are the intervals at which the mean or the cost may have a jump or a kink.
    """

    def __init__(
        self, life: Distribution, repair: Distribution, maintenance: Distribution, strategy: str
    ) -> None:
        self._distributions, self._strategy = (life, repair, maintenance), strategy
        self._mean_life = life.mean()
        end = min(life.support()[1], 2 * life.isf(_LAST_PROBABILITY), np.finfo(float).max)
        atoms = np.concatenate([part._atoms() for part in self._distributions])
        corners = [np.append(part._kinks(), part.support()) for part in self._distributions]
        self.corners = np.concatenate([atoms, np.nextafter(atoms, 0), *corners])
        inner = _breakpoints(self._distributions, end)
        points = np.unique(np.concatenate([[0, end], self.corners[self.corners < end], inner]))
        self.intervals = np.union1d(points, _inside(points[:-1], points[1:], _PARTS))
        self._cells = self._integrals(np.arange(self.intervals.size))

    def split(self, cells: Integers, parts: int) -> None:
        """Add intervals inside the cells that end at these places."""
        cells = cells[(cells > 0) & (cells < self.intervals.size)]
        added = _inside(self.intervals[cells - 1], self.intervals[cells], parts)
        added = np.setdiff1d(added, self.intervals)
        if added.size:
            places = np.searchsorted(self.intervals, added)
            self.intervals = np.insert(self.intervals, places, added)
            self._cells = np.insert(self._cells, places, 0, axis=-1)
            moved = places + np.arange(places.size)
            changed = np.union1d(moved, moved + 1)
            self._cells[..., changed] = self._integrals(changed)

    def means(self) -> Floats:
        """At each interval; NaN where all cycles take no time.

        From state i, the mean is m_i + p_i1 `repaired` + p_i2 `maintained`, and q_i is failure.
        """
        cells = [_Cells(*rows) for rows in self._cells]
        (_, p12, q1, m1), (p21, _, q2, m2) = map(self._cycle, cells)
        # The state of repair is eliminated with the sum of its exits, so nothing cancels.
        exits = p12 + q1
        maintained = (m2 + p21 / exits * m1) / (q2 + p21 / exits * q1)
        repaired = (m1 + _share(p12, maintained)) / exits
        first = cells[0]
        later = _share(first.failed, repaired) + _share(first.alive, maintained)
        means: Floats = np.cumsum(first.working) + later
        return means

    def cost_rates(self, costs: Costs) -> Floats:
        """In the long run, by the formula of long_run.py, for times with finite means."""
        cells = [_Cells(*rows) for rows in self._cells]
        (_, p12, _, m1), (p21, _, q2, m2) = map(self._cycle, cells)
        d1, d2 = self._downtimes_after_failure
        if self._strategy == "rigid":
            repairs, maintenances = cells[0].failed, cells[0].alive
            d1, d2 = d1 + _beyond(cells[0].working_alone), d2 + _beyond(cells[1].working_alone)
        else:
            repairs, maintenances = self._shares(p21 + q2, p12)
        length = repairs * (m1 + d1) + maintenances * (m2 + d2)
        repairs, maintenances = repairs / length, maintenances / length
        work = costs.repair * repairs + costs.maintenance * maintenances
        rates: Floats = work + costs.downtime * (repairs * d1 + maintenances * d2)
        return rates

    def _shares(self, to_repair: Floats, to_maintenance: Floats) -> tuple[Floats, Floats]:
        """Of the two states, where inspections can be put off; from the ways between them.

        Repairs may follow each other for good. Then it counts whether a first one can come at all,
        even if its probability underflows.
        """
        life, _, maintenance = self._distributions
        youngest = life.support()[0]
        longest_safe = self.intervals if self._strategy == "economical" else youngest
        can_fail = (self.intervals > youngest) | (maintenance.support()[1] > longest_safe)
        is_one_way = to_maintenance < MIN_ALPHA
        to_repair = np.where(is_one_way, can_fail | (to_repair > 0), to_repair)
        to_maintenance = np.where(is_one_way, to_repair == 0, to_maintenance)
        total = to_repair + to_maintenance
        return to_repair / total, to_maintenance / total

    @cached_property
    def _downtimes_after_failure(self) -> Floats:
        """E max(R - X, 0), for repair and for maintenance."""
        life, *absences = self._distributions
        floor = math.log(self._mean_life) + math.log(MIN_SIZE)
        found = [downtime(life, None, away, PRECISIONS[1], floor).log_mean for away in absences]
        return np.exp(found)

    def _cycle(self, cells: _Cells) -> tuple[Floats, Floats, Floats, Floats]:
        """The probabilities of repair, maintenance and failure next; and the mean length."""
        fails, inspected = np.cumsum(cells.covered), cells.alive * cells.back
        length = np.cumsum(cells.working)
        if self._strategy == "rigid":
            return fails, inspected, np.cumsum(cells.uncovered) + cells.alive * cells.away, length
        down = np.full(fails.size, cells.uncovered.sum())
        fails, returns = fails + _beyond(cells.ties), _beyond(cells.returns)
        if self._strategy == "sliding":
            return fails, inspected + returns, down, length + _beyond(cells.working_alone)
        return fails + returns, inspected, down, cells.back * length + cells.away * self._mean_life

    def _integrals(self, cells: Integers) -> Floats:
        """The fields of `_Cells`, for repair and for maintenance."""
        high = self.intervals[cells]
        low = np.where(cells > 0, self.intervals[cells - 1], -math.ulp(0))
        first, width = np.nextafter(low, math.inf), high - low
        nodes = low[:, None] + width[:, None] * (_RULE.nodes + 1) / 2
        nodes = np.clip(nodes, first[:, None], high[:, None])
        life, *absences = (_sampled(part, low, high, nodes) for part in self._distributions)
        working = life.sf * (width[:, None] * _RULE.weights / 2)
        jumps = np.where(first == high, life.masses.sum(axis=1), 0)
        return np.array(
            [
                _Cells(
                    failed=life.last_cdf,
                    alive=life.last_sf,
                    back=other.last_cdf,
                    away=other.last_sf,
                    working=working.sum(axis=1),
                    working_alone=(working * other.sf).sum(axis=1),
                    covered=(life.masses * other.cdf).sum(axis=1),
                    uncovered=(life.masses * other.sf).sum(axis=1),
                    returns=(other.masses * life.sf).sum(axis=1),
                    ties=jumps * other.masses.sum(axis=1),
                )
                for other in absences
            ]
        )


def _breakpoints(parts: tuple[Distribution, ...], end: float) -> Floats:
    """Those of all the parts, but for the many near 0 at which none has begun to move."""
    points = np.unique(np.concatenate([[0.0], *(part._breakpoints(0.0, end) for part in parts)]))
    log_sfs = np.array([part._log_tails(Times(points, PRECISIONS[1])).log_sf for part in parts])
    has_moved = np.any(log_sfs < log_sfs[:, :1] - _MIN_CHANGE, axis=0)
    kept: Floats = points[np.append(has_moved, True)[1:]]
    return kept


def _sampled(distribution: Distribution, low: Floats, high: Floats, nodes: Floats) -> _Sampled:
    points = np.column_stack([low, nodes, high])
    tails = distribution._log_tails(Times(points.ravel(), PRECISIONS[1]))
    cdf, sf = (np.exp(logs).reshape(points.shape) for logs in (tails.log_cdf, tails.log_sf))
    mass = np.maximum(np.where(cdf[:, 0] < 0.5, cdf[:, -1] - cdf[:, 0], sf[:, 0] - sf[:, -1]), 0)
    # The density only spreads each cell's mass, so jumps and infinite densities lose none.
    logs = distribution._log_density(Times(nodes.ravel(), PRECISIONS[1])).value.reshape(nodes.shape)
    shares = np.exp(logs - logs.max(axis=1, keepdims=True))
    shares = np.nan_to_num(shares, nan=1.0) * _RULE.weights
    masses = shares * (mass / shares.sum(axis=1))[:, None]
    return _Sampled(cdf[:, 1:-1], sf[:, 1:-1], masses, cdf[:, -1], sf[:, -1])


def _inside(low: Floats, high: Floats, parts: int) -> Floats:
    return (low[:, None] + (high - low)[:, None] * (np.arange(1, parts) / parts)).ravel()


def _beyond(terms: Floats) -> Floats:
    """For each place, the sum of the terms after it."""
    return np.append(np.cumsum(terms[:0:-1])[::-1], 0.0)


def _share(probability: Floats, mean: Floats) -> Floats:
    """An infinite mean adds nothing where it has no probability."""
    return np.where(probability > 0, probability * mean, 0.0)
