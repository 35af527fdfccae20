import itertools
import math
import pickle
from fractions import Fraction

import numpy as np
import pytest
from checks import close
from scipy import optimize, stats

import outlast as ol
from outlast._planning import allocation
from outlast._planning.knapsack import search as knapsack
from outlast._planning.knapsack.items import Item, LossFunction
from outlast._renewal.mission import Mission

PUMP = ol.Part("pump", ol.Weibull(2.2, 1.2), operating=4, cost=10)
SEAL = ol.Part("seal", ol.Weibull(0.7, 2), operating=2, cost=0.7)


def loss_of(part, spares):
    system = ol.ColdStandby(part.life, operating=part.operating, spares=spares)
    return -system.logsf(1)


def kit_loss(kit):
    return -math.log1p(-kit.risk) if kit.risk < 0.5 else -math.log(kit.reliability)


def undominated(prices, loss_lists, budget):
    """(cost, loss) pairs by brute force, with exact costs."""
    offers = [
        [(Fraction(str(price)) * count, loss) for count, loss in enumerate(by_count)]
        for price, by_count in zip(prices, loss_lists, strict=True)
    ]
    best = []
    for cost, loss in sorted(
        tuple(map(sum, zip(*kit, strict=True))) for kit in itertools.product(*offers)
    ):
        if cost <= Fraction(str(budget)) and (not best or loss < best[-1][1] * (1 - 1e-12)):
            best.append((float(cost), loss))
    return best


def poisson_parts(count, seed):
    """Exponential lives, whose losses have a closed form."""
    random = np.random.default_rng(seed)
    means, costs = random.uniform(0.05, 4, count), random.uniform(1, 60, count).round(2)
    parts = [
        ol.Part(f"part {i}", ol.Exponential(1 / mean), cost=cost)
        for i, (mean, cost) in enumerate(zip(means, costs, strict=True))
    ]
    return parts, -np.log1p(-stats.poisson.sf(np.arange(22), means[:, None]))


@pytest.mark.parametrize("seed", range(4))
def test_small_kits_against_brute_force(seed):
    random = np.random.default_rng(seed)
    lives = [
        ol.Weibull(random.uniform(0.5, 0.9), random.uniform(0.5, 3)),
        ol.Mixture([ol.Weibull(3, 0.2), ol.Weibull(4, 4)], [0.6, 0.4]),
        ol.Fixed(0.7) if seed % 2 else ol.Gamma(6, 0.15),
    ]
    costs, budget = random.uniform(1, 2.5, 3).round(1 if seed else 16).tolist(), 11.3
    parts = [
        ol.Part(str(i), life, operating=int(random.integers(1, 3)), cost=cost)
        for i, (life, cost) in enumerate(zip(lives, costs, strict=True))
    ]
    loss_lists = [[loss_of(p, k) for k in range(int(budget / p.cost) + 1)] for p in parts]
    expected = undominated(costs, loss_lists, budget)

    kits = ol.kit_frontier(parts, mission=1, budget=budget)
    assert [kit.cost for kit in kits] == close([cost for cost, _ in expected], 1e-14)
    for kit, (cost, loss) in zip(kits, expected, strict=True):
        assert (kit.reliability, kit.risk) == close((math.exp(-loss), -math.expm1(-loss)))
        assert ol.optimize_kit(parts, mission=1, budget=cost).spares == kit.spares
        if kit.reliability:
            for target in (kit.reliability, kit.reliability * (1 - 1e-8)):
                assert ol.optimize_kit(parts, mission=1, reliability=target).spares == kit.spares


@pytest.mark.parametrize("seed", range(40))
def test_the_search_on_irregular_losses(seed):
    random = np.random.default_rng(seed)
    prices = random.integers(1, 12, 4).astype(float).tolist()
    drops = random.exponential(6, (4, 6)) * (random.random((4, 6)) < 0.7)
    loss_lists = [[*(50 * np.exp(-np.cumsum(row))).tolist(), 0.0] for row in drops]
    expected = undominated(prices, loss_lists, 1000)
    for cost, loss in expected[:: len(expected) // 8 + 1]:
        for search, capacity in (
            (knapsack.least_loss, cost + 0.5),
            (knapsack.least_cost, loss * (1 + 1e-13)),
        ):
            items = [
                Item(price, LossFunction(by_count.__getitem__, 6))
                for price, by_count in zip(prices, loss_lists, strict=True)
            ]
            found = search(items, capacity)
            assert found.gap == 0
            if search is knapsack.least_loss:
                assert found.loss == close(loss, 2e-12)
            else:
                assert found.cost == cost


def test_a_larger_kit_against_milp():
    parts, loss_lists = poisson_parts(25, seed=1)
    costs = np.outer([part.cost for part in parts], np.arange(loss_lists.shape[1])).ravel()
    losses = 1e5 * loss_lists.ravel()  # well above the solver's tolerances
    one_each = np.kron(np.eye(len(parts)), np.ones(loss_lists.shape[1]))

    def least(value, weight, capacity):
        constraints = [(one_each, 1, 1), (weight[None], 0, capacity)]
        x = optimize.milp(
            value, constraints=constraints, integrality=1, options={"mip_rel_gap": 0}
        ).x
        return value @ x.round()

    kit = ol.optimize_kit(parts, mission=1, budget=5000)
    assert (kit.gap, kit_loss(kit)) == (0, close(least(losses, costs, 5000) / 1e5))
    kit = ol.optimize_kit(parts, mission=1, reliability=0.95)
    assert (kit.gap, kit.cost) == (0, close(least(costs, losses, -1e5 * math.log(0.95))))


@pytest.mark.parametrize("risk", [0.5, 1e-3, 1e-14, 1e-30, 1e-60])
def test_one_part_needs_what_spares_needed_says(risk):
    kit = ol.optimize_kit([PUMP], mission=1, risk=risk)
    spares = ol.spares_needed(PUMP.life, operating=4, mission=1, risk=risk)
    assert kit.spares == {"pump": spares}
    assert kit.risk == close(ol.ColdStandby(PUMP.life, operating=4, spares=spares).cdf(1))
    assert ol.optimize_kit([PUMP], mission=1, budget=kit.cost).spares == kit.spares


def test_thousands_of_spares():
    parts = [
        ol.Part(n, ol.Exponential(1), operating=m, cost=1) for n, m in [("a", 900), ("b", 4000)]
    ]
    first = np.arange(5101)
    probabilities = stats.poisson.cdf(first, 900) * stats.poisson.cdf(5100 - first, 4000)
    kit = ol.optimize_kit(parts, mission=1, budget=5100)
    assert (kit.spares["a"], kit.reliability) == (
        probabilities.argmax(),
        close(probabilities.max()),
    )


def test_identical_parts_share_the_spares_evenly():
    parts = [ol.Part(str(i), PUMP.life, cost=1 / 3) for i in range(200)]
    kit = ol.optimize_kit(parts, mission=1, budget=650 / 3)
    assert (sorted(kit.spares.values()), kit.gap) == ([3] * 150 + [4] * 50, 0)


@pytest.mark.parametrize(("cost", "budget"), [(0.1, 0.3), (0.1 + 0.2, 0.9), (19.99, 59.97)])
def test_decimal_costs_add_as_on_paper(cost, budget):
    parts = [ol.Part("a", PUMP.life, cost=cost)]
    kit = ol.optimize_kit(parts, mission=1, budget=budget)
    assert (kit.spares, kit.cost) == ({"a": 3}, budget)
    assert ol.optimize_kit(parts, mission=1, budget=budget - 1e-9).spares == {"a": 2}


def test_ties():
    belt = ol.Part("belt", ol.Fixed(0.3), cost=2)
    assert ol.optimize_kit([belt], mission=1, budget=100) == ol.Kit({"belt": 3}, 6, 1, 0)
    hopeless = ol.optimize_kit([belt, SEAL], mission=1, budget=5)
    assert hopeless == ol.Kit({"belt": 0, "seal": 0}, 0, 0, 1)
    # One spare of either meets the target; that of the weaker part does more.
    pair = [ol.Part(name, ol.Exponential(life), cost=1) for name, life in [("a", 10), ("b", 9)]]
    for parts in (pair, pair[::-1]):
        assert ol.optimize_kit(parts, mission=1, reliability=0.85).spares == {"a": 0, "b": 1}


def test_extreme_budgets_and_missions():
    rich = ol.optimize_kit([PUMP, SEAL], mission=1, budget=1e300)
    assert rich == ol.optimize_kit([PUMP, SEAL], mission=1, risk=1e-60)
    assert ol.kit_frontier([PUMP, SEAL], mission=1, budget=1e300)[-1] == rich
    assert ol.optimize_kit([PUMP], mission=0, budget=50) == ol.Kit({"pump": 0}, 0, 1, 0)
    (bare,) = ol.kit_frontier([PUMP], mission=1, budget=0)
    assert bare.reliability == close(PUMP.life.sf(1) ** 4)
    poor = ol.optimize_kit([ol.Part("a", ol.Exponential(0.01), cost=1)], mission=1, budget=3)
    assert poor.reliability == close(stats.poisson.cdf(3, 100))


def test_a_long_frontier_keeps_only_optimal_kits(monkeypatch):
    parts, _ = poisson_parts(6, seed=2)
    everything = ol.kit_frontier(parts, mission=1, budget=900)
    monkeypatch.setattr(allocation, "MAX_FRONTIER", 20)
    some = ol.kit_frontier(parts, mission=1, budget=900)
    assert 8 < len(some) <= 22 < len(everything)
    assert (some[0], some[-1]) == (everything[0], everything[-1])
    assert all(kit.spares in [other.spares for other in everything] for kit in some)


@pytest.mark.parametrize("goal", [{"budget": 4900}, {"reliability": 0.95}])
def test_a_search_cut_short_reports_a_gap_that_holds(monkeypatch, goal):
    parts, _ = poisson_parts(25, seed=1)
    best = ol.optimize_kit(parts, mission=1, **goal)
    monkeypatch.setattr(knapsack, "_BEAM_WIDTHS", (1, 1))
    with pytest.warns(ol.AccuracyWarning, match="short of a proof"):
        kit = ol.optimize_kit(parts, mission=1, **goal)
    value = kit_loss if "budget" in goal else lambda kit: kit.cost
    assert 0 < kit.gap < 0.1
    assert value(kit) * (1 - kit.gap) <= value(best) <= value(kit)


def test_an_inaccurate_loss_warns(monkeypatch):
    exact = Mission.log_odds_and_error
    monkeypatch.setattr(Mission, "log_odds_and_error", lambda *call: (exact(*call)[0], 1e-5))
    with pytest.warns(ol.AccuracyWarning, match="spares of 'pump' may be off"):
        ol.optimize_kit([PUMP], mission=1, budget=30)


def test_values():
    kit = ol.optimize_kit(iter([PUMP, SEAL]), mission=1, budget=50)
    assert pickle.loads(pickle.dumps((PUMP, kit))) == (PUMP, kit)
    assert eval(repr(PUMP), vars(ol)) == PUMP
    assert type(kit.spares) is dict
    assert [type(count) for count in kit.spares.values()] == [int, int]


@pytest.mark.parametrize(
    ("changes", "error", "message"),
    [
        ({"name": 7}, TypeError, "name"),
        ({"name": " "}, ValueError, "name"),
        ({"life": [PUMP.life]}, TypeError, "life"),
        ({"operating": 0}, ValueError, "operating"),
        ({"cost": 0}, ValueError, "cost"),
        ({"cost": math.nan}, ValueError, "cost"),
    ],
)
def test_bad_parts(changes, error, message):
    with pytest.raises(error, match=message):
        ol.Part(**{"name": "a", "life": PUMP.life, "cost": 1} | changes)


@pytest.mark.parametrize(
    ("changes", "error", "message"),
    [
        ({"parts": [], "budget": 1}, ValueError, "parts"),
        ({"parts": [PUMP, "seal"], "budget": 1}, TypeError, r"parts\[1\]"),
        ({"parts": [PUMP, PUMP], "budget": 1}, ValueError, "different names"),
        ({}, ValueError, "exactly one"),
        ({"budget": 1, "risk": 0.1}, ValueError, "exactly one"),
        ({"budget": math.nan}, ValueError, "budget"),
        ({"budget": 1, "mission": -1}, ValueError, "mission"),
        ({"reliability": 1}, ValueError, "reliability"),
        ({"risk": 1e-70}, ol.LimitError, "risk=1e-70"),
        ({"risk": 0.1, "mission": 1e7}, ol.LimitError, "'pump' needs more"),
    ],
)
def test_bad_requests(changes, error, message):
    with pytest.raises(error, match=message):
        ol.optimize_kit(**{"parts": [PUMP], "mission": 1} | changes)
