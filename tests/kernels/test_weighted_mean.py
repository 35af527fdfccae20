"""Means under a density, against closed forms."""

import math

import numpy as np
import pytest
from scipy import special, stats

from outlast._numerics.weighted_mean import WeightedMean


def mean_of(density, function, is_log_odds, rtol):
    def with_errors(x):
        values = function(x[:, None])
        return values, np.zeros(values.shape)

    with np.errstate(all="ignore"):
        return density.of(with_errors, np.array(is_log_odds), rtol, -25.0)


@pytest.mark.parametrize("rtol", [1e-2, 1e-4, 1e-7])
@pytest.mark.parametrize("steepness", [0.1, 1, 30, 3000])
def test_a_normal_step_under_a_normal_density(steepness, rtol):
    places = np.array([-5.5, -1, 0.3, 4]) * math.hypot(1, 1 / steepness)

    def log_odds(x):
        z = steepness * (x - places)
        return special.log_ndtr(z) - special.log_ndtr(-z)

    found, errors = mean_of(WeightedMean(stats.norm.logpdf, -9, 9), log_odds, [True] * 4, rtol)
    z = -places / math.hypot(1, 1 / steepness)
    assert (errors <= rtol).all()
    # The error is an estimate, which is why an `Averaging` asks for a quarter of its own or less.
    assert found == pytest.approx(special.log_ndtr(z) - special.log_ndtr(-z), abs=4 * rtol)


@pytest.mark.parametrize("failures", [1, 6, 500])
def test_moments_of_a_gamma_distribution_and_a_column_of_zeros(failures):
    powers = np.array([-0.5, 1, 5])
    low, high = np.log(stats.gamma.ppf(1e-40, failures)), np.log(stats.gamma.isf(1e-40, failures))
    density = WeightedMean(stats.loggamma(failures).logpdf, low, high)

    def logs(x):
        return np.hstack([x * powers, np.full(x.shape, -math.inf)])

    found, errors = mean_of(density, logs, [False] * 4, 1e-8)
    expected = special.gammaln(failures + powers) - special.gammaln(failures)
    assert found[:3] == pytest.approx(expected, abs=1e-8)
    assert (found[3], errors[3]) == (-math.inf, 0)
