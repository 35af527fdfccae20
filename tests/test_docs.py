"""The examples and the manual's Python blocks run, and its table of approximations is current."""

import re
import runpy
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"```python\n(.*?)```", re.DOTALL)


@pytest.mark.parametrize(
    "page", [p for p in PAGES if BLOCK.search(p.read_text("utf-8"))], ids=lambda p: p.name
)
def test_python_blocks_run(page):
    names = {}
    exec("\n".join(BLOCK.findall(page.read_text("utf-8"))), names)
    assert "ol" in names


def test_pumps_example(capsys):
    runpy.run_path(ROOT / "examples" / "pumps.py")
    assert "5 spares for 99.9%" in capsys.readouterr().out


def test_table_of_approximations_is_current(capsys):
    runpy.run_path(ROOT / "examples" / "approximations.py")
    assert capsys.readouterr().out in (ROOT / "docs" / "approximations.md").read_text("utf-8")
