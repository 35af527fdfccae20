import math
import signal
import threading
import warnings

import mpmath as mp
import numpy as np
import pytest
from checks import assert_sample_follows, close, counts, log_uniform
from hypothesis import example, given, settings
from hypothesis import strategies as st
from oracles import (
    count_distribution,
    gamma_count_distribution,
    gamma_tails,
    smaller_tail_error,
    system_tails,
    times_across,
    weibull_power_tails,
)
from scipy import stats

import outlast as ol
from outlast._core.segments import segments_of

SCALES = log_uniform(1e-12, 1e15)
PLAIN_LIVES = st.one_of(
    st.builds(ol.Weibull, log_uniform(0.2, 50), SCALES),
    st.builds(ol.Lognormal, st.floats(-27, 34), log_uniform(0.02, 3)),
    st.builds(ol.Weibull, log_uniform(0.2, 50), st.just(1), shift=log_uniform(1e-3, 1e3)),
)
MIXED_LIVES = st.builds(
    lambda shape, apart, share: ol.Mixture(
        [ol.Weibull(shape, 1), ol.Weibull(shape, apart)], [share, 1 - share]
    ),
    log_uniform(0.5, 4),
    st.sampled_from([10, 1e5]),
    st.floats(0.01, 0.99),
)
LIVES = PLAIN_LIVES | MIXED_LIVES
WEAR = ol.Weibull(2, 1)


@given(SCALES, counts(1, 10**7), counts(0, 3000))
@example(1e15, 10**6, 10_000)
@example(1e-12, 10**7, 100_000)
@example(1.0, 10**9, 200_000)
@example(1.0, 2, 100_000)
@example(1.0, 10**6, 0)
def test_exponential_lives_give_an_erlang_distribution(scale, operating, spares):
    system = ol.ColdStandby(ol.Exponential(scale), operating=operating, spares=spares)
    for t in times_across(system):
        tails = gamma_tails(spares + 1, mp.fdiv(mp.fmul(t, operating, dps=40), scale, dps=40))
        assert smaller_tail_error(system, t, *tails) < 1e-9
    assert system.mean() == close((spares + 1) * scale / operating)
    assert system.var() == close((spares + 1) * (scale / operating) ** 2)


@given(log_uniform(0.05, 500), counts(1, 10**6), counts(0, 60), st.sampled_from([0, 0.01, 1, 50]))
@example(0.5, 10**6, 2000, 0)
@example(0.3, 3, 400, 0)
@example(0.2, 2, 4, 0.1)
def test_gamma_lives_against_their_exact_powers(shape, operating, spares, shift):
    system = ol.ColdStandby(ol.Gamma(shape, 1, shift=shift), operating=operating, spares=spares)
    for t in times_across(system, (1e-59, 1e-12, 0.3)):
        distributions = [(gamma_count_distribution(shape, 1, t, spares, shift), operating)]
        assert smaller_tail_error(system, t, *system_tails(distributions, spares)) < 1e-9


@pytest.mark.parametrize(
    ("shape", "operating", "spares"), [(0.2, 30, 6), (0.6, 4, 5), (2, 3, 4), (50, 5, 3)]
)
def test_weibull_lives_against_their_power_series(shape, operating, spares):
    system = ol.ColdStandby(ol.Weibull(shape, 1), operating=operating, spares=spares)
    for t in times_across(system, (1e-59, 1e-12, 0.3)):
        distributions = [
            (count_distribution(weibull_power_tails(shape, t, spares + 1), spares), operating)
        ]
        assert smaller_tail_error(system, t, *system_tails(distributions, spares)) < 1e-9


def test_exponentials_far_apart_against_partial_fractions():
    life = ol.Mixture([ol.Exponential(1), ol.Exponential(1e5)], [0.9, 0.1])
    system = ol.ColdStandby(life, spares=1)
    with mp.workdps(120):
        for t in times_across(system):
            x, y = mp.mpf(t), mp.mpf(t) / 10**5
            unlike = (10**5 * mp.exp(-y) - mp.exp(-x)) / (10**5 - 1)
            sf = (81 * (1 + x) * mp.exp(-x) + (1 + y) * mp.exp(-y) + 18 * unlike) / 100
            assert smaller_tail_error(system, t, 1 - sf, sf) < 1e-9


@pytest.mark.parametrize("lives", [2, 3, 12])
def test_uniform_lives_give_the_irwin_hall_distribution(lives):
    system = ol.ColdStandby(stats.uniform(), spares=lives - 1)
    with mp.workdps(150):
        for t in [*times_across(system), 1.0]:
            terms = (
                (-1) ** k * mp.binomial(lives, k) * (mp.mpf(t) - k) ** lives
                for k in range(int(t) + 1)
            )
            cdf = mp.fsum(terms) / mp.factorial(lives)
            assert smaller_tail_error(system, t, cdf, 1 - cdf) < 1e-9


@given(LIVES, counts(0, 10_000))
@example(ol.Lognormal(0, 3), 10_000)
@example(ol.Weibull(0.2, 1e-12), 10_000)
@example(ol.Weibull(50, 1e15), 10_000)
def test_one_position_adds_means_and_variances(life, spares):
    system = ol.ColdStandby(life, spares=spares)
    assert system.mean() == close((spares + 1) * life.mean())
    assert system.var() == close((spares + 1) * life.var())


@given(LIVES, counts(1, 10**6))
def test_without_spares_the_first_failure_ends_it(life, operating):
    system = ol.ColdStandby(life, operating=operating, spares=0)
    for t in times_across(system):
        log_sf = operating * life.logsf(t)
        assert smaller_tail_error(system, t, -math.expm1(log_sf), math.exp(log_sf)) < 1e-9


@given(PLAIN_LIVES, counts(1, 6), counts(1, 6))
def test_a_system_is_a_component(life, inner, outer):
    nested = ol.ColdStandby(ol.ColdStandby(life, spares=inner), spares=outer)
    flat = ol.ColdStandby(life, spares=(inner + 1) * (outer + 1) - 1)
    for t in times_across(flat):
        assert smaller_tail_error(nested, t, flat.cdf(t), flat.sf(t)) < 1e-9


@settings(max_examples=40)
@given(LIVES, counts(1, 10**6), counts(0, 60))
@example(WEAR, 200, 300)
@example(ol.Lognormal(0, 1), 10**6, 2000)
def test_the_exact_distribution_agrees_with_simulation(life, operating, spares):
    system = ol.ColdStandby(life, operating=operating, spares=spares)
    assert_sample_follows(system, system.rvs(3000, random_state=2))


def test_high_moments_lie_beyond_the_floor():
    life = ol.Lognormal(0, 3)
    expected = sum(math.comb(7, k) * life.moment(k) * life.moment(7 - k) for k in range(8))
    assert ol.ColdStandby(life, spares=1).moment(7) == close(expected)


def test_logs_below_the_floor_are_right_or_warn():
    system, erlang = ol.ColdStandby(ol.Exponential(1), operating=2, spares=4), ol.Gamma(5, 0.5)
    assert system.logsf([100, 1200]) == close(erlang.logsf([100, 1200]))
    assert system.logcdf(1e-100) == close(erlang.logcdf(1e-100))
    assert system.hazard(1200) == close(erlang.hazard(1200), 1e-7)
    assert system.isf(1e-300) == close(erlang.isf(1e-300))
    assert system.sf(1e4) < 1e-60
    for function in (system.logsf, system.hazard, system.logpdf):
        with pytest.warns(ol.AccuracyWarning, match="may be off by") as caught:
            function(1e6)
        assert caught[0].filename == __file__


def test_a_life_too_narrow_for_floats_warns():
    with pytest.warns(ol.AccuracyWarning):
        ol.ColdStandby(ol.Lognormal(0, 1e-11), spares=3).cdf(4.0)


@pytest.mark.parametrize(
    ("operating", "spares", "lives"), [(1, 0, 1), (3, 2, 1), (3, 3, 2), (2, 9, 5)]
)
def test_fixed_lives_are_exact(operating, spares, lives):
    system = ol.ColdStandby(ol.Fixed(0.1), operating=operating, spares=spares)
    end = lives * 0.1
    assert (system.mean(), system.var(), system.ppf(0.3)) == (close(end, 1e-15), 0, end)
    assert system.sf([np.nextafter(end, 0), end]).tolist() == [1, 0]
    assert system.rvs() == close(end, 1e-14)


def test_k_out_of_n():
    assert ol.ColdStandby.k_out_of_n(WEAR, 2, 7) == ol.ColdStandby(WEAR, operating=2, spares=5)
    assert ol.ColdStandby(WEAR, operating=np.int64(2), spares=1e1).spares == 10


@pytest.mark.parametrize(
    ("make", "error", "message"),
    [
        (lambda: ol.ColdStandby(WEAR, spares=-1), ValueError, "spares must be a whole number"),
        (lambda: ol.ColdStandby(WEAR, spares=2.5), ValueError, "spares .* got 2.5"),
        (lambda: ol.ColdStandby(WEAR, spares=math.inf), ValueError, "spares"),
        (lambda: ol.ColdStandby(WEAR, spares="2"), TypeError, "spares"),
        (lambda: ol.ColdStandby(WEAR, operating=0, spares=1), ValueError, "operating .* 1 or more"),
        (lambda: ol.ColdStandby.k_out_of_n(WEAR, 3, 2), ValueError, "n must be .* 3 or more"),
    ],
)
def test_bad_input_is_named(make, error, message):
    with pytest.raises(error, match=message):
        make()


@pytest.mark.parametrize("size", [{"operating": 10**12, "spares": 1}, {"spares": 10**30}])
def test_limits_come_from_the_method_that_would_work(size):
    system = ol.ColdStandby(WEAR, **size)
    for work in (lambda: system.sf(1.0), system.mean, system.rvs, system.tabulate):
        with pytest.raises(ol.LimitError, match="past the limit"):
            work()


def test_other_threads_and_ctrl_c_get_through_a_long_build():
    # The timer's thread can run only if the kernel has released the GIL.
    system = ol.ColdStandby(ol.Lognormal(0, 3), operating=5, spares=100_000)
    timer = threading.Timer(0.3, signal.raise_signal, [signal.SIGINT])
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    timer.start()
    try:
        with pytest.raises(KeyboardInterrupt):
            system.sf(1.0)
    finally:
        timer.cancel()
        signal.signal(signal.SIGINT, previous)


def test_powers_stay_tame_beside_a_point_of_infinite_density():
    """Nearly all lives are the shifted gamma's, whose sums are known; the other is far later."""
    life = ol.Mixture([ol.Lognormal(0, 0.2), ol.Gamma(0.86, 4, shift=0.006)], [1e-3, 0.999])
    system, t = ol.ColdStandby(life, spares=2), 0.018 + np.array([1e-5, 1e-3])
    with warnings.catch_warnings(action="ignore", category=ol.AccuracyWarning):
        assert system.cdf(t) == close(0.999**3 * ol.Gamma(2.58, 4).cdf(t - 0.018), 1e-6)
    with pytest.warns(ol.AccuracyWarning):
        system.cdf(0.018 + 1e-7)
    assert segments_of(system, system._precisions[0])[0].edges.size < 200
