"""Unlike lives, aged units and changeovers that can fail."""

import math

import mpmath as mp
import numpy as np
import pytest
from checks import assert_sample_follows, close, counts, log_uniform
from hypothesis import example, given
from hypothesis import strategies as st
from oracles import (
    count_distribution,
    gamma_count_distribution,
    gamma_tails,
    smaller_tail_error,
    system_tails,
    times_across,
)
from scipy import stats

import outlast as ol

WEAR = ol.Weibull(2, 1)
TAILS = (1e-59, 1e-12, 0.3)


def aged_erlang_distribution(stages, age, t, spares):
    """An aged Erlang unit has some whole number of its stages left."""
    passed = [mp.mpf(age) ** k / mp.factorial(k) for k in range(stages)]

    def power_tails(j):
        tails = [gamma_tails(j * stages - k, t) for k in range(stages)]
        return [mp.fdot(passed, side) / mp.fsum(passed) for side in zip(*tails, strict=True)]

    return count_distribution(power_tails, spares)


@given(
    st.lists(
        st.tuples(log_uniform(0.2, 30), log_uniform(0.1, 10), counts(1, 9)), min_size=2, max_size=5
    ),
    counts(0, 20),
    st.sampled_from([1, 1 - 1e-13, 0.99, 0.3]),
)
def test_unlike_lives_and_a_switch_against_exact_powers(groups, spares, switch):
    lives = [ol.Gamma(shape, scale) for shape, scale, copies in groups for _ in range(copies)]
    system = ol.ColdStandby(lives, spares=spares, switch=switch)
    for t in times_across(system, TAILS):
        distributions = [
            (gamma_count_distribution(shape, scale, t, spares), n) for shape, scale, n in groups
        ]
        assert smaller_tail_error(system, t, *system_tails(distributions, spares, switch)) < 1e-9


@given(st.integers(2, 5), st.lists(log_uniform(1e-9, 1e7), min_size=1, max_size=4), counts(0, 8))
def test_aged_units_against_their_remaining_stages(stages, ages, spares):
    system = ol.ColdStandby(ol.Gamma(stages, 1), spares=spares, ages=ages)
    for t in times_across(system, TAILS):
        distributions = [(aged_erlang_distribution(stages, age, t, spares), 1) for age in ages]
        assert smaller_tail_error(system, t, *system_tails(distributions, spares)) < 1e-9


@given(log_uniform(0.2, 50), log_uniform(1e-6, 1e4))
@example(50.0, 10.0)
def test_an_old_weibull_unit_does_not_cancel(shape, age):
    unit = ol.ColdStandby(ol.Weibull(shape, 1), spares=0, ages=age)
    with mp.workdps(400):
        for t in times_across(unit):
            spent = (mp.mpf(age) + t) ** shape - mp.mpf(age) ** shape
            assert smaller_tail_error(unit, t, -mp.expm1(-spent), mp.exp(-spent)) < 1e-9


@pytest.mark.parametrize("spares", [0, 150])
def test_many_distinct_ages_are_interpolated_without_loss(spares):
    ages = np.random.default_rng(0).uniform(0, 6, 200)
    system = ol.ColdStandby(ol.Gamma(2, 1), spares=spares, ages=ages)
    for t in times_across(system, (1e-59, 0.3)):
        # The distribution is linear in the probability that the unit is still in its first stage.
        new, worn = (aged_erlang_distribution(2, age, t, spares) for age in (0, 1e40))
        new = np.pad(new[0], (0, worn[0].size - new[0].size)), new[1]
        distributions = [
            ([(a + age * b) / (1 + age) for a, b in zip(new, worn, strict=True)], 1) for age in ages
        ]
        assert smaller_tail_error(system, t, *system_tails(distributions, spares)) < 1e-9


def test_an_aged_unit_between_two_populations():
    life = ol.Mixture([ol.Weibull(5, 1), ol.Weibull(5, 1e4)], [0.5, 0.5])
    unit = ol.ColdStandby(life, spares=0, ages=2.0)
    with mp.workdps(150):
        for t in times_across(unit):
            now, start = (
                mp.exp(-(x**5)) + mp.exp(-((x / 10**4) ** 5)) for x in (mp.mpf(t) + 2, mp.mpf(2))
            )
            assert smaller_tail_error(unit, t, 1 - now / start, now / start) < 1e-9


def test_an_age_within_the_shift_only_shortens_it():
    aged = ol.ColdStandby(ol.Gamma(2, 1, shift=3), spares=2, ages=1)
    t = times_across(aged)
    assert aged.support()[0] == 8
    assert aged.cdf(t) == close(ol.Gamma(6, 1, shift=8).cdf(t))


@pytest.mark.parametrize(
    "system",
    [
        ol.ColdStandby(WEAR, spares=5, ages=[0, 0.5, 3, 40]),
        ol.ColdStandby(ol.Lognormal(0, 1), operating=300, spares=9, ages=2.0, switch=0.9),
        ol.ColdStandby(stats.uniform(1, 2), spares=4, ages=[0.5, 2.9]),
        ol.ColdStandby(stats.invgauss(0.5), spares=3, ages=[0.1, 60]),
        ol.ColdStandby(ol.ColdStandby(WEAR, spares=1), spares=2, ages=[1, 6]),
        ol.ColdStandby([stats.uniform(), ol.Exponential(1, shift=0.3)], spares=4, switch=0.8),
        ol.ColdStandby([ol.Fixed(1), ol.Fixed(0.7), WEAR], spares=6, ages=[0.5, 0, 1], switch=0.95),
        ol.ColdStandby(WEAR, operating=3, spares=5, switch=0),
        ol.ColdStandby(WEAR, operating=10**9, spares=5, ages=0.5),
    ],
    ids=repr,
)
def test_fleets_agree_with_simulation(system):
    assert_sample_follows(system, system.rvs(40_000, random_state=4))


def test_fixed_lives_with_a_switch_are_geometric():
    system = ol.ColdStandby(ol.Fixed(2), operating=3, spares=7, switch=0.9)
    assert system.sf([1.9, 2, 4, 5.9]) == close([1, 0.9**3, 0.9**6, 0.9**6])
    assert system.sf(6) == 0


def test_sizing_takes_the_whole_fleet():
    fleet = {"life": [WEAR, WEAR, ol.Gamma(2, 1)], "ages": [0, 2, 1], "switch": 0.999}
    spares = ol.spares_needed(**fleet, mission=3, reliability=0.98)
    reached = [ol.ColdStandby(**fleet, spares=n).sf(3) for n in (spares - 1, spares)]
    assert reached[0] < 0.98 <= reached[1]


@pytest.mark.parametrize("switch", [0, 0.5, 0.99])
def test_a_target_out_of_reach_gives_the_best_reachable(switch):
    with pytest.raises(ValueError, match="out of reach") as caught:
        ol.spares_needed(ol.Exponential(1), operating=2, mission=3, reliability=0.99, switch=switch)
    assert f"{math.exp(-6 * (1 - switch)):.9g}" in str(caught.value)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"life": [WEAR, WEAR], "operating": 3}, "life must have one entry for each of the 3"),
        ({"life": [WEAR, WEAR], "ages": [1, 2, 3]}, "ages must have one entry"),
        ({"life": []}, "life must be a list of distributions, with at least one"),
        ({"ages": [1, -2]}, r"ages\[1\]"),
        ({"ages": np.array([math.nan])}, r"ages\[0\]"),
        ({"life": stats.uniform(), "ages": 1}, "ages must be below 1"),
        ({"switch": 98}, "switch must be a probability"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        ol.ColdStandby(**{"life": WEAR, "spares": 1} | arguments)


@pytest.mark.parametrize("shape", [1e3, 1e5, 1e9])
def test_aged_units_of_a_very_narrow_life(shape):
    """Both fail near 0.5 and near 1.5, so the store empties as the later of those two fails."""
    life = ol.Weibull(shape, 1)
    system = ol.ColdStandby(life, operating=2, spares=3, ages=0.5, switch=0.9)
    assert system.sf([0.3, 1.2, 1.7]) == close([1, 0.81, 0])
    assert system.cdf(0.4) == close(0.2 * life.cdf(0.9))
