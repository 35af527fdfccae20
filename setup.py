"""Builds the Cython kernels; everything else is declared in pyproject.toml."""

import os
import shutil
import sys
import sysconfig
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

KERNELS = Path("src/outlast/_kernels")
CSRC = Path("csrc")
PRIMITIVES = [CSRC / "dispatch.c", *sorted(CSRC.glob("vector_*.c"))]
SHIPPED = Path("src/outlast/include")  # what get_include() names
# No -ffast-math (it would flush subnormals in the whole process) and no -march=native.
FLAGS = [] if sys.platform == "win32" else ["-O2", "-g0", "-fno-math-errno"]
# Free-threaded Python has no limited API, so it needs a wheel for each version.
ABI3 = not sysconfig.get_config_var("Py_GIL_DISABLED")
MACROS = [("_USE_MATH_DEFINES", None), *([("Py_LIMITED_API", "0x030B0000")] if ABI3 else [])]


def extension(kernel: Path) -> Extension:
    # The other kernels reach the primitives through the one module that links them.
    linked = PRIMITIVES if kernel.stem == "vector" else []
    return Extension(
        f"outlast._kernels.{kernel.stem}",
        [path.as_posix() for path in (kernel, *linked)],
        include_dirs=[CSRC.as_posix()],
        depends=[path.as_posix() for path in (*sorted(CSRC.glob("*.h")), CSRC / "outlast_table.c")],
        define_macros=MACROS,
        extra_compile_args=FLAGS,
        libraries=[] if sys.platform == "win32" else ["m"],  # else glibc gives its slow, old exp
        py_limited_api=ABI3,
    )


SHIPPED.mkdir(exist_ok=True)
for source in CSRC.glob("outlast_table.*"):
    shutil.copyfile(source, SHIPPED / source.name)

setup(
    ext_modules=cythonize(
        [extension(kernel) for kernel in sorted(KERNELS.glob("*.pyx"))],
        build_dir="build/cython",
        include_path=["src"],
        compiler_directives={
            "language_level": 3,
            "boundscheck": False,
            "wraparound": False,
            "cdivision": True,
            "initializedcheck": False,
            "auto_pickle": False,
            "freethreading_compatible": True,
        },
    ),
    options={
        "bdist_wheel": {"py_limited_api": "cp311"} if ABI3 else {},
        "build_ext": {"parallel": os.cpu_count()},
    },
)
