import math
import pickle
from dataclasses import astuple

import mpmath as mp
import numpy as np
import pytest
from scipy import stats
from sweeps.judging import outcomes
from sweeps.replacement_policies import replacement_policies

import outlast as ol

POLICIES = ("age", "block", "minimal-repair")
WEAR = ol.Weibull(2.5, 1000)
IMMUNE = ol.Mixture([ol.Exponential(1), ol.Never()], [0.3, 0.7])
SUDDEN = ol.Mixture([ol.Fixed(1), ol.Exponential(1)], [0.5, 0.5])


def best(life, ratio, policy="age"):
    return ol.best_replacement(life, planned_cost=ratio, failure_cost=1, policy=policy)


def cost(life, interval, ratio, policy="age"):
    return ol.replacement_cost(life, interval, planned_cost=ratio, failure_cost=1, policy=policy)


def close(expected, rel=1e-10):
    return pytest.approx(expected, rel=rel, abs=0)


@pytest.mark.parametrize(
    ("life", "costs", "policy", "interval", "cost_rate"),
    [
        (WEAR, (1, 5), "age", 493.0469575968764, 0.0034620427387892687),
        (WEAR, (1, 5), "block", 478.41307467810924, 0.003643523652524479),
        (WEAR, (1, 5), "minimal-repair", 446.65838844174635, 0.0037314124391170252),
        (ol.Gamma(4, 10), (200, 9000), "age", 8.104838067276638, 35.05225069334943),
    ],
)
def test_reference_values(life, costs, policy, interval, cost_rate):
    terms = {"planned_cost": costs[0], "failure_cost": costs[1], "policy": policy}
    plan = ol.best_replacement(life, **terms)
    assert (plan.kind, plan.interval, plan.cost_rate) == (
        "interval",
        close(interval),
        close(cost_rate),
    )
    assert plan.saving == close(1 - cost_rate / ol.replacement_cost(life, math.inf, **terms))
    assert pickle.loads(pickle.dumps(plan)) == plan


def test_costs_in_closed_form():
    t = np.geomspace(1e-12, 1e3, 60).reshape(3, 20)
    failed = -np.expm1(-t)
    assert cost(ol.Exponential(1), t, 0.2) == close(0.2 * np.exp(-t) / failed + 1, 1e-13)
    assert cost(ol.Exponential(1), t, 3) == close(3 * np.exp(-t) / failed + 1, 1e-13)
    assert cost(ol.Exponential(1), t, 0) == close(np.ones(t.shape), 1e-13)
    renewals = t / 2 + np.expm1(-2 * t) / 4
    assert cost(ol.Gamma(2, 1), t, 0.2, "block") == close((0.2 + renewals) / t)
    assert cost(ol.Weibull(3, 1), t, 0.2, "minimal-repair") == close((0.2 + t**3) / t, 1e-13)
    assert cost(IMMUNE, t, 0.2) == close((0.2 + 0.24 * failed) / (0.7 * t + 0.3 * failed))
    assert cost(stats.lomax(0.5), t, 0.2) == close(
        (1 - 0.8 / np.sqrt(1 + t)) / (2 * np.expm1(np.log1p(t) / 2))
    )
    assert type(cost(WEAR, 500, 0.2)) is float
    assert cost(WEAR, [], 0.2).shape == (0,)


@pytest.mark.parametrize("shape", [0.05, 0.5, 1.1, 3, 80])
def test_the_age_policy_in_high_precision(shape):
    def exact(t):
        total = mp.mpf(t) ** shape
        uptime = mp.gammainc(1 / mp.mpf(shape), 0, total) / shape
        return (1 - (1 - mp.mpf(0.01)) * mp.exp(-total)) / uptime

    life = ol.Weibull(shape, 1)
    t = np.append(life.ppf([1e-9, 0.01, 0.5]), life.isf([0.01, 1e-30]))
    with mp.workdps(40):
        assert cost(life, t, 0.01) == close([float(exact(x)) for x in t], 1e-12)
        if shape > 1:
            plan = best(life, 0.01)
            root = mp.findroot(lambda x: 0.99 * shape * x ** (shape - 1) - exact(x), plan.interval)
            assert (plan.interval, plan.cost_rate) == close((float(root), float(exact(root))), 1e-9)


@pytest.mark.parametrize("shape", [1.001, 1.5, 4, 300])
@pytest.mark.parametrize("ratio", [1e-150, 1e-6, 0.5, 1e4, 1e100])
def test_minimal_repair_of_a_weibull(shape, ratio):
    plan = best(ol.Weibull(shape, 1), ratio, "minimal-repair")
    interval = (ratio / (shape - 1)) ** (1 / shape)
    assert plan.interval == close(interval, 1e-9)
    assert (plan.cost_rate, plan.saving) == (close(ratio * shape / (shape - 1) / interval), 1)


@pytest.mark.parametrize("ratio", [1e-3, 0.2, 0.2499])
def test_block_replacement_of_two_stages(ratio):
    """It pays just if the ratio is below a quarter."""
    root = mp.findroot(lambda t: mp.log1p(2 * t) - 2 * t - mp.log1p(-4 * ratio), 2)
    assert best(ol.Gamma(2, 1), ratio, "block").interval == close(float(root), 1e-8)


def test_a_bounded_life():
    ratio = 0.1
    root = (math.sqrt(ratio * (2 - ratio)) - ratio) / (1 - ratio)
    assert best(stats.uniform(), ratio).interval == close(root, 1e-9)
    assert best(stats.uniform(), ratio, "block").interval == close(
        float(mp.findroot(lambda t: (t - 1) * mp.exp(t) + 1 - ratio, 0.5)), 1e-6
    )
    assert cost(stats.uniform(), [1, 7, math.inf], ratio) == close([2, 2, 2])
    assert cost(stats.uniform(), [1, math.inf], ratio, "minimal-repair").tolist() == [math.inf] * 2


@pytest.mark.parametrize("policy", POLICIES)
@pytest.mark.parametrize(("time", "money"), [(1e-100, 1e-200), (1e100, 1e250), (1e-100, 1e100)])
def test_units_do_not_matter(policy, time, money):
    def bathtub(scale):
        return ol.Series([ol.Weibull(0.6, 30 * scale), ol.Gamma(6, scale / 6)])

    for life in bathtub, lambda scale: ol.Weibull(2.5, scale):
        plan = best(life(1), 0.2, policy)
        scaled = ol.best_replacement(
            life(time), planned_cost=0.2 * money, failure_cost=money, policy=policy
        )
        assert scaled.interval == close(plan.interval * time, 1e-9)
        assert (scaled.cost_rate * time / money, scaled.saving) == close(
            (plan.cost_rate, plan.saving)
        )


@pytest.mark.parametrize("policy", POLICIES)
def test_a_tiny_planned_cost(policy):
    plan = best(ol.Weibull(2, 1), 1e-180, policy)
    assert (plan.interval, plan.cost_rate) == close((1e-90, 2e-90))


@pytest.mark.parametrize("policy", POLICIES)
@pytest.mark.parametrize(("ratio", "low", "high"), [(0.02, 0.6, 1), (0.3, 3.5, 5)])
def test_the_best_of_several_local_minima(policy, ratio, low, high):
    life = ol.Mixture([ol.Weibull(12, 1), ol.Weibull(12, 5)], [0.3, 0.7])
    t = np.linspace(0.3, 7, 3000)
    costs, plan = cost(life, t, ratio, policy), best(life, ratio, policy)
    assert np.sum((costs[1:-1] < costs[:-2]) & (costs[1:-1] < costs[2:])) >= 2
    assert low < plan.interval < high
    assert costs.min() * (1 - 1e-4) < plan.cost_rate <= costs.min()


@pytest.mark.parametrize("seed", range(47, 60))
def test_random_cases_against_a_dense_scan(seed):
    assert {outcome.verdict for outcome in outcomes(replacement_policies, seed)} == {"right"}


@pytest.mark.parametrize("policy", POLICIES)
def test_optima_at_corners(policy):
    before = math.nextafter(2, 0)
    plan = best(ol.Fixed(2), 0.2, policy)
    assert (plan.interval, plan.cost_rate) == (before, close(0.1))
    assert cost(ol.Fixed(2), 2, 0.2, policy) == {"age": 0.5, "block": 0.6}.get(policy, math.inf)
    assert best(ol.Exponential(1, shift=2), 0.2, policy).interval == 2
    assert best(stats.uniform(2, 1), 0.2, policy).interval == 2
    kinked = ol.Series([ol.Exponential(100), ol.Weibull(1, 0.1, shift=2)])
    assert best(kinked, 0.2, policy).interval == 2
    if policy != "block":
        assert best(SUDDEN, 0.2, policy).interval == math.nextafter(1, 0)


@pytest.mark.parametrize(
    ("life", "ratio", "policy", "cost_rate"),
    [
        *((ol.Exponential(4), ratio, p, 0.25) for p in POLICIES for ratio in (1e-30, 0.2)),
        *((ol.Weibull(0.5, 1), 0.01, p, 0.5) for p in POLICIES[:2]),
        *((ol.Fixed(4), ratio, p, 0.25) for p in POLICIES[:2] for ratio in (1, 2)),
        *((life, 0.01, p, 0) for p in POLICIES for life in (IMMUNE, ol.Never(), stats.lomax(0.8))),
        (ol.Gamma(2, 1), 0.2501, "block", 0.5),
        (ol.Gamma(2, 1), 0.5, "age", 0.5),
        (ol.Gamma(2, 1), 25, "minimal-repair", 1),  # its least cost is lower by 5e-12
        (ol.Lognormal(0, 0.1), 0.01, "minimal-repair", 0),
    ],
)
def test_never(life, ratio, policy, cost_rate):
    plan = best(life, ratio, policy)
    assert plan == ol.ReplacementPlan("never", math.inf, close(cost_rate), 0)
    assert cost(life, math.inf, ratio, policy) == plan.cost_rate


def test_a_local_minimum_that_is_worse_than_never():
    life, t = ol.Lognormal(0, 1), np.geomspace(0.05, 50, 500)
    costs = cost(life, t, 0.08)
    assert np.any((costs[1:-1] < costs[:-2]) & (costs[1:-1] < costs[2:]))
    assert (best(life, 0.08).kind, best(life, 0.07).kind) == ("never", "interval")


def test_a_small_saving_is_found():
    with mp.workdps(30):
        root = mp.exp(mp.findroot(lambda u: mp.log1p(mp.exp(u)) - 1 / (1 + mp.exp(-u)) - 15, 16))
    plan = best(ol.Gamma(2, 1), 15, "minimal-repair")
    assert (plan.interval, plan.saving) == close((float(root), float(1 / (1 + root))), 1e-6)


STAGES = ol.Gamma(2, 4)


@pytest.mark.parametrize(
    ("life", "limit"),
    [
        (ol.Mixture([STAGES, ol.Weibull(2, 1), ol.Fixed(1)], [0.1, 0.5, 0.4]), 0.25),
        (ol.Series([STAGES, ol.Exponential(1), ol.Never()]), 1.25),
        (ol.WeakestLink(STAGES, 3), 0.75),
        (ol.HotStandby(STAGES, operating=2, spares=3), 0.5),
        (ol.ColdStandby(STAGES, operating=2, spares=3), 0.5),
        (ol.ColdStandby(ol.Lognormal(0, 0.01), spares=1), 0),
        (ol.Exponential(4).tabulate(), 0.25),
        (ol.Weibull(1.05, 1).tabulate(), math.inf),
        (ol.Weibull(0.95, 1).tabulate(), 0),
        (stats.norm(10, 1), math.inf),
        (stats.fisk(4), 0),
    ],
)
def test_repairing_for_ever_costs_the_limit_of_the_hazard(life, limit):
    assert cost(life, math.inf, 1, "minimal-repair") == close(limit)
    if 0 < limit < math.inf:
        assert life.hazard(500 / limit) == close(limit, 0.05)


@pytest.mark.parametrize("policy", POLICIES)
def test_systems_and_tables(policy):
    system = ol.ColdStandby(ol.Gamma(2, 1), spares=2)
    for life, same in (system, ol.Gamma(6, 1)), (WEAR.tabulate(), WEAR):
        found, expected = (astuple(best(x, 0.2, policy))[1:] for x in (life, same))
        assert found == close(expected, 1e-9)


def test_doubts_are_warned_of():
    with pytest.warns(ol.AccuracyWarning, match="the cost of never replacing"):
        assert cost(STAGES.tabulate(), math.inf, 1, "minimal-repair") == close(0.25, 1e-3)
    with pytest.warns(ol.AccuracyWarning, match="the least cost rate .* its own size"):
        best(WEAR.tabulate(), 1e6, "minimal-repair")  # past the end of the table
    with pytest.warns(ol.AccuracyWarning, match="the cost rate of .* at 1e\\+06"):
        cost(WEAR.tabulate(), 1e6, 1, "minimal-repair")
    with pytest.warns(ol.AccuracyWarning, match="so flat"):
        best(ol.Weibull(1 + 1e-12, 1), 1, "minimal-repair")
    with pytest.warns(ol.AccuracyWarning, match="so flat .* its own size"):
        best(stats.uniform(), 1e-100)


def simulated_cycles(life, interval, ratio, policy, rng, size=100_000):
    """The costs and the lengths of cycles, failure by failure."""
    if policy == "age":
        lives = life.rvs(size, rng)
        return np.where(lives <= interval, 1, ratio), np.minimum(lives, interval)
    costs, clock, running = np.full(size, ratio), np.zeros(size), np.arange(size)
    while running.size:
        draws, now = life.rvs(running.size, rng), clock[running]
        # A repaired unit goes on as one that has reached its age: draw until one has.
        failed = np.ones(running.size, bool) if policy == "block" else draws > now
        clock[running] = now + draws if policy == "block" else np.maximum(now, draws)
        costs[running] += failed & (clock[running] <= interval)
        running = running[clock[running] <= interval]
    return costs, np.full(size, interval)


@pytest.mark.parametrize("policy", POLICIES)
@pytest.mark.parametrize(
    "life",
    [ol.Weibull(2.5, 1), ol.Mixture([ol.Weibull(0.7, 1), ol.Gamma(9, 0.1, shift=0.2)], [0.2, 0.8])],
)
def test_against_a_simulation(life, policy):
    rng = np.random.default_rng(1)
    for interval in 0.5, 1.3:
        costs, lengths = simulated_cycles(life, interval, 0.2, policy, rng)
        rate = costs.sum() / lengths.sum()
        error = np.std(costs - rate * lengths) / lengths.mean() / math.sqrt(costs.size)
        assert abs(cost(life, interval, 0.2, policy) - rate) < 4 * error < 0.03 * rate


JUMPY = {
    "sudden": SUDDEN,
    "immune": IMMUNE,
    "dead-on-arrival": ol.Mixture([ol.Fixed(0), ol.Weibull(2.5, 1)], [0.1, 0.9]),
    "limited": ol.Series([ol.Weibull(2.5, 1), ol.Fixed(0.6)]),
}


@pytest.mark.parametrize("name", JUMPY)
def test_block_replacement_of_irregular_lives_against_a_simulation(name):
    life, rng = JUMPY[name], np.random.default_rng(1)
    for interval in 0.5, 1.3:
        costs, _ = simulated_cycles(life, interval, 0.2, "block", rng)
        error = costs.std() / math.sqrt(costs.size)
        assert abs(cost(life, interval, 0.2, "block") * interval - costs.mean()) < 4 * error
    scanned = cost(life, np.linspace(0.01, 3, 300), 0.2, "block").min()
    assert best(life, 0.2, "block").cost_rate <= scanned * (1 + 1e-9)


def test_the_best_block_may_end_just_before_a_sum_of_atoms():
    plan = best(ol.Mixture([ol.Fixed(1), ol.Fixed(2.1)], [0.5, 0.5]), 0.55, "block")
    assert 2 - 1e-9 < plan.interval < 2
    assert plan.cost_rate == close((0.55 + 0.5) / 2, 1e-9)


PERIODIC = ol.RepairablePair(WEAR, 10, inspection=400, maintenance=4)


@pytest.mark.parametrize(
    ("changed", "error", "message"),
    [
        ({"planned_cost": -1}, ValueError, "planned_cost must be .* got -1"),
        ({"failure_cost": 0}, ValueError, "failure_cost must be .* above 0, got 0"),
        ({"failure_cost": math.inf}, ValueError, "failure_cost must be a finite"),
        ({"planned_cost": 1e-250}, ol.LimitError, "further apart than the limit"),
        ({"policy": "minimal"}, ValueError, "policy must be one of 'age', 'block'"),
        ({"life": 1000}, TypeError, "life must be a distribution"),
        ({"life": ol.Fixed(0)}, ValueError, "life must be above 0"),
        ({"life": PERIODIC}, ValueError, "life must have no fixed period"),
    ],
)
def test_bad_arguments(changed, error, message):
    arguments = {"life": WEAR, "planned_cost": 1, "failure_cost": 5} | changed
    with pytest.raises(error, match=message):
        ol.best_replacement(**arguments)
    with pytest.raises(error, match=message):
        ol.replacement_cost(**arguments, interval=1)


def test_other_refusals():
    for interval in 0, -1, math.nan, [1, -math.inf]:
        with pytest.raises(ValueError, match="interval must be a time above 0, or inf"):
            cost(WEAR, interval, 0.2)
    with pytest.raises(ValueError, match=r"planned_cost must be .* above 0"):
        best(WEAR, 0)
    for policy in POLICIES:
        with pytest.raises(ol.LimitError, match="smaller unit of time"):
            best(ol.Fixed(1e-320), 0.2, policy)
