#!/usr/bin/env bash
# A subset of the tests, or those given, passes on aarch64 CPython under qemu, with NEON.
# Needs qemu-user, GCC for aarch64-linux-gnu with its C library, and micromamba.
source tools/common.sh
compiler=aarch64-linux-gnu-gcc
needs qemu-aarch64 $compiler
python=$work/python
packages=$python/lib/python3.11/site-packages
build_sdist
conda_environment "$python" --platform linux-aarch64 python=3.11 libstdcxx
foreign_requirements "$packages" --upgrade --platform=manylinux{_2_28,2014}_aarch64
CC=$compiler CFLAGS="-I$python/include/python3.11" LDSHARED="$compiler -shared" \
    cross_install "$packages"

# This script becomes sys.executable, so that tests can start Python without binfmt_misc.
libc=$(realpath "$($compiler -print-file-name=libc.so.6)")
cat >"$python/bin/emulated" <<END
#!/bin/sh
exec qemu-aarch64 -cpu neoverse-n1 -L "${libc%/*/*}" -0 "\$0" "$python/bin/python3.11" "\$@"
END
chmod +x "$python/bin/emulated"

export OPENBLAS_NUM_THREADS=1
"$python/bin/emulated" -c \
    'from outlast._kernels.common import vector; assert vector.in_use() == "neon"'
[ $# -gt 0 ] || set -- @tools/aarch64-tests.txt
"$python/bin/emulated" -m pytest -q -n auto "$@"
