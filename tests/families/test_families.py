import math

import mpmath as mp
import numpy as np
import pytest
from checks import close, log_uniform
from hypothesis import given
from hypothesis import strategies as st
from oracles import gamma_tails, smaller_tail_error, times_across

import outlast as ol

SCALES = log_uniform(1e-12, 1e15)


@given(log_uniform(0.2, 50), SCALES)
def test_weibull_against_high_precision(shape, scale):
    distribution = ol.Weibull(shape, scale)
    with mp.workdps(40):
        for t in times_across(distribution):
            hazard = (mp.mpf(t) / scale) ** shape
            assert smaller_tail_error(distribution, t, -mp.expm1(-hazard), mp.exp(-hazard)) < 1e-11
            assert distribution.hazard(t) == close(float(shape * hazard / t), 1e-11)
        first, second = (mp.gamma(1 + mp.mpf(k) / shape) for k in (1, 2))
        assert distribution.var() == close(float(scale**2 * (second - first**2)), 1e-11)


@given(log_uniform(1e-6, 1e6), SCALES)
def test_gamma_against_high_precision(shape, scale):
    distribution = ol.Gamma(shape, scale)
    for t in times_across(distribution):
        assert (
            smaller_tail_error(distribution, t, *gamma_tails(shape, mp.fdiv(t, scale, dps=40)))
            < 1e-10
        )


@given(st.floats(-27, 34), log_uniform(0.01, 3))
def test_lognormal_against_high_precision(mu, sigma):
    distribution = ol.Lognormal(mu, sigma)
    with mp.workdps(40):
        for t in times_across(distribution):
            z = (mp.log(t) - mu) / sigma
            assert smaller_tail_error(distribution, t, mp.ncdf(z), mp.ncdf(-z)) < 1e-11
            assert distribution.pdf(t) == close(float(mp.npdf(z) / (sigma * mp.mpf(t))), 1e-10)


def test_logs_and_hazard_far_below_the_floor():
    assert ol.Weibull(3, 1).logcdf(1e-200) == close(-600 * math.log(10))
    assert ol.Weibull(3, 1).hazard(1e50) == close(3e100)
    assert ol.Gamma(2, 1).logsf(1e5) == close(math.log1p(1e5) - 1e5)
    assert ol.Gamma(2, 1).hazard(1e14) == close(1.0)
    assert ol.Gamma(3, 1).sf(ol.Gamma(3, 1).isf(1e-305)) == close(1e-305)
    mixture = ol.Mixture([ol.Exponential(1), ol.Exponential(4)], [0.5, 0.5])
    assert mixture.hazard([1e3, 1e18]) == close([0.25, 0.25])


def test_density_at_the_start():
    assert [ol.Weibull(shape, 2).pdf(0) for shape in (0.5, 1, 2)] == [math.inf, 0.5, 0]
    assert [ol.Gamma(shape, 2).pdf(0) for shape in (0.5, 1, 2)] == [math.inf, 0.5, 0]
    assert ol.ColdStandby(ol.Exponential(2), operating=3, spares=0).pdf(0) == close(1.5)


def test_variance_of_a_very_narrow_weibull_does_not_cancel():
    assert ol.Weibull(1e12, 1).var() == close(math.pi**2 / 6 * 1e-24)


def test_parameters_are_attributes():
    distribution = ol.Weibull(shape=2, scale=3, shift=1)
    assert (distribution.shape, distribution.scale, distribution.shift) == (2, 3, 1)
    assert repr(distribution) == "Weibull(shape=2.0, scale=3.0, shift=1.0)"
    assert (ol.Lognormal(1, 2).mu, ol.Lognormal(1, 2).sigma, ol.Fixed(4).value) == (1, 2, 4)


def test_mixture_of_atoms_has_the_generalised_inverse():
    distribution = ol.Mixture([ol.Fixed(1), ol.Fixed(2), ol.Fixed(3)], [0.7, 0.1, 0.2])
    assert distribution.ppf([0.1, 0.7, 0.70001, 0.8, 0.81]).tolist() == [1, 1, 2, 2, 3]


@pytest.mark.parametrize(
    ("make", "error", "message"),
    [
        (lambda: ol.Weibull(-1, 1), ValueError, "shape must be a finite number above 0, got -1"),
        (lambda: ol.Weibull(1, math.nan), ValueError, "scale .* got nan"),
        (lambda: ol.Gamma(math.inf, 1), ValueError, "shape .* got inf"),
        (lambda: ol.Exponential(0), ValueError, "scale"),
        (lambda: ol.Exponential(10**400), ValueError, "scale"),
        (lambda: ol.Exponential("3"), TypeError, "scale"),
        (lambda: ol.Exponential(True), TypeError, "scale"),
        (lambda: ol.Exponential(1, shift=-1), ValueError, "shift"),
        (lambda: ol.Lognormal(12_000, 1), ValueError, "mu must be the log of the median"),
        (lambda: ol.Lognormal(0, 0), ValueError, "sigma"),
        (lambda: ol.Fixed(-1), ValueError, "value"),
        (lambda: ol.Mixture([], []), ValueError, "components"),
        (lambda: ol.Mixture([ol.Fixed(1), 2], [0.5, 0.5]), TypeError, r"components\[1\]"),
        (lambda: ol.Mixture([ol.Fixed(1)], [0.5, 0.5]), ValueError, "one for each component"),
        (lambda: ol.Mixture([ol.Fixed(1)] * 2, [30, 70]), ValueError, "weights must sum to 1"),
        (lambda: ol.Mixture([ol.Fixed(1)] * 2, [-1, 2]), ValueError, r"weights\[0\]"),
        (lambda: ol.Fixed(1).cdf("1"), TypeError, "t must be a real number"),
        (lambda: ol.Fixed(1).cdf([1, None]), TypeError, "t must be"),
        (lambda: ol.Fixed(1).cdf(np.array([1j])), TypeError, "t must be"),
        (lambda: ol.Fixed(1).cdf(1, workers=0), ValueError, "workers"),
        (lambda: ol.Fixed(1).moment(1.5), ValueError, "order"),
        (lambda: ol.Fixed(1).moment(10**9), ol.LimitError, "order"),
        (lambda: ol.Fixed(1).interval(95), ValueError, "confidence"),
        (lambda: ol.Fixed(1).rvs(-1), ValueError, "size"),
        (lambda: ol.Fixed(1).rvs(1, "seed"), TypeError, "random_state"),
        (lambda: ol.Gamma(1e15, 1).cdf(1), ol.LimitError, "Lognormal"),
    ],
)
def test_bad_input_is_named(make, error, message):
    with pytest.raises(error, match=message):
        make()


@pytest.mark.parametrize("shape", [1e-290, 1e-20, 1e-8, 1e-3, 0.04])
@pytest.mark.parametrize("t", [1e-320, 1e-290, 1e-9, 1.9])
def test_a_tiny_gamma_shape_keeps_both_tails(shape, t):
    with mp.workdps(400):
        cdf = mp.gammainc(shape, 0, t, regularized=True)
        expected = [float(cdf), float(1 - cdf)]
    assert [ol.Gamma(shape, 1).cdf(t), ol.Gamma(shape, 1).sf(t)] == close(expected)
