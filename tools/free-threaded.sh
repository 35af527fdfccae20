#!/usr/bin/env bash
# The sdist builds on free-threaded Python, and the tests pass with the GIL off. Needs micromamba.
source tools/common.sh
build_sdist
conda_environment "$work/python" python-freethreading=3.14
PATH="$work/python/bin:$PATH" environment "$work"/dist/*.tar.gz --group test
"$work/env/bin/python" -VV
# No PYTHON_GIL=0, which would hide a module that asks for the GIL. tests/test_guest.py looks.
env -u PYTHON_GIL "$work/env/bin/pytest" -q -n auto "$@"
