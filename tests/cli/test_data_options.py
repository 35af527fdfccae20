import json
from pathlib import Path

import pytest

import outlast as ol
from outlast._cli import predictive

EXAMPLES = Path(__file__).parents[2] / "examples"
DATA = f"'{EXAMPLES / 'failures.csv'}'"
FIT = ol.fit(ol.read_life_data(EXAMPLES / "failures.csv"))
COMMANDS = {
    "standby --operating 2 --spares 3 --at 9000": "--life",
    "spares --operating 4 --mission 8760 --reliability 0.999": "--life",
    "pair --repair 300 --mission 9000": "--life",
    "bundle --fibers 30 --at 5000": "--strength",
}


def test_fit_says_what_it_read(run):
    status, out, err = run(f"fit {DATA}")
    assert (status, err) == (0, "")
    assert "16 failures, 24 survivors" in out
    found = json.loads(run(f"fit {DATA} --json --family best")[1])
    assert found["columns"].keys() >= {"time", "status"}
    assert found["aic"] == min(family["aic"] for family in found["candidates"].values())
    assert found["candidates"]["weibull"]["distribution"] == repr(FIT.distribution)


def test_data_without_a_fit_are_refused(run, tmp_path):
    (tmp_path / "a.csv").write_text("time,status\n5,S\n6,S\n")
    status, out, err = run(f"fit '{tmp_path / 'a.csv'}'")
    assert (status, out) == (2, "")
    assert "no failure" in err


@pytest.mark.parametrize(("command", "option"), COMMANDS.items())
def test_data_stand_in_for_the_distribution(run, command, option):
    fitted = json.loads(run(f"{command} --data {DATA} --json")[1])
    stated = json.loads(run(f"{command} {option} '{FIT.distribution!r}' --json")[1])
    assert {key: fitted[key] for key in stated} == stated
    assert fitted["fit"]["failures"] == 16
    assert run(f"{command} --data {DATA} {option} 'Fixed(1)'")[0] == 2


def test_spares_show_the_uncertainty_of_the_fit(run, monkeypatch):
    monkeypatch.setattr(predictive, "MAX_SECONDS", 0)  # the average has tests of its own
    line = f"spares --data {DATA} --operating 40 --reliability 0.99 --json --mission"
    near, far = (json.loads(run(f"{line} {mission}")[1]) for mission in (5000, 90000))
    low, high = near["spares_range"]
    assert low < near["spares"] < high
    assert near["warnings"] == []
    assert "far past the data" in far["warnings"][0]


@pytest.mark.parametrize(
    "line",
    [
        *(f"{command} {option} 'Weibull(2, 9000)'" for command, option in COMMANDS.items()),
        f"fit {DATA}",
        f"kit '{EXAMPLES / 'parts.csv'}' --mission 8760 --reliability 0.99",
    ],
    ids=lambda line: line.split()[0],
)
def test_each_command_draws_its_curve(run, tmp_path, line):
    pytest.importorskip("matplotlib")
    assert run(f"{line} --plot '{tmp_path / 'a.svg'}'") == run(line)
    assert (tmp_path / "a.svg").read_text().count('id="line2d') > 5
    assert run(f"{line} --plot '{tmp_path / 'a.doc'}'")[0] == 2
