"""Replacement over a Posterior, against closed forms on a fixed grid of lives."""

import math

import numpy as np
import pytest
import scipy
from numpy.testing import assert_allclose
from posterior_grid import DATA, TIMES, weibull_grid

import outlast as ol


def mean_rate(grid, policy, ratio):
    shapes, scales, weights = grid
    processes = [ol.RenewalProcess(ol.Weibull(k, 1)) for k in shapes.flat]

    def rate(t):
        hazard = (t / scales) ** shapes
        if policy == "age":
            uptime = scales * scipy.special.gamma(1 + 1 / shapes)
            uptime *= scipy.special.gammainc(1 / shapes, hazard)
            return np.sum(weights * (ratio * np.exp(-hazard) - np.expm1(-hazard)) / uptime)
        if policy == "block":
            hazard = np.array([p.mean(x) for p, x in zip(processes, t / scales, strict=True)])
        return np.sum(weights * (ratio + hazard)) / t

    return rate


@pytest.mark.parametrize(
    ("policy", "shape", "nodes", "ratio"),
    [
        ("age", (0.2, 50), 120, 0.2),
        ("age", (2.5, 2.5), 1, 1e-6),
        ("age", (2.5, 2.5), 1, 0.8),
        ("minimal-repair", (0.2, 50), 120, 0.2),
        ("minimal-repair", (0.2, 50), 120, 30),
        ("block", (1.5, 3), 8, 0.2),
    ],
    ids=str,
)
def test_best_interval_minimizes_the_mean_rate(policy, shape, nodes, ratio):
    life = ol.posterior(DATA, shape=shape if nodes > 1 else shape[0])
    costs = {"planned_cost": ratio, "failure_cost": 1, "policy": policy}
    plan, grid = ol.best_replacement(life, **costs), weibull_grid(*shape, nodes)
    rate = mean_rate(grid, policy, ratio)
    bounds = plan.interval / 2, plan.interval * 2
    best = scipy.optimize.minimize_scalar(rate, bounds=bounds, options={"xatol": 1e-6})
    assert plan.interval == pytest.approx(best.x, rel=1e-3)
    assert plan.cost_rate == pytest.approx(best.fun, rel=1e-6)
    shapes, scales, weights = grid
    never = np.sum(weights / scales / scipy.special.gamma(1 + 1 / shapes))
    never = math.inf if policy == "minimal-repair" else never
    assert plan.saving == pytest.approx(1 - best.fun / never, abs=1e-6)
    found = ol.replacement_cost(life, [100, 3000, math.inf], **costs)
    assert_allclose(found, [rate(100), rate(3000), never], rtol=1e-6)


@pytest.mark.parametrize("policy", ["age", "block", "minimal-repair"])
def test_an_exponential_life_is_never_replaced(policy):
    life = ol.posterior(DATA, "exponential")
    plan = ol.best_replacement(life, planned_cost=1, failure_cost=5, policy=policy)
    assert (plan.kind, plan.interval, plan.saving) == ("never", math.inf, 0)
    assert plan.cost_rate == pytest.approx(5 * 5 / TIMES.sum(), rel=1e-6)


def test_repairs_of_a_falling_hazard_cost_nothing_in_the_long_run():
    life = ol.posterior(DATA, shape=0.8)
    plan = ol.best_replacement(life, planned_cost=1, failure_cost=5, policy="minimal-repair")
    assert (plan.kind, plan.cost_rate) == ("never", 0)
