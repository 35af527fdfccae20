import datetime
import io
import math
import random
import zipfile

import numpy as np
import pytest

from outlast._data.formats.books import read_book
from outlast._data.formats.cells import Cells
from outlast._data.formats.frames import frame_columns, grid_of
from outlast._data.sheets.column import Column
from outlast._data.sheets.date_parts import zone_named
from outlast._data.sheets.dates import is_dated, read_dates

START = datetime.datetime(1970, 1, 1)


def column(cells, heading="When"):
    return Column(0, heading, heading, cells if isinstance(cells, Cells) else Cells.of(cells))


def moments(days):
    return [
        None if math.isnan(day) else START + datetime.timedelta(seconds=round(day * 86_400))
        for day in days.tolist()
    ]


def read(cells, dayfirst=None):
    return moments(read_dates([column(cells)], dayfirst).days[0])


def iso(*texts):
    return [text and datetime.datetime.fromisoformat(text) for text in texts]


@pytest.mark.parametrize(
    "form",
    [
        *("%Y-%m-%d", "%Y-%m-%dT%H:%M:%S", "%Y-%m-%d %H:%M:%S.%f", "%Y/%m/%d %H:%M", "%Y.%m.%d"),
        *("%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%m-%d-%y %I:%M %p", "%d.%m.%Y %H.%M", "%d %m %Y"),
        *("%Y%m%d", "%d%m%Y", "%m%d%Y", "%Y%m%d%H%M%S", "%Y%m%dT%H%M%SZ", "%Y-%m-%d-%H.%M.%S.%f"),
        *("%d-%b-%y", "%b %d, %Y", "%A, %d %B %Y", "%a %b %d %H:%M:%S %Y", "%d%b%y:%H:%M:%S"),
        *("%Y年%m月%d日", "%Y年%m月%d日 %H時%M分", "%H:%M %d/%m/%Y", "%d-%b-%y %I.%M.%S.%f %p"),
    ],
)
def test_dates_agree_with_strptime(form):
    rng = random.Random(form)
    times = [
        START + datetime.timedelta(seconds=rng.randrange(10**9, 17 * 10**8)) for _ in range(99)
    ]
    texts = [time.strftime(form) for time in times]
    assert read(texts) == [datetime.datetime.strptime(text, form) for text in texts]
    assert is_dated(column(texts, "Date"))


@pytest.mark.parametrize(
    "text",
    [
        *("5. März 2024", "5 Mrz 24", "mar. 5 mars 2024", "5 de marzo de 2024", "5 maart 2024"),
        *("5 de março de 2024", "5 marca 2024 r.", "5 марта 2024", "5th of March, 2024"),
        *("Tuesday March 5th 2024", "2024-Mar-05", "24年3月5日", "2024년 3월 5일", "'2024-03-05"),
        *("2024/3/5 (火)", "2024. 03. 05.", 45356, "45356", 20240305, 1709596800, 1709596800000),
        "2024-03-05".translate({48: 0xFF10}),
        *(datetime.date(2024, 3, 5), np.datetime64("2024-03-05"), "5 Mar 2024 12:00 a.m."),
    ],
)
def test_one_day_in_many_spellings(text):
    assert read([text]) == iso("2024-03-05")


@pytest.mark.parametrize(
    ("text", "warned"),
    [
        ("2024-07-01T12:00:00Z", ""),
        ("2024-07-01 17:30+05:30", ""),
        ("2024-07-01T08:00:00-0400", ""),
        ("Mon Jul 01 2024 14:00:00 GMT+0200 (Central European Summer Time)", ""),
        ("Mon Jul 1 05:00:00 PDT 2024", ""),
        ("1 July 2024 2pm CEST", ""),
        ("2024-07-01 06:00 CST", "UTC-6"),
        ("2024-07-01 12:00 XYZ", "'XYZ' is not known"),
    ],
)
def test_instants_are_in_utc(text, warned):
    dates = read_dates([column([text])])
    assert moments(dates.days[0]) == iso("2024-07-01 12:00")
    assert len(dates.warnings) == bool(warned)
    assert warned in "".join(dates.warnings)


def test_a_named_zone_follows_summer_time():
    if not zone_named("europe/berlin"):
        pytest.skip("there is no database of time zones")
    found = read(["2024-01-01 13:00 Europe/Berlin", "2024-07-01 14:00 Europe/Berlin"])
    assert found == iso("2024-01-01 12:00", "2024-07-01 12:00")


def test_placeholders_are_no_dates_and_bad_cells_are_marked():
    absent = ["", "-", "00.00.0000", "0000-00-00 00:00:00", "1900-01-01", "1/0/1900", "12/31/9999"]
    absent += ["9999-12-31", "In service", "__/__/____", 0, "00000000", "1970-01-01", "31.12.99"]
    absent += [datetime.time(0), datetime.datetime(1899, 12, 30), "0001-01-01", "99991231"]
    bad = ["31/02/2024", "2023-02-29", "2024-13-01", "2024-01-05 25:00", "unknown", "#REF!", 12]
    bad += ["5 Mar 2204", "Jan-24", "13/13/2024", "2024-01-05 13:00 AM", 20240231]
    dates = read_dates([column(["29/02/2024", *absent, *bad])])
    assert moments(dates.days[0]) == iso("2024-02-29") + [None] * (len(absent) + len(bad))
    assert dates.is_unreadable[0].tolist() == [False] * (1 + len(absent)) + [True] * len(bad)


def test_a_day_that_may_be_a_placeholder_is_a_date_among_its_neighbours():
    assert read(["2000-01-01", "2001-05-06"]) == iso("2000-01-01", "2001-05-06")


def test_two_digit_years():
    dates = read_dates([column(["1-Jan-68", "1-Jan-69"])])
    assert moments(dates.days[0]) == iso("2068-01-01", "1969-01-01")
    assert "1969 to 2068" in dates.assumed[0]


def test_a_two_digit_year_may_come_first():
    dates = read_dates([column(["23/02/30", "24/01/05"]), column(["22/11/31", "24/06/30"])], True)
    assert moments(dates.days[0]) == iso("2030-02-23", "2005-01-24")
    dates = read_dates([column(["31/04/12", "24/06/05"])])
    assert dates.is_unreadable[0].tolist() == [True, False]
    dates = read_dates([column(["00/02/13", "04/06/05"])])
    assert moments(dates.days[0]) == iso("2000-02-13", "2004-06-05")
    assert "year, month, day" in dates.warnings[0]


def test_one_column_settles_another():
    for other, expected in ("25/12/2024", "2024-04-03"), ("12/25/2024", "2024-03-04"):
        dates = read_dates([column(["03/04/2024"]), column([other])])
        assert moments(dates.days[0]) == iso(expected)
        assert other in dates.assumed[0]


def test_an_open_order_is_refused_only_if_it_matters():
    with pytest.raises(ValueError, match=r"03/04/2024.*--dayfirst.*--monthfirst"):
        read(["03/04/2024", "2024-12-25", "31/12/9999", "31/02/2024"])
    assert read(["03/03/2024"]) == iso("2024-03-03")
    assert read(["03/04/2024"], True) + read(["03/04/2024"], False) == iso(
        "2024-04-03", "2024-03-04"
    )
    with pytest.raises(TypeError, match="dayfirst"):
        read(["03/04/2024"], "yes")


def test_contradictions_name_their_rows():
    cells, rows = [column(["25/12/2024", "12/26/2024", "13/01/2024"])], [np.array([2, 3, 4])]
    with pytest.raises(ValueError, match=r"day is first in .*row 2.*month is first in .*row 3"):
        read_dates(cells, None, rows)
    with pytest.raises(ValueError, match=r"--monthfirst.*row 2.*row 4"):
        read_dates(cells, False, rows)
    dates = read_dates(cells, True, rows)
    assert dates.is_unreadable[0].tolist() == [False, True, False]
    assert "row 3" in dates.warnings[0]


def test_dates_that_a_spreadsheet_converted_in_the_wrong_order():
    true = [datetime.datetime(2023, 1, 1) + datetime.timedelta(9 * k) for k in range(40)]
    saved = [t.replace(month=t.day, day=t.month) if t.day <= 12 else f"{t:%d/%m/%Y}" for t in true]
    dates = read_dates([column(saved)])
    assert moments(dates.days[0]) == true
    assert "exchanged" in dates.warnings[0]
    dates = read_dates([column([t if k % 2 else f"{t:%d/%m/%Y}" for k, t in enumerate(true)])])
    assert (moments(dates.days[0]), dates.warnings) == (true, [])


@pytest.mark.parametrize(("year", "serial"), [(1900, 45356), (1904, 43894)])
def test_a_workbook_has_its_own_epoch(tmp_path, year, serial):
    openpyxl = pytest.importorskip("openpyxl")
    book, saved = openpyxl.Workbook(), io.BytesIO()
    if year == 1904:
        book.epoch = datetime.datetime(1904, 1, 1)
    for cell in datetime.date(2024, 3, 5), serial, "5 Mar 2024":
        book.active.append([cell])
    book.save(saved)
    (tmp_path / "a.xlsx").write_bytes(saved.getvalue())
    (grid,) = read_book(tmp_path / "a.xlsx", None).grids
    assert read(next(grid.blocks(None)).column(0)) == iso("2024-03-05") * 3


def test_an_open_document_has_its_own_epoch(tmp_path):
    pytest.importorskip("python_calamine")
    cells = ['"date" office:date-value="2024-03-05"', '"float" office:value="43894"']
    rows = "".join(
        f"<table:table-row><table:table-cell office:value-type={cell}/></table:table-row>"
        for cell in cells
    )
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table")
    )
    with zipfile.ZipFile(tmp_path / "a.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            '<table:calculation-settings><table:null-date table:date-value="1904-01-01"/>'
            f'</table:calculation-settings><table:table table:name="Log">{rows}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    (grid,) = read_book(tmp_path / "a.ods", None).grids
    assert read(next(grid.blocks(None)).column(0)) == iso("2024-03-05") * 2


@pytest.mark.parametrize("library", ["pandas", "polars"])
def test_frames(library):
    naive = iso("2024-03-05 06:00", None, "2024-12-01")
    aware = iso("2024-03-05 07:00+01:00", None, "2024-12-01 01:00+01:00")
    frame = pytest.importorskip(library).DataFrame({"naive": naive, "aware": aware})
    block = next(grid_of(frame_columns(frame)[1]).blocks(None))
    assert read(block.column(0)) == read(block.column(1)) == naive


@pytest.mark.parametrize(
    ("heading", "cells", "expected"),
    [
        ("Removed", ["", "in service", "in service", "2024-01-05"], True),
        ("x", [20240105, 20231130, 0], True),
        ("Install date", [45356, 45001.5], True),
        ("x", [45356, 45001], False),
        ("Removed (km)", [45356, 45001], False),
        ("Hours removed", [45356, 45001], False),
        ("Removed", [45356, 12001, 71000], False),
        ("Order", [40012345, 20240105, 40012399], False),
        ("Part", ["12-34-5678", "10-11-4410", "77-10-2001"], False),
        ("Time", ["12:30", "08:15"], False),
        ("Date", ["", ""], False),
    ],
)
def test_which_columns_are_dated(heading, cells, expected):
    assert is_dated(column(cells, heading)) is expected
