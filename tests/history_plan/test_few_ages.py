"""A log of replacements in which most positions have only one."""

import pytest

import outlast as ol
from outlast._cli.main import main


def test_a_rate_that_is_only_assumed_is_no_verdict_and_missing_positions_are_named(tmp_path):
    path = tmp_path / "log.csv"
    rows = [f"{2021 + i % 4}-{1 + i:02}-15,Bearing,P-{100 + i},failed" for i in range(12)]
    path.write_text("\n".join(["Date,Part,Position,Reason", *rows]))
    with pytest.warns(ol.DataWarning, match="12 positions, most with a single replacement"):
        plan = ol.plan_stock(path, lead_time=60, fill_rate=0.95)
    assert plan["Bearing"]["wears_out"] == "cannot tell"
    page = tmp_path / "plan.html"
    (parts := tmp_path / "parts.csv").write_text("Part,In service\nBearing,12\n")
    goal = ["--lead-time", "60", "--fill-rate", "95%", "--parts", str(parts)]
    assert main(["plan", str(path), *goal, "--report", str(page)]) == 0
    assert "<mark>few data</mark>" in page.read_text(encoding="utf-8")
