#!/usr/bin/env bash
# The tests pass with the kernels under AddressSanitizer and UBSan. Needs GCC.
source tools/common.sh
build_sdist
environment numpy scipy --group test
sanitizers="-fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all"
CC=gcc CFLAGS="$sanitizers -fno-wrapv" LDFLAGS="$sanitizers" \
    "$work/env/bin/pip" install -q --no-cache-dir --no-deps "$work"/dist/*.tar.gz
# Python itself leaks at exit, and SciPy throws C++ exceptions, which the runtime must find.
LD_PRELOAD="$(gcc -print-file-name=libasan.so) $(gcc -print-file-name=libstdc++.so)" \
    ASAN_OPTIONS=detect_leaks=0:allocator_may_return_null=1 PYTHONMALLOC=malloc \
    "$work/env/bin/pytest" -q -n auto --capture=sys "$@"
