"""Fleets that have been in service for long, whose ages are not known."""

import numpy as np
import oracles
import pytest
import stock_oracles
from checks import assert_sample_follows, close
from scipy import special, stats

import outlast as ol

WEAR = ol.Weibull(2, 1)


def first_failure(life):
    return ol.ColdStandby(life, spares=0, ages="steady")


@pytest.mark.parametrize("shape", [0.1, 0.6, 3, 40, 500])
def test_a_weibulls_first_failure_is_a_power_of_a_gamma_variate(shape):
    system = first_failure(ol.Weibull(shape, 1))
    for t in oracles.times_across(system):
        tails = oracles.gamma_tails(1 / shape, oracles.mp.mpf(t) ** shape)
        assert oracles.smaller_tail_error(system, t, *tails) < 1e-9


@pytest.mark.parametrize("power", [1.2, 2.5, 30])
def test_a_heavy_tail_loses_one_power(power):
    system, expected = first_failure(stats.lomax(power)), stats.lomax(power - 1)
    t = expected.isf([0.999, 0.5, 1e-9, 1e-50])
    np.testing.assert_allclose(system.sf(t), expected.sf(t), rtol=1e-9)
    assert system.mean() == close(expected.mean())


def test_a_bounded_life_with_a_start():
    t = np.array([1e-40, 0.5, 1.0, 1.7, 3 - 1e-9])
    expected = np.where(t <= 1, 1 - t / 2, (3 - t) ** 2 / 8)
    np.testing.assert_allclose(first_failure(stats.uniform(1, 2)).sf(t), expected, rtol=1e-9)


def test_fixed_lives_fail_at_uniform_phases():
    system, share = ol.ColdStandby(ol.Fixed(2), operating=3, spares=4, ages="steady"), 0.3
    assert system.support() == (2, 4)
    assert system.cdf(2 + 2 * share) == close(special.betainc(2, 2, share))


@pytest.mark.parametrize(
    "system",
    [
        ol.ColdStandby(WEAR, operating=3, spares=4, ages="steady"),
        ol.ColdStandby(ol.Lognormal(0, 1), operating=300, spares=4, ages="steady"),
        ol.ColdStandby([ol.Fixed(2), WEAR], spares=4, ages="steady", switch=0.9),
    ],
    ids=repr,
)
def test_against_simulation(system):
    assert_sample_follows(system, system.rvs(40_000, 0))


def test_it_is_the_limit_of_long_service():
    lives = WEAR.rvs((40_000, 2, 50), 0).cumsum(axis=2)
    in_window = ((lives > 20) & (lives <= 21.5)).sum(axis=(1, 2))
    count = ol.RenewalProcess(WEAR, positions=2, ages="steady").count(1.5)
    for k in range(1, 7):
        assert stats.binomtest(int((in_window <= k).sum()), 40_000, count.cdf(k)).pvalue > 1e-5


@pytest.mark.parametrize("life", [ol.Gamma(0.5, 2), ol.Gamma(6, 1, shift=1)], ids=repr)
@pytest.mark.parametrize("t", [1e-6, 3.0, 400.0])
def test_moments_against_the_closed_form(life, t):
    pmf = stock_oracles.gamma_window(life, t)[1]
    k, process = np.arange(pmf.size), ol.RenewalProcess(life, positions=3, ages="steady")
    assert process.mean(t) == close(3 * pmf @ k)
    assert process.var(t) == close(3 * pmf @ (k - pmf @ k) ** 2)
    assert process.rate([0, t]).tolist() == close([3 / life.mean()] * 2)


def test_the_counts_of_a_fixed_life():
    process = ol.RenewalProcess(ol.Fixed(2), positions=3, ages="steady")
    assert (process.mean(2.5), process.var(2.5)) == close((3.75, 3 * 0.25 * 0.75))
    assert process.count(2.5).pmf([3, 6]).tolist() == close([0.75**3, 0.25**3])


def test_sizing_and_patterns_take_steady_ages():
    needs = {"operating": 4, "ages": "steady"}
    spares = ol.spares_needed(WEAR, **needs, mission=1.2, risk=1e-3)
    enough, too_few = (ol.ColdStandby(WEAR, **needs, spares=s) for s in (spares, spares - 1))
    assert enough.cdf(1.2) <= 1e-3 < too_few.cdf(1.2)
    assert enough.sf_by_partitions(2.0) == close(enough.sf(2.0))


def test_an_infinite_mean_has_no_steady_state():
    with pytest.raises(ValueError, match="life must have a finite mean"):
        first_failure(stats.lomax(1))
    with pytest.raises(TypeError, match="or \"steady\", got 'old'"):
        ol.RenewalProcess(WEAR, ages="old")
