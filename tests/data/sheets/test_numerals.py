import math

import pytest

from outlast._data.sheets.numerals import read_numeral, value_of


@pytest.mark.parametrize("text", ["12k", "1,2,3", "1 2", "10³", "1.2.2024", "nan", "--1", "."])
def test_what_is_not_a_number(text):
    assert not read_numeral(text).parses


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1'234.5", 1234.5),
        ("1,20,000", 120_000),
        ("1,5E3", 1500),
        ("0,125", 0.125),
        ("-$3.5", -3.5),
    ],
)
def test_numerals(text, value):
    assert [value_of(text, mark) for mark in read_numeral(text).parses] == [value]


@pytest.mark.parametrize(
    ("text", "hours"),
    [
        ("1200:30", 1200.5),
        ("1,200:30:36", 1200.51),
        ("1 year, 6 months", 13140),
        ("2d 4h 30min", 52.5),
        ("50 days 04:30:00", 1204.5),
        ("12:75", math.nan),
        ("2 days 3 km", math.nan),
    ],
)
def test_durations(text, hours):
    assert value_of(text, ".") == pytest.approx(hours, nan_ok=True)
