"""Spares that age or die in the store, against routes that follow the store itself."""

import math

import mpmath as mp
import numpy as np
import pytest
import spare_oracles as exact
from checks import close
from scipy import stats
from spare_oracles import StoreChain, assert_tails, dead_on_arrival, discrete, partly_immune

import outlast as ol

ERLANG, WEAR = ol.Gamma(2, 3), ol.Weibull(2.2, 12_000)
TWO_KINDS = ol.Mixture([ol.Exponential(0.5), ol.Gamma(2, 2)], [0.3, 0.7])
LIVES = [WEAR, ol.Weibull(0.5, 1), ol.Lognormal(0, 0.4), ol.Gamma(3, 1, shift=2)]


def tails_of(distribution):
    return lambda t: (distribution.cdf(t), distribution.sf(t))


@pytest.mark.parametrize(
    ("operating", "spares", "pace"),
    [(1, 1, 0.5), (1, 10, 0.3), (4, 6, 1e-9), (3, 25, 0.999), (1000, 30, 0.1), (2, 0, 0.5)],
)
@pytest.mark.parametrize("way", ["dormancy", "shelf_life"])
def test_exponential_lives_are_lost_in_stages(operating, spares, pace, way):
    store = {way: pace if way == "dormancy" else ol.Exponential(4 / pace)}
    system = ol.WarmStandby(ol.Exponential(4), operating=operating, spares=spares, **store)
    size = operating, spares
    assert_tails(system, lambda t: exact.warm_exponential_tails(1 / 4, pace / 4, *size, t))
    means = 4 / (operating + pace * np.arange(spares + 1))
    assert [system.mean(), system.var()] == close([means.sum(), means @ means])


@pytest.mark.parametrize(
    ("life", "keywords"),
    [
        (ERLANG, {"operating": 3, "spares": 4, "dormancy": 0.3}),
        (ol.Gamma(4, 1), {"spares": 4, "dormancy": 0.9}),
        (TWO_KINDS, {"operating": 2, "spares": 3, "dormancy": 0.5}),
        (ERLANG, {"operating": 3, "spares": 5, "shelf_life": ol.Gamma(3, 4)}),
        (ERLANG, {"operating": 2, "spares": 3, "shelf_life": ol.Exponential(0.3)}),
        (ERLANG, {"ages": [0, 2, 40], "spares": 3, "dormancy": 0.4}),
        (ERLANG, {"ages": [0, 9], "spares": 3, "shelf_life": ol.Gamma(2, 5)}),
        (ERLANG, {"operating": 2, "ages": "steady", "spares": 3, "dormancy": 0.4}),
        (ERLANG, {"operating": 2, "ages": "steady", "spares": 3, "shelf_life": ERLANG}),
        (ERLANG, {"operating": 2, "spares": 3, "dormancy": 0.2, "spare_life": ol.Gamma(3, 1)}),
        (ERLANG, {"operating": 2, "spares": 3, "dormancy": 1, "spare_life": ol.Gamma(3, 1)}),
        (ERLANG, {"ages": [0, 5], "spares": 3, "dormancy": 1}),
        ([ERLANG, ol.Exponential(2)], {"spares": 3, "shelf_life": ERLANG, "spare_life": TWO_KINDS}),
        (dead_on_arrival(ERLANG, 0.1), {"operating": 2, "spares": 3, "dormancy": 0.3}),
        (dead_on_arrival(ERLANG, 0.1), {"operating": 2, "spares": 3, "shelf_life": ERLANG}),
        (partly_immune(ERLANG, 0.2), {"operating": 2, "spares": 3, "dormancy": 0.3}),
        (partly_immune(ERLANG, 0.2), {"operating": 2, "spares": 3, "shelf_life": ERLANG}),
        (ERLANG, {"operating": 2, "spares": 3, "shelf_life": dead_on_arrival(ERLANG, 0.2)}),
        (ERLANG, {"operating": 2, "spares": 3, "shelf_life": partly_immune(ERLANG, 0.6)}),
    ],
    ids=repr,
)
def test_against_the_markov_chain_of_the_store(life, keywords):
    system = ol.WarmStandby(life, **keywords)
    assert_tails(system, StoreChain(system).tails)


@pytest.mark.parametrize("life", LIVES, ids=repr)
@pytest.mark.parametrize("dormancy", [0, 1e-14, 1 - 1e-14, 1])
def test_the_ends_of_dormancy_are_cold_and_hot(life, dormancy):
    other = (ol.HotStandby if dormancy > 0.5 else ol.ColdStandby)(life, operating=2, spares=3)
    assert_tails(ol.WarmStandby(life, operating=2, spares=3, dormancy=dormancy), tails_of(other))


@pytest.mark.parametrize(
    "life",
    [stats.uniform(1, 2), ol.Series([WEAR, ol.Fixed(9000)]), discrete({0: 0.1, 1: 0.6, 2.5: 0.3})],
    ids=["uniform", "cut short", "discrete"],
)
def test_full_dormancy_is_hot_for_rough_lives(life):
    system = ol.WarmStandby(life, operating=2, spares=3, dormancy=1)
    assert_tails(system, tails_of(ol.HotStandby(life, operating=2, spares=3)), 1e-6)


@pytest.mark.parametrize(
    ("shelf_life", "spare_life"),
    [
        (ol.Never(), WEAR),
        (discrete({0: 0.25, math.inf: 0.75}), dead_on_arrival(WEAR, 0.25)),
        (ol.Fixed(0), ol.Fixed(0)),
    ],
    ids=repr,
)
def test_a_spare_that_dies_at_once_or_never_is_cold(shelf_life, spare_life):
    cold = ol.ColdStandby(WEAR, operating=3, spares=4, spare_life=spare_life)
    assert_tails(ol.WarmStandby(WEAR, operating=3, spares=4, shelf_life=shelf_life), tails_of(cold))


def test_after_a_date_of_expiry_the_next_failure_is_the_last():
    system = ol.WarmStandby(ol.Exponential(2), operating=3, spares=4, shelf_life=ol.Fixed(2.5))

    def tails(t):
        cdf, sf = exact.GammaTerms.of(ol.Gamma(5, 2 / 3)).tails(min(t, 2.5))
        hazard = 1.5 * max(t - 2.5, 0)
        return cdf - sf * mp.expm1(-hazard), sf * mp.exp(-hazard)

    assert_tails(system, tails, 1e-6, [2.4999, 2.5, 2.5001])


@pytest.mark.parametrize("dormancy", [0.25, 0.8])
def test_the_age_that_a_spare_brings_counts_towards_its_limit(dormancy):
    system = ol.WarmStandby(ol.Exponential(1), spares=1, dormancy=dormancy, life_limit=2)

    def tails(t):
        # Taken at u <= t, the spare is alive at t if its life is above t - (1 - dormancy) u.
        with mp.workdps(100):
            t, rest = mp.mpf(t), 1 - mp.mpf(dormancy)
            start, stop = max((t - 2) / rest, 0), min(t, 2)
            sf = mp.exp(-t) * max(mp.exp(-dormancy * start) - mp.exp(-dormancy * stop), 0)
            sf /= dormancy
            sf += mp.exp(-t) if t < 2 else mp.exp(2 * rest - 2 - t) * (t - 2 * rest < 2 - 1e-12)
            return 1 - sf, sf

    assert_tails(system, tails, 1e-6, [1.999, 2, 2.001, 2.3])
    assert system.support() == close((0, 4 - 2 * dormancy))


@pytest.mark.parametrize(
    ("life", "keywords"),
    [
        (discrete({1: 0.3, 2: 0.5, 5: 0.2}), {"dormancy": 0.5}),
        (discrete({0: 0.1, 0.1: 0.5, 0.7: 0.4}), {"dormancy": 0.3}),
        (discrete({1: 0.6, 3: 0.3, math.inf: 0.1}), {"dormancy": 0.25}),
        (ol.Fixed(2), {"dormancy": 0.5}),
        (ol.Fixed(2), {"shelf_life": ol.Fixed(4)}),
        (discrete({1: 0.5, 2: 0.5}), {"shelf_life": discrete({2: 0.4, 3.5: 0.6})}),
        (discrete({0.1: 0.5, 0.7: 0.5}), {"shelf_life": discrete({0.8: 0.5, math.inf: 0.5})}),
        (discrete({1: 0.5, 9: 0.5}), {"dormancy": 0.5, "life_limit": 4}),
    ],
    ids=repr,
)
def test_discrete_lives_against_every_outcome(life, keywords):
    system = ol.WarmStandby(life, operating=2, spares=3, **keywords)
    atoms = [float(t) for t in exact.enumerated(system) if t < math.inf]
    assert_tails(system, exact.enumerated_tails(system), times=atoms)


def test_fixed_lives_with_a_random_shelf_life():
    system = ol.WarmStandby(ol.Fixed(1), spares=2, shelf_life=ol.Exponential(2))
    at_one, at_two = math.exp(-0.5), math.exp(-1)
    # The second replacement needs both spares alive at 1, and the one that is left alive at 2.
    expected = [1, 1 - (1 - at_one) ** 2, at_one * at_two, 0]
    assert system.sf([0.99, 1, 2, 3]) == close(expected)


def test_a_thousand_draws_keep_the_promise():
    system = ol.WarmStandby(ol.Exponential(1), spares=1000, dormancy=1)
    hot = ol.HotStandby(ol.Exponential(1), operating=1, spares=1000)
    assert system.cdf([2, 3, 5]) == pytest.approx(hot.cdf([2, 3, 5]), rel=1e-9)


def test_a_store_that_expires_serves_as_a_cold_one_until_then_and_not_at_all_after():
    life, options = ol.Exponential(10), {"operating": 2, "shelf_life": ol.Fixed(4)}
    cold = ol.spares_needed(life, operating=2, mission=4, risk=1e-25)
    assert ol.spares_needed(life, mission=4, risk=1e-25, **options) == cold
    # No failure in the one unit of time that is left: exp(-0.2).
    with pytest.raises(ValueError, match=r"all spares die.*reliability is 0\.818730"):
        ol.spares_needed(life, mission=5, reliability=0.9, **options)
    with pytest.raises(ol.LimitError, match="nearly all spares die"):
        ol.spares_needed(life, mission=1e4, reliability=0.9, dormancy=0.5)
