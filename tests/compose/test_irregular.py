"""Compositions and tables of distributions that have a fixed period or mass at infinity."""

import math
from fractions import Fraction

import numpy as np
import pytest
from checks import close
from irregular_distributions import Defective, HeavyTrain, Train
from scipy import special, stats

import outlast as ol

NEVER, HALF, TRAIN = Defective(0.0), Defective(0.5), Train(0.7, 1e-5, 0.6)
DISTRIBUTIONS = {
    "mixture": ol.Mixture([TRAIN, HALF, NEVER, ol.Fixed(3)], [0.6, 0.2, 0.1, 0.1]),
    "series": ol.Series([TRAIN, Train(0.3, 2e-6), ol.Weibull(2, 1e5), NEVER]),
    "series-bounded": ol.Series([TRAIN, ol.Fixed(50_000.1)]),
    "series-defective": ol.Series([HALF, Defective(0.1), NEVER]),
    "series-that-ends": ol.Series([HALF, NEVER, ol.Exponential(10)]),
    "weakest": ol.WeakestLink(TRAIN, 30.5),
    "weakest-defective": ol.WeakestLink(HALF, 0.3),
    "hot": ol.HotStandby(TRAIN, operating=2, spares=3),
    "hot-large": ol.HotStandby(ol.Series([TRAIN, HALF]), operating=400, spares=600),
    "hot-defective": ol.HotStandby(HALF, operating=50, spares=50),
    "never": ol.HotStandby(ol.WeakestLink(ol.Mixture([NEVER], [1]), 3), spares=2),
    "nested": ol.WeakestLink(ol.Mixture([TRAIN.tabulate(), HALF.tabulate()], [0.9, 0.1]), 2),
}
DISTRIBUTIONS |= {
    f"table-of-{name}": distribution.tabulate() for name, distribution in DISTRIBUTIONS.items()
}
each_distribution = pytest.mark.parametrize(
    "distribution", DISTRIBUTIONS.values(), ids=DISTRIBUTIONS
)


@each_distribution
def test_no_member_gives_nan(distribution):
    t = np.concatenate([[-1, 0, 0.7, 3], np.geomspace(1e-9, 1e3, 50)])
    for name in ("cdf", "sf", "pdf", "logcdf", "logsf"):
        assert not np.isnan(getattr(distribution, name)(t)).any()
    t = t[(distribution.pdf(t) > 1e-6 * distribution.sf(t)) & (distribution.sf(t) > 1e-9)]
    np.testing.assert_allclose(
        distribution.hazard(t), distribution.pdf(t) / distribution.sf(t), rtol=1e-8
    )
    assert distribution.cdf(math.inf) + distribution.sf(math.inf) == close(1)
    assert distribution.pdf(math.inf) == 0
    assert (
        (distribution.mean() == math.inf)
        == (distribution.var() == math.inf)
        == (distribution.sf(math.inf) > 0)
    )


@each_distribution
@pytest.mark.parametrize("count", [50, 5000])
def test_quantiles_are_the_generalised_inverse(distribution, count):
    q = np.random.default_rng(count).random(count) ** 3
    for quantile, tail, sign in (
        (distribution.ppf, distribution.cdf, 1),
        (distribution.isf, distribution.sf, -1),
    ):
        t = quantile(q)
        ends = t < math.inf
        np.testing.assert_array_equal(ends, sign * q <= sign * tail(math.inf))
        t, p = t[ends], q[ends]
        assert (sign * (tail(t) - p) >= -1e-9 * p).all()
        assert (sign * (tail(np.nextafter(t, 0)) - p) <= 1e-9 * p).all()


@each_distribution
def test_draws_follow_the_cdf(distribution):
    sample = distribution.rvs(20_000, random_state=2)
    for t in np.minimum(distribution.ppf([0.01, 0.2, 0.5, 0.9, 0.999]), 1e300):
        observed = int(np.count_nonzero(sample <= t))
        assert stats.binomtest(observed, sample.size, distribution.cdf(t)).pvalue > 1e-6


@pytest.mark.parametrize("sudden", [1.0, 0.5])
@pytest.mark.parametrize("count", [40, 4000])
def test_quantiles_land_on_late_jumps(sudden, count):
    train = Train(0.7, 1e-6, sudden)
    jumps = 0.7 * np.random.default_rng(0).integers(300, 2_000_000, count)
    series = ol.Series([train, ol.Exponential(1e7)])
    for distribution in series, series.tabulate(), ol.WeakestLink(train, 2.5):
        np.testing.assert_array_equal(distribution.ppf(distribution.cdf(jumps)), jumps)
        np.testing.assert_array_equal(distribution.isf(distribution.sf(jumps)), jumps)
        within = (distribution.cdf(jumps) + distribution.cdf(np.nextafter(jumps, 0))) / 2
        np.testing.assert_array_equal(distribution.ppf(within), jumps)


@pytest.mark.parametrize("weight", [0.1, 0.3, 0.5, 0.77])
def test_the_last_finite_quantile(weight):
    mixture = ol.Mixture([stats.uniform(1, 2), NEVER], [weight, 1 - weight])
    for distribution in (
        mixture,
        ol.WeakestLink(mixture, 3),
        ol.HotStandby(mixture, spares=1).tabulate(),
    ):
        most = distribution.cdf(math.inf)
        assert distribution.ppf(most) == close(3, 1e-12)
        assert distribution.isf(distribution.sf(math.inf)) == close(3, 1e-12)
        assert distribution.ppf(np.nextafter(most, 1)) == math.inf


def test_a_distribution_that_never_fails():
    for distribution in DISTRIBUTIONS["never"], DISTRIBUTIONS["table-of-never"]:
        assert distribution.support() == distribution.interval(0.9) == (math.inf, math.inf)
        assert distribution.sf([0, 1e300, math.inf]).tolist() == [1, 1, 1]
        assert distribution.hazard([0, 1e300]).tolist() == [0, 0]
        assert (
            distribution.median()
            == distribution.moment(3)
            == distribution.rvs(random_state=0)
            == math.inf
        )
    for part in ol.Fixed(2), ol.Gamma(2, 1):
        series = ol.Series([NEVER, part])
        assert [series.mean(), series.tabulate().var()] == close([part.mean(), part.var()])


def test_a_series_that_ends_is_an_ordinary_distribution():
    distribution = ol.Series([HALF, ol.Exponential(10)])
    assert distribution.mean() == close(0.5 * 10 + 0.5 / 1.1)
    assert distribution.moment(2) == close(100 + 1 / 1.1**2)
    assert ol.ColdStandby(distribution, spares=2).mean() == close(3 * distribution.mean())


@pytest.mark.parametrize("rate", [30, 0.5, 1e-2, 1e-3, 1e-5, 1e-8, 1e-13, 1e-30])
def test_moments_of_a_geometric_train(rate):
    distribution, q = ol.WeakestLink(Train(0.7, rate / 4), 4), math.exp(-rate)
    p = -math.expm1(-rate)
    assert distribution.mean() == close(0.7 / p)
    assert distribution.var() == close(0.7**2 * q / p**2)
    assert distribution.moment(3) == close(0.7**3 * (1 + 4 * q + q * q) / p**3)


@pytest.mark.parametrize("rate", [0.3, 1e-3, 1e-6])
@pytest.mark.parametrize("scale", [0.01, 40, 1e6])
def test_mean_in_series_with_an_exponential(rate, scale):
    train = Train(24.0, rate, 0.4)
    assert ol.Series([train, ol.Exponential(scale)]).mean() == close(train.discounted_mean(scale))


def test_mean_in_series_with_a_distribution_that_escapes():
    train = Train(1e-4, 1e-5, 0.4)
    expected = (train.discounted_mean(1) + train.discounted_mean(1e30)) / 2
    assert ol.Series([train, HALF]).tabulate().mean() == close(expected)


@pytest.mark.parametrize("share", [1, 1e-4])
def test_a_step_far_out_is_not_missed(share):
    rate, end = 1e-6, 765_432
    mean = -math.expm1(-rate * end) / -math.expm1(-rate) + 0.25 * math.exp(-rate * end)
    expected = share * mean + (1 - share) / -math.expm1(-rate)
    for step in ol.Fixed(end + 0.25), ol.Lognormal(math.log(end + 0.25), 1e-8):
        part = ol.Mixture([step, NEVER], [share, 1 - share])
        assert ol.Series([Train(1.0, rate), part]).mean() == close(expected)


def test_moments_of_a_narrow_order_statistic():
    distribution = ol.HotStandby(Train(1.0, 1e-5), operating=10**6, spares=10**5)
    n = np.arange(20_000.0)
    masses = np.diff(stats.binom.sf(10**5, 11 * 10**5, -np.expm1(-1e-5 * n)), prepend=0)
    mean = masses @ n
    assert [distribution.mean(), distribution.var()] == close([mean, masses @ (n - mean) ** 2])


def mean_of_two_trains(short, long, ratio):
    """The short one has the period 1, and the long one a whole period."""
    within = math.expm1(-short * ratio) / math.expm1(-short)
    return within / -math.expm1(-short * ratio - long)


@pytest.mark.parametrize("ratio", [1, 7, 100])
def test_mean_with_two_periods(ratio):
    distribution = ol.Series([Train(1.0, 1e-6), Train(float(ratio), 1e-3)])
    assert distribution.mean() == close(mean_of_two_trains(1e-6, 1e-3, ratio))


@pytest.mark.parametrize(("short", "long"), [(1e-9, 0.1), (1e-5, 1e-3), (1e-3, 0.1), (1e-5, 1)])
def test_far_apart_periods_are_right_or_warn(short, long, recwarn):
    mean = ol.Series([Train(1.0, short), Train(1e6, long)]).mean()
    warned = any(warning.category is ol.AccuracyWarning for warning in recwarn)
    assert mean == close(mean_of_two_trains(short, long, 1e6), 1e-7 if warned else 1e-9)


@pytest.mark.parametrize("power", [0.5, 1, 1.02, 1.5, 2, 3.5])
def test_heavy_tails(power):
    distribution = ol.WeakestLink(HeavyTrain(2.0, power / 2), 2)
    assert distribution.mean() == close(2 * special.zeta(power) if power > 1 else math.inf)
    second = 4 * (2 * special.zeta(power - 1) - special.zeta(power)) if power > 2 else math.inf
    assert distribution.moment(2) == close(second)


def test_a_mean_out_of_reach_warns():
    with pytest.warns(ol.AccuracyWarning, match="moment of order 1"):
        ol.Series([Train(1.0, 1e-295)]).mean()


@pytest.mark.parametrize("rate", [1e-12, 1e-20])
def test_variance_of_a_mission_that_is_seldom_cut_short(rate):
    distribution = ol.Series([Train(1.0, rate), ol.Fixed(8760)])
    n = np.arange(1, 8760)
    masses, lost = rate * np.exp(-rate * n), 8760.0 - n
    assert distribution.var() == close(masses @ lost**2 - (masses @ lost) ** 2)


def test_a_high_moment():
    distribution = ol.Series([Train(0.01, math.log(2))])
    expected = sum(Fraction(n**150, 2**n) for n in range(1, 1000)) / 100**150
    assert distribution.moment(150) == close(float(expected))


@pytest.mark.parametrize("strategy", ["rigid", "sliding", "economical"])
@pytest.mark.parametrize("away", [0.01, 20, 1000])
def test_a_series_of_one_pair_has_the_moments_of_the_pair(strategy, away):
    pair = ol.RepairablePair(
        ol.Weibull(2.5, 1000),
        ol.Exponential(away),
        inspection=400,
        maintenance=ol.Gamma(2, away / 4),
        strategy=strategy,
    )
    series = ol.Series([pair])
    assert [series.mean(), series.var()] == close([pair.mean(), pair.var()], 1e-7)


def test_quantiles_land_on_the_late_jumps_of_a_pair():
    pair = ol.RepairablePair(ol.Fixed(0.7), ol.Exponential(0.07))
    for distribution in pair, ol.Series([pair, ol.Exponential(1e5)]), ol.WeakestLink(pair, 3):
        t = distribution.ppf(np.linspace(0.1, 0.9, 200))
        jumps = t[distribution.cdf(t) - distribution.cdf(np.nextafter(t, 0)) > 1e-9]
        assert jumps.size > 100
        np.testing.assert_array_equal(distribution.ppf(distribution.cdf(jumps)), jumps)


def test_breaks_of_a_composition_hold_the_jumps_of_its_parts():
    breaks = DISTRIBUTIONS["table-of-series"]._breakpoints(7000.1, 7003.1)
    assert set(breaks) >= {*0.7 * np.arange(10_001, 10_005), *0.3 * np.arange(23_334, 23_344)}
    assert (np.diff([7000.1, *breaks, 7003.1]) > 0).all()


def test_a_life_with_a_period_serves_for_a_limited_number_of_them():
    # Each period ends a life with the probability q, so the failures in ten are binomial.
    distribution, q = Train(0.7, 0.1), -math.expm1(-0.1)
    count = ol.RenewalProcess(distribution).count(7)
    assert count.pmf([0, 1, 10]) == pytest.approx([(1 - q) ** 10, 10 * q * (1 - q) ** 9, q**10])
    steep = ol.ColdStandby(Train(0.7, 3.0), spares=1)
    assert steep.cdf(1.4) == pytest.approx(math.expm1(-3) ** 2, rel=1e-6)
    with pytest.raises(ol.LimitError, match=r"every period of 0\.7.*250 periods") as refusal:
        ol.ColdStandby(distribution, spares=1).mean()
    assert distribution._brief() in str(refusal.value)
