import json
import math

import numpy as np
import pytest
from scipy import stats

import outlast as ol

LIFE = ol.Weibull(2.5, 1000)
COSTS = "--planned-cost 100 --failure-cost 500"
PLAIN = f'replace --life "Weibull(2.5, 1000)" {COSTS}'


@pytest.mark.parametrize("policy", ["age", "block", "minimal-repair"])
def test_json(run, policy):
    status, out, err = run(f'{PLAIN} --policy {policy} --unit hours --interval "1 month" --json')
    answer, terms = json.loads(out), {"planned_cost": 100, "failure_cost": 500, "policy": policy}
    assert (status, err, answer["warnings"], answer["unit"]) == (0, "", [], "hours")
    assert answer.items() >= (vars(ol.best_replacement(LIFE, **terms)) | terms).items()
    given, never = ol.replacement_cost(LIFE, [730, math.inf], **terms)
    assert answer["given"] == {"interval": 730, "cost_rate": given, "saving": 1 - given / never}
    assert answer["never_cost_rate"] == (never if never < math.inf else None)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--life Weibull(2.5,1000) --unit days", ["the age: 493.047 days", "per day", "126.36456"]),
        ("--life Weibull(2.5,1000) --policy block", ["every: 478.413", "at each fixed time"]),
        ("--life Weibull(2.5,1000) --policy minimal-repair", ["infinite", "ever more often"]),
        ("--life Fixed(10)", ["just before 10", "80.0%"]),
        ("--life Exponential(10) --interval 5", ["Never replace", "-30.8%"]),
        ("--life Lognormal(0,1) --policy minimal-repair --interval 5", ["hazard falls to 0"]),
    ],
)
def test_report(run, options, words):
    status, out, err = run(f"replace {options} {COSTS}")
    assert (status, err) == (0, "")
    assert [word for word in words if word not in out] == []


def with_data(run, tmp_path, rows, options=""):
    path = tmp_path / "lives.csv"
    path.write_text("\n".join(["Hours,Status", *rows]))
    status, out, err = run(f"replace --data '{path}' {COSTS} {options}")
    assert status == 0
    assert "the best estimate alone" in out
    return err


def test_warnings_about_the_data(run, tmp_path):
    clear = [f"{t},Failed" for t in (610, 750, 820, 900, 990, 1080, 1200)]
    assert with_data(run, tmp_path, clear) == ""
    assert "--interval reaches an age of 9000" in with_data(run, tmp_path, clear, "--interval 9000")
    unclear = [f"{t},Failed" for t in (90, 300, 520, 900, 1700)]
    for family in "weibull", "gamma", "lognormal", "best":
        assert "cannot tell wear-out" in with_data(run, tmp_path, unclear, f"--family {family}")
    assert "cannot tell" not in with_data(run, tmp_path, unclear, "--shape 1.5")
    early = ["80,Failed", "95,Failed", *["100,Running"] * 200]
    assert "the best interval reaches" in with_data(run, tmp_path, early, "--shape 2")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--planned-cost 0", "--planned-cost must be"),
        ("--interval -1", "--interval must be"),
        ("--interval '2 weeks'", "--unit"),
        ("--policy never", "invalid choice"),
    ],
)
def test_bad_input(run, options, message):
    status, out, err = run(f"{PLAIN} {options}")
    assert (status, out, message in err) == (2, "", True)


@pytest.mark.parametrize(
    ("life", "options", "legend"),
    [
        ("Weibull(2.5,1000)", "--interval 9", ["best: 493 km", "given: 9 km", "replacing: 0.564"]),
        ("Fixed(10)", "--policy minimal-repair", ["best: 10 km", "never replacing: infinite"]),
        ("Weibull(2.5,1000)", "--interval 1e300", ["best: 493 km"]),
        ("Never()", "", ["never replacing: 0 (best)"]),
    ],
)
def test_picture(run, tmp_path, life, options, legend):
    pytest.importorskip("matplotlib")
    path = tmp_path / "cost.svg"
    status, _, err = run(f"replace --life {life} {COSTS} {options} --unit km --plot '{path}'")
    assert (status, err) == (0, "")
    drawn = path.read_text("utf-8")
    assert [text for text in [*legend, "interval (km)", "cost per km"] if text not in drawn] == []


def test_never_for_a_part_that_wears_at_first_names_the_local_minimum(run):
    costs = "--planned-cost 100 --failure-cost 500 --policy minimal-repair --unit hours --json"
    found = json.loads(run(f"replace --life Lognormal(7,0.3) {costs}")[1])
    t = np.arange(300.0, 900)
    rates = (100 - 500 * stats.lognorm(0.3, scale=np.exp(7)).logsf(t)) / t
    assert found["kind"] == "never"
    (warning,) = found["warnings"]
    assert f"about {round(t[rates.argmin()], -1):.0f} hours is the cheapest" in warning
    assert f"at {rates.min():.3g} per hour" in warning
    assert json.loads(run(f"replace --life Weibull(0.7,900) {costs}")[1])["warnings"] == []
