"""Builds the Cython kernels; everything else is declared in pyproject.toml."""

import os
import sys
import sysconfig
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, find_packages, setup
from setuptools.command.build_ext import build_ext

KERNELS = Path("src/outlast/_kernels")
CSRC = Path("csrc")
PRIMITIVES = [CSRC / "dispatch.c", *sorted(CSRC.glob("vector_*.c"))]
# Cython's code for memoryviews is most of a small module, so it is compiled once, into this one.
SHARED = "outlast._kernels._cyutility"
# No -ffast-math (it would flush subnormals in the whole process) and no -march=native.
FLAGS = [] if sys.platform == "win32" else ["-O2", "-g0", "-fno-math-errno"]
# Free-threaded Python has no limited API, so it needs a wheel for each version.
ABI3 = not sysconfig.get_config_var("Py_GIL_DISABLED")
MACROS = [("_USE_MATH_DEFINES", None), *([("Py_LIMITED_API", "0x030B0000")] if ABI3 else [])]


def extension(name: str, sources: list[Path]) -> Extension:
    return Extension(
        name,
        [path.as_posix() for path in sources],
        include_dirs=[CSRC.as_posix()],
        depends=[path.as_posix() for path in (*sorted(CSRC.glob("*.h")), CSRC / "outlast_table.c")],
        define_macros=MACROS,
        extra_compile_args=FLAGS,
        libraries=[] if sys.platform == "win32" else ["m"],  # else glibc gives its slow, old exp
        py_limited_api=ABI3,
    )


def kernel(source: Path) -> Extension:
    # The other kernels reach the primitives through the one module that links them.
    linked = PRIMITIVES if source.stem == "vector" else []
    return extension(".".join(source.relative_to("src").with_suffix("").parts), [source, *linked])


class BuildOutsideSource(build_ext):
    """Keeps an editable install's kernels in build, where the next one finds them compiled."""

    def run(self) -> None:
        if not self.editable_mode:
            return super().run()
        installed, self.build_lib, self.inplace = self.build_lib, "build/kernels", False
        super().run()
        self.copy_tree(self.build_lib, installed)
        self.build_lib = installed
        return None


if __name__ == "__main__":  # Cython's worker processes may import this file
    setup(
        # outlast.include is the folder that get_include() names.
        packages=[*find_packages("src"), "outlast.include"],
        package_dir={"": "src", "outlast.include": CSRC.as_posix()},
        ext_modules=cythonize(
            [extension(SHARED, []), *map(kernel, sorted(KERNELS.rglob("*.pyx")))],
            shared_utility_qualified_name=SHARED,
            nthreads=os.cpu_count(),
            build_dir="build/cython",
            include_path=["src"],
            compiler_directives={
                "language_level": 3,
                "boundscheck": False,
                "wraparound": False,
                "cdivision": True,
                "initializedcheck": False,
                "auto_pickle": False,
                "binding": False,
                "freethreading_compatible": True,
            },
        ),
        cmdclass={"build_ext": BuildOutsideSource},
        options={
            "bdist_wheel": {"py_limited_api": "cp311"} if ABI3 else {},
            "build_ext": {"parallel": os.cpu_count()},
            # These two write nothing into src: an editable install is a tree of links in build.
            "editable_wheel": {"mode": "strict"},
            "egg_info": {"egg_base": "."},
        },
    )
