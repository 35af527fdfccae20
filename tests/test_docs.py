"""The manual's examples run, and give the figures that it shows."""

import ast
import doctest
import re
import runpy
import shutil
from decimal import Decimal
from pathlib import Path

import pytest

import outlast as ol

ROOT = Path(__file__).parent.parent
PATHS = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
PAGES = {path.relative_to(ROOT).as_posix(): path.read_text("utf-8") for path in PATHS}
BLOCK = re.compile(r"^```(.*?)\n(.*?)^```", re.DOTALL | re.MULTILINE)
NUMBER = re.compile(r"\d+(?:\.\d+)?(?:e[-+]\d+)?")
NEEDS = {"--plot": "matplotlib", "repyability": "repyability"}


def is_shown_as(value, text):
    """To the last digit shown, but for the seventh, where instruction sets may round apart."""
    last_digit = 10.0 ** Decimal(text).as_tuple().exponent
    return value == pytest.approx(float(text), rel=1e-7, abs=0.5 * last_digit)


def run_python(block, names):
    for statement in ast.parse(block).body:
        comment = block.splitlines()[statement.end_lineno - 1].partition("  # ")[2]
        if isinstance(statement, ast.Expr) and (shown := NUMBER.match(comment)):
            assert is_shown_as(eval(ast.unparse(statement), names), shown[0]), comment
        else:
            exec(ast.unparse(statement), names)


def is_same_line(line, shown):
    is_same_text = NUMBER.sub("0", line).split() == NUMBER.sub("0", shown).split()
    return is_same_text and all(
        map(is_shown_as, map(float, NUMBER.findall(line)), NUMBER.findall(shown))
    )


def run_commands(block, run):
    """The lines below a command are among those that it prints, in that order."""
    for line in block.splitlines():
        if line.startswith(("outlast ", "$ outlast ")):
            status, out, err = run(line.partition("outlast ")[2])
            assert status == 0, err
            printed = iter(out.splitlines())
        elif line != "...":
            assert any(is_same_line(found, line) for found in printed), f"{line}\n{out}"


def examples(page):
    blocks = BLOCK.findall(PAGES[page])
    return [(kind, text) for kind, text in blocks if kind in ("python", "console", "")]


@pytest.mark.parametrize("page", [page for page in PAGES if examples(page)])
def test_examples_give_what_is_shown(page, run, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    names = {}
    for kind, block in examples(page):
        for word, package in NEEDS.items():
            if word in block:
                pytest.importorskip(package)
        run_python(block, names) if kind == "python" else run_commands(block, run)


def test_the_api_page_has_every_public_name():
    listed = re.findall(r"\.\. auto\w+:: (\w+)", PAGES["docs/api.md"])
    assert sorted(listed) == sorted(ol.__all__)
    assert all(getattr(ol, name).__doc__ for name in listed)


@pytest.mark.parametrize("name", [n for n in ol.__all__ if ">>>" in (getattr(ol, n).__doc__ or "")])
def test_the_examples_of_a_docstring(name):
    example = doctest.DocTestParser().get_doctest(getattr(ol, name).__doc__, {}, name, None, 0)
    failed, attempted = doctest.DocTestRunner().run(example)
    assert (failed, attempted > 0) == (0, True)


def test_pumps_example(capsys):
    runpy.run_path(ROOT / "examples" / "pumps.py")
    assert "5 spares for 99.9%" in capsys.readouterr().out


def test_table_of_approximations_is_current(capsys):
    runpy.run_path(ROOT / "examples" / "approximations.py")
    assert capsys.readouterr().out in PAGES["docs/approximations.md"]
