"""Kroese & Kallenberg (1989): the figures of their Tables 1 to 4, and their theorems."""

import math

import numpy as np
import pytest
from checks import close
from scipy import stats

import outlast as ol

METHODS = ["normal", "shifted-normal", "skew-corrected", "edgeworth"]
HYPER = ol.Mixture([ol.Exponential(1), ol.Exponential(0.25)], [0.2, 0.8])
# Columns: the time, their estimate of the cdf, and the four approximations.
TABLES = {
    1: (
        ol.ColdStandby.k_out_of_n(ol.Weibull(3, 1 / 0.3), 2, 20),
        """
        24.21 0.03 0.04 0.02 0.02 0.02
        24.68 0.04 0.06 0.04 0.04 0.03
        25.15 0.06 0.09 0.05 0.05 0.05
        25.62 0.09 0.13 0.08 0.08 0.07
        26.09 0.13 0.18 0.12 0.12 0.11
        26.57 0.17 0.23 0.16 0.16 0.15
        27.04 0.22 0.30 0.21 0.21 0.21
        27.51 0.29 0.37 0.27 0.28 0.27
        27.98 0.36 0.45 0.34 0.35 0.34
        28.45 0.43 0.53 0.42 0.42 0.42
        28.92 0.50 0.61 0.50 0.50 0.50
        29.40 0.58 0.68 0.58 0.58 0.59
        29.87 0.66 0.75 0.66 0.66 0.66
        30.34 0.72 0.81 0.73 0.73 0.73
        30.81 0.78 0.86 0.79 0.79 0.80
        31.28 0.83 0.90 0.84 0.84 0.85
        31.75 0.88 0.93 0.88 0.88 0.89
        32.22 0.91 0.95 0.92 0.92 0.92
        32.70 0.93 0.97 0.95 0.94 0.95
        33.17 0.96 0.98 0.96 0.96 0.97
        """,
    ),
    2: (
        ol.ColdStandby.k_out_of_n(ol.Gamma(2, 5), 2, 7),
        """
        10.00 0.001 0.010 0.007 0.002 -0.005
        12.50 0.004 0.022 0.015 0.007 -0.001
        15.00 0.014 0.042 0.030 0.019 0.012
        17.50 0.040 0.074 0.056 0.045 0.039
        20.00 0.088 0.124 0.097 0.092 0.088
        22.50 0.161 0.193 0.156 0.162 0.160
        25.00 0.256 0.282 0.235 0.255 0.255
        27.50 0.366 0.386 0.333 0.365 0.365
        30.00 0.481 0.500 0.443 0.481 0.481
        32.50 0.592 0.614 0.557 0.592 0.592
        35.00 0.691 0.718 0.667 0.690 0.691
        37.50 0.774 0.807 0.765 0.772 0.774
        40.00 0.840 0.876 0.844 0.836 0.840
        42.50 0.890 0.926 0.903 0.884 0.891
        45.00 0.927 0.958 0.944 0.919 0.928
        47.50 0.952 0.978 0.970 0.943 0.956
        50.00 0.970 0.990 0.985 0.960 0.974
        52.50 0.981 0.995 0.993 0.971 0.986
        55.00 0.989 0.998 0.997 0.979 0.993
        57.50 0.993 0.999 0.999 0.984 0.997
        """,
    ),
    3: (
        ol.ColdStandby.k_out_of_n(HYPER, 3, 20),
        """
        0.60 0.00 0.01 0.02 0.00 0.00
        0.77 0.00 0.02 0.04 0.01 0.01
        0.93 0.00 0.04 0.05 0.03 0.02
        1.10 0.02 0.06 0.08 0.05 0.05
        1.26 0.05 0.08 0.12 0.09 0.09
        1.43 0.10 0.12 0.16 0.14 0.14
        1.59 0.18 0.16 0.21 0.21 0.21
        1.76 0.27 0.22 0.27 0.30 0.29
        1.92 0.37 0.28 0.34 0.38 0.38
        2.09 0.47 0.35 0.42 0.47 0.47
        2.25 0.56 0.43 0.50 0.56 0.56
        2.41 0.64 0.51 0.58 0.64 0.64
        2.58 0.72 0.59 0.66 0.71 0.72
        2.74 0.78 0.66 0.73 0.77 0.78
        2.91 0.83 0.73 0.79 0.82 0.82
        3.07 0.87 0.79 0.84 0.85 0.86
        3.24 0.90 0.85 0.88 0.88 0.89
        3.40 0.92 0.89 0.92 0.91 0.91
        3.57 0.94 0.92 0.95 0.92 0.92
        3.73 0.96 0.95 0.96 0.94 0.94
        """,
    ),
    4: (
        ol.ColdStandby.k_out_of_n(HYPER, 3, 100),
        """
        9.07 0.01 0.02 0.02 0.01 0.01
        9.45 0.02 0.03 0.04 0.02 0.02
        9.84 0.03 0.05 0.05 0.04 0.04
        10.22 0.06 0.07 0.08 0.07 0.07
        10.61 0.10 0.10 0.12 0.11 0.11
        10.99 0.15 0.14 0.16 0.16 0.16
        11.38 0.21 0.19 0.21 0.22 0.22
        11.76 0.28 0.25 0.27 0.29 0.29
        12.15 0.36 0.32 0.34 0.36 0.36
        12.53 0.44 0.39 0.42 0.45 0.44
        12.92 0.52 0.47 0.50 0.53 0.53
        13.30 0.61 0.55 0.58 0.61 0.61
        13.69 0.68 0.63 0.66 0.68 0.68
        14.07 0.75 0.70 0.73 0.74 0.74
        14.46 0.81 0.76 0.79 0.80 0.80
        14.84 0.85 0.82 0.84 0.84 0.84
        15.23 0.89 0.87 0.88 0.88 0.88
        15.61 0.92 0.91 0.92 0.91 0.91
        16.00 0.94 0.94 0.95 0.93 0.93
        16.38 0.96 0.96 0.96 0.95 0.95
        """,
    ),
}


@pytest.mark.parametrize("number", TABLES)
def test_tables(number):
    system, text = TABLES[number]
    t, estimate, *columns = np.array(text.split(), float).reshape(20, 6).T
    # Times are printed rounded, and except in Table 2 the estimate is a 10,000-run simulation.
    exact_slack, slack = (0.0005, 0.0006) if number == 2 else (0.015, 0.0075)
    np.testing.assert_allclose(system.cdf(t), estimate, rtol=0, atol=exact_slack)
    for method, column in zip(METHODS, columns, strict=True):
        np.testing.assert_allclose(system.approx_cdf(t, method), column, rtol=0, atol=slack)


@pytest.mark.parametrize("t", [10, 30, 57.5, 400])
def test_closed_form_of_table_2(t):
    stages = stats.poisson(0.4 * t)
    assert TABLES[2][0].sf(t) == close(stages.cdf(11) + stages.pmf(12) / 2)


@pytest.mark.parametrize("method", METHODS)
def test_moments_alone_give_the_same(method):
    system, t = TABLES[2][0], [-math.inf, 10, 30, math.inf]
    moments = {"mean": 10, "var": 50, "third_central": 500}
    got = ol.standby_cdf_from_moments(t, **moments, operating=2, spares=5, method=method)
    assert got == close(system.approx_cdf(t, method))
    assert type(system.approx_cdf(10, method)) is float


def test_unlike_lives_with_like_moments_are_covered():
    twin = ol.Lognormal(math.log(10) - math.log(1.5) / 2, math.sqrt(math.log(1.5)))
    system = ol.ColdStandby([ol.Gamma(2, 5), twin], spares=5)
    expected = TABLES[2][0].approx_cdf(20, "shifted-normal")
    assert system.approx_cdf(20, "shifted-normal") == close(expected)
    with pytest.raises(ValueError, match="different moments"):
        system.approx_cdf(20, "edgeworth")


@pytest.mark.parametrize(
    ("arguments", "method", "message"),
    [
        ({"life": stats.pareto(0.9)}, "normal", "finite mean"),
        ({"life": stats.pareto(1.5)}, "normal", "finite variance"),
        ({"life": stats.pareto(2.5)}, "edgeworth", "finite third moment"),
        ({"life": ol.Fixed(1)}, "normal", "does not cover a Fixed life"),
        ({"ages": 1}, "normal", "does not cover aged units"),
        ({"switch": 0.9}, "normal", "does not cover a switch"),
        ({}, "exact", "method must be one of 'normal'"),
    ],
)
def test_a_formula_says_what_it_does_not_cover(arguments, method, message):
    with pytest.raises(ValueError, match=message):
        ol.ColdStandby(**{"life": HYPER, "spares": 3} | arguments).approx_cdf(1, method)


def test_the_skew_corrections_need_the_third_moment():
    with pytest.raises(ValueError, match="needs third_central"):
        ol.standby_cdf_from_moments(1, mean=1, var=1, operating=1, spares=1, method="edgeworth")


@pytest.mark.parametrize("positions", [1, 3])
def test_the_lattice_expansion_converges_faster_than_the_normal_distribution(positions):
    process = ol.RenewalProcess(ol.Gamma(2, 0.5), positions=positions)

    def worst_errors(t):
        counts = np.arange(0, 3 * positions * t, 0.5)
        exact = process.count(t).cdf(counts)
        approximations = (process.approx_count_cdf(counts, t, m) for m in ("normal", "edgeworth"))
        return np.array([np.abs(values - exact).max() for values in approximations])

    # Sixteen times as long: errors of order t^(-1/2) and 1/t.
    assert worst_errors(10) / worst_errors(160) == close([4, 16], 0.15)
