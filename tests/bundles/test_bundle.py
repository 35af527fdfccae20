import math

import mpmath as mp
import numpy as np
import pytest
from bundle_oracles import by_daniels, by_plain_walk
from checks import assert_sample_follows, close, counts, log_uniform
from hypothesis import example, given
from hypothesis import strategies as st
from oracles import smaller_tail_error, times_across
from scipy import stats

import outlast as ol

FIBER = ol.Weibull(5, 1)
TWO_PEAKS = ol.Mixture([ol.Weibull(12, 1), ol.Weibull(12, 2)], [0.5, 0.5])
STRENGTHS = st.one_of(
    st.builds(ol.Weibull, log_uniform(0.3, 50), log_uniform(1e-9, 1e12)),
    st.builds(ol.Weibull, log_uniform(0.5, 10), st.just(1), shift=log_uniform(0.01, 5)),
    st.builds(ol.Lognormal, st.just(0), log_uniform(0.05, 3)),
    st.sampled_from([TWO_PEAKS, *map(ol.as_distribution, [stats.uniform(), stats.pareto(1)])]),
)


@given(STRENGTHS, counts(1, 30))
def test_small_bundles_against_high_precision(strength, fibers):
    bundle = ol.Bundle(strength, fibers)
    for load in times_across(bundle, (1e-59, 1e-9, 0.3)):
        assert smaller_tail_error(bundle, load, *by_daniels(strength, fibers, load)) < 1e-9


@given(STRENGTHS, counts(30, 700))
@example(ol.Lognormal(0, 2), 1500)
@example(TWO_PEAKS, 1500)
def test_windows_and_jumps_against_the_plain_walk(strength, fibers):
    bundle = ol.Bundle(strength, fibers)
    for load in times_across(bundle, (1e-59, 0.01)):
        assert smaller_tail_error(bundle, load, *by_plain_walk(strength, fibers, load)) < 1e-9


@pytest.mark.usefixtures("instruction_set")
@pytest.mark.parametrize("fibers", [7, 5000, 200_000])
def test_a_flat_load_curve_has_daniels_closed_form(fibers):
    """With sf = 1/x the boundary is straight, and the bundle has the same sf as one fibre."""
    loads = np.array([1.001, 2, 1e3, 1e40])
    assert ol.Bundle(stats.pareto(1), fibers).sf(loads) == close(1 / loads)


def test_the_closed_form_holds_for_the_largest_bundle():
    assert ol.Bundle(stats.pareto(1), 10**8).cdf(1.01) == close(1 - 1 / 1.01)


def test_a_load_just_above_a_shift_keeps_its_digits():
    """The first break overloads about 50 more fibres, so the weakest one decides."""
    fibers, excess = 10**8, 2.0**-40
    got = ol.Bundle(ol.Exponential(1, shift=50), fibers).cdf(50 + excess)
    assert got == close(-math.expm1(-fibers * excess))


def test_one_strong_fibre_decides_the_upper_tail():
    strength, fibers = ol.Lognormal(0, 2), 10**6
    assert ol.Bundle(strength, fibers).sf(1e8) == close(fibers * strength.sf(1e8 * fibers))


@given(STRENGTHS, counts(2, 3000))
def test_the_curve_agrees_with_single_walks(strength, fibers):
    bundle = ol.Bundle(strength, fibers)
    loads = times_across(bundle)
    assert bundle.cdf(np.tile(loads, 200))[: loads.size] == close(bundle.cdf(loads))
    assert bundle.sf(np.tile(loads, 200))[: loads.size] == close(bundle.sf(loads))


def test_moments_of_two_exponential_fibres():
    # It fails if the weaker fibre is below x and the stronger below 2x.
    with mp.workdps(30):

        def sf(x):
            weaker, stronger = -mp.expm1(-x), -mp.expm1(-2 * x)
            return 1 - weaker * (2 * stronger - weaker)

        expected = [
            float(mp.quad(lambda x, k=k: k * x ** (k - 1) * sf(x), [0, 1, 10, 80]))
            for k in (1, 2, 9)
        ]
    assert [ol.Bundle(ol.Exponential(1), 2).moment(k) for k in (1, 2, 9)] == close(expected)


def test_high_moments_feel_a_tail_that_starts_far_out():
    assert ol.Bundle(stats.lomax(9), 10**5).moment(9) == math.inf
    strength, fibers = ol.Lognormal(0, 0.8), 1000
    assert ol.Bundle(strength, fibers).moment(28) == close(strength.moment(28) / fibers**27)


def test_the_largest_bundle_is_near_its_limit():
    bundle = ol.Bundle(FIBER, 10**8)
    assert bundle.cdf(0.5934) == pytest.approx(
        bundle.approx_cdf(0.5934, "shifted-normal"), abs=1e-3
    )


@pytest.mark.parametrize("links", [1, 1000, 10**18])
def test_a_chain_loses_no_digits(links):
    chain = ol.BundleChain(FIBER, 25, links)
    with mp.workdps(200):
        for load in times_across(chain):
            sf = by_daniels(FIBER, 25, load)[1] ** links
            assert smaller_tail_error(chain, load, 1 - sf, sf) < 1e-9


@given(STRENGTHS, counts(1, 20_000))
@example(FIBER, 256)
@example(FIBER, 257)
@example(ol.Lognormal(0, 3), 3000)
def test_draws_follow_the_exact_cdf(strength, fibers):
    bundle = ol.Bundle(strength, fibers)
    assert_sample_follows(bundle, bundle.rvs(3000, random_state=3))


@pytest.mark.parametrize("fibers", [40, 300])
def test_many_draws_have_the_exact_mean_and_variance(fibers):
    bundle, size = ol.Bundle(FIBER, fibers), 300_000
    sample = bundle.rvs(size, random_state=0)
    assert sample.mean() == pytest.approx(bundle.mean(), abs=4 * bundle.std() / math.sqrt(size))
    assert sample.var() == close(bundle.var(), 4 * math.sqrt(2 / size))


def test_draws_of_a_trillion_fibres_follow_the_limit():
    bundle = ol.Bundle(FIBER, 10**12)
    sample = bundle.rvs(150, random_state=0)
    assert stats.kstest(bundle.approx_cdf(sample, "shifted-normal"), "uniform").pvalue > 1e-3


def test_logs_below_the_floor_are_right_or_warn():
    bundle = ol.Bundle(FIBER, 10)
    with mp.workdps(400):
        assert bundle.logcdf(1e-3) == close(float(mp.log(by_daniels(FIBER, 10, 1e-3)[0])))
    assert bundle.cdf(1e-30) == 0
    assert (bundle.sf(np.geomspace(1e-8, 1e-6, 40)) == 1).all()
    with pytest.warns(ol.AccuracyWarning):
        bundle.logcdf(1e-30)


@pytest.mark.parametrize(
    ("work", "error", "message"),
    [
        (lambda: ol.Bundle(FIBER, 0), ValueError, "fibers must be a whole number, 1 or more"),
        (lambda: ol.BundleChain(FIBER, 5, 2.5), ValueError, "links"),
        (lambda: ol.Bundle(3, 5), TypeError, "strength"),
        (lambda: ol.Bundle(FIBER, 10**9).cdf(0.5), ol.LimitError, "approx_cdf.*rvs"),
        (lambda: ol.BundleChain(FIBER, 10**9, 2).mean(), ol.LimitError, "approx_cdf.*rvs"),
        (lambda: ol.Bundle(FIBER, 10**13).rvs(), ol.LimitError, "for rvs"),
        (lambda: ol.Bundle(stats.pareto(1), 10**8).cdf(1.00001), ol.LimitError, "so flat"),
    ],
)
def test_refusals(work, error, message):
    with pytest.raises(error, match=message):
        work()


def test_a_load_whose_rounding_decides_warns():
    """With one fibre broken, the rest carry a few floats more than a point of infinite density."""
    strength = ol.Mixture([ol.Weibull(22, 1), ol.Weibull(0.37, 0.5, shift=0.9)], [1e-4, 1 - 1e-4])
    with pytest.warns(ol.AccuracyWarning):
        ol.Bundle(strength, 6).cdf(0.75 * (1 + 1e-15))
    assert 0 < ol.Bundle(strength, 6).cdf(0.7501) < 1e-6


@pytest.mark.parametrize(("low", "high"), [(1.0, 4.0), (3.0, 4.0), (0.0, 4.0), (0.5, 2.0)])
def test_a_load_just_below_the_greatest_strength_needs_every_fibre(low, high):
    loads = high - np.arange(1, 60) * np.spacing(high / 2)
    bundle = ol.Bundle(stats.uniform(low, high - low), 3)
    np.testing.assert_allclose(bundle.sf(loads), ((high - loads) / (high - low)) ** 3, rtol=1e-9)
