import math
import pickle

import mpmath as mp
import numpy as np
import pytest
from checks import close, counts, log_uniform
from hypothesis import example, given
from oracles import gamma_count_distribution, gamma_tails, system_tails
from scipy import stats

import outlast as ol

WEAR = ol.Weibull(2, 1)


def erlang_2(t, stages_left=2):
    """The mean, variance and rate, from the Poisson number of stages and its parity."""
    with mp.workdps(250):
        t, sign = mp.mpf(t), 1 if stages_left == 2 else -1
        odd = -mp.expm1(-2 * t) / 2
        variance = t + odd * (1 - odd) - 2 * sign * t * mp.exp(-2 * t)
        return [
            float(x) for x in ((t - sign * odd) / 2, variance / 4, (1 - sign * mp.exp(-2 * t)) / 2)
        ]


def quantities(process, t):
    return [process.mean(t), process.var(t), process.rate(t)]


@pytest.mark.parametrize("t", [1e-29, 1e-5, 0.7, 20, 150, 3000, 1e9, 1e250])
def test_erlang_closed_forms_at_any_horizon(t):
    process = ol.RenewalProcess(ol.Gamma(2, 1), positions=7)
    assert quantities(process, t) == close([7 * x for x in erlang_2(t)])


@given(log_uniform(0.1, 300), log_uniform(0.3, 40))
@example(2000.0, 400.3)
def test_gamma_against_sums_of_its_powers(shape, lives):
    t = shape * lives
    with mp.workdps(40):
        powers = range(1, int(lives + 12 * math.sqrt(lives / shape) + 40 / shape + 4))
        tails = [gamma_tails(j * mp.mpf(shape), t) for j in powers]
        m = sum(cdf > 0.5 for cdf, _ in tails)
        terms = [(j - m, cdf if j > m else -sf) for j, (cdf, sf) in zip(powers, tails, strict=True)]
        first = mp.fsum(x for _, x in terms)
        variance = mp.fsum((2 * beyond - 1) * x for beyond, x in terms) - first**2
    rate = sum(ol.Gamma(j * shape, 1).pdf(t) for j in powers)
    expected = [float(m + first), float(variance), rate]
    got = quantities(ol.RenewalProcess(ol.Gamma(shape, 1)), t)
    assert got == pytest.approx(expected, rel=1e-9, abs=1e-69)


def test_a_heavy_tail_is_not_yet_straight_at_a_million_mean_lives():
    """Against the inverse of the Laplace transforms, for a Lomax life of index 1.5."""
    life, t = stats.lomax(1.5), 2e6
    with mp.workdps(40):

        def density(s):
            f = 1.5 * mp.exp(s) * mp.expint(2.5, s)
            return f / (1 - f)

        mean = mp.invertlaplace(lambda s: density(s) / s, t)
        pairs = mp.invertlaplace(lambda s: 2 * density(s) ** 2 / s, t)
        expected = [float(x) for x in (mean, pairs + mean - mean**2, mp.invertlaplace(density, t))]
    assert expected[0] - t / 2 > 100
    assert quantities(ol.RenewalProcess(life), t) == close(expected)


def test_many_far_times_agree_with_one_at_a_time():
    process, t = ol.RenewalProcess(stats.lomax(0.7)), np.geomspace(1e4, 1e5, 200)
    assert process.var(t)[[3, 111]] == close([process.var(t[3]), process.var(t[111])])


def test_a_rate_that_is_infinite_at_0_is_right_after_it():
    process = ol.RenewalProcess(ol.Gamma(0.5, 1))
    t = np.array([1e-200, 1e-12, 0.01, 3])
    expected = np.exp(-t) / np.sqrt(np.pi * t) + 1 + np.vectorize(math.erf)(np.sqrt(t))
    assert process.rate(t) == close(expected)
    assert process.rate([-1, 0, math.inf]) == close([0, math.inf, 2])


@pytest.mark.parametrize("ages", [[0.0, 2.0, 1e6], np.linspace(0.5, 3, 100)])
def test_aged_units(ages):
    process = ol.RenewalProcess(ol.Gamma(2, 1), ages=ages)
    for t in (1e-6, 1.5, 1e20):
        (m2, v2, r2), (m1, v1, r1) = erlang_2(t), erlang_2(t, stages_left=1)
        fresh = 1 / (1 + np.array(ages))
        apart = 0.5 * -math.expm1(-2 * t)
        variance = fresh * v2 + (1 - fresh) * v1 + fresh * (1 - fresh) * apart**2
        expected = [fresh * m2 + (1 - fresh) * m1, variance, fresh * r2 + (1 - fresh) * r1]
        assert quantities(process, t) == close([x.sum() for x in expected])


def test_fixed_and_shifted_lives():
    process = ol.RenewalProcess([ol.Fixed(2), ol.Exponential(1, shift=10)], ages=[0.5, 0])
    assert process.mean([1.4, 1.5, 10]).tolist() == [0, 1, 5]
    assert quantities(process, 11) == close(
        [6 - math.exp(-1), (1 - 1 / math.e) / math.e, 1 / math.e]
    )
    assert (process.var(9), process.rate(9), process.rate(10)) == (0, 0, 1)
    assert process.count(9).pmf([3, 4, 5]).tolist() == [0, 1, 0]


def test_shapes_and_pickling():
    process = ol.RenewalProcess(WEAR, positions=2)
    assert type(process.mean(1)) is float
    assert process.var(np.ones((2, 3))).shape == (2, 3)
    np.testing.assert_array_equal(
        process.mean([-1, 0, math.nan, math.inf]), [0, 0, math.nan, math.inf]
    )
    for value in (process, process.count(2)):
        assert pickle.loads(pickle.dumps(value)) == value == eval(repr(value), vars(ol))


@given(counts(1, 10**7), log_uniform(1e-3, 3000))
def test_counts_of_exponential_lives_are_poisson(positions, mean):
    count = ol.RenewalProcess(ol.Exponential(positions), positions=positions).count(mean)
    k = np.unique([count.ppf(1e-55), count.ppf(0.4), count.isf(1e-9), count.isf(1e-55)])
    for n, cdf, sf in zip(k, count.cdf(k), count.sf(k), strict=True):
        assert [sf, cdf] == close([float(x) for x in gamma_tails(n + 1, mean)])
    assert count.pmf(k) == close(stats.poisson(mean).pmf(k), 1e-8)
    assert (
        count.ppf([0.001, 0.5, 0.99]).tolist()
        == stats.poisson(mean).ppf([0.001, 0.5, 0.99]).tolist()
    )
    assert [count.mean(), count.var()] == close([mean, mean])


def test_count_is_a_discrete_distribution():
    count, k = ol.RenewalProcess(ol.Gamma(3, 1), positions=4).count(20), np.arange(90)
    pmf = count.pmf(k)
    assert [pmf.sum(), pmf @ k, pmf @ (k - count.mean()) ** 2] == close(
        [1, count.mean(), count.var()]
    )
    for n in (0, 25, 60):
        assert (count.sf(n), count.cdf(n)) == close(
            system_tails([(gamma_count_distribution(3, 1, 20, n), 4)], n)
        )
    assert count.ppf(count.cdf(k[:40])).tolist() == k[:40].tolist()
    assert (count.pmf(20.5), count.cdf(20.5), count.cdf(-1), count.cdf(1e30)) == (
        0,
        count.cdf(20),
        0,
        1,
    )
    np.testing.assert_array_equal(
        count.ppf([0, 1, 2, math.nan]), [-1, math.inf, math.nan, math.nan]
    )


def test_refusals():
    with pytest.raises(ol.LimitError, match="use mean and var"):
        ol.RenewalProcess(WEAR).count(1e9)
    with pytest.raises(ol.LimitError, match="too heavy"):
        ol.RenewalProcess(stats.lomax(0.9)).mean(1e100)
    with pytest.raises(ValueError, match="positions must be a whole number"):
        ol.RenewalProcess(WEAR, positions=0)
    with pytest.raises(ValueError, match="t must be"):
        ol.RenewalProcess(WEAR).count(-1)
