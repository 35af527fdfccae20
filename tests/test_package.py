"""The top level: what importing it loads, and the names by which its objects are pickled."""

import pickle
import sys
from pathlib import Path

import pytest
from checks import output_of

import outlast as ol
from outlast._lib.old_modules import _OLD_MODULES

# Each holds every public class and function of the release in its name. Never regenerate them.
PICKLES = sorted((Path(__file__).parent / "pickles").glob("names-*.pickle"))


def loaded_by(code):
    return set(output_of(f"import sys\n{code}\nprint(*sys.modules)").split())


def test_the_import_loads_neither_numpy_nor_a_kernel():
    assert not {"numpy", "scipy", "outlast._kernels"} & loaded_by("import outlast")


def test_the_main_job_loads_no_submodule_of_scipy():
    job = "ol.spares_needed(ol.Weibull(2, 9), operating=4, mission=8, risk=1e-3)"
    loaded = loaded_by(f"import outlast as ol; {job}") - loaded_by("import scipy")
    assert not [name for name in loaded if name.startswith(("scipy", "matplotlib", "pandas"))]


@pytest.mark.parametrize(
    "first_use", ["from outlast import *; Weibull", "assert 'Weibull' in dir(ol)", "ol.__all__[0]"]
)
def test_any_first_use_finds_the_public_names(first_use):
    assert "outlast._api" in loaded_by(f"import outlast as ol\n{first_use}")


def test_nothing_else_is_public():
    assert [name for name in dir(ol) if name[0] != "_" and name != "include"] == ol.__all__
    with pytest.raises(AttributeError, match="no attribute 'Weibul'"):
        ol.Weibul  # noqa: B018


@pytest.mark.parametrize("name", ol.__all__)
def test_a_public_name_pickles_by_the_top_level(name):
    stored = pickle.dumps(getattr(ol, name))
    assert b"outlast._" not in stored
    assert pickle.loads(stored) is getattr(ol, name)


def test_so_does_a_method_without_its_instance():
    assert b"outlast._" not in pickle.dumps([ol.Distribution.sf, ol.RenewalProcess.count])
    assert (
        pickle.loads(b"\x80\x04coutlast._standby.renewal\nRenewalProcess.count\n.")
        is ol.RenewalProcess.count
    )


@pytest.mark.parametrize("path", PICKLES, ids=lambda path: path.stem)
def test_an_old_pickle_opens_in_a_new_process(path):
    code = f"""
import pickle
stored = pickle.loads(open({str(path)!r}, "rb").read())
import outlast
print(len(stored) >= 39 and all(item is getattr(outlast, name) for name, item in stored.items()))
"""
    assert output_of(code) == "True\n"


@pytest.mark.parametrize("name", _OLD_MODULES)
def test_an_old_module_hides_no_file(name):
    path = Path(ol.__file__).parent.joinpath(*name.split("."))
    assert not path.with_suffix(".py").exists()
    assert not (path / "__init__.py").exists()
    assert sys.modules[f"outlast.{name}"].fit is ol.fit
