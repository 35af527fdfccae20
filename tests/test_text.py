import pytest

import outlast as ol
from outlast._text import parse_distribution


@pytest.mark.parametrize(
    "distribution",
    [
        ol.Lognormal(-2, 0.5, shift=1e-9),
        ol.Mixture([ol.Exponential(1), ol.Fixed(2)], [0.2, 0.8]),
        ol.ColdStandby([ol.Gamma(2, 1), ol.Weibull(2, 1)], spares=2, ages=[0, 1], switch=0.9),
        ol.WarmStandby(ol.Gamma(2, 1), spares=2, shelf_life=ol.Fixed(3), life_limit=2),
        ol.Sum([ol.Gamma(2, 1), ol.Mixture([ol.Never(), ol.Fixed(0)], [0.5, 0.5])]),
    ],
    ids=repr,
)
def test_a_repr_reads_back_in_any_letter_case(distribution):
    assert parse_distribution("life", f"  {distribution!r}\n".upper()) == distribution


def test_a_pair_reads_with_its_strategy():
    text = "RepairablePair(Weibull(2, 9), 1, inspection=3, maintenance=0.5, strategy='Sliding')"
    assert parse_distribution("life", text).strategy == "sliding"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "cannot be read"),
        ("Weibull(2, 1", "cannot be read"),
        ("Weibull", r"write Weibull\(shape, scale, shift=...\)"),
        ("Weibull(2)", "missing a required argument: 'scale'"),
        ("Weibull(2, 12,000)", "too many"),
        ("Weibull(2, scale=1, scale=2)", "twice"),
        ("Weibull(2, nan)", "scale must be a finite number"),
        ("Weibull(2, 9**9**9)", "only distributions, numbers and lists"),
        ("Weibull(2, 1).mean()", "only distributions"),
        ("__import__('os')", "unknown distribution"),
        ("12000", "not a distribution"),
        ("[Fixed(1), Fixed(2)]", "one distribution"),
        pytest.param("[" * 50 + "]" * 50, "nested deeper", id="nested"),
        pytest.param("-" * 100_000 + "1", "cannot be read|only distributions", id="signs"),
        pytest.param("1" * 300_000, "longer than the limit", id="long"),
    ],
)
def test_anything_else_is_refused(text, message):
    with pytest.raises(ValueError, match=message):
        parse_distribution("life", text)
