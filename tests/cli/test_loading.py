"""A command loads only what it uses, since a user waits for that at every call."""

import shlex
import subprocess
import sys
from pathlib import Path

import pytest

PROGRAM = """
import sys
from outlast._cli.main import main
try:
    sys.exit(main(sys.argv[1:]))
finally:
    print(*sys.modules, file=sys.stderr)
"""
COMMANDS = ("standby", "spares", "stock", "kit", "pair", "replace", "bundle", "fit", "catalog")
COMMANDS += ("export", "plan")
NEVER_NEEDED = {"scipy.stats", "scipy.integrate", "matplotlib", "openpyxl", "pandas", "distributed"}
NEVER_NEEDED |= {"outlast._api", "outlast._interop", "outlast._data.formats.xlsx", "jinja2"}
FITTING = {"scipy.optimize", "outlast._data.lives", "outlast._fitting.maximum_likelihood"}
READER = {"outlast._data.sheets.layout"}
PAGE = "outlast._report.page"
LIFE = "'Weibull(2, 9)'"


def loaded_by(line):
    command = [sys.executable, "-c", PROGRAM, *shlex.split(line)]
    examples = Path(__file__).parents[2] / "examples"
    done = subprocess.run(command, capture_output=True, check=True, cwd=examples)
    assert done.stdout
    return set(done.stderr.decode().splitlines()[-1].split())


def commands_in(modules):
    return {name for name in COMMANDS if f"outlast._cli.{name}" in modules}


@pytest.mark.parametrize("line", ["--help", "--version"])
def test_help_loads_no_command_and_no_library(line):
    modules = loaded_by(line)
    assert "outlast._cli.main" in modules
    assert (commands_in(modules), modules & {"numpy", "scipy"}) == (set(), set())


@pytest.mark.parametrize(
    ("line", "unused"),
    [
        (f"standby --life {LIFE} --spares 2", FITTING | READER | {"outlast._planning"}),
        (f"spares --life {LIFE} --mission 9 --risk 1%", FITTING | READER),
        (f"stock --life {LIFE} --lead-time 9 --risk 1%", FITTING | READER),
        (f"pair --life {LIFE} --repair 1", FITTING | READER),
        (f"replace --life {LIFE} --planned-cost 1 --failure-cost 5", FITTING | READER),
        (f"bundle --strength {LIFE} --fibers 3", FITTING | READER | {"outlast._planning"}),
        ("kit parts.csv --mission 9 --budget 9", FITTING),
        ("catalog catalog.csv", FITTING),
        (f"export {LIFE} --output OUTPUT", FITTING | READER | {"outlast._planning"}),
        ("plan log.csv --lead-time 9 --fill-rate 90% --where Part=Gearbox", {PAGE}),
        ("fit failures.csv", {"outlast._renewal", "outlast._bundles", "outlast._repair.pair"}),
    ],
    ids=lambda value: value.split()[0] if isinstance(value, str) else "",
)
def test_a_command_loads_only_what_it_uses(line, unused, tmp_path):
    modules = loaded_by(line.replace("OUTPUT", shlex.quote(str(tmp_path / "a.table"))))
    assert commands_in(modules) == {line.split()[0]}
    assert modules & (unused | NEVER_NEEDED) == set()
