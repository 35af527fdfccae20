"""Draws of systems whose spares are not ideal, against routes other than the library's own."""

import math

import numpy as np
import pytest
import spare_oracles as exact
from checks import assert_sample_follows
from scipy import stats
from spare_oracles import dead_on_arrival, discrete, partly_immune

import outlast as ol

ERLANG, WEAR = ol.Gamma(2, 3), ol.Weibull(2.2, 10)
BOTH = dead_on_arrival(partly_immune(ERLANG, 0.2), 0.1)


def assert_draws_follow(system, tails):
    draws = system.rvs(20_000, random_state=3)
    assert not np.isnan(draws).any()
    finite = draws[draws < math.inf]
    for t in np.quantile(finite, [0.01, 0.2, 0.5, 0.8, 0.99], method="lower") * (1 + 1e-12):
        observed = int(np.count_nonzero(draws <= t))
        assert stats.binomtest(observed, draws.size, min(float(tails(t)[0]), 1)).pvalue > 1e-6


@pytest.mark.parametrize("life", [ERLANG, BOTH], ids=["erlang", "dead or immune"])
@pytest.mark.parametrize(
    "keywords",
    [
        {"operating": 2, "dormancy": 0.3},
        {"operating": 2, "dormancy": 1},
        {"operating": 2, "shelf_life": ERLANG},
        {"operating": 2, "shelf_life": BOTH},
        {"ages": [0, 8], "dormancy": 0.6, "spare_life": ol.Gamma(3, 1)},
    ],
    ids=repr,
)
def test_warm_spares_against_a_markov_chain(life, keywords):
    system = ol.WarmStandby(life, spares=2, **keywords)
    assert_draws_follow(system, exact.StoreChain(system).tails)


def test_many_positions_with_few_warm_spares():
    system = ol.WarmStandby(
        ol.Exponential(1), operating=500, spares=4, shelf_life=ol.Exponential(0.01)
    )
    assert_draws_follow(system, lambda t: exact.warm_exponential_tails(1, 100, 500, 4, t))


@pytest.mark.parametrize(
    ("life", "keywords"),
    [
        (ERLANG, {"operating": 3, "spare_life": ol.Gamma(0.5, 3)}),
        ([ERLANG, ol.Exponential(3)], {"spare_life": ol.Gamma(5, 3)}),
        (ERLANG, {"operating": 3, "spare_life": ol.Gamma(0.5, 3), "switch": 0.9}),
        (BOTH, {"operating": 2}),
        (BOTH, {"ages": [0, 0, 6]}),
        (dead_on_arrival(ERLANG, 0.01), {"operating": 300}),
        (dead_on_arrival(ERLANG, 0.3), {"operating": 2, "ages": "steady"}),
        (partly_immune(ERLANG, 0.99), {"operating": 300}),
        (ERLANG, {"operating": 300, "ages": 4.99, "life_limit": 5}),
        (ERLANG, {"ages": [0, 2, 7], "life_limit": 5}),
        ([ol.Gamma(5, 3), ol.Exponential(3)], {"ages": [11, 12], "life_limit": 10}),
        (ERLANG, {"operating": 2, "ages": "steady", "life_limit": 5}),
    ],
    ids=repr,
)
def test_cold_spares_against_closed_forms(life, keywords):
    system = ol.ColdStandby(life, spares=3, **keywords)
    assert_draws_follow(system, exact.cold_tails(system))


@pytest.mark.parametrize(
    "keywords",
    [{"dormancy": 0.5}, {"dormancy": 1}, {"shelf_life": discrete({0.8: 0.7, math.inf: 0.3})}],
    ids=repr,
)
def test_a_spare_is_dead_at_the_very_time_that_it_ends(keywords):
    system = ol.WarmStandby(discrete({0.1: 0.4, 0.7: 0.5, math.inf: 0.1}), spares=3, **keywords)
    assert_draws_follow(system, exact.enumerated_tails(system))


@pytest.mark.parametrize(
    "keywords",
    [
        {"dormancy": 0.3, "life_limit": 8},
        {"dormancy": 0.3, "life_limit": 8, "ages": [0, 3, 9]},
        {"shelf_life": ol.Weibull(3, 12), "life_limit": 8, "ages": "steady"},
        {"shelf_life": stats.uniform(5, 10)},
        {"dormancy": 0.5, "spare_life": ol.Lognormal(2, 1, shift=3)},
    ],
    ids=["limit", "ages", "steady", "bounded shelf life", "shifted spares"],
)
def test_the_exact_route_where_there_is_no_closed_form(keywords):
    system = ol.WarmStandby(WEAR, operating=3, spares=4, **keywords)
    assert_sample_follows(system, system.rvs(20_000, random_state=2))
