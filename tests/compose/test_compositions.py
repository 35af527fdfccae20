import math

import mpmath as mp
import numpy as np
import pytest
from checks import close, counts, log_uniform
from hypothesis import example, given
from oracles import smaller_tail_error, times_across

import outlast as ol


@given(counts(1, 10**9), counts(0, 300))
@example(3, 3000)
def test_hot_standby_against_the_binomial_sum(operating, spares):
    system = ol.HotStandby(ol.Exponential(1), operating=operating, spares=spares)
    units = operating + spares
    with mp.workdps(100):
        for t in times_across(system, (1e-59, 0.3)):
            term = sf = mp.exp(-units * mp.mpf(t))
            for k in range(spares):
                term *= mp.expm1(t) * (units - k) / (k + 1)
                sf += term
            assert smaller_tail_error(system, t, 1 - sf, sf) < 1e-9
    assert system.mean() == close(math.fsum(1 / n for n in range(operating, units + 1)))


@given(log_uniform(0.3, 50), log_uniform(1e-3, 1e18))
def test_the_weakest_of_weibulls_is_weibull(shape, count):
    weakest = ol.WeakestLink(ol.Weibull(shape, 1), count)
    expected = ol.Weibull(shape, count ** (-1 / shape))
    for t in times_across(expected):
        assert smaller_tail_error(weakest, t, expected.cdf(t), expected.sf(t)) < 1e-9
    assert (weakest.mean(), weakest.var()) == close((expected.mean(), expected.var()))


@pytest.mark.parametrize("count", [0.2, 1e18])
def test_links_reach_below_the_floor_of_a_system(count):
    tabulated = ol.WeakestLink(ol.ColdStandby(ol.Exponential(1), spares=3), count)
    expected = ol.WeakestLink(ol.Gamma(4, 1), count)
    for t in times_across(expected):
        assert smaller_tail_error(tabulated, t, expected.cdf(t), expected.sf(t)) < 1e-9


def test_series_adds_rates_and_is_a_life():
    series = ol.Series([ol.Exponential(2), ol.Exponential(3), ol.Exponential(6)])
    assert (series.cdf(1e-50), series.sf(100), series.hazard(5)) == close(
        (1e-50, math.exp(-100), 1)
    )
    assert ol.ColdStandby(series, operating=2, spares=3).mean() == close(2)
    assert ol.Series([ol.Exponential(1), ol.Fixed(2)]).mean() == close(-math.expm1(-2))


@pytest.mark.parametrize(
    ("make", "error", "message"),
    [
        (lambda: ol.Series([]), ValueError, "parts"),
        (lambda: ol.Series(ol.Fixed(1)), TypeError, "parts must be a list"),
        (lambda: ol.WeakestLink(ol.Fixed(1), 0), ValueError, "count"),
        (lambda: ol.HotStandby(ol.Fixed(1), spares=0.5), ValueError, "spares"),
        (lambda: ol.HotStandby(ol.Exponential(1), spares=10**12).sf(1), ol.LimitError, "limit"),
    ],
)
def test_bad_input_is_named(make, error, message):
    with pytest.raises(error, match=message):
        make()


@pytest.mark.parametrize("floats", [1, 2, 5, 30, 200])
def test_a_table_warns_just_past_a_kink_where_the_cdf_soars(floats):
    shift = 0.18682738165345161
    distribution = ol.Mixture([ol.Gamma(0.28, 1.4, shift=shift), ol.Gamma(30, 1)], [0.2, 0.8])
    assert distribution.tabulate().cdf(shift) == close(distribution.cdf(shift))
    with pytest.warns(ol.AccuracyWarning):
        distribution.tabulate().cdf(shift + floats * np.spacing(shift))


@pytest.mark.parametrize("floats", [1, 5, 100, 400, 4000])
def test_a_table_warns_where_the_cdf_leaps_from_nothing(floats):
    shift = 0.00046550343286780045
    distribution = ol.Mixture(
        [ol.Lognormal(-2.7, 0.03), ol.Weibull(0.33, 0.018, shift=shift)], [0.5, 0.5]
    )
    assert distribution.tabulate().cdf(shift) < 1e-60
    with pytest.warns(ol.AccuracyWarning):
        distribution.tabulate().cdf(shift + floats * np.spacing(shift))


@pytest.mark.parametrize("shape", [2, 2.55, 3, 3.4, 4.2, 5, 15, 60])
def test_an_atom_far_in_the_tail_is_no_heavy_tail(shape):
    system = ol.Series(
        [ol.Weibull(shape, 1), ol.Mixture([ol.Fixed(7), ol.Exponential(1)], [0.3, 0.7])]
    )
    cuts = [0, 0.5, 0.9, 1, 1.1, 1.3, 2, 7]
    mean = mp.quad(lambda t: mp.exp(-(t**shape)) * (0.3 + 0.7 * mp.exp(-t)), cuts)
    assert [system.mean(), system.tabulate().mean()] == close([float(mean)] * 2)


@pytest.mark.parametrize("log_share", [-139, -142, -145, -148])
def test_a_rare_late_population_is_no_heavy_tail(log_share):
    early, late = ol.Weibull(2, 1), ol.Weibull(2, 1e9)
    system = ol.Series([ol.Mixture([early, late], [1, math.exp(log_share)])])
    assert system.mean() == close(early.mean())
