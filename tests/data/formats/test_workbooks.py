"""The files in workbooks/ are what LibreOffice saves from the XLSX that `book()` makes."""

import datetime
import io
import sys
import zipfile
from pathlib import Path

import openpyxl
import pytest

import outlast as ol

FOLDER = Path(__file__).parent / "workbooks"
each_format = pytest.mark.parametrize(
    "path", sorted(FOLDER.iterdir()), ids=lambda path: path.suffix
)


def book():
    made = openpyxl.Workbook()
    lives = made.active
    lives.title = "Lives"
    for row in [["Pump study"], [], ["Part", "Run time", "Status", "Seen"]]:
        lives.append(row)
    for part, days, status in [
        (7, 50.25, "Failed"),
        (7, 0.5, None),
        (7, 3, "Running"),
        (8, 9, "F"),
    ]:
        lives.append([part, days, status, datetime.date(2024, 1, 2)])
        lives.cell(lives.max_row, 1).number_format = "000"
        lives.cell(lives.max_row, 2).number_format = "h:mm" if days == 3 else "[h]:mm:ss"
    lives.merge_cells("A1:D1")
    lives.merge_cells("C4:C5")
    sheets = {
        "Errors": [["time", "upper"], [1, 2], [3, "=1/0"], [5, 6]],
        "Formulas": [["time", "upper"], [1, "=A2+1"], [3, '=""'], [5, 6]],
        "Hidden": [["time"], [10], [25], [31]],
        "Catalog": [
            ["Shape", "Scale", "Qty", "Mission", "Target"],
            [2.2, "=6000*2", 4, 8760, 0.99],
        ],
    }
    for name, rows in sheets.items():
        for row in rows:
            (made[name] if name in made else made.create_sheet(name)).append(row)
    made["Hidden"].row_dimensions[3].hidden = True
    made["Catalog"]["E2"].number_format = "0%"
    return made


@each_format
def test_durations_codes_and_merged_cells(path):
    data = ol.read_life_data(path, sheet="Lives", where={"Part": "007"})
    assert data == ol.LifeData([1206, 12, 72], failed=[1, 1, 0])


@each_format
def test_an_error_is_no_blank(path):
    with pytest.raises(ValueError, match="row 3, column 'upper': the cell holds the error #DIV/0!"):
        ol.read_life_data(path, sheet="Errors")
    assert ol.read_life_data(path, sheet="Formulas").upper.tolist() == [2, float("inf"), 6]


@each_format
def test_hidden_rows_are_named(path):
    with pytest.warns(ol.DataWarning, match=r"hides or strikes out 1 of the rows .* row 3"):
        assert ol.read_life_data(path, sheet="Hidden").failures == 3


@each_format
def test_a_catalog(path, run):
    status, out, _ = run(f"catalog '{path}'")
    assert (status, out.splitlines()[1].split(",")[:6]) == (
        0,
        ["2.2", "12000", "4", "8760", "0.99", "4"],
    )


@pytest.mark.parametrize(("ending", "module"), [("xls", "xlrd"), ("ods", "python_calamine")])
def test_a_missing_library_is_named(ending, module, monkeypatch):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(ValueError, match=f"xlsx extra: pip install {module.replace('_', '-')}"):
        ol.read_life_data(FOLDER / f"book.{ending}")


@pytest.mark.parametrize("result", [b"<v />", b"<v>0</v>"], ids=["none", "a placeholder"])
def test_a_formula_that_was_never_computed(result, tmp_path):
    book().save(saved := io.BytesIO())
    with zipfile.ZipFile(saved) as source, zipfile.ZipFile(tmp_path / "a.xlsx", "w") as target:
        for name in source.namelist():
            content = source.read(name).replace(b"<v></v>", b"<v />").replace(b"<v/>", b"<v />")
            target.writestr(name, content.replace(b"<v />", result))
    with pytest.raises(ValueError, match=r"row 2, column 'upper': .* formula with no stored value"):
        ol.read_life_data(tmp_path / "a.xlsx", sheet="Formulas")


def test_a_computed_zero_is_a_number(tmp_path):
    with (
        zipfile.ZipFile(FOLDER / "book.xlsx") as source,
        zipfile.ZipFile(tmp_path / "a.xlsx", "w") as target,
    ):
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(b"<v>12000</v>", b"<v>0</v>"))
    assert (
        ol.read_life_data(
            tmp_path / "a.xlsx",
            sheet="Catalog",
            time="Scale",
            count="none",
            status="none",
            ignore=[1, 3, 4, 5],
        ).times
        == 0
    )


def test_what_formats_and_comments_say(tmp_path):
    made = openpyxl.Workbook()
    for row in [["Age", "Status"], [5, 0], [7, 0], [9, 1]]:
        made.active.append(row)
        made.active.cell(made.active.max_row, 1).number_format = '0.0" days"'
    made.active["B1"].comment = openpyxl.comments.Comment("1 = still running", "")
    made.save(tmp_path / "a.xlsx")
    assert ol.read_life_data(tmp_path / "a.xlsx", unit="h") == ol.LifeData(
        [120, 168, 216], failed=[1, 1, 0]
    )
    made.active["A3"].font = openpyxl.styles.Font(strike=True)
    made.save(tmp_path / "a.xlsx")
    with pytest.warns(ol.DataWarning, match="strikes out 1 of the rows .* row 3"):
        ol.read_life_data(tmp_path / "a.xlsx")


def test_a_merged_time_may_be_one_record(tmp_path):
    made = openpyxl.Workbook()
    for row in [["Hours", "Status"], [5, "F"], [None, "F"], [9, "S"], [], [12, "F"]]:
        made.active.append(row)
    made.active.merge_cells("A2:A3")
    made.active.merge_cells("A4:A5")
    made.save(tmp_path / "a.xlsx")
    with pytest.warns(ol.DataWarning, match="merged cell in the column 'Hours'"):
        assert ol.read_life_data(tmp_path / "a.xlsx").times.tolist() == [5, 5, 9, 12]
