#!/usr/bin/env bash
# The last commit installs from a git URL, and runs the main job.
source tools/common.sh
environment "git+file://$root"
run_main_job
