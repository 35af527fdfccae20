"""The cheapest interval, against scans of the pair's own long run and closed forms."""

import math
import pickle

import numpy as np
import pytest
from checks import close
from pair_oracles import STRATEGIES
from scipy import stats

import outlast as ol

WEARING = ol.Weibull(3, 100)
NAMES = "repair_cost", "maintenance_cost", "downtime_cost"


def cheapest(life, repair, maintenance, strategy, costs):
    prices = dict(zip(NAMES, costs, strict=True))
    return ol.best_inspection(life, repair, maintenance=maintenance, strategy=strategy, **prices)


def pair_at(interval, life, repair, maintenance, strategy):
    if interval == math.inf:
        return ol.RepairablePair(life, repair)
    return ol.RepairablePair(
        life, repair, inspection=interval, maintenance=maintenance, strategy=strategy
    )


def cost_at(interval, case, costs):
    run = pair_at(interval, *case).long_run
    return np.dot(costs, [run.repair_rate, run.maintenance_rate, run.unavailability])


def assert_is_cheapest(case, costs, intervals):
    plan = cheapest(*case, costs)
    assert plan.cost_rate == close(cost_at(plan.interval, case, costs), 1e-14)
    assert plan.mean == pair_at(plan.interval, *case).mean()
    if plan.kind == "interval":
        intervals = [*intervals, *(plan.interval * np.array([0.99, 0.9999, 1.0001, 1.01]))]
    rivals = [cost_at(interval, case, costs) for interval in [*intervals, math.inf]]
    assert plan.cost_rate <= min(rivals) * (1 + 1e-9)
    return plan


@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize("costs", [(50, 8, 20), (0, 0, 1)])
def test_it_beats_a_scan(costs, strategy):
    case = WEARING, ol.Lognormal(3, 0.6), ol.Gamma(2, 2), strategy
    assert assert_is_cheapest(case, costs, np.geomspace(1, 300, 20)).kind != "never"


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_with_instant_work_it_is_age_replacement(strategy):
    plan = cheapest(ol.Weibull(2.5, 1000), 0, 0, strategy, (5, 1, None))
    assert plan.interval == pytest.approx(493.047, abs=5e-4)
    # At the best age, the cost rate is the hazard times the extra cost of a failure.
    assert plan.cost_rate == close(4 * ol.Weibull(2.5, 1000).hazard(plan.interval), 1e-6)
    assert plan.mean == math.inf


@pytest.mark.parametrize(("repair_cost", "low", "high"), [(30, 50, 90), (200, 3, 9)])
def test_the_lower_of_two_minima(repair_cost, low, high):
    life = ol.Mixture([ol.Weibull(9, 10), ol.Weibull(9, 100)], [0.1, 0.9])
    case, costs = (life, ol.Exponential(2), 0.5, "sliding"), (repair_cost, 1, 3)
    intervals = np.geomspace(2, 150, 20)
    rates = np.array([cost_at(interval, case, costs) for interval in intervals])
    assert np.count_nonzero(np.diff(np.sign(np.diff(rates))) > 0) >= 2
    assert low < assert_is_cheapest(case, costs, [intervals[rates.argmin()]]).interval < high


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_a_fixed_life_is_inspected_just_before_it_ends(strategy):
    plan = cheapest(ol.Fixed(10), 3, 1, strategy, (5, 1, 100))
    assert (plan.interval, plan.cost_rate) == (math.nextafter(10, 0), close(0.1))
    assert cheapest(ol.Fixed(10), 3, 1, strategy, (1, 5, 100)).kind == "never"


def test_an_interval_that_one_failure_would_end_for_good_is_not_chosen():
    """Below the repair time, an economical pair that has once failed skips every inspection."""
    case = ol.Lognormal(0, 0.005), 0.9, 0.1, "economical"
    assert assert_is_cheapest(case, (1, 0, 0), [0.5, 0.89, 0.95]).interval == 0.9


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_never(strategy):
    for life, costs in (
        (ol.Exponential(100), (9, 1, 50)),
        (WEARING, (1, 2, 0)),
        (WEARING, (0, 1, 0)),
    ):
        assert assert_is_cheapest((life, 5, 1, strategy), costs, [10, 100]).kind == "never"
    endless = cheapest(stats.pareto(0.8), 5, 1, strategy, (9, 1, 50))
    assert (endless.kind, endless.cost_rate) == ("never", 0)


def test_free_maintenance():
    assert cheapest(WEARING, 5, 1, "sliding", (1, None, None)).kind == "when-ready"
    plan = cheapest(ol.Weibull(2, 10, shift=3), 5, 1, "rigid", (1, None, 1))
    assert (plan.interval, plan.cost_rate) == (3, 0)
    for maintenance, strategy in (1, "rigid"), (0, "sliding"):
        with pytest.raises(ValueError, match="no interval is the best: the cost falls"):
            cheapest(WEARING, 5, maintenance, strategy, (1, None, None))


def test_a_cost_that_is_left_out_is_zero():
    case = WEARING, 5, 1, "rigid"
    assert cheapest(*case, (5, 1, None)) == cheapest(*case, (5, 1, 0))
    assert cheapest(*case, (None, None, None)).cost_rate is None


@pytest.mark.parametrize(("unit", "money"), [(1e-150, 1), (1e150, 1e100), (1, 1e-200)])
def test_the_units_do_not_matter(unit, money):
    plain, scaled = (
        cheapest(
            ol.Weibull(3, 100 * u), ol.Exponential(20 * u), 3 * u, "sliding", (5 * m, m, 2 * m / u)
        )
        for u, m in ((1, 1), (unit, money))
    )
    assert scaled.cost_rate == close(plain.cost_rate * money / unit)
    assert scaled.interval == close(plain.interval * unit, 1e-5)  # the minimum is level


def test_a_plan_from_before_there_were_costs():
    old = b"coutlast\nInspectionPlan\n)\x81(dVmean\nF9.5\nsVkind\nVinterval\nsVinterval\nF2.0\nsb."
    assert pickle.loads(old) == ol.InspectionPlan(9.5, "interval", 2.0)
    assert pickle.loads(old).cost_rate is None


@pytest.mark.parametrize(
    ("change", "error", "message"),
    [
        ({"repair_cost": -1}, ValueError, "repair_cost.*0 or more, got -1"),
        ({"maintenance_cost": math.nan}, ValueError, "maintenance_cost.*nan"),
        ({"downtime_cost": math.inf}, ValueError, "downtime_cost.*finite"),
        ({"downtime_cost": "5"}, TypeError, "downtime_cost"),
        ({"repair_cost": 0}, ValueError, "one of repair_cost, .* must be above 0"),
        ({"repair": stats.levy()}, ValueError, "repair must have a finite mean"),
        ({"maintenance": stats.levy()}, ValueError, "maintenance must have a finite mean"),
    ],
)
def test_bad_input(change, error, message):
    given = {"life": WEARING, "repair": 30, "maintenance": 2, "repair_cost": 5}
    with pytest.raises(error, match=message):
        ol.best_inspection(**given | change)
