"""Catalogs with lead times, order quantities and ages."""

import csv
import json
from concurrent.futures import ProcessPoolExecutor
from datetime import timedelta
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from checks import close
from scipy import stats

import outlast as ol

WEAR = ol.Weibull(2.2, 12000)
PUMP = {"shape": 2.2, "scale (h)": 12000, "operating": 20, "target": 0.99}
STOCK = ["spares", "fill_rate", "risk", "backorders", "availability", "error"]
MISSION = ["spares", "reliability", "risk", "expected_failures", "error"]
MIXED = [*MISSION[:-1], "fill_rate", "backorders", "availability", "error"]


@pytest.fixture(autouse=True)
def _in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def answered(changes, **keywords):
    row = {name: [value] for name, value in (PUMP | changes).items() if value is not None}
    return {name: column[0] for name, column in ol.evaluate_catalog(row, **keywords).items()}


def saved(path="a.csv"):
    return list(csv.DictReader(Path(path).read_text().splitlines()))


def test_rows_are_sized_and_rated_as_stocks():
    lives = [WEAR, ol.Gamma(2, 3000), ol.Fixed(700), WEAR, WEAR]
    table = {
        "life": lives,
        "operating": 20,
        "lead_time": [2000, 500, 1000, 0, 2000],
        "order_quantity": [None, 1, 3, None, 6],
        "spares": [None, 0, None, 0, 12],
        "target": [0.99, None, 0.9, None, None],
    }
    found = ol.evaluate_catalog(table)
    assert (found["spares"][0], set(found["error"])) == (9, {""})
    for row, life in enumerate(lives):
        demand = {"lead_time": table["lead_time"][row], "operating": 20}
        demand["order_quantity"] = table["order_quantity"][row] or 1
        spares, target = table["spares"][row], table["target"][row]
        spares = ol.stock_needed(life, **demand, fill_rate=target) if target else spares
        store = ol.Stock(life, **demand, spares=spares)
        for name in STOCK[:-1]:
            assert found[name][row] == close(getattr(store, name))


def test_an_mtbf_gives_poisson_demand():
    found = ol.evaluate_catalog({"mtbf": 100, "operating": 3, "TAT": 50, "spares": [1, 4, 30]})
    assert list(found)[3:] == STOCK
    assert found["risk"] == close(stats.poisson.sf([0, 3, 29], 1.5))


@pytest.mark.parametrize(
    "changes",
    [
        {"lead_time": "6 weeks"},
        {"lead_time": timedelta(weeks=6)},
        {"Lead time (days)": 42},
        {"lead_time_weeks": 6},
        {"TAT [d]": 42},
        {"Turnaround time": "1008:00"},
        {"Lead time": 6, "Lead time unit": "weeks"},
        {"Lead time": 6, "UoM": "weeks"},
        {"scale (h)": None, "Scale": 500, "Life unit": "days", "Lead time": 6, "Unit": "weeks"},
        {"Lead time (d)": 42, "target": None, "Fill rate": "99%"},
        {"Lead time (d)": 42, "target": 0.5, "Target fill rate (%)": 99},
        {"Lead time (d)": 42, "fill_rate": 0.5, "Ages": 5000, "Age": 3},
    ],
)
def test_the_units_and_headings_of_a_lead_time(changes):
    store = ol.Stock(WEAR, operating=20, lead_time=1008, spares=6)
    assert ol.stock_needed(WEAR, operating=20, lead_time=1008, fill_rate=0.99) == 6
    assert answered(changes)["risk"] == close(store.risk)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"Lead time": 42}, "has no unit, and was taken in hours"),
        ({"Lead time (working days)": 30}, "days on which nobody works"),
        ({"Lead time (d)": 42, "TAT (d)": 9}, "'TAT .d.' was not used"),
        ({"Lead time (d)": 42, "Mission period": 900}, "for missions, give --column"),
        ({"Lead time (d)": 42, "MOQ": 10}, "ordered one at a time"),
        ({"Lead time (d)": 42, "scale (h)": None, "scale": 500}, "lives were taken in days"),
        ({"Lead time (d)": 42, "target": None, "spares": 3, "Fill rate": 0.9}, "were rated"),
    ],
)
def test_what_may_change_a_stock(changes, message):
    with pytest.warns(ol.DataWarning, match=message):
        assert not answered(changes)["error"]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"lead_time": "-1 h"}, "lead_time must be"),
        ({"lead_time": ""}, "the cell is empty"),
        ({"lead_time": "5 cycles"}, "cannot be converted"),
        ({"lead_time": "5 h", "order_quantity": 0}, "order_quantity must be"),
        ({"lead_time": "1e9 years"}, "past the limit"),
        ({"mission": 9, "ages": "1; 2"}, "2 ages for 20"),
        ({"mission": 9, "ages": -4}, "ages must be"),
        ({"mission": 9, "operating": 2, "ages": "1; -2"}, "'-2' is no age"),
        ({"mission": 9, "operating": 2, "ages": "1; 2 years"}, "a unit to each age"),
    ],
)
def test_a_bad_row_says_why(changes, message):
    assert message in answered(changes)["error"]


def test_beside_missions_a_lead_time_only_passes_through(run):
    header = "Part,Shape,Scale,Qty,Mission,Target,Lead time (days),TAT,Order qty,fill_rate"
    rows = "a,2.2,12000,4,8760,0.99,42,1,5,0.9\nb,2.2,12000,4,8760,0.99,40,,0,0.8\n"
    Path("a.csv").write_text(f"{header}\n{rows}Total,,,8,,,82,,,\n")
    status, out, _ = run("catalog a.csv --json")
    answer = json.loads(out)
    assert (status, answer["warnings"]) == (0, ["row 4 was skipped: it is a total"])
    assert list(answer["parts"][0]) == header.split(",") + MISSION
    assert answer["parts"][0]["spares"] == 4
    assert answer["unused_columns"][1:] == header.split(",")[-4:]


def test_the_missions_can_be_set_aside(run):
    Path("a.csv").write_text("MTBF,Mission,Lead time,Spares\n100,900,300,7\n")
    answer = json.loads(run("catalog a.csv --column mission=none --json")[1])
    assert (answer["parts"][0]["risk"], answer["warnings"]) == (close(stats.poisson.sf(6, 3)), [])


@pytest.mark.parametrize("library", ["pandas", "polars"])
def test_frames_with_durations_and_lists(library):
    table = {
        "mtbf (h)": [100, 100],
        "operating": [1, 2],
        "mission": [None, 150.0],
        "lead_time": [timedelta(hours=300), None],
        "ages": [None, [0.0, 40.0]],
        "spares": [7, 7],
    }
    found = ol.evaluate_catalog(pytest.importorskip(library).DataFrame(table))
    assert found["risk"].to_numpy() == close(stats.poisson.sf([6, 7], 3))
    assert list(found.columns)[5:] == MIXED


def test_a_sheet_of_suppliers_is_no_second_catalog(run):
    book = openpyxl.Workbook()
    for row in ["MTBF", "Mission", "Target"], [100, 50, 0.9]:
        book.active.append(row)
    other = book.create_sheet("Suppliers")
    for row in ["Name", "Lead time", "Order quantity"], ["A", 3, 4]:
        other.append(row)
    book.save("a.xlsx")
    assert run("catalog a.xlsx")[0] == 0


def test_a_mixed_table_from_run_to_run(run):
    header = "Shape,Scale (h),Qty,Mission,Lead time (h),Target"
    rows = "2.2,12000,4,8760,2000,0.99\n" * 3000 + "2.2,12000,20,,2000,0.99\n2,9,1,,,0.9\n"
    Path("a.csv").write_text(f"{header}\n{rows}")  # the stock is past the first block
    for _ in range(2):
        status, _, err = run("catalog a.csv --output a.csv")
        assert (status, "warning" in err) == (1, False)
        *_, mission, stock, neither = saved()
        assert list(stock) == header.split(",") + MIXED
        assert (mission["spares"], mission["fill_rate"]) == ("4", "")
        assert (stock["spares"], stock["reliability"], stock["fill_rate"][:6]) == (
            "9",
            "",
            "0.9949",
        )
        assert "a mission or a lead time" in neither["error"]


def test_earlier_answers_are_neither_targets_nor_left_stale(run):
    Path("a.csv").write_text("MTBF,Mission,spares\n100,300,7\n")
    assert run("catalog a.csv --output a.csv")[::2] == (0, "")
    Path("a.csv").write_text(Path("a.csv").read_text().replace("Mission", "Lead time"))
    for _ in range(2):
        assert run("catalog a.csv --output a.csv")[::2] == (0, "")
        (row,) = saved()
        assert (row["spares"], row["reliability"]) == ("7", "")
        assert float(row["risk"]) == close(stats.poisson.sf(6, 3))


def test_threads_and_processes_give_the_same():
    table = PUMP | {"lead_time (h)": np.linspace(0, 4000, 45), "mission": [None, None, 900] * 15}
    alone = ol.evaluate_catalog(table | {"ages": "steady"})
    np.testing.assert_equal(ol.evaluate_catalog(table | {"ages": "steady"}, workers=2), alone)
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        found = ol.evaluate_catalog(table | {"ages": "steady"}, executor=pool)
    np.testing.assert_equal(found, alone)


@pytest.mark.parametrize(
    ("changes", "ages"),
    [
        ({"ages": "Steady"}, "steady"),
        ({"ages": "new"}, None),
        ({"ages": ""}, None),
        ({"ages": 4000}, 4000),
        ({"Current age (days)": 100}, 2400),
        ({"Ages (days)": "1 year"}, 8760),
        ({"Ages": 100, "Age unit": "days"}, 2400),
        ({"ages": "0; 4000; 9,000.5"}, [0, 4000, 9000.5]),
        ({"ages": "[0, 4000, 9000]", "operating": None}, [0, 4000, 9000]),
        ({"ages": "new; 2 weeks; 1 year"}, [0, 336, 8760]),
        ({"Ages (days)": "0; 10; 20"}, [0, 240, 480]),
        ({"Ages (days)": "0, 10 h, 20 h"}, [0, 10, 20]),
        ({"ages": [timedelta(days=n) for n in (0, 1, 2)]}, [0, 24, 48]),
        ({"ages": np.array([0, 4000, 9000.25])}, [0, 4000, 9000.25]),
    ],
)
def test_ages(changes, ages):
    found = answered({"operating": 3, "mission": 8760} | changes)
    spares = ol.spares_needed(WEAR, operating=3, ages=ages, mission=8760, reliability=0.99)
    system = ol.ColdStandby(WEAR, operating=3, ages=ages, spares=spares)
    assert (found["spares"], found["risk"]) == (spares, close(system.cdf(8760)))
    failures = ol.RenewalProcess(WEAR, positions=3, ages=ages).mean(8760)
    assert found["expected_failures"] == close(failures)


@pytest.mark.parametrize(
    "changes",
    [
        {"Age": 4000},
        {"Age": "steady"},
        {"Machine age": "1; 2; 3"},
        {"Ages": "3 to 5"},
        {"Ages": "2019-04-01"},
        {"Ages (cycles)": 4000},
        {"Current age": 1, "Age now": 2},
    ],
)
def test_ages_in_doubt_are_not_used_and_not_refused(changes):
    with pytest.warns(ol.DataWarning, match="taken as new"):
        found = answered({"mission": 8760} | changes)
    assert found["risk"] == answered({"mission": 8760})["risk"]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"ages": "500 400 300", "scale (h)": 1e9}, "read as one age"),
        ({"ages": "1 year 2 years 3 years"}, "read as one age"),
        ({"ages": "1 year", "scale (h)": None, "scale": 12000}, "lives were taken in years"),
        ({"Ages (shifts)": 5}, "'shifts' .* is no unit that we know"),
    ],
)
def test_ages_that_may_be_misread(changes, message):
    with pytest.warns(ol.DataWarning, match=message):
        answered({"mission": 8760, "operating": 3} | changes)
