import json

import pytest
from pair_oracles import STRATEGIES

import outlast as ol

LIFE, REPAIR, MAINTENANCE = ol.Weibull(2.5, 100), ol.Lognormal(3, 0.6), ol.Gamma(2, 2)
PLAIN = 'pair --life "Weibull(2.5, 100)" --repair "lognormal(3, 0.6)"'
MAINTAINED = f'{PLAIN} --maintenance "Gamma(2, 2)"'


def outcome(pair, mission):
    return {"mean": pair.mean(), "reliability": pair.sf(mission), "risk": pair.cdf(mission)}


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
    assert ["sliding", *(f"{x:.9g}" for x in outcome(pair, 200).values())] in rows
    assert rows[-1][:4] == ["sliding", "after", f"{plan.interval:.6g}", f"{plan.mean:.9g}"]
    assert "no maintenance" in out
    assert "rigid" not in out


def test_repair_alone(run):
    answer = json.loads(run(f"{PLAIN} --json")[1])
    mean = ol.RepairablePair(LIFE, REPAIR).mean()
    assert answer["no_maintenance"] == {"mean": mean, "reliability": None, "risk": None}
    assert (answer["strategies"], answer["best"], answer["maintenance"]) == ({}, {}, None)
    assert run(PLAIN)[1].split()[-1] == f"{mean:.9g}"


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
    assert advice in out.splitlines()[-1]


def test_a_pair_that_cannot_fail(run):
    line = 'pair --life "Fixed(10)" --repair 3 --maintenance 1 --mission 1e9'
    assert "infinite" in run(line)[1]
    best = json.loads(run(f"{line} --json")[1])["best"]["rigid"]
    assert best == {"kind": "never", "interval": None, "mean": None, "reliability": 1, "risk": 0}


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ('pair --life "Weibull(2, 1)"', "--repair"),
        ("pair --life 100 --repair 1", "--life"),
        ('pair --life "Weibull(2, 1)" --repair -1', "--repair must be a finite number, 0 or more"),
        ('pair --life "Weibull(2, 1)" --repair soon', "--repair 'soon'"),
        (f"{PLAIN} --inspection 40", "--inspection needs --maintenance"),
        (f"{PLAIN} --strategy rigid", "--strategy needs --maintenance"),
        (f"{PLAIN} --mission -1", "--mission"),
        (f"{MAINTAINED} --strategy lazy", "economical"),
        (f"{MAINTAINED} --inspection 0", "rigid"),
    ],
)
def test_bad_input(run, line, message):
    status, out, err = run(line)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err
