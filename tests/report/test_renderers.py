import json
import math

import pytest

import outlast as ol
from outlast._data.units import HOURS
from outlast._report.blocks import FactList, FactTable, Group, Paragraph
from outlast._report.to_json import to_json
from outlast._report.to_text import spelled, to_text
from outlast._report.values import Fact, Formatted, Formula, Money, Number, Probability

LIFE = ol.Weibull(1.791793, 12421.87)
ROWS = [
    [Fact("part", name, "name"), Fact("n", n)] for name, n in (("seal ring", 1), ("pump", 2500))
]
ITEMS = [
    Group("fit", [FactList("Fit", [Fact("mean life", Number(1234.56, 4, HOURS), "mean")])]),
    FactList(("Parts: ", 2), [Fact("unit", None, "unit"), Fact("a", "b"), {"version": 1}]),
    FactTable("", ROWS, "parts"),
    FactTable("Nothing", [], "at"),
    Paragraph("Note", "in words"),
    {"bounds": (0.0, math.inf), "lives": [LIFE]},
]


def test_people_get_the_labels_and_no_keys():
    assert to_text(ITEMS).split("\n\n") == [
        "Fit\n  mean life   1235 hours",
        "Parts: 2\n  a   b",
        "  part        n\n  seal ring   1\n  pump        2,500",
        "Note\n  in words",
    ]


def test_programs_get_the_keys_and_no_labels():
    assert json.loads(to_json(ITEMS)) == {
        "fit": {"mean": 1234.56},
        "unit": None,
        "version": 1,
        "parts": [{"name": "seal ring"}, {"name": "pump"}],
        "at": [],
        "bounds": [0, None],
        "lives": [repr(LIFE)],
    }


@pytest.mark.parametrize(
    ("value", "text", "data"),
    [
        (Number(12421.87, 4), "12420", 12421.87),
        (Number(math.inf, unit=HOURS), "infinite", None),
        (Number(math.nan), "-", None),
        (Probability(0.123456, 0.876544, 4), "0.1235", 0.123456),
        (Probability(0.99998762, 1.238e-5, 4), "0.9999876", 0.99998762),
        (Probability(1.0, 8.351e-50), "1 - 8.35e-50", 1),
        (Probability(1.0, 1e-70), "> 1 - 1e-60", 1),
        (Probability(1e-70, 1.0), "< 1e-60", 1e-70),
        (Probability(1.0, 0.0), "1", 1),
        (Probability(math.nan, math.nan), "-", None),
        (Money(0.1 + 1850.2), "1,850.3", 0.1 + 1850.2),
        (Formatted(3, "+"), "+3", 3),
        (Formula(LIFE, 4), "Weibull(shape=1.792, scale=12420)", repr(LIFE)),
        (2.00000000001, "2.00000000001", 2.00000000001),
        (HOURS, "hours", "hours"),
    ],
)
def test_each_kind_of_value(value, text, data):
    assert spelled(value) == text
    assert json.loads(to_json([FactList("", [Fact("x", value, "x")])]))["x"] == data


def test_control_characters_are_escaped_everywhere_and_before_alignment():
    text = "a\x1b\n"
    facts = [Fact(text, (text, 1)), Fact("b", "c")]
    assert to_text([FactList(text, facts), Paragraph("", text)]).splitlines() == [
        r"a\x1b\n",
        r"  a\x1b\n   a\x1b\n1",
        r"  b         c",
        "",
        r"  a\x1b\n",
    ]


def test_an_unknown_value_is_not_passed_off_as_text():
    with pytest.raises(TypeError, match="no form in JSON"):
        to_json([{"x": object()}])
