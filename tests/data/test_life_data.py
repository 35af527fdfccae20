import math

import pytest

import outlast as ol


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ol.LifeData([1, -2]), r"times\[1\].*-2"),
        (lambda: ol.LifeData([1, math.nan]), r"times\[1\].*nan"),
        (lambda: ol.LifeData([1, 2], failed=[1, 2]), r"failed\[1\]"),
        (lambda: ol.LifeData([1, 2], failed=["F", "S"]), "failed must be"),
        (lambda: ol.LifeData([1, 2], failed=[1]), "each of the 2 times"),
        (lambda: ol.LifeData([1, 2], counts=[1, 0.5]), r"counts\[1\]"),
        (lambda: ol.LifeData([1, 2], entry=[0, 3]), r"entry\[1\].*total age"),
        (lambda: ol.LifeData([1, 2], upper=[3, 1]), r"upper\[1\]"),
        (lambda: ol.LifeData([1, 2], upper=[3, 4], failed=[1, 0]), "has not failed"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call()
