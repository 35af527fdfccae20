import dataclasses
import json

import pytest
from checks import close
from pair_oracles import STRATEGIES

import outlast as ol

LIFE, REPAIR, MAINTENANCE = ol.Weibull(2.5, 100), ol.Lognormal(3, 0.6), ol.Gamma(2, 2)
PLAIN = 'pair --life "Weibull(2.5, 100)" --repair "lognormal(3, 0.6)"'
MAINTAINED = f'{PLAIN} --maintenance "Gamma(2, 2)"'
COSTS = {"repair_cost": 50, "maintenance_cost": 8, "downtime_cost": 20.5}
PRICED = f"{MAINTAINED} --repair-cost 50 --maintenance-cost 8 --downtime-cost 20.5"


def first_failure(pair, mission):
    return {"mean": pair.mean(), "reliability": pair.sf(mission), "risk": pair.cdf(mission)}


def long_run(pair):
    hours = 8760 * pair.long_run.unavailability
    return dataclasses.asdict(pair.long_run) | {"downtime_hours_per_year": hours, "cost_rate": None}


def outcome(pair, mission):
    return first_failure(pair, mission) | long_run(pair)


def last_row_before_the_long_run(out):
    return out.split("\n\nIn the long run")[0].splitlines()[-1]


def inspected(interval, strategy):
    return ol.RepairablePair(
        LIFE, REPAIR, inspection=interval, maintenance=MAINTENANCE, strategy=strategy
    )


def test_json(run):
    status, out, err = run(f"{MAINTAINED} --inspection 40 --mission 200 --json")
    answer = json.loads(out)
    assert (status, err, answer["warnings"]) == (0, "", [])
    assert (answer["life"], answer["inspection"]) == (repr(LIFE), repr(ol.Fixed(40)))
    assert answer["no_maintenance"] == outcome(ol.RepairablePair(LIFE, REPAIR), 200)
    assert answer["strategies"] == {s: outcome(inspected(40, s), 200) for s in STRATEGIES}
    assert tuple(answer["best"]) == STRATEGIES
    plan = ol.best_inspection(LIFE, REPAIR, maintenance=MAINTENANCE, strategy="sliding")
    found = {"kind": "interval", "interval": plan.interval}
    assert answer["best"]["sliding"] == found | outcome(inspected(plan.interval, "sliding"), 200)


def test_report_of_one_strategy(run):
    out = run(f'{MAINTAINED} --inspection "Gamma(4, 10)" --strategy Sliding --mission 200')[1]
    pair = inspected(ol.Gamma(4, 10), "sliding")
    plan = ol.best_inspection(LIFE, REPAIR, maintenance=MAINTENANCE, strategy="sliding")
    rows = [line.split() for line in out.splitlines()]
    assert ["sliding", *(f"{x:.9g}" for x in first_failure(pair, 200).values())] in rows
    best = last_row_before_the_long_run(out).split()
    assert best[:4] == ["sliding", "after", f"{plan.interval:.6g}", f"{plan.mean:.9g}"]
    up, down = pair.long_run.availability, pair.long_run.unavailability
    assert rows[-2] == ["sliding", f"{up:.9g}", f"{8760 * down:.9g}"]
    assert "no maintenance" in out
    assert "rigid" not in out


def test_repair_alone(run):
    answer = json.loads(run(f"{PLAIN} --json")[1])
    pair = ol.RepairablePair(LIFE, REPAIR)
    expected = {"mean": pair.mean(), "reliability": None, "risk": None} | long_run(pair)
    assert answer["no_maintenance"] == expected
    assert (answer["strategies"], answer["best"], answer["maintenance"]) == ({}, {}, None)
    assert last_row_before_the_long_run(run(PLAIN)[1]).split()[-1] == f"{pair.mean():.9g}"


def test_costs(run):
    answer = json.loads(run(f"{PRICED} --inspection 40 --json")[1])
    assert {name: answer[name] for name in COSTS} == COSTS
    for strategy in STRATEGIES:
        plan = ol.best_inspection(LIFE, REPAIR, maintenance=MAINTENANCE, strategy=strategy, **COSTS)
        best, given = answer["best"][strategy], answer["strategies"][strategy]
        assert (best["interval"], best["cost_rate"]) == (plan.interval, plan.cost_rate)
        rates = given["repair_rate"], given["maintenance_rate"], given["unavailability"]
        assert given["cost_rate"] == close(50 * rates[0] + 8 * rates[1] + 20.5 * rates[2])
    out = run(PRICED)[1]
    assert "Cheapest fixed interval" in out
    assert out.split()[-1] == f"{plan.cost_rate:.9g}"


def test_hours_a_year_do_not_depend_on_the_unit(run):
    for life, repair, unit in (216, 24, ""), (9, 1, ""), (9, 1, "--unit days"):
        line = f"pair --life Exponential({life}) --repair Exponential({repair}) {unit} --json"
        hours = json.loads(run(line)[1])["no_maintenance"]["downtime_hours_per_year"]
        assert hours == close(8760 / 91)


def test_a_downtime_below_the_floor_is_shown_as_a_bound(run):
    assert run("pair --life Exponential(1e40) --repair 1")[1].split()[-2:] == ["<", "8.76e-57"]


def test_a_pair_without_a_long_run_keeps_its_other_figures(run):
    line = "pair --life Lognormal(0,40) --repair Lognormal(0,40)"
    assert run(line)[1].split()[-2:] == ["-", "-"]
    assert json.loads(run(f"{line} --json")[1])["no_maintenance"]["availability"] is None


@pytest.mark.parametrize(
    ("life", "repair", "maintenance", "strategy", "advice"),
    [
        ("Exponential(100)", 5, 1, "rigid", "never"),
        ("Weibull(6, 100)", "Exponential(200)", 0.5, "sliding", "when the other unit is back"),
        ("Weibull(3, 100)", 30, 2.00000001, "rigid", "after 2.00000001 "),
        ("Fixed(10)", "Exponential(3)", "Exponential(1)", "rigid", "just before 10 "),
        ("Weibull(3, 100)", 30, 0, "rigid", "as often as possible"),
    ],
)
def test_each_kind_of_advice(run, life, repair, maintenance, strategy, advice):
    options = f'--life "{life}" --repair "{repair}" --maintenance "{maintenance}"'
    status, out, _ = run(f"pair {options} --strategy {strategy}")
    assert status == 0
    assert advice in last_row_before_the_long_run(out)


def test_a_pair_that_cannot_fail(run):
    line = 'pair --life "Fixed(10)" --repair 3 --maintenance 1 --mission 1e9'
    assert "infinite" in run(line)[1]
    best = json.loads(run(f"{line} --json")[1])["best"]["rigid"]
    expected = {"kind": "never", "interval": None, "mean": None, "reliability": 1, "risk": 0}
    assert best.items() >= (expected | {"availability": 1, "unavailability": 0}).items()


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ('pair --life "Weibull(2, 1)"', "--repair"),
        ("pair --life 100 --repair 1", "--life"),
        ('pair --life "Weibull(2, 1)" --repair -1', "--repair must be a finite number, 0 or more"),
        ('pair --life "Weibull(2, 1)" --repair soon', "--repair 'soon'"),
        (f"{PLAIN} --inspection 40", "--inspection needs --maintenance"),
        (f"{PLAIN} --strategy rigid", "--strategy needs --maintenance"),
        (f"{PLAIN} --repair-cost 5", "--repair-cost needs --maintenance"),
        (f"{MAINTAINED} --downtime-cost -1", "--downtime-cost must be a finite number, 0 or more"),
        (f"{MAINTAINED} --repair-cost 0", "--downtime-cost must be above 0"),
        (f"{PLAIN} --mission -1", "--mission"),
        (f"{MAINTAINED} --strategy lazy", "economical"),
        (f"{MAINTAINED} --inspection 0", "rigid"),
    ],
)
def test_bad_input(run, line, message):
    status, out, err = run(line)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err
