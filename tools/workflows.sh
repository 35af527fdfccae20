#!/usr/bin/env bash
# The workflows are valid, and cibuildwheel selects the builds for all eight targets.
source tools/common.sh
if ! command -v actionlint >/dev/null; then
    micromamba create -qy -p "$work/tools" -c conda-forge actionlint ||
        { echo "install actionlint, or micromamba to fetch it" >&2; exit 1; }
    PATH="$work/tools/bin:$PATH"
fi
actionlint

for runner in "linux x86_64,aarch64" "macos x86_64,arm64" "windows AMD64,ARM64"; do
    cibuildwheel --print-build-identifiers --platform "${runner% *}" --archs "${runner#* }"
done | sort | tee "$work/selected"
printf '%s\n' cp{311,314,314t}-{{many,musl}linux_{x86_64,aarch64},macosx_{x86_64,arm64},win_{amd64,arm64}} |
    sort | diff - "$work/selected"
