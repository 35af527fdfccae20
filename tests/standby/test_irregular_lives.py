"""Cold spares that differ from the first units, and lives with atoms or with mass at infinity."""

import math

import numpy as np
import pytest
import spare_oracles as exact
from checks import close
from scipy import stats
from spare_oracles import assert_tails, cold_tails, dead_on_arrival, discrete, partly_immune

import outlast as ol

ERLANG, EXPONENTIAL = ol.Gamma(2, 3), ol.Exponential(3)
BOTH = ol.Mixture([ol.Fixed(0), ol.Gamma(1.7, 3), ol.Never()], [0.1, 0.85, 0.05])
SHOCK = ol.Mixture([ol.Fixed(2), EXPONENTIAL], [0.3, 0.7])


@pytest.mark.parametrize(
    ("life", "keywords"),
    [
        (ERLANG, {"operating": 3, "spares": 5, "spare_life": ol.Gamma(3, 0.7)}),
        (ol.Exponential(1), {"spares": 6, "spare_life": ol.Exponential(20)}),
        (ERLANG, {"ages": [0, 1, 30], "spares": 4, "spare_life": ol.Exponential(1)}),
        (ERLANG, {"operating": 3, "ages": "steady", "spares": 4, "spare_life": ol.Gamma(3, 1)}),
        ([ERLANG, ol.Exponential(1)], {"spares": 4, "spare_life": ol.Gamma(2, 1)}),
    ],
    ids=repr,
)
def test_unlike_spares_against_a_markov_chain(life, keywords):
    system = ol.ColdStandby(life, **keywords)
    assert_tails(system, exact.StoreChain(system).tails)


@pytest.mark.parametrize(
    ("life", "keywords"),
    [
        (ol.Gamma(0.3, 3), {"operating": 200, "spares": 30, "spare_life": ol.Gamma(12.5, 3)}),
        (ol.Gamma(40, 3), {"operating": 2, "spares": 9, "spare_life": ol.Gamma(0.4, 3, shift=1)}),
        (ERLANG, {"operating": 2, "spares": 4, "spare_life": ol.Fixed(0)}),
        (ERLANG, {"operating": 2, "spares": 1, "spare_life": ol.Never()}),
        (ERLANG, {"operating": 2, "spares": 4, "spare_life": ol.Never()}),
        (ol.Fixed(2), {"operating": 2, "spares": 4, "spare_life": ERLANG}),
        (dead_on_arrival(ERLANG, 0.05), {"operating": 4, "spares": 6}),
        (dead_on_arrival(ERLANG, 0.05), {"spares": 0}),
        (dead_on_arrival(ol.Gamma(0.4, 3), 1e-12), {"operating": 2, "spares": 3}),
        (dead_on_arrival(ERLANG, 0.99), {"spares": 20}),
        (dead_on_arrival(ERLANG, 1e-4), {"operating": 10**5, "spares": 25}),
        (dead_on_arrival(ERLANG, 0.2), {"ages": [0, 0, 4], "spares": 5, "switch": 0.98}),
        (dead_on_arrival(ERLANG, 0.2), {"operating": 3, "ages": "steady", "spares": 5}),
        (ERLANG, {"operating": 3, "spares": 5, "spare_life": dead_on_arrival(ERLANG, 0.1)}),
        (partly_immune(ERLANG, 0.3), {"operating": 4, "spares": 6}),
        (partly_immune(ERLANG, 1e-12), {"operating": 2, "spares": 3}),
        (partly_immune(ol.Gamma(0.5, 3), 0.9999), {"operating": 50, "spares": 8}),
        (partly_immune(ERLANG, 0.3), {"ages": [0, 5, 100], "spares": 4, "switch": 0.9}),
        (ERLANG, {"operating": 3, "spares": 5, "spare_life": partly_immune(ERLANG, 0.5)}),
        (BOTH, {"operating": 3, "spares": 7}),
    ],
    ids=repr,
)
def test_sums_without_kinks_against_mixtures_of_gammas(life, keywords):
    system = ol.ColdStandby(life, **keywords)
    assert_tails(system, cold_tails(system), times=[0, 1, 30, 1000])


@pytest.mark.parametrize(
    ("life", "keywords"),
    [
        (EXPONENTIAL, {"spares": 5, "life_limit": 2}),
        (EXPONENTIAL, {"operating": 3, "spares": 8, "life_limit": 0.1}),
        (EXPONENTIAL, {"operating": 2, "spares": 4, "life_limit": 100}),
        (EXPONENTIAL, {"operating": 40, "spares": 50, "life_limit": 4}),
        (ol.Series([ERLANG, ol.Fixed(5)]), {"operating": 2, "spares": 5, "switch": 0.95}),
        (ERLANG, {"ages": [0, 1.5, 4.9], "spares": 5, "life_limit": 5}),
        (ERLANG, {"ages": [1, 5, 7], "spares": 4, "life_limit": 5}),
        (ERLANG, {"operating": 3, "ages": "steady", "spares": 5, "life_limit": 5}),
        (ERLANG, {"operating": 2, "spares": 4, "life_limit": 5, "spare_life": EXPONENTIAL}),
        (dead_on_arrival(ERLANG, 0.1), {"operating": 2, "spares": 4, "life_limit": 5}),
        (partly_immune(ERLANG, 0.4), {"operating": 2, "spares": 4, "life_limit": 5}),
        (SHOCK, {"operating": 2, "spares": 6}),
        (SHOCK, {"ages": [0.5, 2, 3], "spares": 4}),
        (SHOCK, {"operating": 2, "ages": "steady", "spares": 4}),
        (SHOCK, {"spares": 3, "life_limit": 3.3}),
        (partly_immune(SHOCK, 0.1), {"operating": 2, "spares": 4}),
        (ERLANG, {"operating": 2, "spares": 4, "spare_life": ol.Fixed(2)}),
    ],
    ids=repr,
)
def test_sums_with_kinks_against_closed_forms(life, keywords):
    system = ol.ColdStandby(life, **keywords)
    assert_tails(system, cold_tails(system), 1e-6, [0, 2, 5, 5.001])


@pytest.mark.parametrize("life", [BOTH, partly_immune(ERLANG, 1e-9)], ids=repr)
def test_a_row_ends_only_if_every_unit_fails(life):
    system, share = ol.ColdStandby(life, spares=4), life.sf(math.inf)
    assert system.sf(math.inf) == close(-math.expm1(5 * math.log1p(-share)))
    assert system.mean() == system.isf(system.sf(math.inf) / 2) == math.inf


@pytest.mark.parametrize(
    "life",
    [
        dead_on_arrival(ol.Weibull(0.7, 1), 0.2),
        ol.Series([ol.Weibull(2.2, 12_000), ol.Fixed(6000)]),
        ol.Series([ol.Weibull(0.6, 1), ol.Fixed(2)]),
        ol.Mixture([ol.Lognormal(0, 1), ol.Fixed(1.5)], [0.8, 0.2]),
        discrete({0.1: 0.2, 0.25: 0.5, 7: 0.3}),
    ],
    ids=repr,
)
def test_the_moments_of_a_row_add(life):
    row = ol.ColdStandby(life, spares=6)
    assert [row.mean(), row.var()] == close([7 * life.mean(), 7 * life.var()], 1e-6)


@pytest.mark.parametrize(
    ("life", "keywords"),
    [
        (discrete({1: 0.3, 2: 0.5, 5: 0.2}), {"operating": 2, "spares": 4}),
        (discrete({0.1: 0.5, 0.2: 0.3, 0.3: 0.2}), {"spares": 2}),
        (discrete({0.1: 0.5, 0.7: 0.5}), {"operating": 2, "spares": 6}),
        (discrete({0: 0.2, 1: 0.7, math.inf: 0.1}), {"operating": 3, "spares": 3}),
        (discrete({1: 1e-15, 2: 1 - 2e-15, 3: 1e-15}), {"spares": 3}),
        (discrete({1: 0.4, 8: 0.6}), {"operating": 2, "spares": 3, "life_limit": 2.5}),
        (ol.Fixed(1), {"operating": 2, "spares": 3, "spare_life": discrete({0.5: 0.5, 2: 0.5})}),
        (ol.Fixed(1), {"operating": 2, "spares": 3, "spare_life": ol.Fixed(2.5)}),
    ],
    ids=repr,
)
def test_discrete_lives_against_every_outcome(life, keywords):
    system = ol.ColdStandby(life, **keywords)
    masses = {float(t): p for t, p in exact.enumerated(system).items()}
    assert_tails(system, exact.enumerated_tails(system), times=set(masses) - {math.inf})
    assert system.mean() == close(math.fsum(t * p for t, p in masses.items()))


def test_an_atom_is_reached_however_its_time_was_added_up():
    system = ol.ColdStandby(discrete({0.1: 0.5, 0.7: 0.5}), spares=2)
    assert system.cdf([0.2999999, 0.3, 3 * 0.1]) == close([0, 1 / 8, 1 / 8])
    assert system.cdf([0.8999999, 0.9, 0.1 + 0.1 + 0.7]) == close([1 / 8, 1 / 2, 1 / 2])


@pytest.mark.parametrize(
    ("life", "total"),
    [
        (stats.binom(6, 0.3), stats.binom(30, 0.3)),
        (stats.poisson(4), stats.poisson(20)),
        (stats.geom(0.4), stats.nbinom(5, 0.4, loc=5)),
    ],
    ids=["binomial", "poisson", "geometric"],
)
def test_scipys_discrete_families_add_up(life, total):
    row = ol.ColdStandby(life, spares=4)
    assert_tails(row, lambda t: (total.cdf(t), total.sf(t)), times=np.arange(0, 60, 2.5))


@pytest.mark.parametrize("exponent", [-59, -1, 69])
def test_a_sum_of_atoms_lies_at_its_written_time_at_any_scale(exponent):
    short, long, tie = (float(f"{digits}e{exponent}") for digits in (1, 9, 1.8))
    life = ol.Mixture([ol.Fixed(short), ol.Fixed(long)], [0.8, 0.2])
    assert ol.WarmStandby(life, spares=1, dormancy=0.2).cdf(tie) == pytest.approx(0.64)
