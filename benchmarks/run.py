"""Runs the benchmarks on one thread: all of them, or those named on the command line."""

import importlib
import os
import platform
import sys
from pathlib import Path

NAMES = ("standby", "renewal", "simulation", "partitions", "kit", "catalog", "pair", "bundles")
NAMES += ("stock", "replacement", "fitting", "calibration", "plan")
NAMES += ("reading", "evaluation", "scaling", "workers")

if __name__ == "__main__":
    # Before NumPy loads, so that no side gets threads from its linear algebra.
    os.environ |= dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
    sys.path.append(str(Path(__file__).parents[1] / "tests"))  # for its second routes
    vector = importlib.import_module("outlast._kernels.common.vector")
    print(f"Python {platform.python_version()}, {platform.machine()}, {vector.in_use()}")
    for name in sys.argv[1:] or NAMES:
        print()
        importlib.import_module(name).run()
