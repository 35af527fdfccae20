"""No argument loses its mask or its unit on the way in."""

import datetime
from functools import partial

import numpy as np
import pytest
from sweeps.bad_inputs import CALLS, DISTRIBUTIONS, METHODS, WEAR

import outlast as ol


class ArrayWithUnit(np.ndarray):
    """As those of astropy and unyt are."""

    unit = "yr"


def with_pint(value):
    return pytest.importorskip("pint").Quantity(value, "year")


DRESSES = {
    "masked": lambda value: np.ma.masked_array(value, np.ones(np.shape(value), bool)),
    "timedelta64": lambda value: np.ceil(value).astype(int).astype("m8[Y]")[()],
    "array with a unit": lambda value: np.array(value).view(ArrayWithUnit),
    "pint": with_pint,
}
OTHERS = [
    (ol.ColdStandby, {"life": WEAR, "spares": 1, "ages": [1, 2]}),
    (partial(ol.LifeData, [5, 6]), {"failed": [1, 0], "counts": [1, 2], "entry": [1, 2]}),
    (partial(ol.LifeData, [5, 6]), {"upper": [7, 8]}),
    (ol.RepairablePair(WEAR, 0.1).laplace, {"s": [1, 2]}),
    (partial(ol.Bundle(WEAR, 5).approx_cdf, method="normal"), {"x": [1, 2]}),
    (ol.RenewalProcess(WEAR).count(1).cdf, {"k": [1, 2]}),
    (WEAR.rvs, {"size": 2, "workers": 1, "random_state": 3}),
]


def is_numeric(value):
    return all(isinstance(x, int | float) for x in (value if isinstance(value, list) else [value]))


NUMERIC_ARGUMENTS = [
    pytest.param(function, keywords, name, id=f"{getattr(function, '__name__', '')}-{name}")
    for function, keywords in [*DISTRIBUTIONS, *CALLS, *OTHERS]
    for name, value in keywords.items()
    if is_numeric(value)
]


@pytest.mark.parametrize("dress", DRESSES)
@pytest.mark.parametrize(("function", "keywords", "name"), NUMERIC_ARGUMENTS)
def test_every_numeric_argument_refuses(function, keywords, name, dress):
    value, dressed = keywords[name], DRESSES[dress]
    items = [[dressed(x) for x in value]] if isinstance(value, list) else []
    for given in [dressed(value), *items]:
        with pytest.raises((TypeError, ValueError), match=r"masked|duration|has the unit"):
            function(**keywords | {name: given})


@pytest.mark.parametrize("dress", DRESSES)
@pytest.mark.parametrize("method", METHODS)
def test_every_method_refuses(method, dress):
    with pytest.raises((TypeError, ValueError), match=r"masked|duration|has the unit"):
        getattr(WEAR, method)(DRESSES[dress](1))


def test_masked_flags_are_refused():
    with pytest.raises(ValueError, match="failed has masked values"):
        ol.LifeData([5, 6], failed=np.ma.masked_array([True, True], [0, 1]))


def test_what_loses_nothing_is_taken():
    assert ol.LifeData(np.ma.masked_array([1, 2], [0, 0])) == ol.LifeData([1, 2])
    with pytest.raises(TypeError, match="divide a duration"):
        WEAR.sf([0.5, datetime.timedelta(1)])
    series = pytest.importorskip("pandas").Series([1.0, 2.0], index=["unit", "units"])
    assert ol.LifeData(series) == ol.LifeData([1, 2])
    assert WEAR.ppf(pytest.importorskip("pint").Quantity(0.5)) == WEAR.median()


def test_a_catalog_honours_masks_and_durations():
    rows = {
        "shape": 2.2,
        "scale (h)": np.ma.masked_array([12000, 5], [0, 1]),
        "qty": 4,
        "target": 0.99,
    }
    for year in np.timedelta64(1, "Y"), np.timedelta64(12, "M"), np.timedelta64(365, "D"):
        sized = ol.evaluate_catalog(rows | {"mission": year})
        assert (sized["spares"][0], "the cell is empty" in sized["error"][1]) == (4, True)
    with pytest.raises(TypeError, match="the column 'mission' has the unit yr"):
        ol.evaluate_catalog(rows | {"mission": DRESSES["array with a unit"]([1, 1])})
