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
