"""The posterior against SciPy's densities, closed forms, and grids over the parameters."""

import math
import pickle
import warnings

import numpy as np
import pytest
from scipy import integrate, optimize, special, stats

import outlast as ol
from outlast._fitting.sample import Observations

TIMES = np.array([410.0, 780, 1020, 1650])
CENSORED = ol.LifeData(
    [2427, 3012, 3320, 4496, 5184], failed=[1, 1, 1, 1, 0], counts=[1, 1, 2, 2, 34]
)
MIXED = ol.LifeData(
    [0, 100, 200, 150, 170],
    upper=[100, 200, math.inf, 900, 170],
    counts=[1, 3, 9, 1, 2],
    entry=[0, 50, 20, 0, 90],
)
LIVES = {"weibull": stats.weibull_min, "gamma": stats.gamma, "lognormal": stats.lognorm}


def log_likelihood(data, family, shape, log_scales):
    life = LIVES[family](shape, scale=np.exp(log_scales)[:, None])
    low, high = data.times, data.upper
    with np.errstate(all="ignore"):
        by_cdf, by_sf = life.cdf(high) - life.cdf(low), life.sf(low) - life.sf(high)
        logs = np.log(np.where(life.cdf(high) < 0.5, by_cdf, by_sf))
        logs = np.where(data.failed, logs, life.logsf(low))
        logs = np.where(low == high, life.logpdf(low), logs) - life.logsf(data.entry)
        return np.nan_to_num(logs @ data.counts, nan=-math.inf, posinf=-math.inf)


@pytest.mark.parametrize("family", LIVES)
@pytest.mark.parametrize("data", [CENSORED, MIXED], ids=["censored", "mixed"])
def test_the_densities_are_the_likelihood_normalized(data, family):
    life = ol.Posterior(data, family, shape=(0.7, 3))
    grid, log_shapes, weights = np.linspace(-30, 40, 3501), np.log([0.7, 1.3, 2.9]), []
    for log_shape in log_shapes.tolist():
        logs = log_likelihood(data, family, math.exp(log_shape), grid)
        weights.append(special.logsumexp(logs) + math.log(0.02))
        low, high = life._log_scales(log_shape, math.log(1e-17), 0)
        is_inside = (grid > low) & (grid < high)
        found = life._scale_log_density(log_shape, grid[is_inside])
        assert found == pytest.approx(logs[is_inside] - weights[-1], abs=1e-9)
        for power in 0, 1, -1:
            low, high = life._log_scales(log_shape, math.log(1e-17), power)
            tilted = special.softmax(logs + power * grid)
            assert tilted[(grid < low - 0.02) | (grid > high + 0.02)].sum() < 1e-17
    assert np.diff(life._shape_log_density(log_shapes)) == pytest.approx(np.diff(weights), abs=1e-9)
    points = np.linspace(*life._log_shapes(-math.inf), 1025)
    total = integrate.romb(np.exp(life._shape_log_density(points)), points[1] - points[0])
    assert total == pytest.approx(1, abs=1e-10)


def test_condensed_rows_keep_the_sum_of_a_smooth_function():
    logs = np.sort(np.random.default_rng(1).normal(size=20_000))
    rows = Observations(logs, 0 * logs, 1.0 + np.arange(logs.size) % 3)
    few = rows.condensed(0.25).condensed(0.5)
    assert few.logs.size <= 16 * np.unique(logs // 0.5).size
    for function in np.exp, special.log_ndtr:
        expected = rows.counts @ function(2 * logs)
        assert few.counts @ function(2 * few.logs) == pytest.approx(expected, rel=1e-12)


def test_a_large_lognormal_sample_has_students_bounds():
    logs = np.random.default_rng(2).normal(5, 0.7, 5000)
    life = ol.posterior(np.exp(logs), "lognormal")
    expected = stats.t.interval(0.9, logs.size - 1, logs.mean(), stats.sem(logs))
    assert np.log(life._quantile_bounds(0.5)[:, 0]) == pytest.approx(expected, abs=1e-8)
    sigmas = logs.std() * np.sqrt(logs.size / stats.chi2.isf([0.05, 0.95], logs.size - 1))
    assert life.interval(lambda life: life.sigma) == pytest.approx(sigmas, rel=1e-6)


def test_weibayes():
    life = ol.posterior(ol.LifeData([6.2e7], failed=False, counts=62), shape=2)
    expected = 6.2e7 * np.sqrt(62 * math.log(0.99) / np.log([0.05, 0.95]))
    assert life.interval(lambda life: life.ppf(0.01)) == pytest.approx(expected, rel=1e-7)
    assert life._quantile_bounds(0.01)[:, 0] == pytest.approx(expected, rel=1e-7)
    ranged = ol.posterior(life.data, shape=(0.5, 8))
    assert ranged._shape_sf() == pytest.approx(0.75)


def weibull_probability(given):
    """The mean of given(shape, rate of scale^-shape) for TIMES, in thousands."""
    t = TIMES / 1000

    def mean(function):
        def weighted(x):
            shape, total = math.exp(x), (t ** math.exp(x)).sum()
            return shape**3 * (t.prod() ** shape / total**4) * function(shape, total)

        return integrate.quad(weighted, math.log(0.2), math.log(50), epsabs=0, epsrel=1e-10)[0]

    return mean(given) / mean(lambda *_: 1)


def test_bounds_on_a_quantile_and_the_mean():
    life = ol.posterior(TIMES / 1000)
    for function, quick, unit in [
        (lambda x: x.ppf(0.1), life._quantile_bounds(0.1)[:, 0], lambda b: -math.log(0.9)),
        (lambda x: x.mean(), life._mean_bounds(), lambda b: math.gamma(1 + 1 / b) ** b),
    ]:
        bounds = life.interval(function)
        assert bounds == pytest.approx(quick, rel=1e-6)
        for y, p in zip(bounds, (0.05, 0.95), strict=True):
            found = weibull_probability(
                lambda b, total, y=y, unit=unit: special.gammaincc(4, total * unit(b) / y**b)
            )
            assert found == pytest.approx(p, abs=2e-7)


def test_bounds_on_a_function_that_rises_and_falls():
    life = ol.posterior(TIMES, "exponential")
    scale = stats.invgamma(4, scale=TIMES.sum())
    for y, p in zip(life.interval(lambda life: life.pdf(900)), (0.05, 0.95), strict=True):
        low, high = (
            optimize.brentq(lambda s, y=y: math.exp(-900 / s) / s - y, 900, end) for end in (1, 1e9)
        )
        assert scale.cdf(low) + scale.sf(high) == pytest.approx(p, abs=1e-5)


def test_bounds_on_functions_that_jump_or_fail():
    life = ol.posterior(CENSORED)
    low, high = life._quantile_bounds(0.1)[:, 0]
    steps = life.interval(lambda life: 10 * int(life.ppf(0.1) // 500))
    assert steps == (10 * (low // 500), 10 * (high // 500))
    assert life.interval(lambda life: 2.5) == (2.5, 2.5)
    bounds = life.interval(lambda life: life.ppf(0.1) if life.ppf(0.1) < 5000 else math.inf)
    assert bounds == pytest.approx((low, math.inf), rel=1e-6)

    def refusing(least):
        def b10(life):
            if life.ppf(0.1) < least:
                raise ol.LimitError("too short")
            return life.ppf(0.1)

        return b10

    assert life.interval(refusing(low / 100)) == pytest.approx((low, high), rel=1e-6)
    with pytest.raises(ol.LimitError, match="too short"):
        life.interval(refusing(1.1 * low))
    with pytest.raises(TypeError, match="one number"):
        life.interval(lambda life: life.ppf([0.1, 0.5]))


def test_draws_follow_the_posterior():
    life = ol.posterior(CENSORED)
    shapes, log_scales = life._draw(np.random.default_rng(3), 40_000)
    b10 = np.exp(log_scales) * (-math.log(0.9)) ** (1 / shapes)
    assert (b10[:, None] < life._quantile_bounds(0.1).T).mean(axis=0) == pytest.approx(
        [0.05, 0.95], abs=0.004
    )


def test_which_moments_are_finite():
    assert [ol.Posterior(TIMES, shape=(x, 3))._has_moment(1) for x in (0.25, 0.26)] == [False, True]
    assert not ol.Posterior(ol.LifeData([5], failed=False), shape=2)._has_moment(2)
    late = ol.Posterior(ol.LifeData([11, 12], entry=10), "lognormal", shape=1)
    assert (late._has_moment(9), late._has_moment(-1)) == (True, False)


@pytest.mark.parametrize(
    ("data", "options", "words"),
    [
        ([5], {}, "takes two"),
        (ol.LifeData([5], failed=False), {}, "no failure"),
        (ol.LifeData([5], failed=False), {"family": "gamma", "shape": 2}, "Weibayes"),
        (ol.LifeData([0, 0], upper=[5, 9]), {}, "ever shorter"),
        (ol.LifeData([0], failed=False), {"shape": 2}, "ever shorter"),
        ([0, 4, 5], {}, "time 0"),
        (TIMES, {"family": "best"}, "one family"),
        (TIMES, {"family": "exponential", "shape": 1}, "shape needs"),
        (TIMES, {"shape": (3, 2)}, "lower first"),
        (TIMES, {"shape": 1e-9}, "from 0.001"),
    ],
)
def test_refusals(data, options, words):
    with pytest.raises(ValueError, match=words):
        ol.posterior(data, **options)


def test_a_shape_against_an_end_draws_a_warning():
    with pytest.warns(ol.DataWarning, match="upper end"):
        ol.posterior([100, 100.5, 101])
    with pytest.warns(ol.DataWarning, match="lower end"):
        ol.posterior(TIMES, shape=(5, 20))
    with warnings.catch_warnings(action="error"):
        assert ol.posterior(TIMES, shape=(3, 3.5)).shape == (3, 3.5)


def test_it_is_a_value_and_no_distribution():
    life = ol.posterior(TIMES, shape=[1, 4])
    copy = pickle.loads(pickle.dumps(life))
    assert (copy, hash(copy)) == (life, hash(life))
    assert life != ol.posterior(TIMES)
    with pytest.raises(AttributeError, match=r"\.interval"):
        life.sf(3)
