#!/usr/bin/env bash
# The sdist builds a wheel, which passes the audits and runs the main job.
source tools/common.sh
build_sdist
pip wheel -q --no-deps --wheel-dir "$work/raw" "$work"/dist/*.tar.gz
auditwheel repair --wheel-dir "$work/dist" "$work"/raw/*.whl
abi3audit --strict --summary "$work"/dist/*.whl
twine check --strict "$work"/dist/*
environment "$work"/dist/*.whl
run_main_job
mkdir -p dist
cp "$work"/dist/* dist
