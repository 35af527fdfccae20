"""The forecast, the curve of risks and the replacement age, each against a second route."""

import numpy as np
import pytest
import scipy
from plan_oracles import Kind, services

import outlast as ol
from outlast._history_plan.demand import largest_batch
from outlast._history_plan.failures import failure_fit
from outlast._history_plan.forecast import Fleet, simulate_removals
from outlast._history_plan.replacement_age import ReplacementAge, find_replacement_age
from outlast._history_plan.risks import least_stock, long_run_risks, risks_of

LIVES = 400 * np.random.default_rng(1).weibull(2.5, 30)


def fleet_of(life, ages=(), limit=None, unaged=0):
    return Fleet(life, limit and ReplacementAge.given(limit), np.array(ages, float), unaged)


@pytest.mark.parametrize(
    ("shape", "ages", "limit"),
    [
        (None, [0] * 5, None),
        (2.5, [0, 250, 250, 600], None),
        (2.5, [0, 200, 200, 350], 300),
        (2.5, "steady", None),
    ],
)
def test_forecast_agrees_with_the_exact_count(shape, ages, limit):
    life = ol.posterior(LIVES, shape=shape)
    fleet = fleet_of(life, unaged=6) if ages == "steady" else fleet_of(life, ages, limit)
    growth = simulate_removals(fleet, 730, 0).growth
    process = ol.RenewalProcess(life, positions=fleet.size, ages=ages, life_limit=limit)
    exact = process.count(growth[6].time)
    assert growth[6].mean == pytest.approx(exact.mean(), abs=4 * exact.std() / 100)
    low, high = growth[6].low, growth[6].high
    assert exact.cdf(low - 1) < 0.06
    assert exact.cdf(low) > 0.04
    assert exact.cdf(high - 1) < 0.96
    assert exact.cdf(high) > 0.94


def test_forecast_of_a_large_fleet_at_a_constant_rate_is_negative_binomial():
    life = ol.Posterior(LIVES, shape=1)
    found = simulate_removals(fleet_of(life, np.arange(2000)), 365, 0).growth[-1]
    exact = scipy.stats.nbinom(30, LIVES.sum() / (LIVES.sum() + 2000 * 365))
    assert found[1:] == pytest.approx([exact.mean(), *exact.ppf([0.05, 0.95])], abs=exact.std() / 3)


@pytest.mark.parametrize(("count", "limit"), [(1, None), (25, None), (25, 300), (900, None)])
def test_risks_are_those_of_stock(count, limit):
    life = ol.posterior(LIVES)
    risks, _ = long_run_risks(fleet_of(life, limit=limit, unaged=count), 42, 0.98)
    store = {"operating": count, "lead_time": 42, "life_limit": limit}
    spares = least_stock(risks, 0.98)
    assert spares == ol.stock_needed(life, fill_rate=0.98, **store)
    assert risks[spares] == pytest.approx(ol.Stock(life, spares=spares, **store).risk, rel=5e-3)


def test_simulated_orders_of_a_steady_fleet_give_the_long_run_risks():
    fleet = fleet_of(ol.posterior(np.tile(LIVES, 100)), unaged=20)
    simulated = risks_of(simulate_removals(fleet, 20_000, 42).on_order)
    assert simulated[:7] == pytest.approx(long_run_risks(fleet, 42, None)[0][:7], abs=0.005)


def test_bounds_are_those_of_interval():
    life = ol.posterior(LIVES)
    fit = failure_fit(life)
    assert fit.shape[1:] == pytest.approx(life.interval(lambda x: x.shape), rel=1e-4)
    assert fit.b10[1:] == pytest.approx(life.interval(lambda x: x.ppf(0.1)), rel=1e-4)
    assert fit.mean[1:] == pytest.approx(life.interval(lambda x: x.mean()), rel=1e-4)


@pytest.mark.parametrize("slip", [0, 3, 10, 25])
def test_a_replacement_age_is_found_among_other_planned_removals(slip):
    rng = np.random.default_rng(slip)
    start, end, _ = services(Kind(1, 900, 20, 365, slip), 2000, rng)
    found = find_replacement_age(end - start, end - start)
    assert found.age == pytest.approx(365, abs=1 + slip / 2)


@pytest.mark.parametrize(("shape", "is_planned"), [(1, True), (2, True), (3, True), (8, False)])
def test_chance_seldom_makes_a_replacement_age(shape, is_planned):
    rng, found = np.random.default_rng(0), 0
    for size in [3, 5, 10, 30, 300] * 60:
        ages = np.round(400 * rng.weibull(shape, size))
        found += find_replacement_age(ages, ages, is_planned=is_planned) is not None
    assert found <= 3


def test_an_age_that_many_units_pass_is_no_replacement_age():
    planned = np.full(20, 365.0)
    assert find_replacement_age(planned, np.append(planned, np.arange(500, 520))) is None


def test_batches_are_told_from_chance_and_from_weekends():
    rng = np.random.default_rng(0)
    for size in 5, 50, 500, 50_000:
        dates = rng.integers(0, 260, size) * 7.0 + rng.integers(0, 5, size)
        assert largest_batch(dates, 1820) == 0
    assert largest_batch(np.append(rng.uniform(0, 900, 50), [1000] * 12), 1820) == 12
