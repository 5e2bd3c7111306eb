#!/usr/bin/env bash
# Tries the README's first command, both ways to install Tenon, and the wrapper. Everything is built in the `dev`
# profile and in the tests' target folder, so that little is compiled again.
set -euo pipefail
cd "$(dirname "$0")/../.."

CARGO_TARGET_DIR=$(realpath -m "${CARGO_TARGET_DIR:-target}")
export CARGO_TARGET_DIR CARGO_PROFILE_DEV_DEBUG=false
scratch=$(mktemp -d)
name=tenon-install-check-$$
remove_checkouts() { rm -rf "${scratch:?}/$name" "${CARGO_HOME:-$HOME/.cargo}"/git/{checkouts,db}/"$name"-*; }
server=
trap '[ -z "$server" ] || kill "$server"; remove_checkouts; rm -rf "$scratch"' EXIT

git init --quiet "$scratch/$name"
snapshot=(git --git-dir="$scratch/$name/.git" --work-tree=. -c user.name=CI -c user.email=ci@example.com)
"${snapshot[@]}" add --all
"${snapshot[@]}" commit --quiet --message="Snapshot"

echo "-- the README's sample"
# An untouched copy of the sample, whose plugin paths lead to the real crates.
mkdir "$scratch/clone"
"${snapshot[@]}" archive HEAD sample-project | tar -x -C "$scratch/clone"
ln -s "$PWD/plugins" "$scratch/clone/plugins"
read -ra arguments < <(sed -n 's/^cargo run\( --release\)\? -- //p' README.md)
manifest=$PWD/Cargo.toml
(cd "$scratch/clone" && TENON_HOME=$scratch/new-home cargo run --quiet --locked --manifest-path "$manifest" -- \
    -Pjava.worker.idle-seconds=1 "${arguments[@]}") | grep 'served by cards.example.cn'

echo "-- cargo install"
# Cargo takes what the target folder holds for a git checkout's build, without looking at dates. So
# the folder is brought up to date first, and the repository has the files as they are now.
cargo build --quiet --locked --package tenon-host
cargo install --quiet --locked --debug --git "file://$scratch/$name" --root "$scratch/cargo" tenon-host
remove_checkouts
scripts/try-installed "$scratch/cargo/bin/tenon"

echo "-- the release archive"
archive=$(scripts/release dev)
mkdir "$scratch/unpacked"
tar -xzf "$archive" -C "$scratch/unpacked" --strip-components=1
scripts/try-installed "$scratch/unpacked/bin/tenon"
(cd "$scratch" && TENON_HOME=home unpacked/bin/tenon plugin list) | grep 'git-version .* shipped'
test -s "$scratch/unpacked/LICENSE"
test -s "$scratch/unpacked/share/bash-completion/completions/tenon"

echo "-- the wrapper"
exec 3< <(exec python3 -u -m http.server --bind 127.0.0.1 --directory "$(dirname "$archive")" 0 2>/dev/null)
server=$!
read -r _ _ _ _ _ port _ <&3
mkdir "$scratch/wrapped"
cd "$scratch/wrapped"
export TENON_HOME=$scratch/wrapper-home no_proxy=127.0.0.1
cat >tenon.toml <<'TOML'
[tasks.say]
command = ["echo", "${properties.word}"]
TOML
../unpacked/bin/tenon wrapper --url "http://127.0.0.1:$port/tenon-{version}-{platform}.tar.gz"
./tenonw say '-Pword=two words' | grep 'two words'
./tenonw plugin list | grep 'git-version .* shipped'
status=0
./tenonw missing 2>/dev/null || status=$?
test "$status" = 2
