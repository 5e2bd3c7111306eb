#!/usr/bin/env bash
# Tries both ways to install Tenon, and packages its crates. Everything is built in the `dev`
# profile and in the tests' target folder, so that little is compiled again.
set -euo pipefail
cd "$(dirname "$0")/../.."

CARGO_TARGET_DIR=$(realpath -m "${CARGO_TARGET_DIR:-target}")
export CARGO_TARGET_DIR CARGO_PROFILE_DEV_DEBUG=false
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

echo "-- cargo install, from the last commit"
name=tenon-install-check-$$
git clone --quiet . "$scratch/$name"
cargo install --quiet --locked --debug --git "file://$scratch/$name" --root "$scratch/cargo" tenon-host
# The binary must need neither this clone nor cargo's own.
rm -rf "${scratch:?}/$name" "${CARGO_HOME:-$HOME/.cargo}"/git/{checkouts,db}/"$name"-*
scripts/try-installed "$scratch/cargo/bin/tenon"

echo "-- the release archive"
archive=$(scripts/release dev)
mkdir "$scratch/unpacked"
tar -xzf "$archive" -C "$scratch/unpacked" --strip-components=1
scripts/try-installed "$scratch/unpacked/bin/tenon"
(cd "$scratch" && TENON_HOME=home unpacked/bin/tenon plugin list) | grep 'git-version .* shipped'
test -s "$scratch/unpacked/LICENSE"
test -s "$scratch/unpacked/share/bash-completion/completions/tenon"

echo "-- cargo package"
cargo package --quiet --locked --workspace --allow-dirty --no-verify
