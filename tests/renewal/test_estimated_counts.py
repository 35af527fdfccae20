"""Counts over a Posterior, against the negative binomial and a fixed grid of ordinary lives."""

import math
import pickle

import numpy as np
import pytest
import scipy
from numpy.testing import assert_allclose
from posterior_grid import DATA, TIMES, weibull_grid

import outlast as ol

RATE = 5 / TIMES.sum()


def negative_binomial(positions, t):
    return scipy.stats.nbinom(5, 1 / (1 + positions * t / TIMES.sum()))


@pytest.mark.parametrize("ages", [None, "steady", [0, 50, 4000]], ids=str)
def test_moments_of_an_exponential_life(ages):
    process = ol.RenewalProcess(ol.posterior(DATA, "exponential"), positions=3, ages=ages)
    t = np.array([1e-12, 2000, 1e7, 1e25])
    mean = 3 * RATE * t
    assert_allclose(process.mean(t), mean, rtol=1e-6)
    assert_allclose(process.var(t), mean + mean**2 / 5, rtol=1e-6)
    assert_allclose(process.rate([0, *t, math.inf]), 3 * RATE, rtol=1e-6)
    assert process.mean([-1, 0, math.inf]).tolist() == [0, 0, math.inf]


def test_variance_does_not_cancel_with_many_failures():
    life = ol.posterior(ol.LifeData([1000], counts=[10**6]), "exponential")
    assert ol.RenewalProcess(life, positions=10**5).var(1e4) == pytest.approx(2e6, rel=1e-6)


def test_count_of_an_exponential_life():
    count = ol.RenewalProcess(ol.posterior(DATA, "exponential"), positions=4).count(2000)
    exact, k = negative_binomial(4, 2000), np.array([-1, 0, 1, 2.5, 3, 10, 25, math.inf])
    assert_allclose(count.sf(k), exact.sf(k), rtol=1e-6)
    assert_allclose(count.cdf(k), exact.cdf(k), rtol=1e-6)
    assert_allclose(count.pmf(k), np.append(exact.pmf(k[:-1]), 0), rtol=1e-4)
    q = [0, 0.05, 0.5, 0.95, 1 - 1e-6, 1, math.nan]
    assert_allclose(count.ppf(q), exact.ppf(q), rtol=0)
    assert count.isf(1e-8) == exact.isf(1e-8)
    assert count.ppf(count.cdf([0, 3, 7])).tolist() == [0, 3, 7]
    assert (count.mean(), count.var()) == pytest.approx(exact.stats(), rel=1e-6)
    assert pickle.loads(pickle.dumps(count)).sf(3) == pytest.approx(exact.sf(3), rel=1e-6)


def test_count_says_where_it_ends():
    process = ol.RenewalProcess(ol.posterior(DATA, "exponential"), positions=4)
    for ask in (lambda c: c.sf(40)), (lambda c: c.isf(1e-12)), (lambda c: c.pmf(100)):
        with pytest.warns(ol.AccuracyWarning):
            ask(process.count(2000))
    with pytest.warns(ol.AccuracyWarning):
        process.mean(1e-40)
    with pytest.raises(ol.LimitError, match="200,000 failures"):
        process.count(2000).sf(1e6)
    with pytest.raises(ValueError, match="approx_count_cdf does not take a Posterior"):
        process.approx_count_cdf(3, 2000, "normal")
    at_once = process.count(0)
    assert (at_once.pmf(0), at_once.sf(0), at_once.ppf(0.99), at_once.var()) == (1, 0, 0, 0)


def test_moments_with_ages():
    process = ol.RenewalProcess(ol.posterior(DATA, shape=2.5), ages=[0, 700])
    _, (scales,), (weights,) = weibull_grid(2.5, 2.5, step=0.33)
    given = [ol.RenewalProcess(ol.Weibull(2.5, scale), ages=[0, 700]) for scale in scales]
    m, v, rate = np.array([(p.mean(1500), p.var(1500), p.rate(1500)) for p in given]).T
    expected = weights @ m, weights @ (v + (m - weights @ m) ** 2), weights @ rate
    assert_allclose([process.mean(1500), process.var(1500), process.rate(1500)], expected, 1e-6)


def test_moments_with_a_life_limit():
    """Beside the failures, one unit is due at once, and one at 500 if it lasts so long."""
    process = ol.RenewalProcess(
        ol.posterior(DATA, "exponential"), ages=[700, 1300], life_limit=1200
    )
    failures, lasts = negative_binomial(2, 1000), (1 + 500 / TIMES.sum()) ** -5
    covariance = lasts * (1500 * 5 / (TIMES.sum() + 500) - failures.mean())
    variance = failures.var() + lasts * (1 - lasts) + 2 * covariance
    assert_allclose(process.mean([0, 1000]), [1, 1 + failures.mean() + lasts], rtol=1e-6)
    assert process.var(1000) == pytest.approx(variance, rel=1e-6)
    assert process.rate(1000) == pytest.approx(2 * RATE, rel=1e-6)
    assert process.count(1000).ppf(0.01) == 2


def test_mean_of_a_gamma_life():
    scales = np.geomspace(30, 30_000, 200)[:, None]
    life = scipy.stats.gamma(3, scale=scales)
    weights = np.exp(life.logpdf(TIMES[:5]).sum(axis=1) + life.logsf(TIMES[5:]).sum(axis=1))
    means = scipy.special.gammainc(3 * np.arange(1, 100), 2000 / scales).sum(axis=1)
    found = ol.RenewalProcess(ol.posterior(DATA, "gamma", shape=3)).mean(2000)
    assert found == pytest.approx(np.average(means, weights=weights), rel=1e-6)


def test_moments_over_a_range_of_shapes():
    process = ol.RenewalProcess(ol.posterior(DATA, shape=(1.5, 3)), positions=4)
    shapes, scales, weights = weibull_grid(1.5, 3, 8)
    units = [ol.RenewalProcess(ol.Weibull(k, 1), positions=4) for k in shapes.flat]
    rows = [(p.mean(t), p.var(t)) for p, t in zip(units, 2000 / scales, strict=True)]
    m, v = np.swapaxes(rows, 0, 1)
    mean = np.sum(weights * m)
    assert process.mean(2000) == pytest.approx(mean, rel=1e-6)
    assert process.var(2000) == pytest.approx(np.sum(weights * (v + (m - mean) ** 2)), rel=1e-6)
    assert process.rate(0) == 0
    assert ol.RenewalProcess(ol.posterior(DATA)).rate(0) == math.inf
