#!/usr/bin/env bash
# csrc and its tests compile and link for every platform, with nothing that MSVC lacks.
source tools/common.sh
for target in {x86_64,aarch64}-{windows-gnu,macos,linux-gnu,linux-musl}; do
    for test in test_primitives test_table; do
        # shellcheck disable=SC2086
        python -m ziglang cc -target "$target" $WARNINGS -Wgnu -Icsrc csrc/*.c "tests/c/$test.c" \
            -o "$work/$test"
    done
    echo "$target: compiled"
done

# The branches for MSVC's own extensions are the only code that those compilers skip.
if grep -nE '__attribute__|__builtin|__int128|\btypeof\b|\brestrict\b' csrc/* | grep -v '#define OUTLAST_' ||
    grep -nE '(^|[(,;]|cdef|unsigned|static) *long +[a-z_*]+ *[,;=)]|<long>' csrc/* src/outlast/_kernels/*.p{yx,xd}; then
    echo "MSVC lacks the above, or gives long 32 bits" >&2
    exit 1
fi
