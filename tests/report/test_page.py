"""What the page of a plan says, and where its charts put each point."""

import html
import re

import pytest
from plan_pages import FIT, NO_FAILURES, PARTS, page_of, part, plan_of

from outlast._history_plan.records import Forecast, ServiceCurve, Totals
from outlast._report.page import charts
from outlast._report.plan_wording import Wording


def text_of(page, section):
    markup = re.search(rf'<section id="{section}".*?</section>', page, re.S)[0]
    return " ".join(html.unescape(re.sub("<.*?>", " ", markup)).split())


def values_of(chart, style):
    numbers = [int(x) / charts.SIDE for x in re.findall(r"(?<![.\d])-?\d+", chart.paths[style])]
    x, y = chart.x, chart.y
    return [
        (x.low + across * (x.high - x.low), y.high - down * (y.high - y.low))
        for across, down in zip(numbers[::2], numbers[1::2], strict=True)
    ]


def test_the_decision_comes_first_and_reads_without_a_script():
    page = page_of(PARTS)
    assert re.findall(r'<section id="(\w+)"', page) == ["decision", "service", "parts", "basis"]
    decision = text_of(page, "decision")
    assert "Hold 1,255 spares worth 119,225 €" in decision
    assert "Seal 10 9 98.7% 3 6 570 0 855 42 12 (8 to 17) yes" in decision
    assert "Total 1,255 98.7% 18 1,237 117,515 0 119,225 74" in decision


def test_figures_have_units_and_few_digits():
    parts = text_of(page_of(PARTS), "parts")
    assert "10% fail by 320 days (250 to 410) Mean life 890 days (790 to 1,000)" in parts
    assert "Mean life at least 4,000 days" in parts
    assert not re.search(r"\b(nan|inf|None)\b", page_of(PARTS))


def test_warnings_stand_beside_the_decision():
    parts = [part("Belt", 2, warnings=("its rate has doubled",)), PARTS[2]]
    page = page_of(parts, [f"doubt {number}" for number in range(7)])
    decision = text_of(page, "decision")
    for text in ("Doubt 3.", "3 more warnings", "its rate has doubled", "Lost no plan"):
        assert text in decision
    assert "Belt check" in decision
    assert "Doubt 6." in text_of(page, "basis")
    assert "Check before" not in page_of(PARTS[:1], [])


def test_a_stock_that_rests_on_an_assumption_is_marked():
    unused = part("Motor", 1, NO_FAILURES)._replace(failures=0, removals=0)
    assert "Motor few data" in text_of(page_of([unused]), "decision")
    assert "few data" not in page_of(PARTS)


def test_the_cheapest_way_to_the_same_fill_rate_is_named():
    assert "100,000 € can give the same fill rate" in text_of(page_of(PARTS), "service")


def test_a_plan_with_no_answer_still_has_a_page():
    page = page_of(PARTS[2:3], totals=Totals(*[None] * 8), curve=None)
    assert "no unit is in service" in text_of(page, "parts")


def test_control_characters_do_not_reach_the_page():
    assert "a\ufffd\ufffd\ufffdb" in page_of([part("a\0\u202e\udc80b", 1)])


@pytest.mark.parametrize(
    ("target", "share", "text"),
    [
        (0.98, 0.97999, "97.9%"),
        (0.98, 0.98, "98.0%"),
        (0.9, 1, ">99.9%"),
        (0.9995, 0.99957, "99.95%"),
    ],
)
def test_a_fill_rate_is_rounded_down_to_the_digits_of_its_target(target, share, text):
    assert Wording(plan_of([part("a", 1, target=target)])).fill_rate(share) == text


def test_the_fit_chart_puts_points_and_ticks_at_their_values():
    chart = charts.fit_chart(FIT, None)
    for found, point in zip(values_of(chart, "dots"), FIT.points, strict=True):
        assert found == pytest.approx(point, rel=0.01)
    assert values_of(chart, "line")[3] == pytest.approx((833, 0.5), rel=0.002)
    for at, label in chart.x.ticks:
        assert at / 100 * chart.x.high == pytest.approx(float(label.replace(",", "")), abs=1)


def test_with_no_failure_the_band_reaches_down_to_zero_and_there_is_no_line():
    chart = charts.fit_chart(NO_FAILURES, None)
    assert list(chart.paths) == ["band"]
    assert any(age > chart.x.high and share == 0 for age, share in values_of(chart, "band"))


def test_a_forecast_of_nothing_has_whole_ticks():
    chart = charts.forecast_chart([Forecast(0, 0, 0, 0), Forecast(365, 0.01, 0, 0)])
    assert [label for _, label in chart.y.ticks] == ["0", "1"]


def test_the_plan_is_marked_within_its_chart_however_poor():
    curve = ServiceCurve("cost", (0, 100, 400), (0, 0.2, 0.99), 100)
    assert charts.service_chart(curve, 0.2).marks[0][:2] == (25, 80)


def test_a_part_adds_little_to_the_page():
    assert len(page_of(PARTS[:1] * 101)) - len(page_of(PARTS[:1])) < 100 * 4000
