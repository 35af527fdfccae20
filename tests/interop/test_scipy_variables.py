import math
import multiprocessing
import pickle
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pytest
from scipy import stats

import outlast as ol

if not hasattr(stats, "Binomial"):
    pytest.skip("needs SciPy 1.16", allow_module_level=True)

WEIBULL = stats.make_distribution(stats.weibull_min)
TIMES = np.array([0.5, 1.5, 3, 7, 12])


def test_our_families_are_recognised():
    assert ol.as_distribution(3 * WEIBULL(c=2.0) + 1) == ol.Weibull(2, 3, shift=1)
    assert ol.as_distribution(stats.make_distribution(stats.gamma)(a=4.0) / 2) == ol.Gamma(4, 0.5)


@pytest.mark.parametrize(
    "variable",
    [
        stats.Normal(mu=8, sigma=1),
        2 * stats.Uniform(a=0.5, b=4),
        stats.exp(stats.Normal(mu=1, sigma=0.5)),
        2 * stats.exp(stats.Normal()) + 1,
        stats.truncate(stats.Normal(mu=2, sigma=3), lb=0),
        10 - stats.Uniform(a=1, b=9),
        stats.order_statistic(4 * WEIBULL(c=2.0), r=2, n=3),
        stats.make_distribution(stats.fisk)(c=3.0),
        stats.Mixture([WEIBULL(c=2.0), 5 * WEIBULL(c=3.0)], weights=[0.25, 0.75]),
    ],
    ids=str,
)
def test_a_variable_keeps_its_distribution(variable):
    distribution = ol.as_distribution(variable)
    np.testing.assert_allclose(distribution.sf(TIMES), variable.ccdf(TIMES), rtol=1e-9, atol=1e-14)
    np.testing.assert_allclose(distribution.pdf(TIMES), variable.pdf(TIMES), rtol=1e-9)
    np.testing.assert_allclose(
        pickle.loads(pickle.dumps(distribution)).sf(TIMES), distribution.sf(TIMES), rtol=1e-9
    )
    assert np.mean(distribution.rvs(4000, 1) <= distribution.median()) == pytest.approx(
        0.5, abs=0.03
    )


def test_a_variable_is_the_same_in_another_process():
    cut = ol.as_distribution(stats.truncate(stats.Normal(mu=100, sigma=40), lb=0))
    assert pickle.loads(pickle.dumps(cut)).mean() == pytest.approx(
        stats.truncnorm(-2.5, np.inf, 100, 40).mean(), rel=1e-9
    )
    row = {"life": stats.abs(stats.Normal(mu=100, sigma=40)), "mission": 300, "target": 0.999}
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        assert [ol.evaluate_catalog(row, executor=e)["spares"][0] for e in (None, pool)] == [5, 5]


def test_scipys_own_functions_take_our_variable():
    distribution = ol.Weibull(2, 100)
    variable, cut = distribution.to_scipy(), stats.truncweibull_min(2, 0.1, 1.5, scale=100)
    assert variable.cdf(4, 60) == pytest.approx(
        distribution.cdf(60) - distribution.cdf(4), rel=1e-12
    )
    assert variable.entropy() == pytest.approx(np.euler_gamma / 2 + math.log(50) + 1, rel=1e-9)
    assert stats.truncate(variable, 10, 150).mean() == pytest.approx(cut.mean(), rel=1e-9)
    assert variable.mode() == pytest.approx(100 / math.sqrt(2), rel=1e-6)
    assert variable.ilogccdf(-4.0) == pytest.approx(200, rel=1e-9)


def test_a_transformed_variable_is_a_part_like_any_other():
    distribution = pickle.loads(
        pickle.dumps(ol.as_distribution(stats.exp(stats.Normal(mu=1, sigma=0.5))))
    )
    ours = ol.ColdStandby(ol.Lognormal(1, 0.5), spares=2)
    np.testing.assert_allclose(
        ol.ColdStandby(distribution, spares=2).cdf(TIMES), ours.cdf(TIMES), 1e-9
    )


@pytest.mark.parametrize(
    ("variable", "reason"),
    [
        (stats.Normal(), "below zero"),
        (stats.Binomial(n=[3, 4], p=0.5), "one valid number"),
        (stats.Normal(mu=[8, 9], sigma=1), "one valid number"),
        (stats.Normal(mu=8, sigma=-1), "one valid number"),
    ],
)
def test_refusals(variable, reason):
    with pytest.raises(ValueError, match=reason):
        ol.as_distribution(variable)


@pytest.mark.parametrize(
    "distribution",
    [
        ol.Weibull(2, 5, shift=1),
        ol.ColdStandby(ol.Gamma(2, 1), operating=2, spares=3),
        ol.Mixture([ol.Fixed(0.5), ol.Exponential(2, shift=1)], [0.25, 0.75]),
        ol.Fixed(3),
    ],
    ids=repr,
)
def test_to_scipy(distribution):
    variable, probabilities = distribution.to_scipy(), np.array([1e-30, 0.2, 0.9])
    for theirs, ours in ("cdf", "cdf"), ("ccdf", "sf"), ("logccdf", "logsf"), ("pdf", "pdf"):
        assert np.array_equal(getattr(variable, theirs)(TIMES), getattr(distribution, ours)(TIMES))
    assert np.array_equal(variable.icdf(probabilities), distribution.ppf(probabilities))
    assert (variable.mean(), variable.variance()) == pytest.approx(
        (distribution.mean(), distribution.var())
    )
    assert (2 * variable + 1).ccdf(8) == pytest.approx(distribution.sf(3.5))
    assert variable.sample((40, 100), rng=1).mean() == pytest.approx(distribution.mean(), rel=0.06)
    assert ol.as_distribution(variable) is distribution


def test_never():
    never = pickle.loads(pickle.dumps(ol.Never()))
    assert (never.sf(1e300), never.cdf(math.inf), never.pdf(1), never.hazard(1)) == (1, 0, 0, 0)
    assert {never.mean(), never.var(), never.ppf(0.1), never.rvs()} == {math.inf}
    life = ol.Weibull(2, 5)
    assert ol.Series([life, never]).mean() == pytest.approx(life.mean(), rel=1e-9)
    some = ol.Mixture([life, never], [0.6, 0.4])
    assert some.ppf([0.3, 0.7]) == pytest.approx([life.median(), math.inf])
    assert ol.HotStandby(some, spares=1).cdf(4) == pytest.approx((0.6 * life.cdf(4)) ** 2)
