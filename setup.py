"""Builds the Cython kernels; everything else is declared in pyproject.toml."""

import os
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

KERNELS = Path("src/outlast/_kernels")
CSRC = Path("csrc")
# No -ffast-math (it would flush subnormals in the whole process) and no -march=native.
FLAGS = [] if sys.platform == "win32" else ["-O2", "-g0", "-fno-math-errno"]


def extension(kernel: Path) -> Extension:
    # The other kernels reach the primitives through the one module that links them.
    linked = sorted(CSRC.glob("*.c")) if kernel.stem == "vector" else []
    return Extension(
        f"outlast._kernels.{kernel.stem}",
        [path.as_posix() for path in (kernel, *linked)],
        include_dirs=[CSRC.as_posix()],
        depends=[path.as_posix() for path in sorted(CSRC.glob("*.h"))],
        define_macros=[("Py_LIMITED_API", "0x030B0000")],
        extra_compile_args=FLAGS,
        py_limited_api=True,
    )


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
        },
    ),
    options={
        "bdist_wheel": {"py_limited_api": "cp311"},
        "build_ext": {"parallel": os.cpu_count()},
    },
)
