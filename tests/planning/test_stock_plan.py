"""Stock plans against a search of every plan."""

import functools
import pickle

import numpy as np
import pytest
from checks import close
from scipy import stats

import outlast as ol

SHERBROOKE = [
    ol.Part("dear", ol.Exponential(100), cost=5000, lead_time=100),
    ol.Part("cheap", ol.Exponential(25), cost=1000, lead_time=100),
]
MAX_SPARES = 32


def random_parts(seed):
    rng = np.random.default_rng(seed)
    lives = [ol.Weibull(rng.uniform(0.8, 5), 1), ol.Gamma(rng.uniform(1, 9), 0.3), ol.Fixed(1.3)]
    return [
        ol.Part(
            f"part {i}",
            lives[rng.choice(3, p=[0.6, 0.3, 0.1])],
            operating=rng.integers(1, 6),
            cost=rng.integers(10, 90) / 10,
            lead_time=rng.uniform(0, 1) * (rng.random() < 0.95),
        )
        for i in range(3)
    ]


def every_plan(parts):
    """The costs, backorders and risks of all plans, from `Stock` alone."""
    rates = np.array([part.operating / part.life.mean() for part in parts])
    columns = []
    for part, share in zip(parts, rates / rates.sum(), strict=True):
        needs = {"operating": part.operating, "lead_time": part.lead_time}
        stores = [ol.Stock(part.life, **needs, spares=s) for s in range(MAX_SPARES)]
        columns.append([[part.cost * s.spares, s.backorders, share * s.risk] for s in stores])
    return [
        functools.reduce(np.add.outer, values).ravel().round(9 if i == 0 else 300)
        for i, values in enumerate(np.transpose(columns, (2, 0, 1)))
    ]


def test_sherbrookes_two_items():
    plan = ol.optimize_stock(SHERBROOKE, budget=17_000)
    assert (plan.spares, plan.cost, plan.gap) == ({"dear": 2, "cheap": 7}, 17_000, 0)
    dear, cheap, k = stats.poisson(1), stats.poisson(4), np.arange(80)
    assert plan.backorders == close(dear.sf(k + 2).sum() + cheap.sf(k + 7).sum())
    assert plan.fill_rate == close(0.2 * dear.cdf(1) + 0.8 * cheap.cdf(6))
    assert plan.risk == close(1 - plan.fill_rate)
    assert pickle.loads(pickle.dumps(plan)) == plan


@pytest.mark.parametrize("seed", range(6))
def test_against_every_plan(seed):
    parts = random_parts(seed)
    costs, backorders, risks = every_plan(parts)
    for budget in 0, 7.3, 31:
        plan = ol.optimize_stock(parts, budget=budget)
        assert plan.cost <= budget
        assert plan.backorders == close(backorders[costs <= budget].min())
    for most in 3, 0.05, 1e-10:
        plan = ol.optimize_stock(parts, backorders=most)
        assert plan.cost == close(costs[backorders <= most].min())
        assert plan.backorders == close(backorders[costs <= plan.cost].min())
    for share in 0.2, 0.9, 0.99999:
        plan = ol.optimize_stock(parts, fill_rate=share)
        assert plan.cost == close(costs[risks <= 1 - share].min())
        assert plan.risk == close(risks[costs <= plan.cost].min())
    order = np.lexsort((backorders, costs))
    least_before = np.minimum.accumulate(np.append(np.inf, backorders[order]))[:-1]
    is_best = (backorders[order] < least_before * (1 - 1e-10)) & (costs[order] <= 25)
    frontier = ol.stock_frontier(parts, budget=25)
    assert [plan.cost for plan in frontier] == close(costs[order][is_best].tolist())
    assert [plan.backorders for plan in frontier] == close(backorders[order][is_best].tolist())


def test_a_budget_far_past_need_is_not_spent():
    plan = ol.optimize_stock(SHERBROOKE, budget=1e12)
    assert 1e-62 < plan.backorders <= 1e-60
    assert plan.cost < 400_000


def test_a_fill_rate_far_in_the_lower_tail_keeps_its_digits():
    plan = ol.optimize_stock([ol.Part("a", ol.Exponential(1), cost=1, lead_time=90)], budget=3)
    assert plan.fill_rate == close(stats.poisson(90).cdf(2))


def test_a_plans_own_figures_give_it_back():
    plan = ol.optimize_stock(SHERBROOKE, budget=17_000)
    assert ol.optimize_stock(SHERBROOKE, backorders=plan.backorders) == plan
    assert ol.optimize_stock(SHERBROOKE, fill_rate=plan.fill_rate).cost <= plan.cost


@pytest.mark.parametrize(
    ("part", "message"),
    [
        (ol.Part("seal", ol.Exponential(1), cost=1), "part 'seal' has no lead_time"),
        (ol.Part("seal", stats.pareto(0.9), cost=1, lead_time=1), "part 'seal': life must have a"),
        (ol.Part("seal", ol.Exponential(1), cost=1, lead_time=1e7), "part 'seal': about 1e.07"),
    ],
)
def test_a_bad_part_is_named(part, message):
    with pytest.raises(ValueError, match=message):
        ol.optimize_stock([*SHERBROOKE, part], budget=5)


def test_one_goal_is_needed():
    with pytest.raises(ValueError, match="exactly one of budget, backorders and fill_rate"):
        ol.optimize_stock(SHERBROOKE, budget=5, fill_rate=0.9)


@pytest.mark.parametrize("ages", [[0, 4000, 15_000], "steady"])
def test_a_kit_takes_ages(ages):
    life = ol.Weibull(2.2, 12_000)
    part = ol.Part("pump", life, operating=3, cost=1, ages=ages, lead_time=5)
    kit = ol.optimize_kit([part], mission=8760, budget=4)
    assert kit.risk == close(ol.ColdStandby(life, operating=3, spares=4, ages=ages).cdf(8760))
    assert pickle.loads(pickle.dumps(part)) == part == eval(repr(part), vars(ol))


def test_a_list_of_ages_sets_the_positions_unless_they_are_given():
    assert ol.Part("a", ol.Exponential(1), cost=1, ages=[1, 2]).operating == 2
    with pytest.raises(ValueError, match="ages must have one entry for each of the 1 positions"):
        ol.Part("a", ol.Exponential(1), operating=1, cost=1, ages=[1, 2])
