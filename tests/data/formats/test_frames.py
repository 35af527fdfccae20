import datetime

import numpy as np
import pytest

import outlast as ol

HOURS, FAILED = [1200.5, 2300.0, 3400.0, 800.0], [True, True, False, True]


@pytest.fixture(params=["pandas", "polars"])
def frame(request):
    return pytest.importorskip(request.param).DataFrame


@pytest.mark.parametrize(
    ("columns", "keywords"),
    [
        ({"hours": HOURS, "failed": FAILED}, {}),
        ({"hours": HOURS, "failed": [1, 1, 0, 1]}, {}),
        ({"Age": [datetime.timedelta(hours=h) for h in HOURS], "Status": list("FFSF")}, {}),
        ({"Age": ["1,200.5", "2300", "3400+", "800"]}, {}),
        ({"hours": HOURS, "Cause": ["seal", "shaft", None, "seal"]}, {"failed_value": "*"}),
        ({"time": HOURS, "upper": [1200.5, 2300, np.inf, 800]}, {}),
        ({"time": HOURS, "upper": [1200.5, 2300, None, 800]}, {}),
        (
            {"Part": [1, 1, 1, 1, 2], "t": [*HOURS, 5], "event": [*FAILED, True]},
            {"where": {"Part": 1}},
        ),
    ],
)
def test_a_frame_reads_like_a_file(frame, columns, keywords):
    assert ol.read_life_data(frame(columns), **keywords) == ol.LifeData(HOURS, failed=FAILED)


def test_a_bad_cell_is_named_by_its_position(frame):
    with pytest.raises(ValueError, match="the frame: row 1, column 'hours': the cell is empty"):
        ol.read_life_data(frame({"hours": [5.0, None, 7.0], "status": list("FFS")}))
    with pytest.warns(ol.DataWarning, match="row 1 was skipped: it is empty"):
        assert ol.read_life_data(frame({"hours": [5.0, None, 7.0]})).failures == 2
    with pytest.raises(ValueError, match="no rows"):
        ol.read_life_data(frame({"hours": []}))


def test_the_kinds_of_column_that_pandas_has():
    pandas = pytest.importorskip("pandas")
    columns = {"Part": list("aaaab"), "hours": pandas.array([*HOURS, None], "Float64")}
    columns |= {"status": pandas.Categorical(list("FFSFF")), "seen": pandas.Timestamp("2024-01-01")}
    data = ol.read_life_data(pandas.DataFrame(columns).set_index("Part"), where={"Part": "a"})
    assert data == ol.LifeData(HOURS, failed=FAILED)


def test_a_catalog_comes_back_as_the_same_kind(frame):
    mission = datetime.timedelta(weeks=52)
    parts = {"shape": [2.2, 1.4], "scale": ["12000 h", "250 days"], "qty": [4, 8], "Spares": [1, 2]}
    sized = ol.evaluate_catalog(frame(parts | {"mission": [mission] * 2, "target": [0.99] * 2}))
    assert isinstance(sized, frame)
    assert [list(sized[name]) for name in ("spares", "input_spares", "error")] == [
        [4, 18],
        [1, 2],
        ["", ""],
    ]
