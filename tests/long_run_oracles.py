"""Second routes to a pair's long run, which share none of the pair's code.

Each gives the availability, the unavailability, and the rates of repair and of maintenance.
"""

import math
from collections import Counter, deque
from fractions import Fraction
from itertools import product

import numpy as np

import outlast as ol


def by_markov_chain(life, repair, inspection=None, maintenance=None, strategy="rigid"):
    """For Erlang times, given as (shape, scale).

    A state is the phases that the life and the inspection have passed, the crew's queue, and the
    phases passed of its first job. With two jobs in the queue, the plant is down.
    """
    jobs = {"repair": repair, "maintenance": maintenance}

    def moves(worn, waited, queue, done):
        is_overdue = inspection and waited == inspection[0]
        if len(queue) < 2:
            stays = worn + 1 < life[0]
            failed = 0, 0, (*queue, "repair"), done
            yield 1 / life[1], (worn + 1, waited, queue, done) if stays else failed, None
            if inspection and not is_overdue:
                stays = waited + 1 < inspection[0] or (queue and strategy != "rigid")
                stopped = 0, 0, (*queue, "maintenance"), done
                yield 1 / inspection[1], (worn, waited + 1, queue, done) if stays else stopped, None
        if queue:
            shape, scale = jobs[queue[0]]
            if done + 1 < shape:
                yield 1 / scale, (worn, waited, queue, done + 1), None
            elif is_overdue and strategy == "sliding":
                yield 1 / scale, (0, 0, ("maintenance",), 0), queue[0]
            else:
                yield 1 / scale, (worn, waited, queue[1:], 0), queue[0]

    states, found = [(0, 0, (), 0)], []
    for source, state in enumerate(states):  # grows as states are found
        for rate, target, finished in moves(*state):
            states += [target] * (target not in states)
            found.append((source, states.index(target), rate, finished))
    rates = np.zeros((len(states), len(states)))
    for source, target, rate, _ in found:
        rates[source, target] += rate
    shares = _stationary(rates)
    is_down = np.array([len(state[2]) == 2 for state in states])
    work = [sum(shares[i] * rate for i, _, rate, done in found if done == job) for job in jobs]
    return shares[~is_down].sum(), shares[is_down].sum(), *work


def _stationary(rates):
    """By the elimination of Grassmann, Taksar and Heyman, in which nothing cancels."""
    for k in range(len(rates) - 1, 0, -1):
        rates[:k, k] /= rates[k, :k].sum()
        rates[:k, :k] += np.outer(rates[:k, k], rates[k, :k])
    shares = np.ones(len(rates))
    for k in range(1, len(rates)):
        shares[k] = shares[:k] @ rates[:k, k]
    return shares / shares.sum()


def by_quadrature(life, repair):
    """Without inspections, on a fixed grid: quantiles, and doubling steps from each breakpoint."""

    def edges_of(part):
        if isinstance(part, ol.Mixture):
            return np.concatenate([edges_of(component) for component in part.components])
        if isinstance(part, ol.Fixed):
            return np.array([0, part.value])
        tails = 1 / (1 + np.exp(np.arange(0, 200, 0.5)))
        steps = (part.isf(tails[-1]) - part.shift) * 0.5 ** np.arange(400)
        return np.r_[0, part.shift, part.shift + steps, part.ppf(tails), part.isf(tails)]

    edges = np.union1d(edges_of(life), edges_of(repair))
    (nodes, weights), half = np.polynomial.legendre.leggauss(16), np.diff(edges)[:, None] / 2
    t = edges[:-1, None] + half * (1 + nodes)
    up, down = life.mean(), np.sum(half * weights * repair.sf(t) * life.cdf(t))
    return [x / (up + down) for x in (up, down, 1, 0)]


def discrete(values):
    """Equally likely."""
    return ol.Mixture([ol.Fixed(x) for x in values], [1 / len(values)] * len(values))


def by_enumeration(life, repair, inspection, maintenance, strategy):
    """In fractions, for times that are each a list of equally likely whole numbers."""

    def spell(absences):
        cases, sums = list(product(life, inspection, absences)), Counter()
        for fails, due, back in cases:
            if due < back:
                due = {"rigid": due, "sliding": back, "economical": math.inf}[strategy]
            stop = min(fails, due)
            sums.update(up=stop, down=max(back - stop, 0), failed=int(fails <= due))
        return [Fraction(sums[key], len(cases)) for key in ("up", "down", "failed")]

    (up1, down1, stays), (up2, down2, leaves) = spell(repair), spell(maintenance)
    first = leaves / (leaves + 1 - stays) if leaves else spell([0])[2]
    up, down = (first * x + (1 - first) * y for x, y in ((up1, up2), (down1, down2)))
    return [float(x / (up + down)) for x in (up, down, first, 1 - first)]


def by_simulation(pair, events, rng, batches=40):
    """The figures and their standard errors, from a clock, a crew's queue and a unit at work."""
    parts = pair.life, pair.inspection, pair.repair, pair.maintenance
    lives, intervals, *jobs = (iter(part.rvs(events + 1, rng).tolist()) for part in parts)
    now, queue, crew_done = 0.0, deque(), math.inf
    fails, due = next(lives), next(intervals)
    totals = np.zeros((batches, 4)).tolist()
    for event in range(events):
        total, is_down = totals[event * batches // events], len(queue) == 2
        moment = min(crew_done, fails, due)
        total[is_down] += moment - now
        now = moment
        if now == crew_done:  # first, since work that ends as the other unit stops is done
            total[2 + queue.popleft()] += 1
            crew_done = now + next(jobs[queue[0]]) if queue else math.inf
            if is_down:
                fails, due = now + next(lives), now + next(intervals)
        elif now < fails and queue and pair.strategy != "rigid":
            due = crew_done if pair.strategy == "sliding" else math.inf
        else:
            queue.append(int(now < fails))
            fails = due = math.inf
            if len(queue) == 1:
                crew_done = now + next(jobs[queue[0]])
                fails, due = now + next(lives), now + next(intervals)
    totals = np.array(totals)
    lengths = totals[:, :2].sum(axis=1)
    figures = totals.sum(axis=0) / lengths.sum()
    spreads = (totals - np.outer(lengths, figures)).std(axis=0, ddof=1)
    return figures, spreads / (lengths.mean() * math.sqrt(batches))
