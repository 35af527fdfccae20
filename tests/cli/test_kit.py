import io
import json
import sys

import pytest

import outlast as ol
from outlast._cli.main import main
from outlast._planning.knapsack import search

TABLE = "Part,Life,Qty,Cost,Bin\npump,Weibull(2.2, 1.2),4,10,A\nseal,Gamma(2, 0.4),2,0.7,B\n"
PARTS = [
    ol.Part("pump", ol.Weibull(2.2, 1.2), operating=4, cost=10),
    ol.Part("seal", ol.Gamma(2, 0.4), operating=2, cost=0.7),
]


@pytest.fixture
def run(capsys, monkeypatch):
    def command(options, table=TABLE, file="-"):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(table.encode())))
        status = main(["kit", file, "--mission", "1", *options.split()])
        return status, *capsys.readouterr()

    return command


@pytest.mark.parametrize(("kind", "goal"), [("budget", 60), ("reliability", 0.99), ("risk", 1e-9)])
def test_json(run, kind, goal):
    status, out, err = run(f"--{kind} {goal} --frontier --json")
    answer, kit = json.loads(out), ol.optimize_kit(PARTS, mission=1, **{kind: goal})
    assert (status, err, answer["warnings"], answer["goal"]) == (0, "", [], {kind: goal})
    assert {key: answer[key] for key in vars(kit)} == vars(kit)
    assert (answer["columns"]["operating"], answer["unused_columns"]) == ("Qty", ["Bin"])
    assert (answer["frontier"][0]["cost"], answer["frontier"][-1]["spares"]) == (0, kit.spares)


def test_report(run, tmp_path):
    path = tmp_path / "parts.csv"
    path.write_text(TABLE.replace("seal", "seal\x1b[2J") + "Total,,6\n")
    status, out, err = run("--budget 60 --frontier", file=str(path))
    assert (status, err) == (0, "outlast: warning: row 4 was skipped: it is a total\n")
    for text in ("column 'Qty'", "not used", r"+1 seal\x1b[2J", "Frontier\n"):
        assert text in out
    assert "\x1b" not in out


def test_a_gap_is_printed(run, monkeypatch):
    monkeypatch.setattr(search, "_BEAM_WIDTHS", (1, 1))
    rows = "".join(f"p{i},Exponential({1 + i / 7}),{3 + 0.37 * i:.2f}\n" for i in range(20))
    status, out, err = run("--budget 400", "name,life,cost\n" + rows)
    assert status == 0
    assert "not proved the best" in out
    assert "short of a proof" in err


@pytest.mark.parametrize(
    ("options", "keywords", "message"),
    [
        ("", {}, "--budget"),
        ("--budget 5 --risk 0.1", {}, "not allowed with"),
        ("--budget nan", {}, "budget must be"),
        ("--budget 5", {"file": "no-such-file.csv"}, "no-such-file.csv"),
        ("--budget 5", {"table": TABLE.replace("0.7", "free")}, "row 3, column 'Cost'"),
        ("--budget 5 --encoding nonsense", {}, "encoding must be"),
    ],
)
def test_bad_input_exits_2_with_one_message(run, options, keywords, message):
    status, out, err = run(options, **keywords)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err
