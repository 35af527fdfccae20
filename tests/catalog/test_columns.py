import math
import multiprocessing
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest
from scipy import stats

import outlast as ol
from outlast._lib.errors import warn_caller

FIGURES = ["spares", "reliability", "risk", "expected_failures"]


def expected_row(life, operating, mission, spares=None, target=None):
    if target:
        spares = ol.spares_needed(life, operating=operating, mission=mission, reliability=target)
    system = ol.ColdStandby(life, operating=operating, spares=spares)
    failures = ol.RenewalProcess(life, positions=operating).mean(mission)
    row = [spares, system.sf(mission), system.cdf(mission), failures]
    return pytest.approx(row, rel=1e-9, abs=1e-60)


def weibull_catalog(rows):
    generator = np.random.default_rng(3)
    return {
        "shape": generator.uniform(0.7, 4, rows),
        "scale": generator.uniform(-0.2, 20, rows),
        "operating": generator.integers(1, 51, rows),
        "mission": 1.0,
        "target": 0.999,
    }


def test_each_kind_of_life_and_goal():
    lives = ["weibull(2.2, 120)", ol.Gamma(3, 20), stats.fisk(4, scale=70), ol.Fixed(30)]
    lives += ["Weibull(2, 1)", "Weibull(2, 90, shift=20)", "Exponential(40)"]
    expected_lives = [
        ol.Weibull(2.2, 120),
        *lives[1:4],
        ol.Weibull(2, 1),
        ol.Weibull(2, 90, shift=20),
    ]
    spares, targets = [1, 40, None, 9, 340, 2, 3], [0.999, None, 0.9, math.nan, None, 0.5, None]
    table = {"life": lives, "operating": 3, "mission": 100, "spares": spares, "target": targets}
    found = ol.evaluate_catalog(table)
    assert list(found["error"]) == [""] * 7
    for i, life in enumerate([*expected_lives, ol.Exponential(40)]):
        target = targets[i] if i != 3 else None
        assert [found[name][i] for name in FIGURES] == expected_row(life, 3, 100, spares[i], target)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"shape": -1}, "column 'shape': shape must be a finite number above 0, got -1"),
        ({"scale": "soon"}, "'soon' is not a number"),
        ({"scale": None}, "column 'scale': the cell is empty"),
        ({"operating": 2.5}, "operating must be a whole number"),
        ({"operating": True}, "'True' is not a number"),
        ({"operating": 10**400}, "operating must be a whole number"),
        ({"mission": math.inf}, "mission must be a finite number"),
        ({"target": 99}, "write 95% as 0.95"),
        ({"target": None}, "give spares or a target"),
        ({"target": None, "spares": 1e12}, "limit"),
        ({"mission": 1e12}, "limit"),
        ({"life": "Gamma(2, 1)"}, "give only one"),
        ({"life": 7, "shape": None, "scale": None}, "life must be a distribution"),
        ({"life": "Mixture([Never()], [2, 3])", "shape": None, "scale": None}, "weights"),
    ],
)
def test_a_bad_row_does_not_stop_the_rest(change, message):
    good = {"life": None, "shape": 2, "scale": 5, "operating": 2, "mission": 4}
    good |= {"spares": None, "target": 0.9}
    found = ol.evaluate_catalog({k: [v, change.get(k, v), v] for k, v in good.items()})
    assert message in found["error"][1]
    assert found["error"][0] == found["error"][2] == ""
    assert all(np.isnan(found[name]).tolist() == [False, True, False] for name in FIGURES)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"shape": [1], "scale": [1], "target": [0.9]}, "no column mission"),
        ({"shape": [1], "mission": [1], "spares": [1]}, "no column life"),
        ({"life": ["x"], "mission": [1, 2], "spares": [1]}, "of one length"),
        ({"life": ["x"], "mission": [1], "spares": [1], "operatng": [2]}, "head it 'operating'"),
        ("parts.csv", "a dict of columns or a DataFrame"),
    ],
)
def test_a_bad_table_is_refused(table, message):
    with pytest.raises((ValueError, TypeError), match=message):
        ol.evaluate_catalog(table)


def test_a_frame_keeps_its_index_and_its_columns():
    pandas = pytest.importorskip("pandas")
    columns = {"part": ["00123", "=A1"], "Shape": [2, 1], "scale": [5, 3], "mission": [4, 0]}
    columns |= {"spares": pandas.array([None, 2], "Int64"), "target": ["99%", None]}
    frame = pandas.DataFrame(columns | {"risk": ["high", "low"]}, index=["b", "b"])
    before, found = frame.copy(), ol.evaluate_catalog(frame)
    assert frame.equals(before)
    assert found[["part", "Shape", "target"]].equals(frame[["part", "Shape", "target"]])
    assert list(found["input_risk"]) == ["high", "low"]
    assert list(found[FIGURES].iloc[0]) == expected_row(ol.Weibull(2, 5), 1, 4, target=0.99)
    assert list(found[FIGURES].iloc[1]) == [2, 1, 0, 0]
    assert ol.evaluate_catalog(found).equals(found)
    assert ol.evaluate_catalog(frame[:0]).shape == (0, found.shape[1])


def test_workers_and_executors_change_nothing(capsys):
    table = weibull_catalog(2200)
    alone = ol.evaluate_catalog(table)
    assert capsys.readouterr() == ("", "")
    with (
        ThreadPoolExecutor(2) as threads,
        ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as processes,
    ):
        for keywords in {"workers": -1}, {"executor": threads}, {"executor": processes}:
            np.testing.assert_equal(ol.evaluate_catalog(table, progress=True, **keywords), alone)
            assert "100% 2,200/2,200 rows" in capsys.readouterr().err


def test_a_warning_on_a_worker_reaches_the_caller_with_its_row():
    class Inaccurate(ol.Gamma):
        def _build_segments(self, precision):
            warn_caller("this may be off")
            return super()._build_segments(precision)

    table = {"life": [ol.Gamma(2, 1)] * 6 + [Inaccurate(2, 1)], "mission": 1, "spares": 1}
    with pytest.warns(ol.AccuracyWarning, match="row 6: this may be off"):
        ol.evaluate_catalog(table, workers=2)


@pytest.mark.parametrize("life", [ol.Lognormal(0, 1.5), ol.Gamma(9, 0.1, shift=0.3)], ids=repr)
@pytest.mark.parametrize("mission", [0, 0.31, 3, 40, 3000])
def test_expected_failures_are_the_renewal_function(life, mission):
    row = {"life": [life], "operating": 3, "mission": mission, "spares": 2}
    expected = ol.RenewalProcess(life, positions=3).mean(mission)
    np.testing.assert_allclose(ol.evaluate_catalog(row)["expected_failures"], expected, 1e-9)
