#!/usr/bin/env bash
# The C tests pass on emulated processors, and each gets its own instruction set.
source tools/common.sh
check() {
    local architecture=$1 expected=$2
    shift 2
    echo "$architecture $*"
    for test in test_primitives test_table; do
        python -m ziglang cc -target "$architecture-linux-musl" -O2 -Icsrc csrc/*.c \
            "tests/c/$test.c" -o "$work/$test"
    done
    "qemu-$architecture" "$@" "$work/test_primitives" "$expected" 2> >(grep -v "TCG doesn't" >&2)
    "qemu-$architecture" "$@" "$work/test_table" tests/tables/v1/closed-form.table \
        2> >(grep -v "TCG doesn't" >&2)
}

check aarch64 neon
check x86_64 portable -cpu Nehalem
check x86_64 avx2 -cpu Haswell
