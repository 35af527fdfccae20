"""The pair's whole distribution, against a Markov chain, exact series and its own transform."""

import math
import re
import warnings

import numpy as np
import pytest
from checks import close, log_uniform
from hypothesis import given, settings
from hypothesis import strategies as st
from pair_oracles import Chain, FixedInterval
from scipy import integrate, stats

import outlast as ol

STRATEGIES = ["rigid", "sliding", "economical"]
WEAR = ol.Weibull(2.5, 100)


def inspected(life, repair, inspection, maintenance, strategy="rigid"):
    return ol.RepairablePair(
        life, repair, inspection=inspection, maintenance=maintenance, strategy=strategy
    )


def assert_tails(pair, t, expected):
    cdf, sf = expected
    assert (pair.cdf(t) if cdf < sf else pair.sf(t)) == close(min(cdf, sf), 1e-7)


def erlang(low, high):
    return st.tuples(st.integers(1, 3), log_uniform(low, high))


@settings(max_examples=max(settings().max_examples // 2, 1))
@given(erlang(1, 100), erlang(1e-5, 30), erlang(1, 100), erlang(1e-5, 3), st.data())
def test_erlang_times_follow_the_markov_chain(life, repair, inspection, maintenance, data):
    chain = Chain(life, repair, inspection, maintenance, data.draw(st.sampled_from(STRATEGIES)))
    pair = chain.pair()
    for t in (*pair.ppf([1e-59, 1e-12, 0.3]), *pair.isf([0.01, 1e-59])):
        assert_tails(pair, t, chain.tails(t))
        assert pair.pdf(t) == close(chain.pdf(t), 1e-6)


@pytest.mark.parametrize(
    "arguments",
    [
        (100, ol.Exponential(2), 1, ol.Exponential(0.125), "rigid"),
        (1e5, ol.Fixed(0.25), 1, ol.Fixed(0.125), "rigid"),
        (1e7, ol.Exponential(0.01), 1, ol.Exponential(0.03), "rigid"),
        (3e3, ol.Exponential(3), 1, ol.Fixed(1.25), "sliding"),
        (1e4, ol.Exponential(3), 1, ol.Exponential(0.1), "economical"),
    ],
    ids=str,
)
def test_a_fixed_interval_follows_the_exact_series(arguments):
    series = FixedInterval(*arguments)
    pair = series.pair()
    for t in (384.01, np.nextafter(3000, 0), 3000, 20_000.51, 1e7 + 0.9):
        if pair.sf(t) > 1e-20:
            assert_tails(pair, t, series.tails(t))


def test_a_repair_that_outlasts_the_interval_by_counting_failures():
    # By 2.9 the pair survives one failure outside maintenance, or two that are 2.75 apart.
    rate, t = 1 / 300, 2.9
    log_sf = -rate * t + math.log1p(2.4 * rate + (0.15 * rate) ** 2 / 2)
    pair = inspected(ol.Exponential(1 / rate), 2.5, 1, 0.25, "sliding")
    assert pair.cdf(t) == close(-math.expm1(log_sf))


@pytest.mark.usefixtures("instruction_set")
@pytest.mark.parametrize("interval", [0.1, 3.0])
def test_jumps_stay_sharp_for_a_million_cycles(interval):
    life, maintenance = ol.Weibull(3, 100 * interval), ol.Exponential(interval / 13)
    pair = inspected(life, ol.Exponential(interval), interval, maintenance)
    cycles = np.array([2, 3, 17, 383, 384, 385, 4097, 100_003, 1_000_001])
    t = cycles * interval
    jumps = pair.cdf(t) - pair.cdf(np.nextafter(t, 0))
    stays = life.sf(interval) * maintenance.cdf(interval)
    expected = life.sf(interval) ** 2 * stays ** (cycles - 2) * maintenance.sf(interval)
    np.testing.assert_allclose(jumps, expected, rtol=1e-6)
    np.testing.assert_array_equal(pair.ppf(pair.cdf(t) - jumps / 2), t)


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_the_late_density_adds_up_to_the_cdf(strategy):
    pair = inspected(WEAR, ol.Gamma(2, 0.5), 5, ol.Exponential(0.3), strategy)
    nodes, weights = np.polynomial.legendre.leggauss(30)
    for start in (5 * 700 + 0.5, 5 * 40_000 + 0.5):
        t = start + 2 * (1 + nodes)
        rise = pair.cdf(start + 4) - pair.cdf(start)
        assert 2 * (pair.hazard(t) * pair.sf(t)) @ weights == close(rise, 1e-6)


def transform_by_quadrature(pair, s):
    edges = np.concatenate([[0], pair._breakpoints(0, 45 / s), np.linspace(0, 45 / s, 30)[1:]])
    edges = np.unique(edges)
    nodes, weights = np.polynomial.legendre.leggauss(12)
    half = np.diff(edges)[:, None] / 2
    t = edges[:-1, None] + half * (1 + nodes)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ol.AccuracyWarning)  # within a float of a kink
        return s * np.sum(pair.cdf(t) * np.exp(-s * t) * half * weights)


HARD = {
    "rare failures": inspected(WEAR, ol.Lognormal(1, 0.6), 10, ol.Gamma(2, 0.4)),
    "when ready": inspected(WEAR, 5, 0, 2, "sliding"),
    "fixed times": inspected(WEAR, 7, 40, 3),
    "ties": inspected(WEAR, 40, 40, 40, "economical"),
    "two fixed lengths": inspected(WEAR, 50, 40, 3, "sliding"),
    "falling hazard": ol.RepairablePair(ol.Weibull(0.5, 100), ol.Gamma(0.6, 1)),
    "infinite density late": ol.RepairablePair(ol.Weibull(0.5, 1, shift=5), ol.Exponential(3)),
    "infinite density at the end": ol.RepairablePair(stats.beta(2, 0.5), ol.Exponential(0.1)),
    "steep repair": inspected(
        ol.Gamma(0.5, 15), stats.invgauss(0.5, scale=20), 6.7, ol.Weibull(0.7, 1.5), "economical"
    ),
    "heavy tail": inspected(ol.Lognormal(5, 2), ol.Lognormal(1, 1), 20, 1.5, "economical"),
    "no mean": ol.RepairablePair(stats.lomax(0.7, scale=100), ol.Exponential(1)),
    "narrow life": ol.RepairablePair(ol.Weibull(30, 100), ol.Exponential(10)),
    "hidden peak": ol.RepairablePair(
        ol.Mixture([ol.Weibull(0.8, 10), ol.Weibull(2000, 77)], [0.9, 0.1]), ol.Exponential(1)
    ),
    "fixed life": inspected(ol.Fixed(10), ol.Exponential(3), 4, ol.Exponential(1), "sliding"),
    "may never fail": inspected(
        ol.Weibull(2, 10, shift=5), 4.5, 4, ol.Exponential(2), "economical"
    ),
    "tiny units": inspected(ol.Weibull(2, 1e-9), ol.Exponential(1e-12), 3e-10, 2e-11),
}


@pytest.mark.parametrize("name", HARD)
def test_the_cdf_has_the_transform_of_the_cycles(name):
    pair = HARD[name]
    cycle = pair._chain.first_cycle_mean if name != "no mean" else 100
    for cycles in (1, 70):
        s = 1 / (cycles * (cycle or 2))
        assert transform_by_quadrature(pair, s) == close(pair.laplace(s))


def test_a_heavy_tail_is_one_long_life():
    life = stats.lomax(1.5, scale=100)
    pair = ol.RepairablePair(life, ol.Exponential(1))
    cycles = pair.mean() / life.mean()
    assert pair.sf(1e30) == close(cycles * life.sf(1e30), 1e-7)


def test_the_first_hours_need_two_failures():
    # Both lives end before t, and the repair is still going on.
    pair = ol.RepairablePair(ol.Weibull(0.5, 100), 7)
    t = np.array([1e-55, 1e-20, 1e-3, 6.9])
    assert pair.cdf(t) == close(ol.ColdStandby(pair.life, spares=1).cdf(t), 1e-7)


def test_logs_go_deeper_and_then_warn():
    chain = Chain((2, 5), (1, 3))
    pair, t = chain.pair(), 30_000.0
    assert pair.logsf(t) == close(math.log(chain.tails(t)[1]), 1e-7)
    assert pair.logsf(t) < -300
    with pytest.warns(ol.AccuracyWarning):
        assert pair.logsf(10 * t) == close(10 * pair.logsf(t), 1e-3)


def test_an_alpha_near_the_end_of_floats():
    pair = ol.RepairablePair(ol.Weibull(20, 1), 1e-9)
    assert pair.asymptotics.alpha == close(1e-180)
    t = pair.mean() * np.array([1e-50, 1, 100])
    assert pair.sf(t) == close(np.exp(-t / pair.mean()), 1e-7)
    assert pair.cdf(t[0]) == close(1e-50, 1e-7)


def test_a_pair_that_cannot_fail():
    pair = ol.RepairablePair(ol.Exponential(1, shift=5), 5)
    assert (pair.mean(), pair.var(), pair.median()) == (math.inf,) * 3
    assert (pair.sf([0, 100, math.inf]) == 1).all()
    assert pair.pdf(7) == pair.hazard(7) == pair.laplace(0) == pair.laplace(1) == 0


def test_a_pair_that_may_never_fail():
    # A unit that outlives a long maintenance is never inspected again, and repair is in time.
    pair = inspected(stats.uniform(3, 2), 2, 1, 4, "economical")
    assert pair.cdf([3.9, 4.5, 5, 100, math.inf]) == close([0, 0.25, 0.5, 0.5, 0.5])
    assert (pair.ppf(0.25), pair.ppf(0.51)) == (close(4.5), math.inf)
    assert (pair.mean(), pair.asymptotics.alpha) == (math.inf, 0)


def test_fixed_times_alone_give_a_fixed_time():
    pair = inspected(ol.Fixed(10), 3, 4, 5)
    assert pair.support() == (8, 8)
    assert (pair.cdf([7.999, 8]) == [0, 1]).all()
    assert (pair.mean(), pair.var(), pair.median()) == (close(8), pytest.approx(0), 8)


def test_two_unrelated_periods_warn_at_their_jumps():
    pair = inspected(ol.Fixed(10), ol.Exponential(30), math.pi, ol.Exponential(9), "economical")
    first = ol.Exponential(9).sf(10)
    assert pair.cdf(math.pi + 10.001) == close(first, 1e-7)
    assert pair.cdf(2 * math.pi + 9.999) == close(first, 1e-7)
    with pytest.warns(ol.AccuracyWarning):
        pair.cdf(3 * math.pi + 20 + np.arange(-8, 9) * 4e-15)


@pytest.mark.parametrize("shape", [1.05, 1.2, 1.4, 1.5, 1.6, 1.7, 2.1, 2.5])
@pytest.mark.parametrize("inspection_time", [40.0, 120.0])
def test_the_density_at_a_cusp_is_right_or_warns(shape, inspection_time):
    pair = inspected(ol.Weibull(shape, 100), 20, 40, 5)
    delays = np.geomspace(2e-3, 0.3, 12)
    exponents = np.array([0, shape - 1, 1, shape, 2 * shape - 1, 2])
    densities = pair.pdf(inspection_time + delays)
    terms = np.linalg.lstsq(delays[:, None] ** exponents, densities, rcond=None)[0]
    limit = terms[0]
    for function, expected, promise in [
        (pair.pdf, limit, 1e-3),
        (pair.hazard, limit / pair.sf(inspection_time), 1e-4),
    ]:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            found = function(inspection_time)
        assert len(caught) <= (shape < 1.8)
        assert found == close(expected, promise) or caught
        # A warning is no excuse: the value is the density's within a millionth of the cusp.
        nearby = expected / limit * (terms @ 1e-6**exponents)
        assert abs(found - expected) <= abs(nearby - expected) + promise * expected


def density_and_stated_error(pair, t):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        density = pair.pdf(t)
    if not caught:
        return density, 1e-3
    size = re.search(r"about (\S+),", str(caught[0].message))
    return density, 1.5 * float(size[1]) if size else math.inf  # it is rounded to one digit


@pytest.mark.parametrize("excess", [1e-12, 1e-7, 1e-3, 0.05, 0.1, 0.2, 0.3, 0.45, 0.6, 0.8])
@pytest.mark.parametrize(("scale", "periods"), [(100, [3, 10, 30]), (1e4, [3, 100, 1000])])
def test_a_warning_at_a_cusp_does_not_understate_the_error(excess, scale, periods):
    life = ol.Weibull(1 + excess, scale)
    pair = inspected(life, 20, 40, 5)
    # To fail at 40 takes a life that is longer than the repair, and one or two shorter ones.
    two_lives = ol.ColdStandby(life, spares=1)
    first = integrate.quad(lambda u: life.pdf(40 - u) * (life.pdf(u) + two_lives.pdf(u)), 0, 20)[0]
    # The density is continuous, and smooth to the left of each inspection.
    exact = {40.0: first} | {40.0 * k: pair.pdf(40.0 * k - 1e-4) for k in periods}
    for distribution in pair, pair.tabulate():
        for t, expected in exact.items():
            density, stated = density_and_stated_error(distribution, t)
            assert abs(density / expected - 1) <= stated
            assert density_and_stated_error(distribution, t + 1)[1] == 1e-3


def test_too_many_cycles_are_refused_and_the_table_draws():
    pair = ol.RepairablePair(ol.Weibull(2, 1000), 1e-3)
    for distribution in (pair, ol.Series([pair, WEAR])):
        with pytest.raises(ol.LimitError, match=r"tabulate\(\).rvs"):
            distribution.rvs(10)
    sample = pair.tabulate().rvs(20_000, random_state=0)
    assert stats.kstest(sample / pair.mean(), "expon").pvalue > 1e-4
