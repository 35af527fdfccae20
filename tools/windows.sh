#!/usr/bin/env bash
# The tests pass on Windows' own CPython, under Wine. Needs Wine, MinGW-w64 and micromamba.
# OLDEST=1 takes the oldest NumPy and SciPy: before NumPy 2, its integers have 32 bits on Windows.
source tools/common.sh
mingw=x86_64-w64-mingw32
needs wine wineserver $mingw-gcc
python=$work/python
packages=$python/Lib/site-packages
build_sdist
conda_environment "$python" --platform win-64 python=3.11
versions=()
[ -z "${OLDEST:-}" ] || mapfile -t versions < <(oldest_requirements)
# pip reads markers for this machine, so it misses that pytest needs colorama on Windows.
foreign_requirements "$packages" --platform win_amd64 colorama "${versions[@]}"

# MinGW has its own exp and log, in extended precision. This -lm gives Microsoft's, as MSVC does.
{
    echo EXPORTS
    $mingw-objdump -p "$python/api-ms-win-crt-math-l1-1-0.dll" |
        sed -n 's/.*Forwarder RVA -- ucrtbase\.\([a-z]\)/\1/p'
} >"$work/math.def"
$mingw-dlltool --input-def "$work/math.def" --dllname ucrtbase.dll --output-lib "$work/libm.a"
CC=$mingw-gcc CFLAGS="-I$python/include -DMS_WIN64" LDFLAGS="-L$work $python/python3.dll" \
    LDSHARED="$mingw-gcc -shared -static-libgcc" cross_install "$packages"
shopt -s globstar
for kernel in "$packages"/outlast/_kernels/**/*.abi3.so; do
    mv "$kernel" "${kernel%.abi3.so}.pyd"
done

# Microsoft's C runtime comes with that Python; Wine's lacks functions that NumPy calls.
export WINEPREFIX=$work/wine WINEDEBUG=-all WINEDLLOVERRIDES="mscoree,mshtml,winedbg.exe=d"
trap 'wineserver -k || true; wineserver -w; rm -rf "$work"' EXIT
wine winecfg -v win10 >"$work/wine.log" 2>&1 || { cat "$work/wine.log"; exit 1; }
# Wine 8.0 lacks the source of random bytes that Rust, and so calamine, links to.
random=$WINEPREFIX/drive_c/windows/system32/bcryptprimitives.dll
if [ ! -e "$random" ]; then
    echo "EXPORTS ProcessPrng = advapi32.SystemFunction036" >"$work/random.def"
    $mingw-gcc -shared "$work/random.def" -o "$random"
fi
WINEDLLOVERRIDES+=";ucrtbase=n"
# With pipes, Python does not depend on Wine's console.
: | wine "$python/python.exe" -m pytest -q -n auto "$@" 2>&1 | cat
