import json
import math
from pathlib import Path

import pytest

import outlast as ol

EXAMPLES = Path(__file__).parents[2] / "examples"
DATA, PARTS = (f"'{EXAMPLES / name}'" for name in ("failures.csv", "parts.csv"))
LIFE = "--life 'Weibull(2.2, 12000)' --unit hours"
GROUPS = "Part,Days,Status\nA,40,F\nA,52,F\na,61,S\nB,390,F\nB,250,F\nB,440,F\nC,9,S\n"


@pytest.fixture(autouse=True)
def _in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    ("command", "spelled", "plain"),
    [
        (
            f"spares {LIFE}",
            "--mission '18 months' --reliability 99.9%",
            "--mission 13140 --reliability 0.999",
        ),
        (
            f"spares --data {DATA}",
            "--mission 1y --risk 0.1% --ages '2 weeks'",
            "--mission 8760 --risk 0.001 --ages 336",
        ),
        (
            f"standby {LIFE} --spares 2",
            "--at 365d 100:30 --switch 98%",
            "--at 8760 100.5 --switch 0.98",
        ),
        (f"pair {LIFE}", "--repair '2 days' --mission '1 year'", "--repair 48 --mission 8760"),
        (
            f"kit {PARTS} --unit h",
            "--mission '1 year' --reliability 99%",
            "--mission 8760 --reliability 0.99",
        ),
        (
            f"bundle --data '{EXAMPLES / 'strengths.csv'}' --fibers 9",
            "--load '2500 MPa'",
            "--load 2.5",
        ),
        (f"export {LIFE} --output a.table", "--spares 1 --ages '1 day'", "--spares 1 --ages 24"),
    ],
)
def test_times_and_percentages_in_options(run, command, spelled, plain):
    found, expected = (run(f"{command} {options} --json") for options in (spelled, plain))
    assert (found[0], found[2], json.loads(found[1])) == (0, "", json.loads(expected[1]))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--life 'Weibull(2, 9)' --mission '1 year'", "state that with --unit, as in --unit hours"),
        (f"--data {DATA} --mission '500 cycles'", "cycles cannot be converted to hours"),
        (f"--data {DATA} --mission 5 --unit km", "hours cannot be converted to km"),
        (f"{LIFE} --mission '2 fortnights'", "no number with a unit that we know"),
        (f"{LIFE} --mission '1,500 years'", "without commas"),
        (f"{LIFE} --mission 5 --where a=b", "--where is for a file of life data"),
    ],
)
def test_what_cannot_be_converted_is_refused(run, options, message):
    status, out, err = run(f"spares {options} --risk 1%")
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err


def test_a_bare_mission_beside_several_units(run):
    Path("a.csv").write_text("Part,MTBF,Cost\na,2 years,1\nb,9000 h,1\nc,500 h,1\n")
    assert "--mission 100 was taken in hours" in run("kit a.csv --mission 100 --budget 9")[2]
    status, out, err = run("kit a.csv --mission '100 h' --budget 9")
    assert (status, err) == (0, "")
    assert "Exponential(scale=17520.0)" in out


def test_reports_start_with_what_was_read_and_say_what_was_assumed(run):
    out = run(f"spares --data {DATA} --operating 4 --mission 365 --unit days --risk 1%")[1]
    assert out.startswith("Data read: 16 failures, 24 survivors\n")
    for text in "in hours, converted to days", "'Running' survived", "365 days", "assumed new":
        assert text in out
    assert "Weibull(shape=1.792, scale=517.6)" in out
    assert "assumed new" not in run(f"spares {LIFE} --mission 9 --ages 5 --risk 1%")[1]
    assert run(f"kit {PARTS} --mission 9 --budget 9")[1].startswith("Part types read: 7\n")


def test_the_mean_and_b10_of_a_fit(run):
    found = json.loads(run(f"fit {DATA} --json")[1])
    shape, scale = found["parameters"].values()
    assert found["mean"] == pytest.approx(scale * math.gamma(1 + 1 / shape), rel=1e-12)
    assert found["b10"] == pytest.approx(scale * (-math.log(0.9)) ** (1 / shape), rel=1e-12)
    assert found["unit"] == "hours"


def test_a_narrow_fit_gets_the_digits_that_it_needs(run):
    Path("a.csv").write_text("Hours\n10000.1\n10000.5\n10000.2\n10000.9\n")
    low, high = run("fit a.csv")[1].partition("  scale")[2].split()[1:4:2]
    assert 10000 < float(low) < float(high) < 10002


def test_a_fit_for_each_group(run):
    Path("a.csv").write_text(GROUPS)
    status, out, _ = run("fit a.csv --by Part --json")
    found = json.loads(out)
    assert (status, list(found["groups"]), len(found["warnings"])) == (0, ["A", "B", "C"], 1)
    assert found["groups"]["A"]["distribution"] == repr(
        ol.fit(ol.LifeData([40, 52, 61], failed=[1, 1, 0])).distribution
    )
    assert "no failure" in found["groups"]["C"]["error"]
    alone = json.loads(run("fit a.csv --where Part=B --json")[1])
    assert (alone["parameters"], alone["warnings"]) == (found["groups"]["B"]["parameters"], [])
    assert "Fit of B (3 failures, 0 survivors)" in run("fit a.csv --by Part")[1]
    assert run("fit a.csv --by Part --where Part=C")[0] == 2


def test_a_picture_of_each_group(run):
    pytest.importorskip("matplotlib")
    Path("a.csv").write_text(GROUPS)
    assert run("fit a.csv --by Part --plot a.svg")[0] == 0
    assert Path("a.svg").read_text().count('id="axes_') == 2
