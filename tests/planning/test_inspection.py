"""The best interval, against scans of the pair's own mean and closed forms."""

import dataclasses
import math
import pickle

import numpy as np
import pytest
from checks import close, log_uniform
from hypothesis import given, settings
from hypothesis import strategies as st
from pair_oracles import STRATEGIES
from scipy import stats

import outlast as ol

WEARING = ol.Weibull(3, 100)


def mean_at(interval, life, repair, maintenance, strategy):
    return ol.RepairablePair(
        life, repair, inspection=interval, maintenance=maintenance, strategy=strategy
    ).mean()


def assert_is_best(life, repair, maintenance, strategy, intervals):
    case = life, repair, maintenance, strategy
    plan = ol.best_inspection(life, repair, maintenance=maintenance, strategy=strategy)
    rivals = [ol.RepairablePair(life, repair).mean()]
    if plan.kind == "never":
        assert (plan.mean, plan.interval) == (rivals[0], math.inf)
    else:
        assert plan.mean == mean_at(plan.interval, *case)
    if plan.kind == "interval":
        intervals = [*intervals, *(plan.interval * np.array([0.99, 0.9999, 1.0001, 1.01]))]
    rivals += [mean_at(interval, *case) for interval in intervals]
    assert max(rivals) <= plan.mean * (1 + 1e-9)
    return plan


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_a_wearing_life_beats_a_dense_scan(strategy):
    repair, maintenance = ol.Lognormal(3, 0.6), ol.Gamma(2, 2)
    plan = assert_is_best(WEARING, repair, maintenance, strategy, np.geomspace(1, 300, 50))
    assert plan.kind == "interval"


@pytest.mark.parametrize(("maintenance", "low", "high"), [(4, 60, 80), (1, 2, 10)])
def test_the_higher_of_two_peaks(maintenance, low, high):
    life = ol.Mixture([ol.Weibull(9, 10), ol.Weibull(9, 100)], [0.1, 0.9])
    case = life, ol.Exponential(20), ol.Exponential(maintenance), "sliding"
    intervals = np.geomspace(2, 150, 30)
    means = np.array([mean_at(interval, *case) for interval in intervals])
    assert np.count_nonzero(np.diff(np.sign(np.diff(means))) < 0) >= 2
    plan = assert_is_best(*case, [intervals[means.argmax()]])
    assert low < plan.interval < high


def test_a_peak_just_before_a_narrow_life():
    life, intervals = ol.Lognormal(0, 1e-4), 1 - np.linspace(0, 1e-3, 15)
    plan = assert_is_best(life, ol.Exponential(1), ol.Exponential(0.2), "rigid", intervals)
    assert 0.999 < plan.interval < 1


def times(low, high):
    scales = log_uniform(low, high)
    plain = st.one_of(
        st.builds(ol.Weibull, log_uniform(0.7, 6), scales),
        st.builds(ol.Lognormal, scales.map(math.log), st.floats(0.3, 1.5)),
        st.builds(ol.Fixed, scales),
    )
    return plain | st.builds(ol.Mixture, st.tuples(plain, plain), st.just([0.3, 0.7]))


@settings(max_examples=settings().max_examples // 2)
@given(times(0.5, 3), times(0.05, 1), times(0.01, 0.3), st.sampled_from(STRATEGIES))
def test_any_times(life, repair, maintenance, strategy):
    jumps = np.concatenate([distribution._atoms() for distribution in (life, repair, maintenance)])
    intervals = [*np.geomspace(0.01, 5, 10), *jumps, *np.nextafter(jumps, 0)]
    assert_is_best(life, repair, maintenance, strategy, intervals)


@pytest.mark.parametrize(("repair", "maintenance"), [(30, 2.1), (ol.Exponential(20), 1 / 3)])
def test_the_best_interval_is_exactly_a_fixed_maintenance_time(repair, maintenance):
    plan = assert_is_best(WEARING, repair, maintenance, "rigid", [0.3, 2, 3, 10, 30, 60])
    assert plan.interval == maintenance


def test_the_best_interval_is_exactly_a_fixed_repair_time():
    plan = assert_is_best(WEARING, 30.1, ol.Exponential(2), "rigid", [5, 15, 30, 31, 60])
    assert plan.interval == 30.1


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_a_fixed_life_is_inspected_just_before_it_ends(strategy):
    plan = ol.best_inspection(
        ol.Fixed(10), ol.Exponential(3), maintenance=ol.Exponential(1), strategy=strategy
    )
    assert plan.interval == math.nextafter(10, 0)
    assert plan.mean == close(10 * (1 + math.exp(10)))


def test_a_foreign_life_with_bounded_support():
    life = stats.uniform(5, 10)
    plan = assert_is_best(life, ol.Exponential(4), ol.Exponential(1), "rigid", [4, 5, 6, 9, 15])
    assert plan.kind == "interval"


@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize("maintenance", [0, 0.01, ol.Exponential(0.5)], ids=repr)
@pytest.mark.parametrize("life", [ol.Exponential(10), ol.Weibull(0.6, 10)], ids=repr)
def test_maintenance_does_not_pay_without_wear(life, maintenance, strategy):
    plan = ol.best_inspection(life, 1, maintenance=maintenance, strategy=strategy)
    assert plan == ol.InspectionPlan(ol.RepairablePair(life, 1).mean(), "never", math.inf)


def test_maintenance_does_not_pay_if_it_is_slower_than_repair():
    assert assert_is_best(WEARING, 2, 30, "sliding", [1, 30, 100, 200]).kind == "never"


def test_when_ready():
    case = ol.Weibull(6, 100), ol.Exponential(200), 0.5
    plan = assert_is_best(*case, "sliding", [0.1, 0.5, 0.51, 1, 5, 50])
    assert (plan.kind, plan.interval) == ("when-ready", 0)
    assert assert_is_best(*case, "rigid", [0.1, 0.5, 5]).kind == "interval"


@pytest.mark.parametrize("unit", [1e-150, 1e-9, 1e12, 1e150])
def test_the_unit_of_time_does_not_matter(unit):
    plain, scaled = (
        ol.best_inspection(
            ol.Weibull(3, 100 * u), ol.Exponential(20 * u), maintenance=ol.Exponential(3 * u)
        )
        for u in (1, unit)
    )
    assert scaled.mean == close(plain.mean * unit)
    assert scaled.interval == close(plain.interval * unit, 1e-5)  # the peak is level


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_pairs_that_cannot_fail(strategy):
    life = ol.Weibull(2, 10, shift=3)
    needless = ol.best_inspection(life, 3, maintenance=1, strategy=strategy)
    assert needless == ol.InspectionPlan(math.inf, "never", math.inf)
    saved = ol.best_inspection(life, 5, maintenance=1, strategy=strategy)
    assert saved == ol.InspectionPlan(math.inf, "interval", 3)


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_instant_maintenance_of_a_wearing_life_has_no_best_interval(strategy):
    with pytest.raises(ValueError, match=r"no interval is the best.*maintenance"):
        ol.best_inspection(WEARING, 10, maintenance=0, strategy=strategy)


def test_instant_maintenance_has_one_if_new_units_fail_too():
    life = ol.Series([ol.Exponential(100), ol.Weibull(5, 10)])
    assert assert_is_best(life, ol.Exponential(3), 0, "rigid", [1e-6, 1, 8]).kind == "interval"


def test_a_plan_is_a_value():
    plan = ol.best_inspection(WEARING, 30, maintenance=2)
    assert pickle.loads(pickle.dumps(plan)) == plan
    with pytest.raises(dataclasses.FrozenInstanceError):
        plan.interval = 1


@pytest.mark.parametrize(
    ("change", "error", "message"),
    [
        ({"maintenance": None}, TypeError, "maintenance must be"),
        ({"maintenance": -1}, ValueError, "maintenance.*-1"),
        ({"repair": -1}, ValueError, "repair.*-1"),
        ({"life": 100}, TypeError, "life must be a distribution"),
        ({"strategy": "lazy"}, ValueError, "'rigid', 'sliding', 'economical'"),
    ],
    ids=repr,
)
def test_bad_input(change, error, message):
    with pytest.raises(error, match=message):
        ol.best_inspection(**{"life": WEARING, "repair": 30, "maintenance": 2} | change)
