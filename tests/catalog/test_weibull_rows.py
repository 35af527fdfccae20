"""The kernel for Weibull rows, against high precision, Poisson counts and the general route."""

import mpmath as mp
import numpy as np
import pytest
from scipy import stats

import outlast as ol
from outlast._kernels.renewal.weibull_rows import size_rows


def rate(shape, mission, operating, spares):
    return size_rows(*np.array([[shape], [mission], [operating], [spares], [np.nan]], float))[0]


@mp.workdps(90)
def count_probabilities(shape, mission, most, terms=220):
    """By the power series of McShane, Adrian, Bradlow and Fader (2008)."""
    shape = mp.mpf(shape)
    gammas = [mp.gamma(shape * k + 1) for k in range(terms)]
    series = [gammas[k] / mp.factorial(k) for k in range(terms)]
    powers = [(mp.mpf(mission) ** shape) ** k / gammas[k] for k in range(terms)]
    row, probabilities = series, []
    for j in range(most + 1):
        probabilities.append(sum((-1) ** (k + j) * powers[k] * row[k] for k in range(j, terms)))
        row = [mp.fdot(row[j:k], series[k - j : 0 : -1]) if k > j else 0 for k in range(terms)]
    return probabilities


@pytest.mark.parametrize(("shape", "mission"), [(0.7, 2.5), (2.2, 0.05), (4, 2.2)])
def test_one_position_against_the_series(shape, mission):
    probabilities = count_probabilities(shape, mission, 6)
    for spares in range(7):
        with mp.workdps(90):
            expected = (
                float(sum(probabilities[: spares + 1])),
                float(1 - sum(probabilities[: spares + 1])),
            )
        assert rate(shape, mission, 1, spares)[1:3] == pytest.approx(expected, rel=1e-11, abs=0)


@pytest.mark.parametrize(
    ("mission", "operating", "spares"), [(3, 50, 30), (3, 50, 330), (1e-9, 7, 4), (0.1, 9000, 990)]
)
def test_exponential_lives_fail_as_poisson(instruction_set, mission, operating, spares):
    failures = stats.poisson(mission * operating)
    expected = spares, failures.cdf(spares), failures.sf(spares), failures.mean()
    assert rate(1, mission, operating, spares) == pytest.approx(expected, rel=1e-10, abs=0)


@pytest.mark.parametrize("seed", range(12))
def test_against_the_general_route(seed):
    shape, mission, risk = np.random.default_rng(seed).uniform([0.5, 0.05, 1], [4.5, 3, 12])
    life, operating, risk = ol.Weibull(shape, 1), 3 ** (seed % 6), 10**-risk
    inputs = np.array([[shape], [mission], [operating], [0], [np.log(risk / (1 - risk))]])
    spares, *figures = size_rows(*inputs)[0]
    assert spares == ol.spares_needed(life, operating=operating, mission=mission, risk=risk)
    system = ol.ColdStandby(life, operating=operating, spares=spares)
    failures = ol.RenewalProcess(life, positions=operating).mean(mission)
    expected = system.sf(mission), system.cdf(mission), failures
    assert figures == pytest.approx(expected, rel=1e-9, abs=0)


@pytest.mark.parametrize("row", [(0.1, 1, 1, 1), (2, 500, 1, 9), (2, 0, 1, 1), (2, 1, 1e6, 1)])
def test_rows_out_of_its_range_are_left(row):
    assert np.isnan(rate(*row)).all()
