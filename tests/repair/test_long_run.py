"""The long run, against closed forms, a Markov chain, quadrature and an event simulation."""

import dataclasses
import math
import pickle
from dataclasses import astuple

import mpmath as mp
import numpy as np
import pytest
from checks import close
from long_run_oracles import by_enumeration, by_markov_chain, by_simulation, discrete
from pair_oracles import STRATEGIES, Chain
from scipy import stats

import outlast as ol


def figures(life, repair, inspection=None, maintenance=None, strategy="rigid"):
    pair = ol.RepairablePair(
        life, repair, inspection=inspection, maintenance=maintenance, strategy=strategy
    )
    return astuple(pair.long_run)


@pytest.mark.parametrize("ratio", [1e-30, 1e-8, 0.1, 1, 1e3, 1e50])
def test_exponential_times_are_a_queue_with_two_places(ratio):
    total = 1 + ratio + ratio**2
    up = (1 + ratio) / total
    found = figures(ol.Exponential(7), ol.Exponential(7 * ratio))
    assert found == close((up, ratio**2 / total, up / 7, 0), 1e-12)


@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize(
    "times",
    [
        ((3, 30), (2, 10), (2, 20), (2, 3)),
        ((3, 1), (2, 1e-12), (3, 1), (1, 1e-15)),
        ((4, 1e6), (2, 50), (1, 1e-3), (3, 2)),  # repairs are far rarer than the pair's failures
        ((1, 1e-4), (2, 50), (4, 1e5), (3, 2)),  # and maintenances
    ],
)
def test_erlang_times(times, strategy):
    found = Chain(*times, strategy).pair().long_run
    assert astuple(found) == close(by_markov_chain(*times, strategy), 1e-11)


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_atoms_ties_and_times_of_zero(strategy):
    rng = np.random.default_rng(0)
    for _ in range(25):
        times = [rng.integers(0, 5, rng.integers(1, 4)).tolist() for _ in range(4)]
        if any(times[0]) and any(times[2]):
            found = figures(*map(discrete, times), strategy)
            assert found == close(by_enumeration(*times, strategy), 1e-12), times


@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize(
    "times",
    [
        (ol.Weibull(2.5, 100), ol.Lognormal(3.5, 0.6), 40, ol.Gamma(2, 12)),
        (stats.uniform(1, 6), discrete([0, 3, 5]), stats.triang(0.3, scale=6), 2),
        (ol.Mixture([ol.Fixed(3), ol.Gamma(0.5, 8)], [0.4, 0.6]), 3, discrete([2, 3]), 2),
    ],
)
def test_an_event_simulation(times, strategy):
    life, repair, inspection, maintenance = times
    pair = ol.RepairablePair(
        life, repair, inspection=inspection, maintenance=maintenance, strategy=strategy
    )
    means, errors = by_simulation(pair, 120_000, np.random.default_rng(1))
    assert np.all(np.abs(astuple(pair.long_run) - means) <= 4.5 * errors)
    assert np.all(errors <= 0.03 * means.max())


@pytest.mark.parametrize(("shape", "scale"), [(0.3, 2), (2.5, 0.1), (2.5, 1e-9), (8, 1e-6)])
def test_a_weibull_life_by_quadrature(shape, scale):
    with mp.workdps(25):
        down = scale**shape * mp.quad(
            lambda x: -mp.expm1(-((scale * x) ** shape)) / scale**shape * (1 + x) * mp.exp(-x),
            [0, 0.01, 1, 10, 30, 200],
        )
        up, down = mp.gamma(1 + 1 / mp.mpf(shape)), scale * down
        expected = [float(x / (up + down)) for x in (up, down, 1, 0)]
    assert figures(ol.Weibull(shape, 1), ol.Gamma(2, scale)) == close(expected, 1e-11)


@pytest.mark.parametrize(
    ("life", "repair", "up", "down"),
    [
        (ol.Fixed(130), ol.Exponential(1), 130, math.exp(-130)),
        (ol.Fixed(2), stats.pareto(1.1), 2, 10 * 2**-0.1),
        (stats.pareto(1.5), ol.Fixed(4), 3, 2),
        (stats.uniform(), stats.uniform(), 1 / 2, 1 / 6),
        (ol.Exponential(1, shift=8 - 2**-40), ol.Fixed(8), 9 - 2**-40, 2**-81),
        (
            ol.Lognormal(0, 1e-4),
            ol.Lognormal(0, 1e-4),
            math.exp(5e-9),
            math.exp(5e-9) * math.erf(5e-5),
        ),
        # A rare absence, far beyond all else, makes most of the downtime.
        (
            ol.Exponential(1),
            ol.Mixture([ol.Exponential(1e-30), ol.Exponential(1e30)], [1, 1e-70]),
            1,
            1e-40,
        ),
    ],
)
def test_hard_integrals(life, repair, up, down):
    assert figures(life, repair) == close([x / (up + down) for x in (up, down, 1, 0)], 1e-11)


@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize("unit", [1e-200, 1e-9, 1e12, 1e200])
def test_the_unit_of_time_does_not_matter(unit, strategy):
    plain, scaled = (
        figures(ol.Weibull(3, 100 * u), ol.Gamma(2, 9 * u), 40 * u, ol.Exponential(3 * u), strategy)
        for u in (1, unit)
    )
    assert np.multiply(scaled, [1, 1, unit, unit]) == close(plain, 1e-11)


def test_a_pair_that_never_fails():
    assert figures(ol.Weibull(2, 10, shift=3), 3)[:2] == (1, 0)
    assert figures(ol.Exponential(4), 0) == close((1, 0, 0.25, 0))
    assert figures(ol.Weibull(2, 10, shift=3), 50, 2, 1) == close((1, 0, 0, 0.5))


def test_inspecting_as_soon_as_the_other_unit_is_back():
    """Each cycle lasts as long as the absence does."""
    failed = -math.expm1(-2)
    expected = failed / 2, 1 - failed / 2, failed / 2, (1 - failed) / 2
    assert figures(ol.Exponential(1), 2, 0, 2, "sliding") == close(expected)


def test_one_failure_can_end_all_inspections_however_rare_it_is():
    life = ol.Weibull(400, 10)
    assert figures(life, 2, 1, 0.5, "economical") == close(figures(life, 2))


def test_two_ways_between_the_states_that_both_underflow_warn():
    with pytest.warns(ol.AccuracyWarning, match="long_run of RepairablePair"):
        figures(ol.Weibull(30, 1), 5, 1e-20, 1e-21, "sliding")


@pytest.mark.parametrize(
    "times", [(stats.pareto(1.01), 2), (ol.Exponential(1), stats.pareto(1.01))]
)
def test_a_mean_that_floats_cannot_hold_warns_each_time(times):
    pair = ol.RepairablePair(*times)
    for _ in range(2):
        with pytest.warns(ol.AccuracyWarning, match="long_run"):
            assert 0 < pair.long_run.availability < 1


def test_infinite_means():
    endless = stats.pareto(0.8)
    assert figures(endless, 2) == (1, 0, 0, 0)
    assert figures(endless, 2, 1.5, 1, "economical") == (1, 0, 0, 0)
    assert figures(ol.Exponential(1), endless) == (0, 1, 0, 0)
    assert figures(endless, 1, 3, endless, "sliding") == (0, 1, 0, 0)
    with pytest.raises(ValueError, match="life and repair both have an infinite mean"):
        figures(endless, endless)


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_infinite_means_that_never_come_into_play(strategy):
    endless, inspection = stats.pareto(0.8), ol.Exponential(1, shift=5)
    assert figures(endless, endless, 0.5, 0.1, strategy) == close((1, 0, 0, 2))
    pair = ol.RepairablePair(endless, 2, inspection=inspection, maintenance=1, strategy=strategy)
    rigid = ol.RepairablePair(endless, 2, inspection=inspection, maintenance=1)
    assert astuple(pair.long_run) == close(astuple(rigid.long_run))
    assert pair.mean() == close(rigid.mean())
    assert pair.mean() < 20


def test_it_is_a_value():
    found = ol.RepairablePair(ol.Weibull(2, 10), 1).long_run
    assert isinstance(found, ol.LongRun)
    assert {type(x) for x in astuple(found)} == {float}
    assert pickle.loads(pickle.dumps(found)) == found
    with pytest.raises(dataclasses.FrozenInstanceError):
        found.availability = 1
