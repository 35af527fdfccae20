"""`plan_stock`, from logs with known lives."""

import datetime
import itertools
import pickle
import warnings

import numpy as np
import pytest
import scipy
from plan_oracles import Kind, date_of, log_of, run_store, services, write_log

import outlast as ol
from outlast._data.parts.store import read_store_table
from outlast._data.sheets.options import Options
from outlast._data.units import unit_named
from outlast._history_plan.planner import plan_histories

DAYS = unit_named("days")
KINDS = {
    "wear": Kind(3, 400, 25, spread=400),
    "random": Kind(1, 400, 25),
    "early": Kind(0.6, 300, 25),
    "limited": Kind(2, 600, 25, 365, 5, spread=365),
    "shutdown": Kind(2, 900, 25, shutdown=350),
    "young": Kind(4, 4500, 400),
}


def quietly(log, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ol.DataWarning)
        return ol.plan_stock(log, **({"lead_time": 42, "fill_rate": 0.95} | options))


@pytest.fixture(scope="module")
def truth():
    rng = np.random.default_rng(0)
    return {name: services(kind, 40_000, rng) for name, kind in KINDS.items()}


@pytest.fixture(scope="module")
def path(truth, tmp_path_factory):
    return write_log(tmp_path_factory.mktemp("plan") / "log.csv", log_of(truth, 1825))


@pytest.fixture(scope="module")
def histories(path):
    with pytest.warns(ol.DataWarning, match="a life of 0"):
        return ol.read_history(path, as_of=str(date_of(1825)))


@pytest.fixture(scope="module")
def plan(histories):
    return quietly(histories)


def test_wear_is_told(plan):
    verdicts = [plan[name]["wears_out"] for name in ("wear", "random", "early", "limited")]
    assert verdicts == ["yes", "no", "early failures", "yes"]


@pytest.mark.parametrize("name", ["wear", "random", "early"])
def test_stock_is_that_of_the_posterior_of_removals(plan, histories, name):
    life = ol.posterior(histories[name].removals)
    assert plan[name]["spares"] == ol.stock_needed(life, operating=25, lead_time=42, fill_rate=0.95)
    assert plan[name]["life_limit"] is None
    assert not plan[name]["warnings"]


@pytest.mark.parametrize("name", ["wear", "random", "limited", "shutdown"])
def test_the_stock_serves_the_years_that_follow(plan, truth, name):
    spares = plan[name]["spares"]
    count, filled = run_store(truth[name][1], spares, 42, 1825, 40_000)
    assert filled / count > 0.94
    assert run_store(truth[name][1], spares - 3, 42, 1825, 40_000)[1] / count < 0.95


def test_a_replacement_age_a_shutdown_and_a_young_fleet_are_said(plan):
    assert plan["limited"]["life_limit"] == pytest.approx(365, abs=2)
    assert "batches of up to 2" in plan["shutdown"]["warnings"]
    assert "have yet to reach the ages" in plan["young"]["warnings"]


def test_units_that_fall_due_together_raise_the_stock():
    history = ol.History([365] * 40, failed=False, ages=[300] * 20)
    with pytest.warns(ol.DataWarning, match="more removals together"):
        row = ol.plan_stock({"a": history}, lead_time=42, fill_rate=0.99)["a"]
    assert (row["spares"], row["life_limit"], row["forecast_low"]) == (20, 365, 20)


def test_early_failures_of_a_young_fleet_are_stocked_for():
    lives = 1e6 * np.random.default_rng(0).weibull(0.5, 3000)
    row = quietly({"a": ol.History(lives[lives < 700], ages=[700] * 2900)})["a"]
    on_order = scipy.stats.poisson(2900 * 42 * 0.5 / np.sqrt(1e6 * 880))
    assert row["spares"] == pytest.approx(on_order.ppf(0.95) + 1, abs=1)


def test_a_risen_rate_is_said(tmp_path):
    rng = np.random.default_rng(0)
    dates = np.append(rng.uniform(0, 1460, 80), rng.uniform(1460, 1825, 120))
    log = {"date": date_of(dates).tolist(), "position": [f"P{x % 10}" for x in range(200)]}
    (row,) = quietly(write_log(tmp_path / "log.csv", log))
    assert "the rate may have risen" in row["warnings"]


def test_removals_at_the_age_of_zero_take_spares(tmp_path):
    start, end, failed = services(Kind(1, 300, 40), 1825, np.random.default_rng(0))
    dead = np.array([start, start, failed])[:, ::3]
    rows = [
        quietly(write_log(tmp_path / "log.csv", log_of({"a": own}, 1825)))["a"]
        for own in (np.array([start, end, failed]), np.hstack([[start, end, failed], dead]))
    ]
    assert rows[1]["forecast_mean"] / rows[0]["forecast_mean"] == pytest.approx(4 / 3, rel=0.15)


def test_positions_that_were_never_replaced_are_allowed_for(tmp_path):
    rng = np.random.default_rng(0)
    positions = np.repeat(np.arange(1000), rng.poisson(0.6, 1000))
    log = {"date": date_of(rng.uniform(0, 1825, positions.size)).tolist()}
    log["position"] = [f"P{x}" for x in positions]
    (row,) = quietly(write_log(tmp_path / "log.csv", log))
    assert row["in_service"] == np.unique(positions).size
    assert row["forecast_mean"] == pytest.approx(120, rel=0.2)


def test_no_part_stops_the_others():
    log = {
        "unfailed": ol.History([], ages=[1000] * 5),
        "one": ol.History([200], ages=[1000] * 5),
        "few": ol.History([200, 700, 300, 900], ages=[100, 400]),
        "zeros": ol.History([0, 0, 100, 250], ages=[0, 30]),
        "ties": ol.History([100] * 12, ages=[50]),
        "retired": ol.History([100, 300, 200]),
        "unexposed": ol.History([0], ages=[0]),
        "vast": ol.History([1e-5, 2e-5, 4e-5], ages=[1e-5] * 9),
    }
    plan = quietly(log)
    assert [row["name"] for row in plan if row["spares"] is None] == ["unexposed", "vast"]
    assert "no time in service" in plan["unexposed"]["problem"]
    assert "past the limit" in plan["vast"]["problem"]
    assert "Weibayes" in plan["unfailed"]["assumptions"]
    assert plan["unfailed"]["mean_life_low"] == pytest.approx(5000 / -np.log(0.05))
    assert plan["unfailed"]["mean_life"] is None
    # The rate is exponential, so the count on order is geometric.
    share = 5 * 42 / (5000 + 5 * 42)
    assert 1 - plan["unfailed"]["fill_rate"] == pytest.approx(share, rel=2e-3)
    assert "between 0.5 and 5" in plan["few"]["assumptions"]
    assert "age of 0" in plan["zeros"]["assumptions"]
    assert plan["retired"]["spares"] == 0
    assert "no unit is in service" in plan["retired"]["warnings"]


def test_a_table_gives_each_part_its_own_figures(histories, plan, tmp_path):
    table = tmp_path / "parts.csv"
    table.write_text(
        "Name;Part no;Price (EUR);Lead time;Stock on hand;In service;Life limit;Fill rate\n"
        "Seal;WEAR;12,50;6 weeks;2;;;\n"
        "Fuse;random;3;84 days;40;;;99%\n"
        "Belt;early;;;;50;1 year;\n"
        "Motor;idle;900;;3;4;;\n"
        "Shaft;unknown;50;;1;;;\n"
    )
    found = quietly(histories, parts=table)
    wear, spares = found["wear"], plan["wear"]["spares"]
    assert (wear["spares"], wear["buy"], wear["buy_cost"]) == (
        spares,
        spares - 2,
        12.5 * (spares - 2),
    )
    life = ol.posterior(histories["random"].removals)
    needed = ol.stock_needed(life, operating=25, lead_time=84, fill_rate=0.99)
    assert (found["random"]["surplus"], found["random"]["buy"]) == (40 - needed, 0)
    assert (found["early"]["in_service"], found["early"]["life_limit"]) == (50, 365)
    assert found["idle"]["forecast_mean"] == pytest.approx(365 / 1825, rel=0.1)
    assert "does not name it" in found["unknown"]["problem"]
    assert found.cost == 12.5 * spares + 3 * needed + 900 * found["idle"]["spares"]
    text = " ".join(found.warnings)
    assert "'limited', 'shutdown', 'young'" in text
    assert "'idle', 'unknown'" in text


@pytest.mark.parametrize("budget", [0, 130, 400])
def test_a_budget_buys_the_best_of_all_purchases(budget):
    exposures, costs, held = np.array([4000, 9000, 2500]), [70, 25, 45], [1, 0, 2]
    log = {f"p{i}": ol.History([x / 4] * 2, ages=[x / 16] * 8) for i, x in enumerate(exposures)}
    table = {"part": list(log), "cost": costs, "on hand": held}
    table = read_store_table(table, Options(), DAYS)
    plan = plan_histories(log, lead_time=200, budget=budget, table=table)
    # At a constant rate with two failures, the units on order are negative binomial.

    def fill_rate(bought):
        rates = scipy.stats.nbinom.cdf(
            np.add(held, bought) - 1, 2, exposures / (exposures + 8 * 200)
        )
        return np.average(rates, weights=1 / exposures)

    choices = [x for x in itertools.product(range(9), repeat=3) if np.dot(x, costs) <= budget]
    best = max(choices, key=fill_rate)
    assert tuple(part.buy for part in plan.parts) == best
    assert plan.totals.fill_rate == pytest.approx(fill_rate(best), abs=1e-3)
    curve = plan.curve
    assert curve.planned == plan.totals.buy_cost == np.dot(best, costs)
    assert curve.fill_rates[0] == pytest.approx(plan.totals.on_hand_fill_rate)
    assert np.interp(curve.planned, curve.outlays, curve.fill_rates) >= plan.totals.fill_rate - 1e-9


def test_without_costs_the_curve_counts_spares(histories):
    plan = plan_histories({"wear": histories["wear"]}, lead_time=42, fill_rate=0.95)
    curve = plan.curve
    assert (curve.measure, curve.planned) == ("spares", plan.totals.spares)
    assert curve.fill_rates[curve.outlays.index(curve.planned)] == pytest.approx(
        plan.totals.fill_rate
    )


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("part,cost\na,-1\n", "cost"),
        ("part,on hand\na,1.5\n", "whole"),
        ("part,cost\na,1\na,2\n", "also the name in row 2"),
        ("part,colour\na,red\n", "no column is headed cost or"),
        ("part,lead time\na,5 km\n", "cannot be converted"),
    ],
)
def test_a_bad_table_is_refused(tmp_path, table, message):
    (tmp_path / "parts.csv").write_text(table)
    with pytest.raises(ValueError, match=f"parts.csv.*{message}"):
        read_store_table(tmp_path / "parts.csv", Options(), DAYS)


def test_a_vague_column_of_the_table_draws_a_warning():
    table = read_store_table({"part": ["a", "b"], "cost": [5, 9], "qty": [7, 2]}, Options(), DAYS)
    assert "if it is the stock on hand" in " ".join(table.reading.warnings)
    assert table.rows[0].operating is table.rows[0].on_hand is None


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"lead_time": None}, "give lead_time"),
        ({"lead_time": "6 km"}, "lead_time must be"),
        ({"fill_rate": None}, "give fill_rate"),
        ({"fill_rate": 98}, "fill_rate must be"),
        ({"budget": 100}, "needs each part's cost"),
        ({"horizon": 0}, "horizon must be"),
        ({"workers": 0}, "workers must be"),
    ],
)
def test_bad_arguments_are_refused(histories, options, message):
    with pytest.raises(ValueError, match=message):
        quietly(histories, **options)


def test_a_file_in_another_unit_gives_the_same_stock(path, plan):
    weeks = datetime.timedelta(weeks=6)
    found = quietly(path, as_of=str(date_of(1825)), unit="hours", lead_time=weeks)
    assert found.horizon == 8760
    for name in "spares", "forecast_low", "forecast_high":
        assert [row[name] for row in found] == [row[name] for row in plan]


def test_a_plan_is_a_value_and_a_table(plan):
    assert pickle.loads(pickle.dumps(plan)) == plan
    with pytest.raises(AttributeError, match="immutable"):
        plan.cost = 0
    frame = pytest.importorskip("pandas").DataFrame(plan)
    assert frame.set_index("name")["spares"].to_dict() == {x["name"]: x["spares"] for x in plan}


def test_workers_change_nothing(monkeypatch, histories, plan):
    monkeypatch.setattr("outlast._history_plan.planner._PARTS_PER_PROCESS", 1)
    calls = []
    assert quietly(histories, workers=2, progress=calls.append) == plan
    assert sum(calls) == len(histories)
