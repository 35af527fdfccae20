"""Stocks, kits and stock plans of parts with a life limit, with atoms, or that may never fail."""

import itertools
import math
import pickle

import pytest
from checks import close
from scipy import stats
from stock_oracles import simulated

import outlast as ol

PUMP = ol.Weibull(2.2, 12_000)
FLEET = {"operating": 20, "lead_time": 2000}
DEAD_ON_ARRIVAL = ol.Mixture([ol.Fixed(0), PUMP], [0.2, 0.8])
LASTING = ol.Mixture([PUMP, ol.Never()], [0.6, 0.4])


def test_a_limit_raises_the_stock():
    assert ol.stock_needed(PUMP, **FLEET, fill_rate=0.99) == 9
    assert ol.stock_needed(PUMP, **FLEET, fill_rate=0.99, life_limit=6000) == 13


def test_a_store_keeps_its_limit_apart_from_its_life():
    plain, store = (ol.Stock(PUMP, **FLEET, spares=9, life_limit=x) for x in (None, 6000))
    assert (store.life, store.life_limit, plain.life_limit) == (PUMP, 6000, None)
    assert repr(store) == repr(plain)[:-1] + ", life_limit=6000.0)"
    assert plain != store == pickle.loads(pickle.dumps(store))


def test_a_part_keeps_its_limit_apart_from_its_life():
    plain, part = (ol.Part("p", PUMP, cost=1, ages=7000, life_limit=x) for x in (None, 6000))
    assert (part.life, part.ages, part.life_limit, plain.life_limit) == (PUMP, 7000, 6000, None)
    assert repr(part) == repr(plain)[:-1] + ", life_limit=6000.0)"
    assert plain != part == pickle.loads(pickle.dumps(part))


@pytest.mark.parametrize("limit", [0, -1, math.nan, "6000 h"])
def test_a_bad_limit_is_named(limit):
    with pytest.raises((ValueError, TypeError), match="life_limit"):
        ol.Stock(PUMP, **FLEET, spares=1, life_limit=limit)
    with pytest.raises((ValueError, TypeError), match="life_limit"):
        ol.Part("p", PUMP, cost=1, life_limit=limit)


def test_units_that_never_fail_need_a_limit():
    with pytest.raises(ValueError, match="finite mean"):
        ol.Stock(ol.Never(), **FLEET, spares=8)
    # Each position has ordered within the last lead time with the probability 2000 / 5000.
    store = ol.Stock(ol.Never(), **FLEET, spares=8, life_limit=5000)
    assert store.fill_rate == close(stats.binom.cdf(7, 19, 0.4))
    assert store.shortage == close(stats.binom.sf(8, 20, 0.4))
    assert store.availability == close(5000 / (5000 + store.mean_wait))


@pytest.mark.parametrize("lead_time", [0, 3])
def test_exponential_units_that_are_dead_on_arrival(lead_time):
    """Demands come at Poisson times, in geometric batches; one also sees those ahead in its own."""
    life = ol.Mixture([ol.Fixed(0), ol.Exponential(2)], [0.25, 0.75])
    batches = stats.poisson(4 * lead_time / 2)
    fill_rate = sum(batches.pmf(n) * stats.nbinom.cdf(8 - n, n + 1, 0.75) for n in range(9))
    store = ol.Stock(life, operating=4, lead_time=lead_time, spares=9)
    assert (store.fill_rate, store.risk) == (close(fill_rate, 1e-6), close(1 - fill_rate, 1e-6))


@pytest.mark.parametrize(
    ("life", "limit", "lead_time", "spares"),
    [(PUMP, 6000, 2000, 4), (LASTING, 6000, 15_000, 22), (DEAD_ON_ARRIVAL, 9000, 4000, 6)],
    ids=["plain", "lasting", "dead on arrival"],
)
def test_a_store_against_its_simulation(life, limit, lead_time, spares):
    fleet = {"operating": 8, "lead_time": lead_time, "spares": spares}
    store = ol.Stock(life, **fleet, life_limit=limit)
    found = simulated(ol.Stock(ol.Series([life, ol.Fixed(limit)]), **fleet), 100_000, 1)
    assert {name: getattr(store, name) for name in found} == pytest.approx(found, rel=0.06)


def test_a_kit_against_every_kit():
    """An overdue unit rules out the first counts, and jumps make the losses far from convex."""
    fleets = [
        {"life": PUMP, "ages": [0, 7000], "life_limit": 6000},
        {"life": LASTING, "operating": 2, "life_limit": 4000},
        {"life": DEAD_ON_ARRIVAL, "operating": 1},
    ]
    costs, budget = [3, 2, 5], 41
    parts = [ol.Part(str(i), **fleet, cost=costs[i]) for i, fleet in enumerate(fleets)]
    tables = [
        [(n * cost, ol.ColdStandby(**fleet, spares=n).sf(8760)) for n in range(9)]
        for fleet, cost in zip(fleets, costs, strict=True)
    ]
    kits = (zip(*choice, strict=True) for choice in itertools.product(*tables))
    best = max(math.prod(sf) for prices, sf in kits if sum(prices) <= budget)
    assert ol.optimize_kit(parts, mission=8760, budget=budget).reliability == close(best, 1e-6)
    assert ol.optimize_kit(parts, mission=8760, budget=16).reliability == 0


def test_a_plan_weighs_its_parts_by_their_removals():
    parts = [
        ol.Part("limited", PUMP, **FLEET, cost=3, life_limit=6000),
        ol.Part("plain", PUMP, **FLEET, cost=3),
    ]
    plan = ol.optimize_stock(parts, budget=54)
    limited = ol.Stock(PUMP, **FLEET, spares=plan.spares["limited"], life_limit=6000)
    plain = ol.Stock(PUMP, **FLEET, spares=plan.spares["plain"])
    rates = 1 / ol.Series([PUMP, ol.Fixed(6000)]).mean(), 1 / PUMP.mean()
    assert limited.spares > plain.spares
    assert plan.backorders == close(limited.backorders + plain.backorders, 1e-6)
    assert plan.risk == close((rates[0] * limited.risk + rates[1] * plain.risk) / sum(rates), 1e-6)
