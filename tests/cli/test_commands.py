import json
import shlex
import subprocess
import sys

import pytest
from checks import close

import outlast as ol

PUMP = ol.Weibull(2.2, 12_000)
STANDBY = 'standby --life "Weibull(2.2, 12000)" --operating 4 --spares 6'
SPARES = 'spares --life "weibull(SHAPE=2.2, scale=12_000)" --operating 4 --mission 8760'


def test_standby_json(run):
    status, out, err = run(f"{STANDBY} --at 8760 17520 --json")
    answer, system = json.loads(out), ol.ColdStandby(PUMP, operating=4, spares=6)
    assert (status, err, answer["warnings"]) == (0, "", [])
    assert (answer["life"], answer["operating"], answer["spares"]) == (repr(PUMP), 4, 6)
    assert (answer["mean"], answer["std"]) == (system.mean(), system.std())
    assert answer["at"][1] == {
        "time": 17520,
        "reliability": system.sf(17520),
        "risk": system.cdf(17520),
    }
    assert {"risk": 0.1, "time": system.ppf(0.1)} in answer["quantiles"]


def test_standby_report_never_rounds_a_reliability_to_one(run):
    out = run(f"{STANDBY} --at 8760 10 0.001")[1]
    for text in ("21668.9566", "0.999930581", "1 - 8.35e-50", "< 1e-60"):
        assert text in out


def test_spares(run):
    assert run(f"{SPARES} --reliability 0.999")[1].startswith("Spares needed: 5\n")
    answer = json.loads(run(f"{SPARES} --risk 1e-20 --json")[1])
    assert answer["spares"] == ol.spares_needed(PUMP, operating=4, mission=8760, risk=1e-20)
    assert answer["target"] == {"risk": 1e-20}
    assert answer["risk"] <= 1e-20
    for row in answer["nearby"]:
        assert row["risk"] == close(
            ol.ColdStandby(PUMP, operating=4, spares=row["spares"]).cdf(8760)
        )


@pytest.mark.parametrize(
    "lives", ['"Weibull(2, 1)" "Gamma(2, 1)"', '"[Weibull(2, 1), Gamma(2, 1)]"']
)
def test_a_real_fleet(run, lives):
    line = f"standby --life {lives} --ages 0 2 --switch 0.99 --spares 3"
    system = ol.ColdStandby([ol.Weibull(2, 1), ol.Gamma(2, 1)], ages=[0, 2], switch=0.99, spares=3)
    assert json.loads(run(f"{line} --json")[1])["mean"] == system.mean()
    assert "0.99" in run(line)[1]


def test_warnings_go_to_standard_error_and_into_the_json(run):
    status, out, err = run('standby --life "Lognormal(0, 1e-11)" --spares 3 --at 4 --json')
    assert status == 0
    assert err.startswith("outlast: warning: ")
    assert json.loads(out)["warnings"][0] in err


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("", "required"),
        ("standby --spares 1", "--life"),
        (f"{STANDBY} --spares 1.5", "spares must be a whole number"),
        (f"{STANDBY} --spares many", "--spares"),
        (f"{STANDBY} --spares 1e12", "past the limit"),
        (f"{STANDBY} --at nan", "--at"),
        (f"{SPARES} --reliability 95", "write 95% as 0.95"),
        (f"{SPARES} --reliability 0.9 --risk 0.1", "not allowed with"),
        (f"{SPARES} --reliability 0.999 --switch 0.9", "best reachable"),
        ('standby --spares 1 --life "Weibul(2, 1)"', "did you mean Weibull"),
    ],
)
def test_bad_input_exits_2_with_one_message(run, line, message):
    status, out, err = run(line)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err


def test_python_dash_m():
    command = [sys.executable, "-m", "outlast", *shlex.split(f"{SPARES} --reliability 0.999")]
    assert subprocess.run(command, capture_output=True, check=True).stdout.startswith(b"Spares")
