"""`outlast plan`, from the example log to its report, its page and its table."""

import csv
import json
import runpy
import shutil
import sys
from pathlib import Path

import pytest

import outlast as ol

EXAMPLES = Path(__file__).parents[2] / "examples"
GOAL = '--lead-time "6 weeks" --fill-rate 98%'
SENSOR = 'plan log.csv --where "Part=Pressure sensor"'


@pytest.fixture(autouse=True)
def beside_the_log(tmp_path, monkeypatch):
    for name in ("log.csv", "log-parts.csv"):
        shutil.copy(EXAMPLES / name, tmp_path)
    monkeypatch.chdir(tmp_path)


def answer(run, line):
    status, out, err = run(f"{line} --json")
    assert status == 0, err
    return json.loads(out)


def rows_of(path):
    with open(path, newline="", encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def write_log(names):
    """The sensor's rows, under each of these names."""
    rows = [row for row in rows_of("log.csv") if row["Part"] == "Pressure sensor"]
    with open("own.csv", "w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, rows[0])
        writer.writeheader()
        writer.writerows(row | {"Part": name} for name in names for row in rows)


def test_the_examples_are_what_their_script_makes(tmp_path):
    (tmp_path / "made").mkdir()
    runpy.run_path(EXAMPLES / "make_log.py")["main"](tmp_path / "made")
    for name in ("log.csv", "log-parts.csv"):
        assert rows_of(tmp_path / "made" / name) == rows_of(name)


def test_the_example_in_json_as_a_table_and_as_a_page(run):
    files = "--parts log-parts.csv --output plan.csv --report plan.html"
    found = answer(run, f"plan log.csv {GOAL} {files} --workers 2")
    parts, log = {part["name"]: part for part in found["parts"]}, rows_of("log.csv")
    assert (found["as_of"], found["unit"], found["horizon"]) == ("2025-12-31", "days", 365)
    page = Path("plan.html").read_text("utf-8")
    for row in rows_of("log-parts.csv"):
        part = parts[row["Part"]]
        reasons = [entry["Reason"] for entry in log if entry["Part"] == row["Part"]]
        assert part["failures"] == reasons.count("failed")
        assert part["in_service"] == reasons.count("")
        assert part["removals"] == len(reasons) - reasons.count("")
        assert part["fill_rate"] >= 0.98
        assert part["lead_time"] == 7 * int(row["Lead time (weeks)"] or 6)
        assert part["buy"] - part["surplus"] == part["spares"] - int(row["On hand"])
        assert part["cost"] == part["spares"] * int(row["Unit cost (EUR)"])
        assert list(part["forecast"]) == ["mean", "low", "high"]
        assert part["forecast"]["low"] <= part["forecast"]["mean"] <= part["forecast"]["high"]
        assert f"<h3><bdi>{row['Part']}</bdi></h3>\n<p>\n<b>Hold {part['spares']} spare" in page
    assert parts["Mechanical seal"]["wears_out"] == "yes" != parts["Pressure sensor"]["wears_out"]
    assert parts["Drive belt"]["life_limit"] == pytest.approx(365)
    assert found["spares"] == sum(part["spares"] for part in parts.values())
    written = {row["name"]: int(row["spares"]) for row in rows_of("plan.csv")}
    assert written == {name: part["spares"] for name, part in parts.items()}


def test_the_stock_is_that_of_the_library(run):
    removals = ol.read_history("log.csv")["Pressure sensor"].removals
    needed = ol.stock_needed(ol.posterior(removals), operating=60, lead_time=42, fill_rate=0.98)
    assert answer(run, f"{SENSOR} {GOAL}")["parts"][0]["spares"] == needed


def test_a_bare_time_is_in_the_unit_of_the_plan_and_the_report_says_so(run):
    in_days = answer(run, f"{SENSOR} {GOAL} --horizon '2 years'")["parts"][0]
    line = f"{SENSOR} --unit hours --lead-time 1008 --fill-rate 0.98 --horizon 17520"
    in_hours = answer(run, line)["parts"][0]
    assert in_hours["fill_rate"] == pytest.approx(in_days["fill_rate"], rel=1e-3)
    assert in_hours["forecast"] == pytest.approx(in_days["forecast"], rel=1e-3)
    assert "--lead-time 1008 is in hours" in run(line)[1]


def test_a_budget_is_kept(run):
    write_log(["A", "B"])
    Path("parts.csv").write_text("Part,Cost\nA,100\nB,300\n")
    found = answer(run, "plan own.csv --lead-time 42 --parts parts.csv --budget 1000")
    assert 900 < found["cost"] <= 1000


def test_a_message_about_the_table_names_the_option_that_settles_it(run):
    Path("parts.csv").write_text("Part,Cost,Qty in bay\nPressure sensor,100,7\n")
    line = f"{SENSOR} {GOAL} --parts parts.csv"
    assert "--parts-ignore" in answer(run, line)["warnings"][0]
    assert answer(run, f"{line} --parts-ignore 'Qty in bay'")["warnings"] == []
    part = answer(run, f"{line} --column 'on_hand=Qty in bay'")["parts"][0]
    assert part["spares"] - part["buy"] + part["surplus"] == 7


def test_names_stay_text_in_every_file(run):
    openpyxl = pytest.importorskip("openpyxl")
    names = ["=1+1", "4711", "<b>Öl</b>"]
    write_log(names)
    assert run(f"plan own.csv {GOAL} --output plan.xlsx --report plan.html")[0] == 0
    cells = openpyxl.load_workbook("plan.xlsx")["plan"]["A"][1:]
    assert {(cell.value, cell.data_type) for cell in cells} == {(name, "s") for name in names}
    assert "&lt;b&gt;Öl&lt;/b&gt;" in Path("plan.html").read_text("utf-8")
    assert run(f"plan own.csv {GOAL} --output plan.csv")[0] == 0
    assert {row["name"] for row in rows_of("plan.csv")} == {"'=1+1", *names[1:]}


def test_a_doubt_of_the_reader_reaches_the_top_of_the_page(run):
    write_log(["A"])
    with open("own.csv", "a") as file:
        file.write("A,Line 99,2024-05-01,2023-05-01,failed\n")
    found = answer(run, f"plan own.csv {GOAL} --report plan.html")
    assert found["warnings"]
    top = Path("plan.html").read_text("utf-8").partition("<table>")[0]
    assert top.count("<li>") == len(found["warnings"])


def test_a_terminal_shows_progress(run, monkeypatch):
    assert "parts" not in run(f"{SENSOR} {GOAL}")[2]
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert "100% 1/1 parts" in run(f"{SENSOR} {GOAL}")[2]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--fill-rate 98%", "--lead-time is required"),
        ("--lead-time 42", "--fill-rate is required"),
        (f"{GOAL} --budget 100", "--budget is for a table of parts"),
        (f"{GOAL} --workers 0", "workers"),
        (f"{GOAL} --report plan.pdf", "--report must end in"),
        (f"{GOAL} --output plan.ods", "--output must end in"),
        (f"{GOAL} --report nowhere/plan.html", "a folder that exists"),
        (f"{GOAL} --report plan.html/", "a file that can be written"),
    ],
)
def test_bad_options_are_refused_before_the_log_is_opened(run, options, message):
    status, out, err = run(f"plan missing.csv {options}")
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--output ./log.csv", "would overwrite the log"),
        ("--parts log-parts.csv --output log-parts.csv", "would overwrite the table of parts"),
        ("--lead-time '6 km' --report plan.html", "km cannot be converted to days"),
        ("--fill-rate 98 --output plan.csv", "98"),
        ("--horizon -1 --output plan.csv", "horizon"),
    ],
)
def test_bad_input_changes_no_file(run, options, message):
    before = {path: path.read_bytes() for path in Path().iterdir()}
    status, _, err = run(f"plan log.csv {GOAL} {options}")
    assert status == 2
    assert message in err
    assert {path: path.read_bytes() for path in Path().iterdir()} == before
