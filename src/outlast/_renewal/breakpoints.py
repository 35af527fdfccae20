"""Where the time of each failure at a position is not smooth: its ends, atoms and kinks.

Curves must be cut at atoms, and are quicker to fit where their kinks are known. For a discrete life
the atoms are the whole distribution.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from outlast._core.distribution import Distribution
from outlast._kernels.renewal.atoms import add_atoms
from outlast._lib.arrays import NO_POINTS, Floats, log_pmf_from_log_odds
from outlast._lib.errors import LimitError
from outlast._numerics.axis import Times
from outlast._numerics.precision import STANDARD, Precision
from outlast._numerics.ties import SAME_TIME, just_after
from outlast._renewal.store import Store

MAX_ATOMS = 100_000  # of a sum of discrete lives; its curve takes 180 bytes for each
MAX_MIXED_ATOMS = 2000  # of a sum that has a density too, and so needs a fit between each two
# Over all the sums at one position: the atoms, which bound the memory, and their pairs, the work.
MAX_TOTAL_ATOMS, MAX_PAIRS = 3 * 10**6, 10**9
MAX_ORDER = 24  # a kink with more continuous lives in it is too faint to be worth naming
_MAX_KINKS = 500  # the sharpest are named, and the fit finds any other that matters
_FEW_ATOMS = 2  # with more, adding one life at a time is cheaper than doubling
_MIN_MASS = 1e-300
_LEVEL = 1e-13  # log-odds that differ by less, relatively, have no probability between them
_ORIGIN = np.zeros(1), np.ones(1)


class Breakpoints(NamedTuple):
    """Of one distribution, up to a horizon."""

    low: float
    high: float
    atoms: Floats
    masses: Floats  # exact if it is discrete, and otherwise no less than the true ones
    beyond: float  # if it is discrete, the mass past the horizon
    is_discrete: bool
    kinks: Floats  # with the ends of the support, unless it is discrete
    orders: Floats  # how many continuous lives are in each kink; with more it is fainter

    @classmethod
    def of(cls, life: Distribution, precision: Precision, horizon: float) -> Self:
        (low, high), atoms = life.support(), life._atoms()
        masses, beyond, is_discrete = NO_POINTS, 1.0, low == math.inf
        if atoms.size:
            with np.errstate(all="ignore"):
                times = np.concatenate([atoms, np.nextafter(atoms, -1), [np.finfo(float).max]])
                log_odds = life._log_tails(Times(times, precision)).log_odds
                at, before = log_odds[: atoms.size], log_odds[atoms.size :]
                masses = np.exp(log_pmf_from_log_odds(at, before[:-1]))
                is_level = np.isclose(np.append(-math.inf, at), before, _LEVEL, _LEVEL)
                beyond = float(
                    np.exp(-np.logaddexp(0, at[atoms <= horizon].max(initial=-math.inf)))
                )
            is_discrete = bool(is_level.all()) and not life._periods()
        is_kept = (atoms <= horizon) & (masses > 0)
        kinks = [life._kinks(), np.array([low, high])]
        kinks += [np.arange(0, horizon, period) for period in life._periods() if horizon < math.inf]
        points = NO_POINTS if is_discrete else np.unique(np.concatenate(kinks))
        points = points[(points <= horizon) & (points < math.inf)]
        kept = atoms[is_kept], masses[is_kept]
        return cls(low, high, *kept, beyond, is_discrete, points, np.ones(points.size))

    def points(self) -> tuple[Floats, Floats]:
        """The kinks and the heaviest atoms, with their orders."""
        atoms = self.atoms[np.argsort(-self.masses)[:_MAX_KINKS]]
        return np.append(self.kinks, atoms), np.append(self.orders, np.zeros(atoms.size))


class FailureTimes:
    """The breakpoints of the time of each failure, found when first asked.

    `lives` are those of a position's units in turn, and the last serves for all later ones. Atoms
    whose mass is below exp(-max_log_odds) are left out.
    """

    def __init__(
        self,
        lives: Sequence[Distribution],
        store: Store,
        max_log_odds: float,
        horizon: float,
        max_atoms: int = MAX_ATOMS,
    ) -> None:
        self._lives, self._store, self._max_atoms = lives, store, max_atoms
        self._horizon, self._least = horizon, max(math.exp(-max_log_odds), _MIN_MASS)
        self._precision = STANDARD._replace(max_log_odds=min(max_log_odds, -math.log(_MIN_MASS)))
        self.of_lives = [Breakpoints.of(life, self._precision, horizon) for life in lives]
        self._known, self._atoms, self._pairs = {1: self.of_lives[0]}, 0, 0
        for points in self.of_lives:
            if points.atoms.size > (limit := self._limit(points.is_discrete)):
                raise self._too_many(f"{limit:,}")
        self.is_stepwise = (
            store.is_warm or len(lives) > 1 or self.of_lives[0].atoms.size > _FEW_ATOMS
        )

    def at(self, count: int) -> Breakpoints:
        while self.is_stepwise and (known := len(self._known)) < count:
            life = min(known, len(self._lives) - 1)
            self._known[known + 1] = self._next(self._known[known], self.of_lives[life], life)
        if count not in self._known:
            self._known[count] = self._next(self.at(count - count // 2), self.at(count // 2), 0)
        return self._known[count]

    def _limit(self, is_discrete: bool) -> int:
        return self._max_atoms if is_discrete else MAX_MIXED_ATOMS

    def _too_many(self, limit: str) -> LimitError:
        return too_many_jumps(max(self._lives, key=lambda life: life._atoms().size), limit)

    def _add(
        self, first: Sequence[Floats], second: Sequence[Floats], pace: float, is_discrete: bool
    ) -> tuple[Floats, Floats, float]:
        self._atoms += first[0].size
        self._pairs += first[0].size * second[0].size
        if self._atoms > MAX_TOTAL_ATOMS or self._pairs > MAX_PAIRS:
            raise self._too_many(f"{MAX_TOTAL_ATOMS:,} in all, from {MAX_PAIRS:.0e} pairs")
        limits = SAME_TIME, self._horizon, self._least, self._limit(is_discrete)
        if found := add_atoms(first[0], first[1], second[0], second[1], pace, *limits):
            return found
        raise self._too_many(f"{self._limit(is_discrete):,}")

    def _next(self, last: Breakpoints, life: Breakpoints, index: int) -> Breakpoints:
        dormancy, shelf_life = self._store.dormancy, self._store.shelf_life
        is_discrete = last.is_discrete and life.is_discrete
        live, others = last.masses, []
        with np.errstate(all="ignore"):
            if shelf_life is not None:
                tails = shelf_life._log_tails(Times(just_after(last.atoms), self._precision))
                live = live * np.exp(tails.log_sf)
                others.append((last.atoms, last.masses * np.exp(tails.log_cdf)))
            elif dormancy and not is_discrete:  # the continuous parts make atoms too
                ages = Times(just_after(dormancy * last.atoms), self._precision)
                dead = np.exp(self._lives[index]._log_tails(ages).log_cdf)
                others.append((last.atoms, last.masses * dead))
                others += [(life.atoms, life.masses)] if dormancy == 1 else []
        spare = life.atoms, life.masses
        atoms, masses, beyond = self._add((last.atoms, live), spare, 1 - dormancy, is_discrete)
        beyond += last.beyond + float(live.sum()) * life.beyond
        if others:
            atoms, masses = map(np.concatenate, zip((atoms, masses), *others, strict=True))
            order = np.argsort(atoms)
            atoms, masses, _ = self._add((atoms[order], masses[order]), _ORIGIN, 1, is_discrete)
        ends = self._store.next_support((last.low, last.high), (life.low, life.high))
        kinks = (NO_POINTS, NO_POINTS) if is_discrete else self._kinks(last, life)
        return Breakpoints(*ends, atoms, np.minimum(masses, 1), min(beyond, 1), is_discrete, *kinks)

    def _kinks(self, last: Breakpoints, life: Breakpoints) -> tuple[Floats, Floats]:
        dormancy, shelf_life = self._store.dormancy, self._store.shelf_life
        (x, x_orders), (y, y_orders) = last.points(), life.points()
        # Where spares start to be dead, or are so more often, the last time has a kink of its own.
        if shelf_life is not None:
            more = np.concatenate([shelf_life._atoms(), shelf_life._kinks(), shelf_life.support()])
            y, y_orders = np.append(y, 0.0), np.append(y_orders, 0)
        else:
            more = y / dormancy if dormancy else NO_POINTS
        more = more[(more > last.low) & (more < last.high)][:_MAX_KINKS]
        x, x_orders = np.append(x, more), np.append(x_orders, np.ones(more.size))
        times = np.maximum(x, (1 - dormancy) * x + y[:, None]).ravel()
        orders = (x_orders + y_orders[:, None]).ravel()
        is_kept = (orders > 0) & (orders <= MAX_ORDER) & (times <= self._horizon)
        rising = np.argsort(times[is_kept])
        times, orders = times[is_kept][rising], orders[is_kept][rising]
        if not times.size:
            return times, orders
        starts = np.flatnonzero(np.append(True, times[1:] > times[:-1] * (1 + SAME_TIME)))
        times, orders = times[starts], np.minimum.reduceat(orders, starts)
        sharpest = np.sort(np.argsort(orders, kind="stable")[:_MAX_KINKS])
        return times[sharpest], orders[sharpest]


def too_many_jumps(life: Distribution, limit: str) -> LimitError:
    return LimitError(
        f"the sums of lives of {life._brief()} have more jumps than the limit of {limit}; use a "
        "smooth life, as outlast.fit gives from the same data, or round the times to a coarser "
        "step, or simulate with rvs"
    )
