"""Second routes to systems whose spares age, differ or have atoms. They share no library code."""

import itertools
import math
from collections import Counter
from fractions import Fraction
from functools import cache

import mpmath as mp
import numpy as np
import scipy
from oracles import count_distribution, poisson_probabilities, system_tails

import outlast as ol

DIGITS = 130  # a tail of 1e-60 is left of terms with both signs
DEAD, IMMUNE = (), (0.0,)


def written(x):
    """The number as it is printed, so that three times 0.1 is 0.3."""
    return _plain(Fraction(repr(float(x))))


def _plain(fraction):
    """An int is much quicker to add and to hash."""
    return fraction.numerator if fraction.denominator == 1 else fraction


def to_mp(x):
    return mp.mpf(x.numerator) / x.denominator


def warm_exponential_tails(rate, store_rate, operating, spares, t):
    """With j live spares the next loss comes at the rate operating * rate + j * store_rate.

    Taken in reverse order these are the births of a Yule process, which are negative binomial.
    """
    with mp.workdps(DIGITS):
        working, waiting = operating * mp.mpf(rate), mp.mpf(store_rate)
        term, terms = mp.exp(-working * t), []
        for k in range(spares + 1):
            terms.append(term)
            term *= -mp.expm1(-waiting * t) * (working / waiting + k) / (k + 1)
        return 1 - mp.fsum(terms), mp.fsum(terms)


def stages_in_a_row(rates, t):
    """The cdf and sf of a sum of exponentials with distinct rates, by partial fractions."""
    with mp.workdps(3 * DIGITS):
        rates = [mp.mpf(rate) for rate in rates]
        sf = mp.fsum(mp.exp(-a * t) * mp.fprod(b / (b - a) for b in rates if b != a) for a in rates)
        return 1 - sf, sf


def stages(life, age=0.0):
    """The probability of each row of exponential stages that a unit may have left, by their rates.

    For Erlang lives, `Fixed(0)`, `Never()` and mixtures of them. An age may be "steady".
    """
    rows = _unscaled_stages(life, age)
    return {row: weight / sum(rows.values()) for row, weight in rows.items() if weight}


def _unscaled_stages(life, age):
    if isinstance(life, ol.Mixture):
        rows = Counter()
        for part, share in zip(life.components, life.weights, strict=True):
            rows.update({row: share * p for row, p in _unscaled_stages(part, age).items()})
        return rows
    if isinstance(life, ol.Fixed):
        return {0.0: {DEAD: float(age == 0)}, math.inf: {IMMUNE: 1.0}}[life.value]
    size, scale = int(getattr(life, "shape", 1)), life.scale
    passed = (
        [scale] * size if age == "steady" else scipy.stats.poisson.pmf(range(size), age / scale)
    )
    return {(1 / scale,) * (size - k): p for k, p in enumerate(passed)}


class StoreChain:
    """The Markov chain of a system and its store. A state lists the stages left to each unit.

    With dormancy, a spare passes through its life's stages at that pace. With a shelf life it
    passes through those of the shelf life, and starts a life when it is taken.
    """

    def __init__(self, system):
        spare = stages(system.spare_life or system.life)
        dormancy, shelf_life = getattr(system, "dormancy", 0), getattr(system, "shelf_life", None)
        self._pace, self._fresh = (dormancy, None) if dormancy else (1, spare)
        waiting = spare if dormancy else stages(shelf_life or ol.Never())
        lives, ages = (
            x if isinstance(x, tuple) else [x] * system.operating
            for x in (system.life, system.ages or 0)
        )
        start = Counter()
        for working, p in _multisets(map(stages, lives, ages)).items():
            for store, q in _multisets([waiting] * system.spares).items():
                for state, r in self._settled(working, store):
                    start[state] += p * q * r
        states, moves = [None, *(state for state in start if state)], []
        numbers = {state: number for number, state in enumerate(states)}
        for source, state in enumerate(states):  # which grow meanwhile
            for target, rate in self._moves(*state) if state else ():
                if target not in numbers:
                    numbers[target] = len(states)
                    states.append(target)
                moves.append((rate, numbers[target], source))
        rates, targets, sources = zip(*moves, strict=True)
        flows = scipy.sparse.csr_array((rates, (targets, sources)), shape=[len(states)] * 2)
        leaving = flows.sum(axis=0)
        self.fastest = 1.25 * leaving.max()  # so that no probability of staying cancels
        self._step = (flows + scipy.sparse.diags(self.fastest - leaving)).tocsr() / self.fastest
        self._now, self._tails = np.array([start[state] for state in states], float), []

    def _settled(self, working, store):
        """The states, with their probabilities, once a failed unit is replaced. None is failure."""
        store = tuple(sorted(unit for unit in store if unit != DEAD))
        if DEAD not in working:
            yield (tuple(sorted(working)), store), 1.0
        elif not store:
            yield None, 1.0
        else:
            for unit, copies in Counter(store).items():
                for life, p in (self._fresh or {unit: 1}).items():
                    after = _swapped(working, DEAD, life), _swapped(store, unit, DEAD)
                    for state, q in self._settled(*after):
                        yield state, copies / len(store) * p * q

    def _moves(self, working, store):
        for unit, copies in Counter(working).items():
            for state, p in self._settled(_swapped(working, unit, unit[1:]), store):
                yield state, copies * unit[0] * p
        for unit, copies in Counter(store).items():
            for state, p in self._settled(working, _swapped(store, unit, unit[1:])):
                yield state, copies * unit[0] * self._pace * p

    def tails(self, t):
        """By uniformization, whose terms are all positive."""
        weights = poisson_probabilities(self.fastest * t) if t else np.ones(1)
        while len(self._tails) < weights.size:
            self._tails.append((self._now[0], self._now[1:].sum()))
            self._now = self._step @ self._now
        return tuple((weights @ self._tails[: weights.size]).tolist())


def _swapped(units, old, new):
    place = units.index(old)
    return (*units[:place], new, *units[place + 1 :])


def _multisets(choices):
    found = {(): 1.0}
    for choice in choices:
        before, found = found, Counter()
        for (units, p), (unit, q) in itertools.product(before.items(), choice.items()):
            found[tuple(sorted((*units, unit)))] += p * q
    return found


def enumerated(system):
    """The probability of each life of a system of discrete units, by running every outcome."""

    def values(life):
        return [(shift, float(p)) for (shift, _), p in GammaTerms.of(life).terms.items()]

    dormancy = written(getattr(system, "dormancy", 0) or 0)
    limit = written(system.life_limit) if system.life_limit else math.inf
    units = [values(system.life)] * system.operating
    units += [values(system.spare_life or system.life)] * system.spares
    units += [values(getattr(system, "shelf_life", None) or ol.Never())] * system.spares
    masses = Counter()
    for outcome in itertools.product(*units):
        times, probabilities = zip(*outcome, strict=True)
        lives = [min(life, limit) for life in times[: system.operating + system.spares]]
        due, shelf_lives = lives[: system.operating], times[len(lives) :]
        store = list(zip(lives[system.operating :], shelf_lives, strict=True))
        while (now := min(due)) < math.inf:
            store = [(life, shelf) for life, shelf in store if life > dormancy * now]
            store = [(life, shelf) for life, shelf in store if shelf > now]
            if not store:
                break
            due[due.index(now)] = now + store.pop()[0] - dormancy * now
        masses[now] += math.prod(probabilities)
    return dict(sorted(masses.items()))


class GammaTerms:
    """A life as a sum of shifted gammas of one scale, with weights of either sign.

    `terms` maps a shift and a shape to a weight. The shape 0 is an atom, which may be at infinity.
    Sums of such lives are of the same form, and so are Erlang ones that are aged or cut short.
    """

    def __init__(self, pairs, scale):
        self.terms, self.scale = Counter(), scale
        with mp.workdps(DIGITS):
            for (shift, shape), weight in pairs:
                self.terms[shift, shape if shift < math.inf else 0] += weight

    @classmethod
    @mp.workdps(DIGITS)
    def of(cls, life, limit=None):
        if limit is not None:
            return cls.of(life)._cut_at(written(limit))
        match life:
            case ol.Fixed():
                value = written(life.value) if life.value < math.inf else math.inf
                return cls([((value, 0), mp.mpf(1))], None)
            case ol.Mixture():
                parts, total = [cls.of(part) for part in life.components], mp.fsum(life.weights)
                shares = zip(parts, life.weights, strict=True)
                pairs = [(k, w * p / total) for part, p in shares for k, w in part.terms.items()]
                return cls(pairs, _common_scale(parts))
            case ol.Series(parts=(part, ol.Fixed(value=limit))):
                return cls.of(part, limit)
        shape = _plain(Fraction(getattr(life, "shape", 1)))
        return cls([((written(life.shift), shape), mp.mpf(1))], life.scale)

    def __add__(self, other):
        return self.plus(other, math.inf)

    @mp.workdps(DIGITS)
    def plus(self, other, horizon):
        """The sum, without the terms that start after the horizon."""
        pairs = itertools.product(self.terms.items(), other.terms.items())
        sums = (((a + b, j + k), v * w) for ((a, j), v), ((b, k), w) in pairs if a + b <= horizon)
        return GammaTerms(sums, _common_scale([self, other]))

    def _beyond(self, age):
        """The terms of the part of the life past an age."""
        for (shift, shape), weight in self.terms.items():
            if shift > age:
                yield (shift, shape), weight
            elif shape:
                assert shape.denominator == 1
                x = to_mp(age - shift) / self.scale
                for k in range(int(shape)):
                    yield (age, shape - k), weight * mp.exp(-x) * x**k / mp.factorial(k)

    def _cut_at(self, limit):
        late = list(self._beyond(limit))
        moved = [*((key, -w) for key, w in late), ((limit, 0), mp.fsum(w for _, w in late))]
        return GammaTerms([*self.terms.items(), *moved], self.scale)

    @mp.workdps(DIGITS)
    def aged(self, age):
        if not age:
            return self
        late = list(self._beyond(age := written(age)))
        total = mp.fsum(weight for _, weight in late)
        return GammaTerms((((s - age, k), w / total) for (s, k), w in late), self.scale)

    @mp.workdps(DIGITS)
    def mean(self):
        scale = self.scale or 0
        return mp.fsum(w * (to_mp(s) + to_mp(k) * scale) for (s, k), w in self.terms.items() if w)

    @mp.workdps(DIGITS)
    def cdf(self, t):
        t = written(t)
        reached = [(t - s, k, w) for (s, k), w in self.terms.items() if s <= t]
        return mp.fdot((w, _gamma_cdf(k, left, self.scale)) for left, k, w in reached)

    @mp.workdps(DIGITS)
    def tails(self, t):
        cdf = self.cdf(t)
        return cdf, 1 - cdf

    @mp.workdps(DIGITS)
    def integrated_cdf(self, t):
        t, scale = written(t), self.scale or 1
        reached = [(t - s, k, w) for (s, k), w in self.terms.items() if s <= t]
        return mp.fdot((w, _gamma_area(k, left, scale)) for left, k, w in reached)


def _common_scale(lives):
    (scale,) = {life.scale for life in lives if life.scale} or {None}
    return scale


@cache
def _gamma_cdf(shape, t, scale):
    if not shape or not t:
        return int(not shape)
    shape, x = to_mp(shape), to_mp(t) / scale
    front = mp.exp(shape * mp.log(x) - x - mp.loggamma(shape + 1))
    return front * mp.hyp1f1(1, shape + 1, x, maxterms=10**7)


@cache
def _gamma_area(shape, t, scale):
    """The integral of the cdf up to t."""
    part = to_mp(shape) * scale * _gamma_cdf(shape + 1, t, scale)
    return to_mp(t) * _gamma_cdf(shape, t, scale) - part


class Position:
    """The failures at one position with cold spares, whose lives are `GammaTerms`."""

    def __init__(self, life, age=0, spare_life=None, life_limit=None):
        self._first = GammaTerms.of(life, life_limit)
        self._spare = GammaTerms.of(spare_life or life, life_limit)
        self._is_steady = age == "steady"
        if self._is_steady or (life_limit is not None and age >= life_limit):
            self._start = GammaTerms.of(ol.Fixed(0))
        else:
            self._start = self._first.aged(age)

    def _tails(self, t):
        """The cdf and sf of the time of each failure in turn."""
        lives = self._start
        while True:
            with mp.workdps(DIGITS):
                later = lives.plus(self._spare, written(t))
                if self._is_steady:  # what is left of the first life has the density sf / mean
                    is_alike = self._first.terms == self._spare.terms
                    whole = later if is_alike else lives.plus(self._first, written(t))
                    cdf = (lives.integrated_cdf(t) - whole.integrated_cdf(t)) / self._first.mean()
                else:
                    cdf = lives.cdf(t)
                tails, lives = (cdf, 1 - cdf), later
            yield tails

    def counts(self, t, most):
        """P(N = j) for j up to `most`, and P(N > most)."""
        return self._counts(self._tails(t), most)

    @staticmethod
    def _counts(tails, most):
        probabilities, over = count_distribution(lambda _: next(tails), most)
        return probabilities.clip(0), max(over, 0.0)  # where the terms cancel to nothing

    def pmf(self, t, least=1e-90):
        """As far as the probability of more failures is at least `least`."""
        tails = list(itertools.takewhile(lambda pair: pair[0] >= least, self._tails(t)))
        return self._counts(iter([*tails, (0, 1)]), len(tails))[0]


def positions_of(model, count):
    """Pairs of a `Position` of a ColdStandby or a RenewalProcess, and how many are like it."""
    lives, ages = (
        x if isinstance(x, tuple) else [x] * (count if isinstance(other, tuple) else 1)
        for x, other in [(model.life, model.ages), (model.ages or 0, model.life)]
    )
    return [
        (Position(life, age, model.spare_life, model.life_limit), copies * count // len(lives))
        for (life, age), copies in Counter(zip(lives, ages, strict=True)).items()
    ]


def cold_tails(system):
    """t -> the cdf and sf of a ColdStandby whose lives are `GammaTerms`."""
    positions = positions_of(system, system.operating)

    def tails(t):
        counts = [(position.counts(t, system.spares), copies) for position, copies in positions]
        return system_tails(counts, system.spares, system.switch)

    return tails


def times_and_atoms(distribution, depths=(2e-60, 1e-25, 1e-8, 0.01, 0.4), atoms=6):
    """Times in both tails of the finite lives; and some atoms, with a time just before each.

    All are rounded to twelve digits, as a user would write a time that is a sum of others.
    """
    low, high = distribution.support()
    (first, ever), never = distribution.cdf([0, math.inf]), distribution.sf(math.inf)
    shares = (ever - first) * np.array(depths)
    t = np.concatenate([distribution.ppf(first + shares), distribution.isf(never + shares)])
    t = t[(t > max(low * (1 + 1e-4), 1e-300)) & (t < min(high * (1 - 1e-4), 1e300))]
    jumps = distribution._atoms()
    jumps = jumps[:: -(-jumps.size // atoms) or 1]
    return sorted({float(f"{x:.11e}") for x in [*t, *jumps, *jumps * (1 - 1e-4)]})


def assert_tails(distribution, exact, rtol=1e-9, times=()):
    """The smaller tail is right down to 1e-60, and is below that wherever the exact one is."""
    for t in [*times_and_atoms(distribution), *times]:
        cdf, sf = map(float, exact(t))
        tail, expected = (distribution.cdf, cdf) if cdf < sf else (distribution.sf, sf)
        found = tail(t)
        is_right = abs(found - expected) <= rtol * expected or max(found, expected) < 1e-60
        assert is_right, (tail, t, found, expected)


def dead_on_arrival(life, share):
    return ol.Mixture([ol.Fixed(0), life], [share, 1 - share])


def partly_immune(life, share):
    return ol.Mixture([ol.Never(), life], [share, 1 - share])


def discrete(masses):
    return ol.Mixture(
        [ol.Fixed(t) if t < math.inf else ol.Never() for t in masses], [*masses.values()]
    )


def enumerated_tails(system):
    masses = enumerated(system)

    def tails(t):
        early = [p for life, p in masses.items() if life <= written(t)]
        return math.fsum(early), math.fsum([*masses.values()][len(early) :])

    return tails
