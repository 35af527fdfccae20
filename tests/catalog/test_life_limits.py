"""The column of life limits, and the columns about spares that a table cannot use."""

import json
from pathlib import Path

import pandas as pd
import pytest
from checks import close

import outlast as ol

PUMP = ol.Weibull(2.2, 12_000)
HEADER = "Part,Shape,Scale (h),In service,Cost,Lead time (h),Target"
ROW = "p,2.2,12000,20,5,2000,0.99"
PLAIN, LIMITED = 9, 13  # the stock of that row, and with a limit of 6,000 hours


@pytest.fixture
def ask(run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def ask(headings, cells, command="catalog a.csv", header=HEADER):
        Path("a.csv").write_text(f"{header},{headings}\n{ROW},{cells}\n")
        answer = json.loads(run(f"{command} --json")[1])
        return answer["parts"][0], " ".join(answer["warnings"])

    return ask


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("life_limit", "6000"),
        ("Life limit (days)", "250"),
        ("Hard time", "250 days"),
        ("TBO hours", "6000"),
        ("Replace at (h)", '"6,000"'),
        ("Replacement age,Unit", "250,days"),
        ("Life limit unit,Life limit", "days,250"),
    ],
)
def test_a_limit_is_used(ask, headings, cells):
    row, said = ask(headings, cells)
    store = ol.Stock(PUMP, operating=20, lead_time=2000, spares=LIMITED, life_limit=6000)
    assert (row["spares"], row["risk"], said) == (LIMITED, close(store.risk, 1e-6), "")


@pytest.mark.parametrize("cell", ["", "-", "n/a", "None", "0", "inf", "On condition", "No"])
def test_no_limit(ask, cell):
    row, said = ask("Life limit", cell)
    assert (row["spares"], said) == (PLAIN, "")


@pytest.mark.parametrize(
    ("headings", "cells", "message"),
    [
        ("Life limit (cycles)", "6000", "cannot be converted"),
        ("Life limit", "see manual", "life_limit=COLUMN"),
        ("Life limit", "6000 h or 5 years", "life_limit=COLUMN"),
        ("Hard time", "Yes", "life_limit=COLUMN"),
        ("Hard time", "1", "life_limit=COLUMN"),
        ("Replace at", "2031-05-01", "life_limit=COLUMN"),
        ("TBO,Hard time", "6000,9000", "life_limit=COLUMN"),
        ("Replacement interval (h)", "6000", "life_limit=COLUMN"),
        ("Change every", "6000", "life_limit=COLUMN"),
        ("Max age", "6000", "life_limit=COLUMN"),
        ("Wechselintervall", "6000", "life_limit=COLUMN"),
        ("Dormancy", "0.3", "--dormancy"),
        ("Storage failure rate", "1e-6", "--dormancy"),
        ("Shelf life (months)", "24", "--shelf-life"),
        ("Spare MTBF", "9000", "--spare-life"),
        ("DOA", "2%", "Fixed(0)"),
        ("Dead on arrival (%)", "2", "Fixed(0)"),
    ],
)
def test_what_is_not_used_draws_a_warning(ask, headings, cells, message):
    row, said = ask(headings, cells)
    assert row["spares"] == PLAIN
    assert message in said
    ignored = " ".join(f"--ignore '{title}'" for title in headings.split(","))
    assert ask(headings, cells, f"catalog a.csv {ignored}")[1] == ""


def test_columns_that_only_sound_alike(ask):
    headings = "Replacement cost,Replaced by,Shelf,Dormancy,Life limited,Hours since overhaul"
    assert ask(headings, "900,4711,A3,0,No,300")[1] == ""


def test_a_limit_is_named_or_set_aside(ask):
    row, said = ask("Change every", "6000", "catalog a.csv --column 'life_limit=Change every'")
    assert (row["spares"], said) == (LIMITED, "")
    row, said = ask("TBO", "6000", "catalog a.csv --column life_limit=none")
    assert (row["spares"], said) == (PLAIN, "")


def test_a_second_limit(ask):
    row, said = ask("Life limit,TBO", "6000,3000")
    assert row["spares"] == LIMITED
    assert "the earlier of the two" in said


def test_a_calendar_limit_beside_flight_hours(ask):
    header = HEADER.replace("(h)", "(flight hours)")
    assert "all of 'TBO (years)'" in ask("TBO (years)", "2", header=header)[1]


def test_a_bad_limit_spoils_its_row(ask):
    assert "'TBO'" in ask("TBO", "-5")[0]["error"]


def test_kits_and_stock_plans(ask, run):
    row, _ = ask("TBO (days)", "250", "stock a.csv --fill-rate 0.99")
    assert (row["spares"], row["life_limit"]) == (LIMITED, 6000)
    kit = json.loads(run("kit a.csv --mission 8760 --reliability 0.99 --json")[1])
    spares = ol.spares_needed(PUMP, operating=20, mission=8760, reliability=0.99, life_limit=6000)
    assert (kit["spares"], kit["parts"][0]["life_limit"]) == ({"p": spares}, 6000)


@pytest.mark.parametrize("kind", [dict, pd.DataFrame])
def test_missions(kind):
    limits = [6000, None, float("nan"), 4000]
    table = {"shape": 2.2, "scale": 12_000, "operating": 4, "mission": 8760, "spares": 9}
    found = ol.evaluate_catalog(kind(table | {"life_limit": limits}))
    for row, limit in enumerate([6000, None, None, 4000]):
        system = ol.ColdStandby(PUMP, operating=4, spares=9, life_limit=limit)
        removals = ol.RenewalProcess(PUMP, positions=4, life_limit=limit).mean(8760)
        assert found["risk"][row] == close(system.cdf(8760), 1e-6)
        assert found["expected_failures"][row] == close(removals, 1e-6)


def test_compositions_as_text():
    lives = [
        ol.Series([PUMP, ol.Fixed(6000)]),
        ol.Mixture([ol.Fixed(0), PUMP, ol.Never()], [0.6, 0.3, 0.1]),
        ol.Mixture([PUMP, ol.Never()], [0.3, 0.7]),
        ol.Sum([PUMP, ol.Exponential(500)]),
        ol.Never(),
    ]
    table = {"life": list(map(repr, lives)), "operating": 2, "mission": 8760, "spares": 3}
    found = ol.evaluate_catalog(table)
    risks = [ol.ColdStandby(life, operating=2, spares=3).cdf(8760) for life in lives]
    means = [ol.RenewalProcess(life, positions=2).mean(8760) for life in lives]
    assert found["risk"].tolist() == close(risks, 1e-6)
    assert found["expected_failures"].tolist() == close(means, 1e-6)
