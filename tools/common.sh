# Shared by the scripts here, which make runs from the top of the checkout.
set -euo pipefail
root=$PWD
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# A new environment outside the checkout, with the given requirements.
environment() {
    rm -rf "$work/env"
    python -m venv "$work/env"
    "$work/env/bin/pip" install -q "pip>=25.1"
    "$work/env/bin/pip" install -q "$@"
}

# From a clean copy, so that no earlier build gets in.
build_sdist() {
    mkdir "$work/source"
    git ls-files -z --cached --others --exclude-standard | xargs -0 cp --parents -t "$work/source"
    python -m build --sdist --outdir "$work/dist" "$work/source" >"$work/build.log" 2>&1 ||
        { cat "$work/build.log"; exit 1; }
}

run_main_job() (
    cd "$work"
    env/bin/outlast spares --life "Weibull(2.2, 12000)" --operating 4 --mission 8760 \
        --reliability 0.999
    env/bin/outlast export "ColdStandby(Weibull(2.2, 12000), operating=4, spares=6)" --output a.table
    include=$(env/bin/python -c "import outlast; print(outlast.get_include())")
    cc -I"$include" "$root/examples/embed.c" "$include/outlast_table.c" -lm -o embed
    ./embed a.table 8760
)

oldest_requirements() {
    python -c '
import tomllib
for needed in tomllib.load(open("pyproject.toml", "rb"))["project"]["dependencies"]:
    print(needed.replace(">=", "=="))'
}

needs() {
    for program; do
        command -v "$program" >/dev/null ||
            { echo "$program is missing; docs/platforms.md says what to install" >&2; exit 1; }
    done
}

# Programs from conda-forge, in the folder that comes first.
conda_environment() {
    needs micromamba
    micromamba create -qy --override-channels -c conda-forge -p "$@" >"$work/conda.log" 2>&1 ||
        { cat "$work/conda.log"; exit 1; }
}

# Another platform's wheels of what the tests need, in the folder that comes first.
foreign_requirements() {
    pip install -q --no-compile --only-binary :all: --python-version 3.11 --target "$@" \
        numpy scipy --group test
}

# The package, compiled as CC, CFLAGS and LDSHARED say. The limited API lets any Python drive that.
cross_install() {
    pip install -q --no-compile --no-deps --no-cache-dir --target "$1" "$work"/dist/*.tar.gz
}
