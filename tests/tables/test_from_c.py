"""Compiles what the wheel ships, as its users do."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import outlast as ol
from outlast._kernels.common import vector

ROOT = Path(__file__).parents[2]
V1, C_TESTS = ROOT / "tests/tables/v1", ROOT / "tests/c"
EVALUATOR = Path(ol.get_include(), "outlast_table.c")
STRICT = "-O2", "-Wall", "-Wextra", "-Wpedantic", "-Werror"

pytestmark = pytest.mark.skipif(not shutil.which("cc") or os.name == "nt", reason="needs cc")


def output_of(*command, **keywords):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **keywords)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture
def build(tmp_path):
    def program(*arguments, compiler="cc"):
        output_of(compiler, "-I", ol.get_include(), *arguments, "-lm", "-o", tmp_path / "program")
        return tmp_path / "program"

    return program


def test_the_example_gives_the_numbers_of_the_portable_path(build, tmp_path):
    table = ol.ColdStandby(ol.Weibull(2.2, 12000), operating=4, spares=6).tabulate()
    table.save(tmp_path / "a")
    t = np.geomspace(10, 3e4, 50)
    program = build("-std=c99", *STRICT, ROOT / "examples/embed.c", EVALUATOR)
    rows = np.loadtxt(output_of(program, tmp_path / "a", *t).splitlines())
    chosen = vector.in_use()
    vector.use("portable")
    try:
        expected = [t, table.sf(t), table.cdf(t), table.pdf(t), t]
    finally:
        vector.use(chosen)
    np.testing.assert_allclose(rows.T, expected, 1e-12)


def test_exports_of_spares_that_are_not_ideal(build, run, tmp_path):
    program = build("-O1", ROOT / "examples/embed.c", EVALUATOR)
    life, t = ol.Weibull(2.2, 12), [0, 0.5, 4, 6, 7, 12, 17.5, 40]
    dead = ol.Mixture([ol.Fixed(0), life, ol.Never()], [0.1, 0.7, 0.2])
    fleet = {"life": life, "operating": 2, "spares": 3}
    line = f"--life '{life!r}' --operating 2 --spares 3"
    systems = {
        f"{line} --life-limit 6 --ages 1 7": ol.ColdStandby(**fleet, life_limit=6, ages=[1, 7]),
        f"{line} --spare-life '{dead!r}'": ol.ColdStandby(**fleet, spare_life=dead),
        f"{line} --dormancy 0.3": ol.WarmStandby(**fleet, dormancy=0.3),
        f"{line} --shelf-life 10": ol.WarmStandby(**fleet, shelf_life=ol.Fixed(10)),
        f"'Sum([{dead!r}, Gamma(2, 1)])'": ol.Sum([dead, ol.Gamma(2, 1)]),
    }
    for options, system in systems.items():
        assert run(f"export {options} --output '{tmp_path / 'a'}'")[::2] == (0, "")
        rows = np.loadtxt(output_of(program, tmp_path / "a", *t).splitlines())
        expected = [system.sf(t), system.cdf(t)]
        np.testing.assert_allclose(rows.T[1:3], expected, 1e-6, err_msg=options)


@pytest.mark.parametrize(("compiler", "language"), [("cc", "c"), ("c++", "c++")])
def test_the_evaluator_against_a_closed_form(build, compiler, language):
    if not shutil.which(compiler):
        pytest.skip(f"needs {compiler}")
    program = build("-x", language, *STRICT, C_TESTS / "test_table.c", EVALUATOR, compiler=compiler)
    assert output_of(program, V1 / "closed-form.table") == "table: passed\n"


@pytest.mark.skipif(sys.platform != "linux", reason="reads ELF symbols")
def test_it_has_no_state_and_allocates_nothing(build):
    symbols = output_of("nm", build("-c", "-O2", EVALUATOR)).splitlines()
    kinds = {line.split()[-1]: line.split()[-2] for line in symbols}
    assert not set(kinds.values()) & set("bBdDC")
    assert not kinds.keys() & {"malloc", "calloc", "realloc", "lgamma"}
    assert all(name.startswith("outlast_table_") for name in kinds if kinds[name] == "T")


def test_seeded_fuzzing(build):
    sources = "-O1", "-DSEEDED", C_TESTS / "fuzz_table.c"
    try:
        program = build(*sources, "-fsanitize=address,undefined", "-fno-sanitize-recover=all")
    except AssertionError:  # musl has no sanitizers
        program = build(*sources)
    assert int(output_of(program, 4000, V1 / "jump.table", V1 / "closed-form.table")) > 1000
    assert int(output_of(program, 150, V1 / "pair.table")) > 30


@pytest.mark.skipif(not (ROOT / "csrc").exists(), reason="needs the checkout")
def test_the_primitives_in_c(build):
    sources = [*ROOT.glob("csrc/vector_*.c"), ROOT / "csrc/dispatch.c", "-I", ROOT / "csrc"]
    passed = output_of(build("-O1", C_TESTS / "test_primitives.c", *sources)).splitlines()
    assert passed == [f"{name}: passed" for name in vector.instruction_sets()]


CALLER = """
# distutils: sources = outlast_table.c
from outlast_table cimport outlast_table, outlast_table_open, outlast_table_sf

def sf(bytes content, double t):
    cdef outlast_table table
    assert outlast_table_open(&table, <const char *>content, len(content)) == 0
    with nogil:
        t = outlast_table_sf(&table, t)
    return t
"""


def test_from_cython(tmp_path):
    pytest.importorskip("Cython")
    shutil.copytree(ol.get_include(), tmp_path, dirs_exist_ok=True)
    (tmp_path / "caller.pyx").write_text(CALLER)
    output_of(sys.executable, "-m", "Cython.Build.Cythonize", "-i", "caller.pyx", cwd=tmp_path)
    call = f"import caller; print(caller.sf(open({str(V1 / 'jump.table')!r}, 'rb').read(), 3))"
    found = float(output_of(sys.executable, "-c", call, cwd=tmp_path))
    assert found == pytest.approx(0.75 * 8.5 * np.exp(-3), rel=1e-9)
