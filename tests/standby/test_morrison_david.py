"""Morrison & David (1960): the figures of their tables, their closed forms and their bounds.

Their gamma parameter m is Gamma(m + 1, 1). An entry marked * is our correction of a misprint;
docs/methods.md lists them.
"""

import math

import pytest
from checks import close, counts, log_uniform
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import outlast as ol

TABLE_2_1 = """
    0 1.000 1.33 0.500 1.500
    1 2.250 1.20 1.250 2.750
    2 3.492 1.13 2.062 3.938
    3 4.711 1.08 2.906 5.094
    4 5.906 1.04 3.770 6.230
    5 7.081 1.02 4.646 7.35352*
    10 12.740 .93 9.150 12.85007*
"""
TABLE_2_2 = """
    0 1.500 1.50 2.000 1.60 2.500 1.67 3.000 1.71
    1 3.250 1.30 4.250 1.36 5.250 1.40 6.250 1.43
    2 5.001 1.21 6.500 1.26 8.000 1.29 9.500 1.32
    3 6.75977* 1.16 8.748 1.20 10.75061* 1.23 12.750 1.25
    4 8.532 1.13 10.989 1.17 13.504 1.19 15.99865* 1.21
    5 10.321 1.11 13.220 1.14 16.26267* 1.17 19.245 1.18
    10 19.47743* 1.0643* 24.19636* 1.06 30.19257* 1.10 35.378 1.10
"""
TABLE_4_1 = """
    2 2.250 1.20 3.250 1.30 1.250 2.750
    3 1.663 1.2949* 2.333 1.45 .963 1.824 3.21296*
    4 1.357 1.35 1.871 1.55 .805 1.438 2.210
    5 1.167 1.38 1.588 1.62 .702 1.215 1.772
    6 1.034 1.41 1.395 1.66 .629 1.067 1.512
    7 .936 1.43 1.254 1.70 .574 .960 1.335
    8 .860 1.44 1.146 1.73 .531 .878 1.20545*
    9 .798 1.45 1.060 1.75 .495 .813 1.106
    10 .748 1.46 .989 1.77 .466 .75949* 1.026
    11 .705 1.47 .930 1.78 .441 .715 .960
    12 .669 1.47 .879 1.80 .420 .677 .904
    13 .637 1.48 .836 1.81 .401 .644 .857
    14 .60961* 1.48 .79793* 1.82 .384 .616 .816
    15 .585 1.48 .764 1.82 .370 .590 .780
"""
TABLE_5_1 = """
    0 1.500 1.500 2.000 2.500 2.500 3.000
    1 3.000 3.250 4.000 5.000 5.250 6.000
    3 6.000 6.75977* 8.000 10.000 10.750 12.000
    5 9.000 10.321 12.000 15.000 16.262 18.000
"""
TABLE_5_2 = """
    2 1.250 1.500 2.906 3.250
    4 2.062 2.500 4.646 5.250
    8 3.770 4.500 8.23803* 9.250
"""


def rows(table):
    return pytest.mark.parametrize(
        ("key", "printed"),
        [(int(key), rest) for key, *rest in map(str.split, table.strip().splitlines())],
    )


def assert_within_last_digit(values, printed):
    for value, text in zip(values, printed, strict=True):
        digits = text.rstrip("*")
        assert value == pytest.approx(float(digits), abs=10.0 ** -len(digits.split(".")[1]))


def standby(life, operating, spares):
    return ol.ColdStandby(life, operating=operating, spares=spares)


def means_and_advantages(life, operating, spares):
    systems = [standby(life, operating, k) for k in spares]
    return [x for system in systems for x in (system.mean(), system.relative_advantage())]


def order_means(life, size, most):
    return [
        ol.HotStandby(life, operating=size - k, spares=k).mean() for k in range(min(most, size))
    ]


@rows(TABLE_2_1)
def test_table_2_1(key, printed):
    life = ol.Gamma(key + 1, 1)
    assert_within_last_digit(means_and_advantages(life, 2, [1]) + order_means(life, 2, 2), printed)


@rows(TABLE_2_2)
def test_table_2_2(key, printed):
    assert_within_last_digit(means_and_advantages(ol.Gamma(key + 1, 1), 2, [2, 3, 4, 5]), printed)


@rows(TABLE_4_1)
def test_table_4_1(key, printed):
    life = ol.Gamma(2, 1)
    values = means_and_advantages(life, key, [1, 2]) + order_means(life, key, 3)
    assert_within_last_digit(values, printed)


@rows(TABLE_5_1)
def test_table_5_1(key, printed):
    values = []
    for spares in (2, 4):
        system = standby(ol.Gamma(key + 1, 1), 2, spares)
        lower, upper = system.mean_bounds("total-life")
        values += [lower, system.mean(), upper]
    assert_within_last_digit(values, printed)


@rows(TABLE_5_2)
def test_table_5_2(key, printed):
    systems = [standby(ol.Gamma(shape, 1), 2, key) for shape in (1, 2)]
    values = [x for s in systems for x in (s.mean_bounds("dedicated-spares")[0], s.mean())]
    assert_within_last_digit(values, printed)


@pytest.mark.parametrize(("mu", "four_spares"), [(0.3, 3.382707188116629), (1, 5.379941565005851)])
def test_2_14(mu, four_spares):
    e = math.exp(-mu)
    expected = [
        mu + 3 / 2 - e / 2,
        2 * mu + 5 / 4 + e / 2 - e**2 / 4,
        2 * mu + 11 / 4 - e * (7 / 8 + mu / 4) + e**2 / 4 - e**3 / 8,
        four_spares,
    ]
    assert [standby(ol.Exponential(1, shift=mu), 2, k).mean() for k in (1, 2, 3, 4)] == close(
        expected
    )


@pytest.mark.parametrize("k", [1, 4])
def test_3_5(k):
    stages = stats.poisson(2 * 2.5).pmf([2 * k, 2 * k + 1, 2 * k + 2])
    gain = standby(ol.Gamma(2, 1), 2, k).sf(2.5) - standby(ol.Gamma(2, 1), 2, k - 1).sf(2.5)
    assert gain == close(stages @ [0.5, 1, 0.5])


@pytest.mark.parametrize("n", [3, 7, 40])
def test_section_4(n):
    mu, pairs, triples = 0.2, n * (n - 1), n * (n - 1) * (n - 2)
    shifted, e = ol.Exponential(1, shift=mu), math.exp(-mu)
    assert standby(shifted, n, 1).mean() == close(mu + (2 * n - 1 - e ** (n - 1)) / pairs)
    assert standby(shifted, n, 2).mean() == close(
        mu
        + (3 * n**2 - 6 * n + 2 - e ** (n - 2) * (n**2 - (3 * n - 2) / n)) / triples
        + e ** (n - 1) / n
        - e ** (2 * n - 2) / (n * pairs)
    )

    def s(n):
        return sum(math.perm(n - 1, n - 1 - j) / (n - 1) ** (n - j) for j in range(n))

    erlang = ol.Gamma(2, 1)
    third = math.comb(n, 2) * s(n - 1) - n * (n - 2) * s(n) + math.comb(n - 1, 2) * s(n + 1)
    assert order_means(erlang, n, 3) == close([s(n + 1), n * s(n) - (n - 1) * s(n + 1), third])
    assert standby(erlang, n, 1).mean() == close(s(n + 1) * (3 / 2 + 1 / (3 * n)) + 1 / (3 * n))
    assert standby(erlang, n, 2).mean() == close(
        s(n + 1) * (15 / 8 + 5 / (6 * n) + 1 / (18 * n**2) - 2 / (15 * n**3))
        + 3 / (4 * n)
        + 11 / (90 * n**2)
        - 2 / (15 * n**3)
    )

    first = math.sqrt(math.pi / n) / 2
    second = n * math.sqrt(math.pi / (n - 1)) / 2 - (n - 1) * first
    assert order_means(ol.Weibull(2, 1), n, 2) == close([first, second])
    assert standby(ol.Weibull(2, 1), n, 1).mean() == close(first * (1 + n / (2 * n - 1)))


@given(
    st.one_of(
        st.builds(ol.Weibull, log_uniform(0.4, 8), st.just(1), shift=st.sampled_from([0, 0.5])),
        st.builds(ol.Lognormal, st.just(0), log_uniform(0.1, 2)),
        st.just(ol.Mixture([ol.Weibull(6, 1), ol.Weibull(6, 30)], [0.9, 0.1])),
        st.just(ol.Fixed(2)),
    ),
    counts(1, 12),
    counts(0, 12),
    st.sampled_from([{}, {}, {"switch": 0.8}, {"ages": 0.7}]),
)
def test_every_bound_holds(life, operating, spares, fleet):
    system = ol.ColdStandby(life, operating=operating, spares=spares, **fleet)
    methods = ["order-statistics", "total-life", "dedicated-spares"]
    lowers, uppers = zip(*map(system.mean_bounds, methods), strict=True)
    assert system.mean_bounds() == (max(lowers), min(uppers))
    assert max(lowers) * (1 - 1e-10) <= system.mean() <= min(uppers) * (1 + 1e-10)


def test_the_total_life_lower_bound_needs_a_life_that_is_nbue():
    system = standby(ol.Gamma(0.5, 1), 3, 4)
    assert system.mean() == pytest.approx(0.68532, abs=1e-5)
    assert system.mean_bounds("total-life") == (0, close(7 * 0.5 / 3))
    assert system.mean_bounds("order-statistics")[1] == math.inf
    assert standby(stats.uniform(), 3, 4).mean_bounds("total-life")[0] == close(5 * 0.5 / 3)
