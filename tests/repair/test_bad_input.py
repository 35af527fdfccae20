"""Each refusal names the argument and what is allowed."""

import math

import pytest
from scipy import stats

import outlast as ol

GOOD = {"life": ol.Weibull(2, 100), "repair": 5, "inspection": 40, "maintenance": 2}


@pytest.mark.parametrize(
    ("change", "error", "message"),
    [
        ({"inspection": None}, ValueError, "inspection.*maintenance|maintenance.*inspection"),
        ({"maintenance": None}, ValueError, "inspection.*maintenance|maintenance.*inspection"),
        ({"strategy": "lazy"}, ValueError, "strategy.*'rigid', 'sliding', 'economical'.*'lazy'"),
        ({"strategy": None}, ValueError, "strategy.*'rigid', 'sliding', 'economical'"),
        ({"repair": -1}, ValueError, "repair.*0 or more.*-1"),
        ({"inspection": -40}, ValueError, "inspection.*-40"),
        ({"maintenance": -0.5}, ValueError, r"maintenance.*0 or more.*-0\.5"),
        ({"repair": math.nan}, ValueError, "repair.*nan"),
        ({"repair": stats.norm(1, 1)}, ValueError, "repair"),
        ({"inspection": 0}, ValueError, "inspection.*rigid|rigid.*inspection"),
        ({"inspection": ol.Fixed(0)}, ValueError, "inspection.*rigid|rigid.*inspection"),
        ({"life": 100}, TypeError, "life must be a distribution"),
        ({"repair": "5"}, TypeError, "repair must be"),
        ({"repair": None}, TypeError, "repair must be"),
        ({"maintenance": True}, TypeError, "maintenance must be"),
    ],
)
def test_bad_pairs(change, error, message):
    with pytest.raises(error, match=message):
        ol.RepairablePair(**GOOD | change)


def test_an_unknown_strategy_is_refused_without_inspection_too():
    with pytest.raises(ValueError, match="'rigid', 'sliding', 'economical'"):
        ol.RepairablePair(GOOD["life"], 5, strategy="Rigid")


def test_bad_arguments_of_methods():
    pair = ol.RepairablePair(**GOOD)
    with pytest.raises(ValueError, match=r"method.*'rapid-repair'.*'normal'"):
        pair.approx_cdf(10, "normal")
    with pytest.raises(ValueError, match=r"s must be.*-1"):
        pair.laplace(-1)
    with pytest.raises(TypeError, match="s must be"):
        pair.laplace("1")
