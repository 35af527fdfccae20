"""The bounds of `outlast fit`, and a range for --shape."""

import json
import math

import pytest

import outlast as ol

ROWS = "hours,status,lot\n300,failed,a\n700,failed,a\n1100,failed,a\n1500,running,a\n"
ROWS += "500,failed,b\n900,running,b\n3000,running,c\n4000,running,c\n"


@pytest.fixture
def groups(run, tmp_path):
    (tmp_path / "lives.csv").write_text(ROWS)

    def fitted(options=""):
        status, out, err = run(f"fit {options} '{tmp_path / 'lives.csv'}' --by lot --json")
        assert status == 0, err
        return json.loads(out)["groups"]

    return fitted


def test_each_group_has_its_bounds_or_the_reason(groups):
    found = groups()
    life = ol.Posterior(ol.LifeData([300, 700, 1100, 1500], failed=[1, 1, 1, 0]))
    assert found["a"]["b10_bounds"] == pytest.approx(life.interval(lambda x: x.ppf(0.1)), rel=1e-5)
    assert found["b"]["b10"] > 0
    assert "--shape LOW HIGH" in found["b"]["no_bounds"]
    assert "--shape" in found["c"]["error"]


def test_no_failure_gives_lower_bounds(groups):
    found = groups("--shape 2")["c"]
    assert found["distribution"] is None
    assert found["b10_bounds"] == [pytest.approx(5000 * math.log(0.9, 0.05) ** 0.5), None]


def test_the_best_estimate_keeps_within_a_range(groups):
    assert groups("--shape 0.5 9")["a"]["parameters"] == groups()["a"]["parameters"]
    assert groups("--shape 3 4")["a"]["parameters"] == groups("--shape 3")["a"]["parameters"]
