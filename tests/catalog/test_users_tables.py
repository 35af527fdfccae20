"""Catalogs with units, other lives, and columns or sheets of the user's own."""

import csv
import json
import math
import shutil
import zipfile
from pathlib import Path

import openpyxl
import pytest
from openpyxl.worksheet.table import Table

import outlast as ol

BOOK = Path(__file__).parents[1] / "data/formats/workbooks/book.xlsx"
PUMP = {"shape": 2.2, "scale": 12000, "operating": 4, "mission": 8760, "target": 0.99}
WEAR = ol.Weibull(2.2, 12000)


@pytest.fixture(autouse=True)
def _in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def sized(changes, **keywords):
    row = {name: value for name, value in (PUMP | changes).items() if value is not None}
    return {name: column[0] for name, column in ol.evaluate_catalog(row, **keywords).items()}


def failures(life):
    return pytest.approx(ol.RenewalProcess(life, positions=4).mean(8760), rel=1e-9)


NO_PARAMETERS = {"shape": None, "scale": None}


@pytest.mark.parametrize(
    ("changes", "life"),
    [
        ({"scale": "500 days", "mission": "1 year"}, WEAR),
        ({"scale": None, "Scale (days)": 500, "mission": "8760:00"}, WEAR),
        (
            {"scale": None, "Scale (days)": 500, "mission": 365, "shift": 10},
            ol.Weibull(2.2, 12000, shift=240),
        ),
        ({"scale": "12000 cycles", "mission": "8760 cycles"}, WEAR),
        ({"Life unit": "hours", "mission": 12, "Mission unit": "months"}, WEAR),
        (NO_PARAMETERS | {"Life (h)": WEAR, "mission": "365 d"}, WEAR),
        (NO_PARAMETERS | {"MTBF": 9000}, ol.Exponential(9000)),
        ({"scale": None, "MTTF": 12000 * math.gamma(1 + 1 / 2.2)}, WEAR),
        ({"MTBF": 5}, WEAR),
        ({"operating": None, "Operating %": 80, "Operating (°C)": 60, "Qty": 4}, WEAR),
        ({"Modell": "gamma"}, ol.Gamma(2.2, 12000)),
        ({"shape": None, "distribution": "Exponential"}, ol.Exponential(12000)),
        ({"Duty": "Normal", "Operating hours": 8760, "On hand": 3, "Part no": 4711}, WEAR),
        ({"operating": None, "Population": "4 ea", "Units": "h"}, WEAR),
    ],
)
def test_units_and_lives(changes, life):
    assert sized(changes)["expected_failures"] == failures(life)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"scale": "12000 cycles", "mission": "1 year"}, "years cannot be converted to cycles"),
        ({"Model": "Lognormal"}, "write the distribution out"),
        ({"Model": "Exponential"}, "no shape but 1"),
        ({"mission": ">5"}, "'>5' is not a number"),
        ({"target": "100%"}, "below 100%"),
    ],
)
def test_rows_that_cannot_be_read(changes, message):
    assert message in sized(changes)["error"]


@pytest.mark.parametrize(
    ("changes", "message", "keywords"),
    [
        ({"mission": "1 year"}, "'scale' has no unit.*--unit", {"unit": "hours"}),
        ({"Duty cycle": "50%"}, "run all the time.*--ignore", {"ignore": "Duty cycle"}),
        ({"Location": 500}, "'Location' was not used.*--ignore", {"ignore": "Location"}),
        ({"Gamma": 500}, "'Gamma' was not used.*--ignore", {"ignore": "Gamma"}),
        ({"Age (h)": 300.5}, "taken as new.*--ignore", {"ignore": "Age (h)"}),
        ({"operating": None, "Installed": 2019, "Qty": 4}, "like dates", {"ignore": "Installed"}),
        ({"operating": None, "Qty": 1, "Population": 4}, "'Population' may", {"ignore": "Qty"}),
        ({"Systems": 3}, "'Systems' was not used.*--ignore", {"ignore": ["Systems"]}),
    ],
)
def test_warnings_and_what_settles_them(changes, message, keywords):
    with pytest.warns(ol.DataWarning, match=message):
        sized(changes)
    assert sized(changes, **keywords)["expected_failures"] == failures(WEAR)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"operating": None, "Qty per system": 4}, "'Qty per system' may hold the units"),
        (NO_PARAMETERS | {"MTBF": 9000, "b": 2.2}, "'b' may hold a Weibull shape"),
        ({"mission": None, "Mission (órák)": 8760}, "'órák' .* is no unit that we know"),
    ],
)
def test_columns_that_may_change_the_answer(changes, message):
    with pytest.warns(ol.DataWarning, match=message):
        sized(changes)


def test_a_unit_that_we_do_not_know_is_not_relabelled():
    row = {"mission": None, "Mission (év)": 1}
    assert "'év' cannot be converted to hours" in sized(row, unit="hours")["error"]
    assert sized({"mission": None, "Mission [a]": 1}, unit="hours")["spares"] == 4


def test_a_text_written_in_place_keeps_its_separator_and_its_decimal_mark(run):
    Path("a.csv").write_text("Shape;Scale;Qty;Mission;Target\n2,2;12000;4;8760;0,99\n")
    assert run("catalog a.csv --output a.csv")[0] == 0
    assert Path("a.csv").read_text().splitlines()[1].startswith("2,2;12000;4;8760;0,99;4;0,991")


def test_formulas_that_may_use_the_answers_are_computed_again(run):
    shutil.copyfile(BOOK, "a.xlsx")
    assert run("catalog a.xlsx --output a.xlsx")[2] == ""
    assert "keeps its old value" in run("catalog a.xlsx --output a.xlsx --column operating=none")[2]
    assert b'fullCalcOnLoad="1"' in members("a.xlsx")["xl/workbook.xml"]


def test_percentages():
    assert sized({"target": None, "Target (%)": 99})["spares"] == 4
    with pytest.warns(ol.DataWarning, match="0.99 as 99%"):
        assert sized({"target": None, "Target (%)": 0.99})["spares"] == 4


def test_columns_can_be_named(run):
    Path("a.csv").write_text(
        "Osa,Muoto,Scale,Määrä,Mission,Target\np,2.2,12000,4,8760,99%\n", "utf-8"
    )
    status, _, err = run("catalog a.csv")
    assert (status, "--column" in err) == (2, True)
    assert "'Määrä' may hold the units in service" in run("catalog a.csv --column shape=Muoto")[2]
    answer = json.loads(run("catalog a.csv --column shape=Muoto --column operating=4 --json")[1])
    assert (answer["parts"][0]["spares"], answer["warnings"]) == (4, [])


def test_the_users_spares_are_kept_from_run_to_run(run):
    Path("a.csv").write_text(
        "Shape,Scale,Qty,Mission,Target,Spares\n2.2,12000,4,8760,0.99,1\n2,9,1,5,,3\n"
    )
    for _ in range(2):
        assert run("catalog a.csv --output a.csv")[::2] == (0, "")
        rows = list(csv.DictReader(Path("a.csv").read_text().splitlines()))
        assert [(row["input_spares"], row["spares"]) for row in rows] == [("1", "4"), ("3", "3")]
    Path("a.csv").write_text(Path("a.csv").read_text().replace(",,3,3", ",,2,3"))
    assert "--column spares=input_spares" in run("catalog a.csv")[2]
    answer = json.loads(run("catalog a.csv --column spares=input_spares --json")[1])
    assert ([row["spares"] for row in answer["parts"]], answer["warnings"]) == ([4, 2], [])


def test_a_text_written_in_place_keeps_its_other_rows(run):
    above, below = ["Store 7", ""], ["b,2,9,1,5,0.9,West", "", "Source: vendor data"]
    table = ["Part,Shape,Scale,Qty,Mission,Target,Site", ",,h,,years,", "a,2.2,12000,4,1,0.99,East"]
    Path("a.csv").write_text("\n".join(above + table + below))
    assert run("catalog a.csv --output b.csv --where Site=East")[0] == 0
    assert json.loads(run("catalog b.csv --json")[1])["parts"][0]["spares"] == 4
    assert run("catalog a.csv --output a.csv --where Site=East")[0] == 0
    lines = Path("a.csv").read_text().splitlines()
    assert (lines[:2], lines[3], lines[5:]) == (above, table[1], below)
    assert lines[4].startswith(table[2] + ",4,")


def members(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def test_a_workbook_written_in_place_keeps_all_else(run):
    shutil.copyfile(BOOK, "a.xlsx")
    for _ in range(2):
        assert run("catalog a.xlsx --output a.xlsx")[::2] == (0, "")
        before, after = members(BOOK), members("a.xlsx")
        assert [name for name in before if before[name] != after[name]] == [
            "xl/worksheets/sheet5.xml"
        ]
        header, row = openpyxl.load_workbook("a.xlsx")["Catalog"].values
        assert header[4:] == (
            "Target",
            "spares",
            "reliability",
            "risk",
            "expected_failures",
            "error",
        )
        assert row[:6] == (2.2, "=6000*2", 4, 8760, 0.99, 4)
        assert row[8] == failures(WEAR)


def test_what_cannot_be_written_in_place_is_left_alone(run):
    book = openpyxl.Workbook()
    for row in [*PUMP, "Spares"], [*PUMP.values(), 1], ["=x<&", 9, 1, 1, 0.9]:
        book.active.append(row)
    book.active["A3"].data_type = "s"
    book.save("a.xlsx")
    assert run("catalog a.xlsx --output a.xlsx")[0] == 1
    header, good, bad = openpyxl.load_workbook("a.xlsx").active.values
    assert (header[5:7], good[5:7]) == (("input_spares", "spares"), (1, 4))
    assert "'=x<&' is not a number" in bad[-1]
    book.active.add_table(Table(displayName="Parts", ref="A1:F3"))
    book.save("a.xlsx")
    before = Path("a.xlsx").read_bytes()
    assert "belongs to an Excel table" in run("catalog a.xlsx --output a.xlsx")[2]
    assert Path("a.xlsx").read_bytes() == before
