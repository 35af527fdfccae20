import csv
import io
import json
import sys
import tracemalloc
from pathlib import Path

import pytest

import outlast as ol

EXAMPLE = Path(__file__).parents[2] / "examples/catalog.csv"
HEADER = "part,shape,scale,operating,mission,target\n"


@pytest.fixture(autouse=True)
def _in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def rows_of(path, **dialect):
    with open(path, encoding="utf-8-sig", newline="") as stream:
        return list(csv.DictReader(stream, **dialect))


def test_the_example(run):
    status, out, err = run(f"catalog '{EXAMPLE}' --output sized.csv")
    assert (status, err) == (0, "")
    assert "Rows: 4" in out
    assert "'part', 'description'" in out
    first, _, third, _ = rows_of("sized.csv")
    needed = ol.spares_needed(ol.Weibull(2.2, 12000), operating=4, mission=8760, reliability=0.999)
    assert (first["part"], first["spares"], first["error"]) == ("00123", str(needed), "")
    risk = ol.ColdStandby(ol.Weibull(0.8, 90000), operating=2, spares=1).cdf(8760)
    assert float(third["risk"]) == pytest.approx(risk, rel=1e-9)
    before = Path("sized.csv").read_bytes()
    assert run("catalog sized.csv --output sized.csv --workers 2")[0] == 0
    assert Path("sized.csv").read_bytes() == before
    assert run(f"catalog '{EXAMPLE}'")[1] == before.decode()
    assert json.loads(run(f"catalog '{EXAMPLE}' --json")[1])["parts"][0]["spares"] == needed


def test_a_file_from_a_german_spreadsheet(run):
    text = "Lager\r\n\r\nTeil;Shape;Scale (h);Qty;Mission [h];Target\r\n"
    Path("in.csv").write_bytes((text + "Düse;2,2;12.000;4;8.760;99,9 %\r\n").encode("cp1252"))
    Path("clean.csv").write_text(HEADER + "x,2.2,12000,4,8760,0.999\n")
    assert run("catalog in.csv --output out.tsv")[0] == run("catalog clean.csv --output b.csv")[0]
    (row,), (clean,) = rows_of("out.tsv", delimiter="\t"), rows_of("b.csv")
    assert (row["Teil"], row["Scale (h)"], row["risk"]) == ("Düse", "12.000", clean["risk"])


def test_bad_rows_are_kept_and_reported(run):
    Path("in.csv").write_text(HEADER + "a,2,x,1,1,0.9\nb,2,3,1,1,0.9\nc, d,2,3,1,1,0.9\ne,2\n")
    status, out, err = run("catalog in.csv --output out.csv")
    a, b, c, e = rows_of("out.csv")
    assert (status, a["risk"], b["error"], c[None]) == (1, "", "", ["0.9"])
    assert a["error"] == "row 2, column 'scale': 'x' is not a number"
    assert a["error"] in err
    assert "7 cells under 6 headings" in c["error"]
    assert "the cell is empty" in e["error"]
    assert "3 bad" in out


NAMES = ["=1+1", "+cmd|' /C calc'!A0", "-2+3", "@SUM(A1)", "\t=1", "-12.5", "007", "1e5", "a\nb"]


def write_names():
    with open("in.csv", "w", newline="") as stream:
        rows = [[name, 2, 3, 1, 1, 0.9] for name in NAMES]
        csv.writer(stream).writerows([["=part", *HEADER.strip().split(",")[1:]], *rows])


def test_formulas_stay_text_in_csv(run):
    write_names()
    assert run("catalog in.csv --output out.csv")[0] == 0
    expected = ["'" + name for name in NAMES[:5]] + NAMES[5:]
    assert [row["'=part"] for row in rows_of("out.csv")] == expected


def test_formulas_stay_text_in_xlsx(run):
    openpyxl = pytest.importorskip("openpyxl")
    write_names()
    assert run("catalog in.csv --output out.xlsx")[0] == 0
    assert run("catalog out.xlsx --output again.xlsx")[0] == 0
    cells = openpyxl.load_workbook("again.xlsx").active["A"]
    assert [str(cell.value) for cell in cells] == ["=part", *NAMES]
    assert "f" not in {cell.data_type for cell in cells}


def test_a_failure_midway_leaves_the_old_output(run):
    Path("in.csv").write_text(HEADER + "a,2,30,1,1,0.9\n" * 700 + '"b' + ",2,3,1,1,0.9\n" * 9)
    Path("out.csv").write_text("old")
    status, _, err = run("catalog in.csv --output out.csv")
    assert (status, Path("out.csv").read_text()) == (2, "old")
    assert "quotation mark" in err
    assert sorted(path.name for path in Path().iterdir()) == ["in.csv", "out.csv"]


def test_a_terminal_shows_progress(run, monkeypatch):
    class Terminal(io.StringIO):
        def isatty(self):
            return True

    monkeypatch.setattr(sys, "stderr", Terminal())
    run(f"catalog '{EXAMPLE}' --output out.csv")
    assert "100% 4/4 rows" in sys.stderr.getvalue()


def test_rows_are_not_held(run):
    peaks = []
    for rows in 2000, 8000:
        Path("in.csv").write_text(HEADER + ("x" * 300 + ",3,90,1,1,0.9\n") * rows)
        tracemalloc.start()
        assert run("catalog in.csv --output out.csv")[0] == 0
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.2 * peaks[0]
