"""Second routes to the repairable pair's numbers, which share none of the library's code."""

import math
from fractions import Fraction
from typing import NamedTuple

import mpmath as mp
import numpy as np

import outlast as ol

STRATEGIES = ("rigid", "sliding", "economical")


class Erlang(NamedTuple):
    shape: int
    scale: float

    def distribution(self):
        return ol.Gamma(self.shape, self.scale)


class Chain:
    """The pair as a Markov chain, for Erlang times given as (shape, scale).

    A state is the phases that the life and the inspection have passed, and the other unit's work
    with its phases left. No step subtracts, so every figure keeps its relative accuracy.
    """

    def __init__(self, life, repair, inspection=None, maintenance=None, strategy="rigid"):
        self.life, self.repair = Erlang(*life), Erlang(*repair)
        self.inspection = inspection and Erlang(*inspection)
        self.maintenance = maintenance and Erlang(*maintenance)
        self.strategy = strategy

        # The states in which cycles start come first: the start, repair, and maintenance.
        states = [(0, 0, None, 0), (0, 0, "repair", self.repair.shape)]
        if inspection:
            states.append((0, 0, "maintenance", self.maintenance.shape))
        starts, moves = len(states), []
        for source, state in enumerate(states):  # grows as states are found
            for rate, target in self._moves(*state):
                if isinstance(target, tuple) and target not in states:
                    states.append(target)
                moves.append((source, rate, target))

        size = len(states)
        self._within = np.zeros((size, size))
        self._ends = {end: np.zeros(size) for end in ("repair", "maintenance", "down")}
        for source, rate, target in moves:
            if isinstance(target, tuple):
                self._within[source, states.index(target)] += rate
            else:
                self._ends[target][source] += rate
        self._rates, self._down = self._within.copy(), self._ends["down"]
        for start in range(1, starts):
            self._rates[:, start] += self._ends[states[start][2]]

    def __repr__(self):
        return f"Chain for {self.pair()!r}"

    def pair(self):
        """The library's model of the same system."""
        return ol.RepairablePair(
            self.life.distribution(),
            self.repair.distribution(),
            inspection=self.inspection and self.inspection.distribution(),
            maintenance=self.maintenance and self.maintenance.distribution(),
            strategy=self.strategy,
        )

    def _moves(self, worn, waited, work, left):
        """Rates, each with the next state or with the way in which the cycle ends."""
        if worn + 1 < self.life.shape:
            yield 1 / self.life.scale, (worn + 1, waited, work, left)
        else:
            yield 1 / self.life.scale, "down" if work else "repair"
        overdue = self.inspection and waited == self.inspection.shape
        if self.inspection and not overdue:
            if waited + 1 < self.inspection.shape or (work and self.strategy != "rigid"):
                yield 1 / self.inspection.scale, (worn, waited + 1, work, left)
            else:
                yield 1 / self.inspection.scale, "down" if work else "maintenance"
        if work:
            rate = 1 / getattr(self, work).scale
            if left > 1:
                yield rate, (worn, waited, work, left - 1)
            elif overdue and self.strategy == "sliding":
                yield rate, "maintenance"
            else:
                yield rate, (worn, waited, None, 0)

    def moment(self, order):
        moments = np.ones(self._down.size)
        for k in range(1, order + 1):
            moments = _collected(self._rates, self._down, k * moments)
        return float(moments[0])

    def mean(self):
        return self.moment(1)

    def var(self):
        # A sum of n phases has a variance of at least mean² / n, so this loses under three digits.
        return self.moment(2) - self.mean() ** 2

    def laplace(self, s):
        return float(_collected(self._rates, self._down + s, self._down)[0])

    def asymptotics(self):
        """alpha and M."""
        exits = sum(self._ends.values())
        to = {end: _collected(self._within, exits, rates) for end, rates in self._ends.items()}
        cycle_mean = float(_collected(self._within, exits, np.ones(exits.size))[0])
        if not self.inspection:
            return float(to["down"][1]), cycle_mean
        q1, q2 = to["down"][1:3]
        return float(to["maintenance"][1] * q2 + to["repair"][2] * q1 + q1 * q2), cycle_mean

    def tails(self, t):
        """The cdf and the sf."""
        probabilities = self._probabilities(t)
        return float(probabilities[-1]), float(probabilities[:-1].sum())

    def pdf(self, t):
        return float(self._probabilities(t)[:-1] @ self._down)

    def _probabilities(self, t):
        """Of each state at t, and last of being down: uniformisation, and then squaring."""
        size = self._down.size
        step = np.zeros((size + 1, size + 1))
        step[:size] = np.column_stack([self._rates, self._down])
        leaving = step.sum(axis=1)
        fastest = 2 * leaving.max()
        squarings = max(math.frexp(fastest * t)[1], 0)
        step = (step + np.diag(fastest - leaving)) * math.ldexp(t, -squarings)
        term = total = np.eye(size + 1)
        for k in range(1, size + 30):
            term = term @ step / k
            total = total + term
            if (term <= 1e-18 * total).all():
                break
        for _ in range(squarings):
            # Rounding in the row sums would double with every squaring, and swamp rare failures.
            total = total / total.sum(axis=1, keepdims=True)
            total = total @ total
        return total[0] / total[0].sum()


def _collected(rates, exits, rewards):
    """The mean reward until an exit, from each state. This is the elimination of Grassmann,
    Taksar and Heyman: each pivot is a sum of rates, never a difference."""
    table = np.column_stack([rewards, exits, rates])
    size = exits.size
    for k in reversed(range(size)):
        table[k] /= table[k, 1 : k + 2].sum()
        table[:k, : k + 2] += np.outer(table[:k, k + 2], table[k, : k + 2])
    values = np.empty(size)
    for k in range(size):
        values[k] = table[k, 0] + table[k, 2 : k + 2] @ values[:k]
    return values


class FixedInterval:
    """The pair with an exponential life of mean `life` and a fixed interval, to any time.

    `repair` and `maintenance` are each `Fixed` or `Exponential`. All fixed times must be small
    multiples of one step h, exactly: take binary fractions.

    The transform Y(s, z) of the cdf is rational in s and z = exp(-sh). So for x in [0, h), the
    sum of cdf(x + kh)·z^k over k is that of the residues of Y·exp(sx) / (1 - z·exp(sh)) at the
    few poles of Y in s. Cauchy's integral takes one coefficient from it. No jump or kink is
    smeared, since those lie along x, where all is in closed form.
    """

    _DIGITS = 160
    _NODES = 56  # of Talbot's contour, for some 33 decimal places
    _MAX_ON_CIRCLE = 80  # cycles

    def __init__(self, life, repair, interval, maintenance, strategy="rigid"):
        self.life, self.interval, self.strategy = life, interval, strategy
        self.repair, self.maintenance = repair, maintenance
        fixed = [
            distribution.value
            for distribution in (repair, maintenance)
            if isinstance(distribution, ol.Fixed)
        ]
        times = [Fraction(time) for time in (interval, *fixed)]
        unit = math.lcm(*(time.denominator for time in times))
        self._step = Fraction(math.gcd(*(int(time * unit) for time in times)), unit)
        assert max(times) <= 32 * self._step, "the fixed times need a coarser common step"
        # The steps in each of a run of cycles that all end in maintenance.
        slides = strategy == "sliding" and isinstance(maintenance, ol.Fixed)
        self._period = self._steps(max(interval, maintenance.value) if slides else interval)

    def __repr__(self):
        return f"FixedInterval for {self.pair()!r}"

    def pair(self):
        """The library's model of the same system."""
        return ol.RepairablePair(
            ol.Exponential(self.life),
            self.repair,
            inspection=self.interval,
            maintenance=self.maintenance,
            strategy=self.strategy,
        )

    def tails(self, t):
        """The cdf and the sf, each to 1e-9 where it is above 1e-22."""
        k, x = divmod(Fraction(t), self._step)
        with mp.workdps(self._DIGITS):
            near = k <= self._MAX_ON_CIRCLE * self._period
            cdf = (self._on_circle if near else self._on_contours)(k, _real(x))
            return float(cdf), float(1 - cdf)

    def laplace(self, s):
        with mp.workdps(self._DIGITS):
            return float(self._transform_at(mp.mpf(s)))

    def mean(self):
        with mp.workdps(self._DIGITS):
            s = mp.mpf(10) ** -60
            return float((1 - self._transform_at(s)) / s)

    def _transform_at(self, s):
        return self._transform(s, self._delays(mp.exp(-s * _real(self._step))))

    def _steps(self, time):
        return int(Fraction(time) / self._step)

    def _on_circle(self, k, x):
        """The trapezoid rule, on a circle so small that later coefficients add 1e-40 at most."""
        half = max(k // 2 + 1, 4)
        radius, total = mp.mpf(10) ** (-mp.mpf(20) / half), 0
        for j in range(half):
            z = radius * mp.expjpi((j + mp.mpf(0.5)) / half)
            total += (self._generating(z, x) / z**k).real
        return total / half

    def _on_contours(self, k, x):
        """Far out, only singularities near the roots of unity count. Talbot's contour, in the
        form of Abate and Valkó, goes round each of them in w = -log z."""
        nodes, total = self._NODES, 0
        reach = mp.mpf(2 * nodes) / (5 * k)
        for j in range(nodes):
            angle = mp.pi * j / nodes
            cot = mp.cot(angle) if j else 0
            w = reach * angle * mp.mpc(cot, 1) if j else reach
            weight = mp.mpc(1, angle + (angle * cot - 1) * cot) if j else 0.5
            if k * w.real < -120:
                break
            for root in mp.unitroots(self._period):
                z = root * mp.exp(-w)
                total += (weight * self._generating(z, x) / z**k).real
        return total * reach / nodes

    def _generating(self, z, x):
        delays, h, gap = self._delays(z), _real(self._step), mp.mpf(10) ** -45 / self.life

        def term(s):
            return self._transform(s, delays) / s * mp.exp(s * x) / (1 - z * mp.exp(s * h))

        poles = []
        for pole in (mp.mpf(0), -1 / mp.mpf(self.life), *self._roots(delays)):
            distance = min((abs(pole - other) for other in poles), default=mp.inf)
            assert not 1e-6 < distance / gap < 1e6, "two poles are neither one nor apart"
            if distance > gap:
                poles.append(pole)
        return sum(term(pole + gap) - term(pole - gap) for pole in poles) * gap / 2

    def _delays(self, z):
        """E[exp(-st); X > t] for each fixed time t."""
        distributions = ol.Fixed(self.interval), self.repair, self.maintenance
        times = [
            0,
            *(
                distribution.value
                for distribution in distributions
                if isinstance(distribution, ol.Fixed)
            ),
        ]
        return {t: z ** self._steps(t) * mp.exp(-mp.mpf(t) / self.life) for t in times} | {
            distribution: mp.exp(-mp.mpf(self.interval) / distribution.scale)
            for distribution in distributions
            if not isinstance(distribution, ol.Fixed)
        }

    def _cycle(self, away, s, delays):
        """The transforms of a cycle that ends in repair, in maintenance, and with both down."""
        rate, due = 1 / mp.mpf(self.life), delays[self.interval]
        fails = rate / (s + rate)
        if away is None or isinstance(away, ol.Fixed):
            time = away.value if away else 0
            back = delays[time]
            if time <= self.interval:
                return fails * (back - due), due, fails * (1 - back)
            on_time = 0, 0, fails * (1 - due)
            late, returns, fails_first = due, back, fails * (due - back)
        else:
            speed = 1 / mp.mpf(away.scale)
            late, race = due * delays[away], 1 / (s + rate + speed)
            down = rate * race * (1 - late)
            on_time = fails * (1 - due) - down, due - late, down
            returns, fails_first = late * speed * race, late * rate * race
        overdue = {
            "rigid": (0, 0, late),
            "sliding": (0, returns, fails_first),
            "economical": (returns * fails, 0, fails_first),
        }[self.strategy]
        return [a + b for a, b in zip(on_time, overdue, strict=True)]

    def _solved(self, s, delays):
        """The transform of the pair's life, as a numerator and a determinant."""
        (a0, b0, _), (a1, b1, d1), (a2, b2, d2) = (
            self._cycle(away, s, delays) for away in (None, self.repair, self.maintenance)
        )
        numerator = a0 * (d1 * (1 - b2) + b1 * d2) + b0 * (d2 * (1 - a1) + a2 * d1)
        return numerator, (1 - a1) * (1 - b2) - b1 * a2

    def _transform(self, s, delays):
        numerator, determinant = self._solved(s, delays)
        return numerator / determinant

    def _roots(self, delays):
        """Of the determinant in s. Cleared of its denominators, it is a cubic at most."""
        rate = 1 / mp.mpf(self.life)
        distributions = [
            distribution
            for distribution in (self.repair, self.maintenance)
            if not isinstance(distribution, ol.Fixed)
        ]
        offsets = [rate, *(rate + 1 / mp.mpf(distribution.scale) for distribution in distributions)]
        points = [mp.mpf(j + 1) / self.interval for j in range(len(offsets) + 1)]
        values = [self._solved(s, delays)[1] * mp.fprod(s + o for o in offsets) for s in points]
        powers = mp.matrix([[s**j for j in range(len(points))] for s in points])
        return _polynomial_roots(list(mp.lu_solve(powers, values)))


def _real(fraction):
    return mp.mpf(fraction.numerator) / fraction.denominator


def _polynomial_roots(rising):
    """Up to degree three, by Cardano's formula."""
    monic = [coefficient / rising[-1] for coefficient in rising[:-1]]
    if len(monic) == 1:
        return [-monic[0]]
    if len(monic) == 2:
        c, b = monic
        return [(sign * mp.sqrt(b * b - 4 * c) - b) / 2 for sign in (1, -1)]
    d, c, b = monic
    p, q = b * b - 3 * c, 2 * b**3 - 9 * b * c + 27 * d
    root = mp.sqrt(q * q - 4 * p**3)
    cube = mp.cbrt(max(q + root, q - root, key=abs) / 2)
    return [-(b + cube * turn + p / (cube * turn)) / 3 for turn in mp.unitroots(3)]
