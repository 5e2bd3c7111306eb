#!/usr/bin/env bash
# Records what Gradle says of one of the builds here: record.sh GRADLE BUILD NAME
# Run it again for each recording after a change to the init script.
set -euo pipefail
cd "$(dirname "$0")"
gradle=$1 build=$2 recording=$PWD/recorded/$3

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cp -r "builds/$build" "$work/build"
cat ../../../../libs/gradle-import/script/*.groovy > "$work/tenon.gradle"
"$gradle" --quiet --no-daemon --project-dir "$work/build" \
    --init-script "$work/tenon.gradle" "-Dtenon.model=$work" :tenonModel

mkdir -p "$recording"
number=0
for model in $(grep -L isIncluded "$work"/*.json) $(grep -l isIncluded "$work"/*.json); do
    sed -e "s|$work/build|/recorded|g" -e "s|$TENON_TEST_LIBRARIES|/libraries|g" \
        -e "s|${GRADLE_USER_HOME:-$HOME/.gradle}|/gradle-home|g" -e "s|\"$HOME/|\"/home/|g" \
        "$model" > "$recording/$number.json"
    number=$((number + 1))
done
