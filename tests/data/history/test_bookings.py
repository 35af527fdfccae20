"""Rows that a log holds twice, too soon or in shorthand, and that must count once or not at all."""

import datetime

import openpyxl
import pytest
import simulated_logs as logs

import outlast as ol
from outlast._cli.plan_parts import money
from outlast._data.history.reader import read_history_file
from outlast._data.parts.store import read_store_table
from outlast._data.sheets.options import Options
from outlast._data.units import unit_or_unknown

HEADER = "Date,Position,Part,Reason"
ROWS = [
    "2024-01-01,P-1,Seal,Failure",
    "2024-01-11,P-1,Seal,Failure",
    "2024-01-31,P-1,Seal,Planned",
    "2024-01-06,P-2,Seal,Failure",
    "2024-02-10,P-2,Seal,Failure",
]
SEAL = {"Seal": ([10, 35], [20], [0, 10])}


@pytest.fixture
def read(tmp_path):
    def summary(header, rows, **keywords):
        (tmp_path / "log").write_text("\n".join([header, *rows]), "utf-8")
        return logs.summary(ol.read_history(tmp_path / "log", **keywords))

    return summary


@pytest.mark.parametrize("copied", [ROWS, ROWS[:3]], ids=["copy", "filter"])
def test_a_copied_sheet_counts_once(tmp_path, copied):
    book, path = openpyxl.Workbook(), tmp_path / "log.xlsx"
    for sheet, rows in ((book.active, copied), (book.create_sheet("All"), ROWS)):
        for row in [HEADER, *rows]:
            sheet.append(row.split(","))
    book.save(path)
    with pytest.warns(ol.DataWarning, match="since all its rows are on"):
        assert logs.summary(ol.read_history(path)) == SEAL
    assert ol.read_history(path, position=["sheet", "Position"])["Seal"].ages.size > 2


@pytest.mark.parametrize(
    "state", ["Open", "Scheduled", "In progress", "Not completed", "Cancelled"]
)
def test_an_open_order_is_no_replacement_and_does_not_extend_the_log(read, state):
    rows = [f"{row},Completed" for row in ROWS] + [f"2024-03-01,P-1,Seal,Planned,{state}"]
    with pytest.warns(ol.DataWarning, match=r"not done in 1 row \(row 7\)"):
        assert read(f"{HEADER},Status", rows) == SEAL
    assert read(f"{HEADER},Status", rows, ignore="Status")["Seal"][1] == [20, 30]


def test_a_position_is_one_whatever_its_separators(read):
    with pytest.warns(ol.DataWarning, match="'P2' is 'P-2'|'P-2' is 'P2'"):
        assert read(HEADER, [*ROWS[:4], ROWS[4].replace("P-2", "P2")]) == SEAL
    assert read(HEADER, [x.replace("P-1", "1-11").replace("P-2", "11-1") for x in ROWS]) == SEAL


def test_a_change_may_have_a_row_for_the_removal_and_one_for_the_installation(read):
    rows = [f"{row},Remove" for row in ROWS] + [f"{row[:-7]},Install" for row in ROWS]
    assert read(f"{HEADER},Transaction", rows) == SEAL


@pytest.mark.parametrize(("one", "back"), [("1", "-1"), ("-1", "1"), ('"1,000"', '"-1,000"')])
def test_a_reversal_undoes_its_booking(read, one, back):
    rows = [f"{row},{one}" for row in [*ROWS, "2024-01-20,P-2,Seal,Failure"]]
    with pytest.warns(ol.DataWarning, match=r"reversal in 2 rows \(rows 7, 8\)"):
        assert read(f"{HEADER},Qty", [*rows, f"2024-01-22,P-2,Seal,Failure,{back}"]) == SEAL


def test_a_change_booked_twice_is_named(read):
    days = [200 * k + 7 * k * k % 90 for k in range(15)]
    start = datetime.date(2010, 1, 1)
    rows = [f"{start + datetime.timedelta(x)},P-1,Seal,Failure" for x in [*days, days[4] + 1]]
    with pytest.warns(ol.DataWarning, match=r"\(row 17\).*booked twice"):
        read(HEADER, rows)


def test_a_name_stands_for_the_rows_below_it(read):
    assert read(HEADER, [ROWS[0], *(row.replace("Seal", '""""') for row in ROWS[1:])]) == SEAL
    with pytest.warns(ol.DataWarning, match="given the name above"):
        assert read(HEADER, [ROWS[0], *(row.replace("Seal", "") for row in ROWS[1:])]) == SEAL


def test_rows_left_out_are_counted_once(read, tmp_path):
    read(HEADER, ROWS)
    found = read_history_file(tmp_path / "log", Options(where={"Position": "P-1"}))
    assert found.reading.left_out == 2


def test_stock_on_order_is_not_passed_over_silently():
    table = {"Part": ["Seal"], "On hand": [1], "On order": [2]}
    found = read_store_table(table, Options(), unit_or_unknown("days"))
    assert found.rows[0].on_hand == 1
    assert "bought again" in found.reading.warnings[0]


def test_a_budget_may_have_a_currency():
    assert list(map(money, ["$2,500", "2500 EUR", "£2,500.50", "2.5e3"])) == [
        2500,
        2500,
        2500.5,
        2500,
    ]
    with pytest.raises(ValueError, match="€2"):
        money("€2.500")
