import io
import math
import sys

import pytest

import outlast as ol

INF = math.inf
CLEAN = [(980.5, 980.5, 1, 0), (1200, 1200, 1, 0), (1500, INF, 1, 0), (2750, 2750, 1, 0)]


@pytest.fixture
def read(tmp_path):
    def records(content, **keywords):
        path = tmp_path / "lives"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        data = ol.read_life_data(path, **keywords)
        return sorted(zip(data.times, data.upper, data.counts, data.entry, strict=True))

    return records


@pytest.mark.parametrize("mark", ".,")
def test_plain_and_spelled_rows_mix_in_a_long_file(read, mark):
    spellings = ["{}.5", "{}.50 h", "{}5e-1", "+{}.5", "{}.500"]
    lines = [
        f"A{n};{spellings[n % 5].format(n)};{'FSL'[n % 3]};{n % 4 + 1};{'' if n % 7 else 1}"
        for n in range(1, 700)
    ]
    content = "\n".join(["serial;hours;status;count;entry", *lines]).replace(".", mark)
    expected = []
    for n in range(1, 700):
        time, entry = n + 0.5, int(n % 7 == 0)
        ends = [(time, time), (time, INF), (entry, time)][n % 3]
        expected.append((*ends, n % 4 + 1, entry))
    assert read(content) == sorted(expected)
    for bad in ("-1;F;1;0", "5;F;1e-1;0", "5;F;1;6", "1e999;F;1;0", "5;;1;0"):
        with pytest.raises(ValueError, match="row 701, column"):
            read(f"{content}\nB;{bad}")


def table(header, failed="F", running="S", separator=","):
    rows = [(980.5, failed), (1200, failed), (1500, running), (2750, failed)]
    return "\n".join([header, *(f"{time}{separator}{status}" for time, status in rows)]) + "\n"


@pytest.mark.parametrize(
    "content",
    [
        table("time,status"),
        table("TIME (h),Status", "Failed", "suspended"),
        table("Hours\tState", "failure", "Censored", "\t"),
        table("age   failed", "TRUE", "false", "   "),
        table("cycles,event", 1, 0),
        table("time,censored", "no", "yes"),
        table("time,status").encode("utf-8-sig"),
        table("time,status").replace("\n", "\r\n").encode("utf-16"),
        table("Pump lives, as logged in 2024\n\ntime,status").replace("F\n", "F\n,\n"),
        "Zeit;Status\n980,5;F\n1.200,0;F\n1.500,0;S\n2.750,0;F\n",
        'time,status\n980.5,F\n"1,200",F\n"1,500",S\n"2,750",F\n',
        ",time,status\n0,980.5,F\n1,1200,F\n2,1500,S\n3,2750,F\n",
        "failures,suspensions\n980.5,1500\n1200,\n2750,\n",
        "980.5\n1200\n1500+\n2750\n",
        "980.5 F\n1200 F\n1500 S\n2750 F\n",
    ],
)
def test_files_as_people_save_them(read, content):
    assert read(content) == CLEAN


def test_a_code_page_is_noted(read):
    with pytest.warns(UserWarning, match="cp1252"):
        assert read(table("Durée (hours),status").encode("cp1252")) == CLEAN


def test_standard_input(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(table("t,status").encode())))
    assert ol.read_life_data("-").survivors == 1


def test_a_workbook(read):
    openpyxl = pytest.importorskip("openpyxl")
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for sheet in book.active, book.create_sheet("Fans"):
        for row in [["Report"], [], ["Time", "Failed"], *([t, t == end] for t, end, *_ in CLEAN)]:
            sheet.append(row)
    book.save(stream)
    with pytest.raises(ValueError, match="choose one with --sheet"):
        read(stream.getvalue())
    assert read(stream.getvalue(), sheet="fans") == CLEAN


def test_counts_entry_ages_and_intervals(read):
    assert read("entry,time,status,qty\n5,9,F,2\n,7,S,30\n") == [(7, INF, 30, 0), (9, 9, 2, 5)]
    expected = [(0, 6, 4, 0), (6, 12, 3, 0), (12, INF, 9, 0)]
    assert read("lower,upper,count\n,6,4\n6,12,3\n12,,9\n") == expected


@pytest.mark.parametrize(
    ("content", "message", "keywords"),
    [
        (table("time,status", 2, 1), "--failed-value", {"failed_value": 2}),
        (table("time,censor", 0, 1), "--failed-value", {"failed_value": 0}),
        (table("time,status", "worn", "sold"), "--failed-value", {"failed_value": "worn"}),
        (table("hours,km,status", "3,F", "4,S"), "--time", {"time": "hours"}),
    ],
)
def test_an_ambiguous_file_names_what_settles_it(read, content, message, keywords):
    with pytest.raises(ValueError, match=message):
        read(content)
    assert read(content, **keywords) == CLEAN


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (table("time,status") + "soon,F\n", "row 6, column 'time': 'soon' is not a number"),
        (table("time,status") + "-4,F\n", "row 6, column 'time': -4 is not"),
        (table("time,status") + "4,\n", "row 6, column 'status': the cell is empty"),
        (table("time,status") + "1,200,F\n", "row 6 has 3 cells under 2 headings"),
        ("time;status\n1.200;F\n1.500;F\n", "could be 1.2 or 1200; give --decimal"),
        ("time,count\n5,1\n7,2.5\n", "row 3, column 'count': 2.5 is not a whole number"),
        ("entry,time\n1,5\n9,7\n", "row 3, column 'entry'"),
        ("", "the file is empty"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not"),
    ],
)
def test_a_bad_cell_is_reported_with_its_place(read, content, message):
    with pytest.raises(ValueError, match=message):
        read(content)


def test_no_row_is_dropped_silently(read):
    with pytest.warns(UserWarning, match="row 6 was skipped: it is a total"):
        assert read(table("time,status") + "Total,4\n") == CLEAN


def test_an_empty_status_column_does_not_make_all_rows_failures(tmp_path):
    (tmp_path / "a.csv").write_text("time,status\n5,\n6,\n9,\n")
    with pytest.raises(ValueError, match="'status' is empty"):
        ol.read_life_data(tmp_path / "a.csv")
    assert ol.read_life_data(tmp_path / "a.csv", status="none").failures == 3
