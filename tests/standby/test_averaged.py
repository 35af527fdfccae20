"""Systems, missions and kits whose life is a Posterior."""

import itertools
import math
import pickle

import numpy as np
import pytest
from scipy import special, stats

import outlast as ol

TIMES = [2427.0, 3012.9, 3320.7, 4496.2, 4726.5, 5183.6, 5184.6]
DATA = ol.LifeData(TIMES, failed=[1] * 6 + [0], counts=[1] * 6 + [34])
EXPOSURE = float(DATA.times @ DATA.counts)
CONSTANT = ol.posterior(DATA, "exponential")
WEAR = ol.posterior(DATA, shape=2.5)


def failures_by(t, operating):
    """Of exponential lives: Poisson's count with a gamma rate is negative binomial."""
    return stats.nbinom(6, EXPOSURE / (EXPOSURE + operating * np.asarray(t)))


def by_trapezoids(answer, shape=2.5):
    """With a known shape, scale**-shape has a gamma distribution."""
    z = np.linspace(-5, 4, 46)
    weights = stats.loggamma(6).pdf(z)
    scales = (np.exp(z) / (DATA.times**shape @ DATA.counts)) ** (-1 / shape)
    return weights @ [answer(ol.Weibull(shape, scale)) for scale in scales] / weights.sum()


@pytest.mark.parametrize(
    ("operating", "spares", "ages"),
    [(1, 0, None), (20, 14, None), (100_000, 5000, None), (3, 4, "steady"), (2, 5, [0, 9e4])],
)
def test_exponential_lives_give_a_negative_binomial_count(operating, spares, ages):
    system = ol.ColdStandby(CONSTANT, operating=operating, spares=spares, ages=ages)
    # The time of the failure after the last spare, over the exposure, is a ratio of gammas.
    exact = stats.betaprime(spares + 1, 6, scale=EXPOSURE / operating)
    early, late = exact.ppf([2e-9, 1e-3, 0.4]), exact.isf([2e-9, 1e-3])
    assert system.cdf(early) == pytest.approx(failures_by(early, operating).sf(spares), rel=1e-6)
    assert system.sf(late) == pytest.approx(failures_by(late, operating).cdf(spares), rel=1e-6)
    assert system.ppf(0.1) == pytest.approx(exact.ppf(0.1), rel=1e-6)
    assert system.mean() == pytest.approx(exact.mean(), rel=1e-6)
    if not isinstance(ages, list):
        assert system.var() == pytest.approx(exact.var(), rel=1e-6)
        assert system.pdf(early[2]) == pytest.approx(exact.pdf(early[2]), rel=1e-5)
        assert system.moment(6) == math.inf


@pytest.mark.parametrize("risk", [0.5, 0.01, 1e-8])
def test_spares_are_the_quantile_of_that_count(risk):
    found = ol.spares_needed(CONSTANT, operating=20, mission=8760, risk=risk)
    assert found == failures_by(8760, 20).isf(risk)


def test_a_target_next_to_a_risk_is_decided_exactly():
    risk = failures_by(8760, 20).sf(12)
    counts = [
        ol.spares_needed(CONSTANT, operating=20, mission=8760, risk=risk * factor)
        for factor in (1 + 1e-5, 1 - 1e-5)
    ]
    assert counts == [12, 13]


@pytest.mark.parametrize(
    "options",
    [
        {"ages": [0, 2000, 15_000]},
        {"life_limit": 6000},
        {"ages": [100, 5999, 7000], "life_limit": 6000},
    ],
    ids=str,
)
def test_ages_and_limits_against_a_plain_rule_over_the_scale(options):
    def risk(life):
        return ol.RenewalProcess(life, positions=3, **options).count(8760).sf(4)

    assert ol.ColdStandby(WEAR, operating=3, spares=4, **options).cdf(8760) == pytest.approx(
        by_trapezoids(risk), rel=1e-6
    )


def test_draws_agree_with_the_exact_route_where_the_shape_is_unknown_too():
    system = ol.ColdStandby(ol.posterior(DATA), operating=5, spares=3, switch=0.99)
    shares = np.array([0.01, 0.3, 0.9, 0.995])
    found = (system.rvs(100_000, 1)[:, None] <= system.ppf(shares)).mean(axis=0)
    assert (np.abs(found - shares) < 4.5 * np.sqrt(shares * (1 - shares) / 100_000)).all()


def test_the_mean_of_one_unit_is_finite_only_if_failures_times_shape_pass_one():
    few = ol.LifeData([800, 1900, 4000], failed=[1, 1, 0])
    assert ol.ColdStandby(ol.posterior(few), spares=1).mean() == math.inf
    assert ol.ColdStandby(ol.posterior(few, shape=0.5), spares=1).mean() == math.inf
    shape = 0.5001
    rate = few.times**shape @ few.counts
    expected = rate ** (1 / shape) * special.gamma(2 - 1 / shape) * special.gamma(1 + 1 / shape)
    system = ol.ColdStandby(ol.posterior(few, shape=shape), spares=0)
    assert (system.mean(), system.var()) == (pytest.approx(expected, rel=1e-6), math.inf)
    limited = ol.ColdStandby(ol.posterior(few, shape=1), spares=0, life_limit=3000)
    # The sf is (1 + t / 6700)**-2, up to the limit.
    assert limited.mean() == pytest.approx(6700 * (1 - 6700 / 9700), rel=1e-6)
    assert (limited.ppf(0.9), limited.cdf(3000)) == (3000, 1)


def test_past_the_floor_it_warns_and_so_does_its_table(tmp_path):
    system = ol.ColdStandby(CONSTANT, operating=20, spares=14)
    system.tabulate().save(tmp_path / "system.table")
    table = ol.load_table(tmp_path / "system.table")
    assert table.cdf(8760) == pytest.approx(failures_by(8760, 20).sf(14), rel=1e-6)
    for each, t in itertools.product([system, table], [500, 1e-9]):
        with pytest.warns(ol.AccuracyWarning):
            each.cdf(t)
    with pytest.warns(ol.AccuracyWarning, match="only down to 1e-09"):
        ol.spares_needed(CONSTANT, operating=20, mission=8760, risk=1e-11)
    for each in system, table:
        with pytest.raises(TypeError, match="system whose life is a Posterior"):
            ol.Series([each, ol.Exponential(1)])


def test_it_is_a_value_that_goes_by_the_public_name():
    system = ol.ColdStandby(WEAR, operating=2, spares=3, life_limit=9000)
    assert (isinstance(system, ol.ColdStandby), system.life) == (True, WEAR)
    assert repr(system).startswith("ColdStandby(life=posterior(")
    assert b"Averaged" not in pickle.dumps(system)
    assert pickle.loads(pickle.dumps(system)) == system


@pytest.mark.parametrize(
    "use",
    [
        lambda: ol.Mixture([WEAR], [1]),
        lambda: ol.as_distribution(WEAR),
        lambda: ol.ColdStandby([WEAR, WEAR], spares=1),
        lambda: ol.ColdStandby(WEAR, spares=1, spare_life=ol.Exponential(1)),
        lambda: ol.ColdStandby(ol.Exponential(1), spares=1, spare_life=WEAR),
        lambda: ol.WarmStandby(WEAR, spares=1, dormancy=0.1),
        lambda: ol.spares_needed(WEAR, mission=1, risk=0.1, dormancy=0.1),
        lambda: ol.Bundle(WEAR, 5),
        lambda: ol.RepairablePair(WEAR, 5),
        lambda: ol.ColdStandby(WEAR, spares=1).mean_bounds(),
        lambda: ol.ColdStandby(WEAR, spares=1).sf_by_partitions(1),
    ],
)
def test_any_other_use_is_refused_with_the_way_out(use):
    with pytest.raises((TypeError, ValueError), match=r"Posterior.*\.interval"):
        use()


def test_a_switch_can_put_the_target_out_of_reach():
    best = (EXPOSURE / (EXPOSURE + 0.01 * 20 * 8760)) ** 6
    with pytest.raises(ValueError, match=f"about {best:.4f}"):
        ol.spares_needed(CONSTANT, operating=20, mission=8760, risk=0.01, switch=0.99)


def test_a_kit_is_the_best_of_all_by_the_averaged_risks():
    parts = [
        ol.Part("a", CONSTANT, operating=8, cost=3),
        ol.Part("b", ol.Exponential(3e4), operating=8, cost=2),
    ]
    kit = ol.optimize_kit(parts, mission=8760, budget=30)
    counts = failures_by(8760, 8), stats.poisson(8 * 8760 / 3e4)
    best = max((counts[0].cdf(a) * counts[1].cdf((30 - 3 * a) // 2), a) for a in range(11))
    assert (kit.reliability, kit.spares["a"]) == (pytest.approx(best[0], rel=1e-6), best[1])
