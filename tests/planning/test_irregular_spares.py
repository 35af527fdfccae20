"""Sizing a mission or a store whose spares are not ideal, against second routes."""

import numpy as np
import pytest
import spare_oracles as exact
import stock_oracles
from checks import close
from spare_oracles import dead_on_arrival, discrete, partly_immune

import outlast as ol

ERLANG, EXPONENTIAL = ol.Gamma(2, 3), ol.Exponential(3)


def assert_is_the_least(life, keywords, mission, risk_with, rtol):
    """A risk just above that of a store needs that store, and one just below it needs more."""
    for spares in 4, 9:
        risk = float(risk_with(spares))
        risks = risk + np.array([3, -3]) * rtol * min(risk, 1 - risk)
        found = [ol.spares_needed(life, mission=mission, risk=r, **keywords) for r in risks]
        assert found == [spares, spares + 1]


@pytest.mark.parametrize(
    ("life", "keywords", "rtol"),
    [
        (ERLANG, {"operating": 3, "spare_life": ol.Gamma(0.7, 3)}, 1e-9),
        (ERLANG, {"operating": 3, "ages": "steady", "spare_life": ol.Gamma(4, 3)}, 1e-9),
        (dead_on_arrival(ERLANG, 0.1), {"operating": 3}, 1e-9),
        (dead_on_arrival(ERLANG, 0.1), {"ages": [0, 5]}, 1e-9),
        (partly_immune(ERLANG, 0.6), {"operating": 3}, 1e-9),
        (discrete({0.5: 0.3, 2: 0.3, 7: 0.4}), {"operating": 2}, 1e-9),
        (ERLANG, {"operating": 2, "life_limit": 3}, 1e-6),
        (ERLANG, {"ages": [1, 6], "life_limit": 5}, 1e-6),
        (ERLANG, {"operating": 3, "ages": "steady", "life_limit": 5}, 1e-6),
    ],
    ids=repr,
)
def test_cold_spares_for_a_mission(life, keywords, rtol):
    def risk_with(spares):
        return exact.cold_tails(ol.ColdStandby(life, spares=spares, **keywords))(6)[0]

    assert_is_the_least(life, keywords, 6, risk_with, rtol)


@pytest.mark.parametrize(
    "keywords",
    [
        {"operating": 2, "dormancy": 0.3},
        {"operating": 2, "dormancy": 1},
        {"operating": 2, "shelf_life": ol.Gamma(2, 2)},
        {"ages": [0, 5], "dormancy": 0.5, "spare_life": EXPONENTIAL},
        {"operating": 2, "ages": "steady", "shelf_life": EXPONENTIAL},
    ],
    ids=repr,
)
def test_warm_spares_for_a_mission(keywords):
    def risk_with(spares):
        return exact.StoreChain(ol.WarmStandby(ERLANG, spares=spares, **keywords)).tails(6)[0]

    assert_is_the_least(ERLANG, keywords, 6, risk_with, 1e-9)


def test_replacing_at_an_age_takes_more_spares():
    pump, mission = ol.Weibull(2.2, 12_000), {"operating": 4, "mission": 8760, "risk": 0.01}
    spares = ol.spares_needed(pump, life_limit=3000, **mission)
    assert spares == ol.spares_needed(ol.Series([pump, ol.Fixed(3000)]), **mission)
    risks = [
        np.mean(ol.ColdStandby(pump, operating=4, spares=s, life_limit=3000).rvs(10**5, 0) <= 8760)
        for s in (spares - 1, spares)
    ]
    assert risks[0] > 0.01 > risks[1]
    assert spares > ol.spares_needed(pump, **mission)


@pytest.mark.parametrize(
    ("life", "limit", "rtol"),
    [
        (EXPONENTIAL, 2, 1e-6),
        (ERLANG, 5, 1e-6),
        (ERLANG, 9, 1e-6),
        (partly_immune(ERLANG, 0.5), 5, 1e-6),
        (dead_on_arrival(ERLANG, 0.05), None, 1e-9),
        (ol.Mixture([ol.Fixed(2), EXPONENTIAL], [0.3, 0.7]), None, 1e-6),
        (discrete({1: 0.3, 2.5: 0.3, 8: 0.4}), None, 1e-6),
    ],
    ids=repr,
)
def test_a_resupplied_store(life, limit, rtol):
    counts = [exact.Position(life, age, life_limit=limit).pmf(6.2, 1e-70) for age in (0, "steady")]
    mean = float(exact.GammaTerms.of(life, limit).mean())
    for operating, spares, quantity in (1, 4, 1), (5, 9, 1), (5, 30, 1), (12, 25, 4):
        size = {"operating": operating, "spares": spares, "order_quantity": quantity}
        store = ol.Stock(life, lead_time=6.2, life_limit=limit, **size)
        expected = stock_oracles.figures(*counts, operating, spares, quantity)
        expected["mean_wait"] = expected["backorders"] * mean / operating
        assert {name: getattr(store, name) for name in expected} == close(expected, rtol)


def test_a_store_of_spares_that_may_be_dead_against_its_simulation():
    store = ol.Stock(dead_on_arrival(ERLANG, 0.3), operating=4, lead_time=5, spares=6)
    runs = [stock_oracles.simulated(store, 8000, seed) for seed in range(12)]
    for name in stock_oracles.FIGURES:
        values = np.array([run[name] for run in runs])
        assert abs(values.mean() - getattr(store, name)) < 5 * values.std(ddof=1) / 12**0.5


@pytest.mark.parametrize(
    "call",
    [
        lambda life: ol.Stock(life, lead_time=1, spares=1),
        lambda life: ol.ColdStandby(life, spares=1, ages="steady"),
        lambda life: ol.WarmStandby(life, spares=1, ages="steady", dormancy=0.5),
        lambda life: ol.RenewalProcess(life, ages="steady"),
    ],
    ids=["Stock", "ColdStandby", "WarmStandby", "RenewalProcess"],
)
def test_a_share_that_never_fails_has_no_steady_state(call):
    with pytest.raises(ValueError, match="finite mean"):
        call(partly_immune(ERLANG, 0.1))
