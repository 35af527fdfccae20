"""Columns that planners keep beside lead times and ages: each is used, or draws a warning."""

import json
from pathlib import Path

import pytest
from checks import close
from scipy import stats

import outlast as ol

HEADER, ROW = "Part,MTBF (h),In service,Lead time (weeks)", "p,10000,20,12"
DEMAND = stats.poisson(20 * 12 * 168 / 10000)
WORN = "Part,Shape,Scale (h),In service,Cost", "pump,2.2,12000,4,1850"
KIT = "kit a.csv --mission 8760 --reliability 0.999"


@pytest.fixture
def ask(run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def ask(headings, cells, command="catalog a.csv", start=(HEADER, ROW)):
        Path("a.csv").write_text(f"{start[0]},{headings}\n{start[1]},{cells}\n")
        status, out, err = run(f"{command} --json")
        answer = json.loads(out) if status < 2 else {"parts": [None], "warnings": [err]}
        return answer["parts"][0], " ".join(answer["warnings"])

    return ask


@pytest.mark.parametrize(
    ("headings", "cells", "options"),
    [
        ("Spares,Reorder point", "10,2", ""),
        ("Min,Max", "2,10", ""),
        ("Min,Max", "2,10", "--column spares=Max"),
        ("Min,Max,Order qty", "2,10,8", ""),
        ("Spares,Min,Max", "4,2,10", "--column spares=Max"),
        ("Spares,Trigger", "10,2", "--column reorder_point=Trigger"),
    ],
)
def test_min_and_max(ask, headings, cells, options):
    row, said = ask(headings, cells, f"catalog a.csv {options}")
    assert (row["fill_rate"], said) == (close(DEMAND.cdf(range(2, 10)).mean()), "")


def test_a_min_that_cannot_be_used(ask):
    assert "below the max" in ask("Min,Max", "10,10")[0]["error"]
    assert "add a column 'max'" in ask("Min,Order qty", "2,8")[1]
    assert "if it is the min" in ask("Min", "2", "catalog a.csv --column spares=Min")[1]


@pytest.mark.parametrize(
    ("headings", "cells", "message"),
    [
        ("Spares,Min,Max", "4,2,10", "spares=COLUMN"),
        ("Spares,Order qty,Min", "10,3,2", "not the spares less"),
        ("Max qty,Min qty", "10,1", "reorder_point=COLUMN"),
        ("Target,Reorder point", "0.99,2", "one at a time"),
        ("Target,Max", "0.99,10", "the max less the min"),
        ("Target,Minimum order quantity", "0.99,8", "order_quantity=COLUMN"),
        ("Target,Min order qty", "0.99,8", "order_quantity=COLUMN"),
        ("Target,Standard order quantity", "0.99,8", "order_quantity=COLUMN"),
        ("Target,Order multiple", "0.99,8", "order_quantity=COLUMN"),
        ("Target,Transit time (weeks)", "0.99,3", "add it to the lead time"),
        ("Target,Review period", "0.99,4", "add it to the lead time"),
        ("Target,Repair time (days)", "0.99,84", "add it to the lead time"),
        ("Target,Order interval (weeks)", "0.99,4", "add it to the lead time"),
        ("Target,Quarantaine", "0.99,9 days", "add it to the lead time"),
        ("Target,Target availability", "0.9,0.99", "stock --availability"),
    ],
)
def test_a_column_that_may_change_a_store(ask, headings, cells, message):
    title = headings.split(",")[-1]
    said = ask(headings, cells)[1]
    assert message in said
    assert repr(title) in said
    assert ask(headings, cells, f"catalog a.csv --ignore '{title}'")[1] == ""


def test_columns_that_change_no_store(ask):
    headings = "Target,Service level,On order,Order no,Warranty (months),Repair cost,TSN (h),MOQ"
    assert ask(headings, "0.9,0.999,3,4711,24,250,9000,1")[1] == ""


@pytest.mark.parametrize(
    "title",
    ["Hours since new", "Running hours", "Operating hours", "Hours run", "TSN", "Stand (h)"],
)
def test_ages_under_other_headings(ask, title):
    assert f"{title!r} was not used, and all units" in ask(title, "9000", KIT, WORN)[1]
    assert "taken as new" in ask(f"Mission,Target,{title}", "8760,0.99,9000", start=WORN)[1]
    row, said = ask(title, "9000", f"{KIT} --column 'ages={title}'", WORN)
    assert (row["ages"], said) == (9000, "")


def test_times_that_are_no_ages(ask):
    assert ask("MTTR (h),Lead time (days),Stock min,Year", "4,30,2,2019", KIT, WORN)[1] == ""


@pytest.mark.parametrize("cell", ["?", "n/a", "-"])
def test_ages_that_are_not_known(ask, cell):
    assert "write 'steady'" in ask("Ages", cell, KIT, WORN)[1]


def test_a_mission_of_zero_beside_a_lead_time(ask):
    table = "Mission (h),Target", "0,0.99"
    assert "missions of no length" in ask(*table)[1]
    row, said = ask(*table, "catalog a.csv --column mission=none")
    assert (row["spares"], said) == (DEMAND.ppf(0.99) + 1, "")
    row, said = ask(*table, "catalog a.csv --ignore 'Lead time (weeks)'")
    assert (row["spares"], said) == (0, "")


@pytest.mark.parametrize(
    ("title", "cell"), [("Target fill rate", "0.9"), ("Service level", "95"), ("Ziel", "98%")]
)
def test_a_plan_does_not_use_the_targets_of_parts(ask, title, cell):
    table, command = (f"Cost,{title}", f"5,{cell}"), "stock a.csv --fill-rate 99%"
    assert "use outlast catalog" in ask(*table, command)[1]
    assert ask(*table, f"{command} --ignore '{title}'")[1] == ""


@pytest.mark.parametrize("unit", ["flight hours", "engine hours", "FH", "burning hours"])
def test_a_life_in_running_time(ask, unit):
    start = f"Part,MTBF ({unit}),In service", "p,10000,20"
    assert "a unit runs" in ask("Lead time (days),Target", "84,0.99", start=start)[1]
    assert ask("Lead time (running hours),Target", "500,0.99", start=start)[1] == ""
    command = "stock a.csv --fill-rate 99% --lead-time"
    assert "a unit runs" in ask("Cost", "5", f"{command} '6 weeks'", start)[1]
    assert ask("Cost", "5", f"{command} 500", start)[1] == ""


@pytest.mark.parametrize(
    ("title", "cell"), [("Service level", 0.99), ("Fill rate (%)", 99), ("fill_rate", 0.99)]
)
def test_a_service_level_stays_the_target(ask, run, title, cell):
    assert ask(title, cell)[1] == ""
    assert run("catalog a.csv --output a.csv")[::2] == (0, "")
    Path("a.csv").write_text(Path("a.csv").read_text().replace(",12,", ",24,"))
    answer = json.loads(run("catalog a.csv --json")[1])
    spares = stats.poisson.ppf(0.99, 2 * DEMAND.mean()) + 1
    assert (answer["parts"][0]["spares"], answer["warnings"]) == (spares, [])


@pytest.mark.parametrize("options", ["", "--column 'target=Target availability'"])
def test_an_availability_is_no_target(ask, options):
    said = ask("Target availability", "0.99", f"catalog a.csv {options}")[1]
    assert "outlast stock --availability" in said


def test_refusals_show_the_way_out(run):
    status, _, err = run("stock --life 'Weibull(2, 9)' --lead-time 1 --spares 2 --ages steady")
    assert (status, "always for a fleet long in service" in err) == (2, True)
    found = ol.evaluate_catalog({"mtbf (cycles)": 900, "lead_time": "2 weeks", "spares": 1})
    assert "give the lead time in cycles" in found["error"][0]
