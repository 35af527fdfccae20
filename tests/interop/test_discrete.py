"""SciPy's discrete distributions and empirical estimates, alone and in the models."""

import math
import pickle

import numpy as np
import pytest
from checks import assert_sample_follows, close
from scipy import stats

import outlast as ol
from outlast._compose.equilibrium import Equilibrium
from outlast._compose.residual import Residual
from outlast._kernels.tables.saved import SavedTable

FROZEN = {
    "poisson": stats.poisson(3),
    "poisson-far": stats.poisson(1e4),
    "geometric": stats.geom(0.02),
    "binomial": stats.binom(40, 0.3, loc=0.5),
    "negative-binomial": stats.nbinom(5, 0.1, loc=1),
    "u-shaped": stats.betabinom(3000, 0.3, 0.3),
    "values": stats.rv_discrete(values=([2.5, 0.5, 7], [0.3, 0.7, 0]))(loc=1),
}
SAMPLE = np.sort(1000 * np.random.default_rng(1).weibull(2.5, 3000))


@pytest.mark.parametrize("name", FROZEN)
def test_a_discrete_distribution_keeps_both_tails_and_its_moments(name):
    frozen = FROZEN[name]
    life = ol.as_distribution(frozen)
    t = np.concatenate([life.ppf([1e-59, 1e-9, 0.1, 0.45]), life.isf([0.1, 1e-9, 1e-59])])
    assert life.cdf(t) == close(frozen.cdf(t))
    assert life.sf(t) == close(frozen.sf(t))
    assert [life.mean(), life.var()] == close([frozen.mean(), frozen.var()])
    twin = pickle.loads(pickle.dumps(life))
    assert (twin, repr(twin)) == (life, repr(life))


def test_new_style_and_single_values():
    if hasattr(stats, "Binomial"):
        life = ol.as_distribution(stats.Binomial(n=40, p=0.3))
        assert life.sf([3, 39]) == close(stats.binom.sf([3, 39], 40, 0.3))
    assert ol.as_distribution(stats.rv_discrete(values=([4], [1]))) == ol.Fixed(4)
    assert repr(ol.as_distribution(stats.geom(0.5))).endswith("(scipy.stats.geom(0.5, loc=0.0))")


@pytest.mark.parametrize(
    ("life", "error", "reason"),
    [
        (stats.geom(0.001), ol.LimitError, "limit of 100,000 values.*Exponential"),
        (stats.zipf(1.01), ol.LimitError, "limit of 100,000"),
        (stats.poisson(1e12), ol.LimitError, "limit of 100,000"),
        (stats.skellam(30, 2), ValueError, "below zero"),
        (stats.ecdf([-1, 2]), ValueError, "probability 0.5 below zero"),
        (stats.poisson, TypeError, "frozen"),
        (stats.poisson(-1), ValueError, "does not allow"),
    ],
    ids=["geometric", "zipf", "wide", "skellam", "negative", "unfrozen", "invalid"],
)
def test_refusals(life, error, reason):
    with pytest.raises(error, match=reason):
        ol.as_distribution(life)


def test_an_estimate_that_ends_above_zero_warns_at_the_callers_line():
    estimate = stats.ecdf(stats.CensoredData(uncensored=[1, 3], right=[2, 8]))
    with pytest.warns(ol.DataWarning, match=r"37.5% .* last time, 8,.*outlast.fit") as caught:
        lives = [ol.as_distribution(form) for form in (estimate, estimate.sf, estimate.cdf)]
    assert caught[0].filename == __file__
    for life in lives:
        assert life.sf([0, 1, 3, math.inf]) == close([1, 0.75, 0.375, 0.375])


def test_thousands_of_atoms_in_compositions_and_tables():
    life = ol.as_distribution(stats.ecdf(SAMPLE))
    sf = 1 - np.arange(1, SAMPLE.size) / SAMPLE.size
    pair = ol.Series([life, life])
    assert pair.mean() == close(SAMPLE[0] + np.diff(SAMPLE) @ sf**2)
    table = pair.tabulate()
    assert [table.mean(), table.var()] == close([pair.mean(), pair.var()])
    assert table.sf(SAMPLE[:-1]) == close(sf**2)
    assert SavedTable(table._saved.content).tail(SAMPLE[:-1], True) == close(sf**2)
    assert Residual(life, 800.1).mean() == close(SAMPLE[SAMPLE > 800.1].mean() - 800.1)
    t = np.linspace(1, SAMPLE[-1] - 0.01, 300)
    expected = np.maximum(SAMPLE - t[:, None], 0).sum(axis=1) / SAMPLE.sum()
    assert Equilibrium(life).sf(t) == close(expected)


def test_the_best_age_for_an_empirical_life_is_just_before_a_failure():
    plan = ol.best_replacement(stats.ecdf(SAMPLE), planned_cost=1, failure_cost=5)
    failed = np.arange(SAMPLE.size)
    uptimes = np.cumsum(SAMPLE) + SAMPLE * (SAMPLE.size - 1 - failed)
    rates = (SAMPLE.size + 4 * failed) / uptimes
    assert plan.cost_rate == close(rates.min())
    assert plan.interval == np.nextafter(SAMPLE[rates.argmin()], 0)


def test_minimal_repair_warns_where_it_needs_the_tail_that_was_cut():
    costs = {"planned_cost": 1, "failure_cost": 5, "policy": "minimal-repair"}
    with pytest.warns(ol.AccuracyWarning, match="never replacing"):
        ol.best_replacement(stats.geom(0.2), **costs)
    limited = ol.Series([stats.geom(0.2), ol.Fixed(5)])
    assert ol.best_replacement(limited, **costs).cost_rate == close(1)


def test_a_discrete_life_in_series_with_a_continuous_one():
    life = ol.Series([stats.geom(0.2), ol.Exponential(0.1)])
    mean = 0.1 * -math.expm1(-10) / (1 - 0.8 * math.exp(-10))
    assert life.mean() == close(mean)


def test_a_pair_with_a_discrete_life_agrees_with_its_simulation():
    pair = ol.RepairablePair(stats.poisson(3, loc=1), ol.Exponential(1.5))
    assert_sample_follows(pair, pair.rvs(20_000, 1))
