#!/usr/bin/env bash
# Packages the published crates, builds each from its package, and tries the binary that results.
set -euo pipefail
cd "$(dirname "$0")/../.."

built=$(realpath -m "${CARGO_TARGET_DIR:-target}")/debug
scratch=$(mktemp -d)
# Packaged and ordinary builds give the bundled plugins' files the same names, so they cannot share a
# target folder. A new one also keeps cargo from using the packages that an earlier run unpacked.
export CARGO_TARGET_DIR=$scratch/target CARGO_PROFILE_DEV_DEBUG=false
clean_up() {
    # Cargo unpacks the packages under its home, in a folder that it names after the target folder.
    grep -hos "${CARGO_HOME:-$HOME/.cargo}/registry/src/-[0-9a-f]\{16\}" "$CARGO_TARGET_DIR"/debug/deps/tenon*.d |
        sort -u | xargs -r -d '\n' rm -rf || true
    rm -rf "$scratch"
}
trap clean_up EXIT

# What is already compiled of other people's crates need not be compiled again.
mkdir -p "$CARGO_TARGET_DIR/debug"
if [ -d "$built" ]; then
    tar -C "$built" --format=posix --exclude='*tenon*' --exclude='e2e-*' -c .fingerprint build deps |
        tar -C "$CARGO_TARGET_DIR/debug" -x
fi

echo "-- cargo package"
mapfile -t unpublished < <(git grep -l '^publish = false' -- '*Cargo.toml' |
    xargs sed -sn '0,/^name = /s/^name = "\(.*\)"/\1/p')
cargo package --quiet --locked --allow-dirty --workspace "${unpublished[@]/#/--exclude=}"

# Its new plugins name published crates. The packages stand in for them, for any crate in $scratch.
mkdir "$scratch/.cargo"
echo "[patch.crates-io]" >"$scratch/.cargo/config.toml"
for package in "$CARGO_TARGET_DIR"/package/*.crate; do
    dir=${package%.crate}
    name=$(basename "${dir%-*}")
    test -s "$dir/LICENSE" || { echo "the package of $name has no LICENSE" >&2; exit 1; }
    case $name in
    tenon-plugin-* | tenon-testkit) echo "$name.path = '$dir'" >>"$scratch/.cargo/config.toml" ;;
    esac
done

echo "-- the packaged binary"
TENON_HOME=$scratch/home "$CARGO_TARGET_DIR/debug/tenon" plugin new org.acme.plain --dir "$scratch/plain" >/dev/null
if grep -r tenon-sdk "$scratch/plain"; then
    echo "a new plugin names API sources that the packaged binary does not carry" >&2
    exit 1
fi
TMPDIR=$scratch CARGO_NET_OFFLINE=true scripts/try-installed "$CARGO_TARGET_DIR/debug/tenon"
