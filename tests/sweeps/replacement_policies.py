"""Random lives and costs under each replacement policy, each against a second route."""

import math
from functools import partial

import mpmath as mp
import numpy as np
from scipy import special
from sweeps.valid_systems import (
    Comparison,
    any_scale,
    composition,
    continuous,
    exact_tails,
    family,
    spread,
)

import outlast as ol

NODES, WEIGHTS = special.roots_legendre(12)


def corners(life):
    """From the constructors' arguments, and not from what the library derives."""
    if life._parts:
        return [time for part in life._parts for time in corners(part)]
    return [time for time in life.support() if 0 < time < math.inf]


def dense_times(life, size):
    """Spread evenly in log-odds and in log time, and closing in on each corner."""
    log_odds = np.linspace(-36, 30, size)
    with np.errstate(all="ignore"):
        t = np.where(
            log_odds < 0, life.ppf(special.expit(log_odds)), life.isf(special.expit(-log_odds))
        )
    near = np.outer(corners(life), 1 + np.append(np.geomspace(1e-15, 1, 60), 0)).ravel()
    t = np.concatenate([t, near, np.nextafter(corners(life), 0)])
    t = t[(t > 1e-290) & (t < 1e290)]
    return np.union1d(t, np.geomspace(t.min(), t.max(), size)) if t.size else np.ones(1)


def total_hazard(life, t):
    """Where the second route ends, at a sf of exp(-1e6), it is the library's own."""
    cdf, sf = exact_tails(life, t)
    return -mp.log1p(-cdf) if cdf < sf else -mp.log(sf) if sf else mp.mpf(-life.logsf(float(t)))


def exact_interval(life, t, ratio, policy):
    """One step of Newton's method from t, towards where the marginal cost is the cost rate."""
    step = mp.mpf(1e-12)
    before, here, after = (total_hazard(life, t * (1 + k * step)) for k in (-1, 0, 1))
    slope, bend = (after - before) / (2 * step), (after - 2 * here + before) / step**2
    if policy == "age":
        return float(
            t * (1 - (slope - t * exact_cost(life, t, ratio, policy) / (1 - ratio)) / bend)
        )
    return float(t * (1 - (slope - ratio - here) / bend))


def exact_cost(life, t, ratio, policy):
    """With a failure cost of 1. The block policy needs a gamma life, whose sums are gamma too."""
    cdf, sf = exact_tails(life, t)
    if policy == "minimal-repair":
        return float((ratio + total_hazard(life, t)) / t)
    if policy == "block":
        counts = np.arange(1, 200 + 4 * (t / life.mean() + 10 / life.shape))
        times = np.maximum(t - counts * life.shift, 0) / life.scale
        return (ratio + special.gammainc(counts * life.shape, times).sum()) / t
    edges = np.append(dense_times(life, 500), t * 0.5 ** np.arange(60))
    edges = np.unique(np.append(0, edges[edges <= t]))
    half = np.diff(edges)[:, None] / 2
    uptime = np.sum(life.sf(edges[:-1, None] + half * (1 + NODES)) * half * WEIGHTS)
    return float((ratio * sf + cdf) / uptime)


def populations(rng, scale):
    """Narrow ones, each of which makes a local minimum."""
    parts = [ol.Weibull(spread(rng, 3, 60), scale * spread(rng, 0.3, 10)) for _ in range(3)]
    return ol.Mixture(parts, rng.dirichlet([1.0] * 3))


def random_life(rng, policy):
    scale, draw = any_scale(rng), rng.random()
    if draw < 0.25:
        return ol.Gamma(spread(rng, 0.5, 300), scale, shift=scale * (rng.random() < 0.2))
    if draw < 0.45:
        return populations(rng, scale)
    if draw < 0.55:
        return ol.Series([ol.Weibull(spread(rng, 0.3, 1), 10 * scale), family(rng, scale)])
    return continuous(rng, scale) if draw < 0.8 or policy == "block" else composition(rng, scale, 2)


def replacement_policies(rng):
    policy = str(rng.choice(["age", "block", "minimal-repair"]))
    life = random_life(rng, policy)
    ratio = spread(rng, 1e-12, 1e-2) if rng.random() < 0.2 else spread(rng, 1e-2, 0.95)
    if policy == "minimal-repair" and rng.random() < 0.3:
        ratio = spread(rng, 1, 1e6)
    costs = {"planned_cost": ratio, "failure_cost": 1.0, "policy": policy}
    what = f"best_replacement({life!r}, **{costs})"
    promise = 1e-6 if policy == "block" and life._kinks().size else 1e-9

    def least_cost():
        return ol.best_replacement(life, **costs).cost_rate

    def interval():
        return ol.best_replacement(life, **costs).interval

    plan = ol.best_replacement(life, **costs)
    t = dense_times(life, 1500)
    if policy == "block":
        t = np.union1d(t[t < 30 * life.mean()], np.linspace(0.01, 30, 1500) * life.mean())
    if policy == "minimal-repair":
        t = np.append(t, t[-1] * np.geomspace(1, 1e12, 1000))
    if plan.kind == "interval":
        t = np.append(t, plan.interval * (1 + np.outer([-1, 1], np.geomspace(1e-9, 0.1, 50))))
    scanned = ol.replacement_cost(life, np.append(t, math.inf), **costs).min()
    yield Comparison(f"{what}: a scan", least_cost, min(scanned, plan.cost_rate), 2 * promise)
    if plan.kind == "interval" and (policy != "block" or isinstance(life, ol.Gamma)):
        yield Comparison(what, least_cost, exact_cost(life, plan.interval, ratio, policy), promise)
    is_smooth = not np.isclose(corners(life), plan.interval, rtol=1e-6, atol=0).any()
    if plan.kind == "interval" and policy != "block" and is_smooth and life.sf(plan.interval) > 0:
        expected = exact_interval(life, plan.interval, ratio, policy)
        yield Comparison(f"{what}.interval", interval, expected, 1e-6)
    if policy == "age":
        time = float(rng.choice(t))
        cost = partial(ol.replacement_cost, life, time, **costs)
        yield Comparison(f"{what} at {time!r}", cost, exact_cost(life, time, ratio, policy))


KINDS = [replacement_policies]
