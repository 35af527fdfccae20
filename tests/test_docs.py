"""The manual's examples run, and give the figures that it shows."""

import ast
import doctest
import inspect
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


def public_names():
    """Each class and function, and each method or property where it is first documented."""
    for name in ol.__all__:
        item = getattr(ol, name)
        yield name, item
        if inspect.isclass(item) and not issubclass(item, Exception):
            for member in dir(item):
                is_inherited = item is not ol.Distribution and issubclass(item, ol.Distribution)
                if member[0] == "_" or (is_inherited and hasattr(ol.Distribution, member)):
                    continue
                found = getattr(item, member)
                if inspect.isroutine(found) or isinstance(found, property):
                    yield f"{name}.{member}", found


PUBLIC = dict(public_names())


def section(text, title):
    found = re.search(rf"^{title}\n-+\n(.*?)(?=^\w[\w ]*\n-{{3,}}$|\Z)", text, re.M | re.S)
    return found[1] if found else ""


@pytest.mark.parametrize("name", PUBLIC)
def test_a_docstring_names_the_parameters_and_the_result(name):
    item = PUBLIC[name]
    text = inspect.getdoc(item)
    assert section(text, "Examples")
    if inspect.isfunction(item) and item.__annotations__.get("return", 0) is not None:
        assert section(text, "Returns") or section(text, "Yields")
    if inspect.isfunction(item) or (inspect.isclass(item) and not issubclass(item, Exception)):
        heads = re.findall(r"^\S[^:\n]*", section(text, "Parameters"), re.M)
        if inspect.isclass(item):  # a result is not made by hand, and shows its attributes
            heads += re.findall(r"^\S[^:\n]*", section(text, "Attributes"), re.M)
        named = set(re.findall(r"\w+", " ".join(heads)))
        assert set(inspect.signature(item).parameters) - {"self"} <= named


@pytest.mark.parametrize("name", PUBLIC)
def test_the_examples_of_a_docstring(name, tmp_path, monkeypatch):
    text = inspect.getdoc(PUBLIC[name])
    for package in ("matplotlib", "pandas"):
        if package in section(text, "Examples"):
            pytest.importorskip(package)
    if "to_scipy" in text:
        pytest.importorskip("scipy", "1.16")
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(text, {}, name, None, 0)
    failed, attempted = doctest.DocTestRunner().run(example)
    assert (failed, attempted > 0) == (0, True)


def test_pumps_example(capsys):
    runpy.run_path(ROOT / "examples" / "pumps.py")
    assert "5 spares for 99.9%" in capsys.readouterr().out


def test_table_of_approximations_is_current(capsys):
    runpy.run_path(ROOT / "examples" / "approximations.py")
    assert capsys.readouterr().out in PAGES["docs/approximations.md"]
