#!/usr/bin/env bash
# libFuzzer on the evaluator of tables, for SECONDS_TO_FUZZ. Needs clang.
source tools/common.sh
clang -O1 -g -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all -Icsrc \
    tests/c/fuzz_table.c -o "$work/fuzz"
mkdir -p build "$work/corpus"
"$work/fuzz" -max_total_time="${SECONDS_TO_FUZZ:-300}" -timeout=20 -artifact_prefix=build/ \
    "$work/corpus" tests/tables/v1
