#!/usr/bin/env bash
# Packages the published crates, builds them from their packages, and tries the binary that results.
set -euo pipefail
cd "$(dirname "$0")/../.."

built=$(realpath -m "${CARGO_TARGET_DIR:-target}")/debug
scratch=$(mktemp -d)
# Packaged and ordinary builds give the bundled plugins' files the same names, so they cannot share a
# target folder.
export CARGO_TARGET_DIR=$scratch/target CARGO_PROFILE_DEV_DEBUG=false
trap 'rm -rf "$scratch"' EXIT

# What is already compiled of other people's crates need not be compiled again.
mkdir -p "$CARGO_TARGET_DIR/debug"
if [ -d "$built" ]; then
    tar -C "$built" --format=posix --exclude='*tenon*' --exclude='e2e-*' -c .fingerprint build deps |
        tar -C "$CARGO_TARGET_DIR/debug" -x
fi

echo "-- cargo package"
mapfile -t unpublished < <(git grep -l '^publish = false' -- '*Cargo.toml' |
    xargs sed -sn '0,/^name = /s/^name = "\(.*\)"/\1/p')
# Cargo's own verification compiles most crates twice or more. One workspace of the packages compiles each once.
cargo package --quiet --locked --allow-dirty --no-verify --workspace "${unpublished[@]/#/--exclude=}"
packages=$scratch/packages
mkdir "$packages" "$scratch/.cargo"
cp Cargo.lock "$packages"
{
    printf '[workspace]\nresolver = "3"\nmembers = ["tenon-*"]\n\n'
    sed -n '/^\[profile/,$p' Cargo.toml
} >"$packages/Cargo.toml"

# The packages stand in for the published crates, for each other and for the new plugins in $scratch.
echo "[patch.crates-io]" >"$scratch/.cargo/config.toml"
for package in "$CARGO_TARGET_DIR"/package/*.crate; do
    tar -xzf "$package" -C "$packages"
    dir=$packages/$(basename "${package%.crate}")
    name=$(basename "${dir%-*}")
    test -s "$dir/LICENSE" || { echo "the package of $name has no LICENSE" >&2; exit 1; }
    echo "$name.path = '$dir'" >>"$scratch/.cargo/config.toml"
done
(cd "$packages" && cargo build --quiet --offline --workspace)

echo "-- the packaged binary"
TENON_HOME=$scratch/home "$CARGO_TARGET_DIR/debug/tenon" plugin new org.acme.plain --dir "$scratch/plain" >/dev/null
if grep -r tenon-sdk "$scratch/plain"; then
    echo "a new plugin names API sources that the packaged binary does not carry" >&2
    exit 1
fi
TMPDIR=$scratch CARGO_NET_OFFLINE=true scripts/try-installed "$CARGO_TARGET_DIR/debug/tenon"
