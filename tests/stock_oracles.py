"""Second routes to a resupplied store: closed forms for gamma lives, and event simulations."""

import heapq
import itertools
from collections import deque

import mpmath as mp
import numpy as np
from oracles import gamma_tails

FIGURES = ("risk", "fill_rate", "shortage", "backorders", "on_hand")


def gamma_window(life, t, least=1e-85):
    """The probabilities of 0, 1, ... failures by t at a new position, and at a steady one.

    With T_j the sum of j lives, the second are second differences of E max(t - T_j, 0) over the
    mean life; or of E max(T_j - t, 0), which differs by a line, and is the smaller for few lives.
    """
    with mp.workdps(40):
        shape, scale, shift, t = map(mp.mpf, (life.shape, life.scale, life.shift, t))
        mean = shift + shape * scale
        tails, early, late = [(1, 0)], [t], [0]
        while len(tails) < 4 or tails[-2][0] > least:
            j = len(tails)
            left = t - j * shift
            tails.append(gamma_tails(j * shape, left / scale))
            next_cdf, next_sf = gamma_tails(j * shape + 1, left / scale)
            early.append(left * tails[j][0] - j * shape * scale * next_cdf)
            late.append(j * shape * scale * next_sf - left * tails[j][1])
        new = [a[0] - b[0] if a[0] < 0.5 else b[1] - a[1] for a, b in itertools.pairwise(tails)]
        steady = [late[1] / mean]
        for j in range(1, len(tails) - 1):
            side = early if j * mean > t else late
            steady.append((side[j - 1] - 2 * side[j] + side[j + 1]) / mean)
        return np.array(new, float), np.array(steady, float)


def power(pmf, copies):
    total = np.ones(1)
    while copies:
        if copies % 2:
            total = np.convolve(total, pmf)
        copies //= 2
        pmf = np.convolve(pmf, pmf) if copies else pmf
        pmf = pmf[: np.flatnonzero(pmf > 1e-90)[-1] + 1] / pmf.sum()
    return total / total.sum()


def figures(new, steady, operating, spares, order_quantity=1):
    """Straight from their definitions, one level of stock at a time."""
    others = power(steady, operating - 1)
    x, y = np.convolve(others, steady), np.convolve(others, new)
    k, j = np.arange(x.size), np.arange(y.size)
    rows = [
        [y @ (j >= s), y @ (j < s), x @ (k > s), x @ (k - s).clip(0), x @ (s - k).clip(0)]
        for s in range(spares - order_quantity + 1, spares + 1)
    ]
    return dict(zip(FIGURES, np.mean(rows, axis=0).tolist(), strict=True))


def simulated(store, failures, seed, *, stops_while_waiting=False):
    """Runs the store itself, event by event, and measures it after the first tenth."""
    lives = iter(store.life.rvs(failures + 2 * store.operating, seed).tolist())
    # Staggered starts, since like lives would keep the positions in step for long.
    phases = np.random.default_rng(seed).random(store.operating) * 20 * store.life.mean()
    events = [(phase + next(lives), "failure") for phase in phases.tolist()]
    heapq.heapify(events)
    shelf, waiting, unordered, now, count = store.spares, deque(), 0, 0.0, 0
    sums = dict.fromkeys(("time", "failures", "waits", "wait", *FIGURES[2:]), 0.0)
    while count < failures:
        t, kind = heapq.heappop(events)
        if is_measured := count > failures // 10:
            sums["time"] += t - now
            sums["shortage"] += (t - now) * bool(waiting)
            sums["backorders"] += (t - now) * len(waiting)
            sums["on_hand"] += (t - now) * shelf
        now = t
        if kind == "failure":
            count, unordered = count + 1, unordered + 1
            sums["failures"] += is_measured
            sums["waits"] += is_measured and not shelf
            waiting.append(t)
            if not stops_while_waiting:
                heapq.heappush(events, (t + next(lives), "failure"))
            if unordered == store.order_quantity:
                heapq.heappush(events, (t + store.lead_time, "order arrives"))
                unordered = 0
        else:
            shelf += store.order_quantity
        while shelf and waiting:
            shelf -= 1
            sums["wait"] += (t - waiting.popleft()) * is_measured
            if stops_while_waiting:
                heapq.heappush(events, (t + next(lives), "failure"))
    found = {name: sums[name] / sums["time"] for name in FIGURES[2:]}
    risk, mean_wait = sums["waits"] / sums["failures"], sums["wait"] / sums["failures"]
    found |= {"risk": risk, "fill_rate": 1 - risk, "mean_wait": mean_wait}
    return found | {"availability": store.life.mean() / (store.life.mean() + mean_wait)}
