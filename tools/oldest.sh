#!/usr/bin/env bash
# The tests pass on the oldest NumPy and SciPy that pyproject.toml allows.
source tools/common.sh
build_sdist
mapfile -t oldest < <(oldest_requirements)
environment "$work"/dist/*.tar.gz "${oldest[@]}" --group test
"$work/env/bin/pip" list | grep -E "numpy|scipy"
"$work/env/bin/pytest" -q -n auto "$@"
