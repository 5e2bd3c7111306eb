#!/usr/bin/env bash
# Has Gradle check the types of the init script that `tenon init` runs. Users get it without that
# check, which would tie it to one version of Gradle's API and of Groovy.
set -euo pipefail
cd "$(dirname "$0")/../.."

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
sed 's/^class /@groovy.transform.CompileStatic class /' libs/gradle-import/script/*.groovy > "$work/tenon.gradle"
touch "$work/settings.gradle"
JAVA_TOOL_OPTIONS=-XX:TieredStopAtLevel=1 "${TENON_TEST_GRADLE:?names Gradle 9}" --quiet --offline --no-daemon \
    --gradle-user-home "$work/home" --project-dir "$work" --init-script "$work/tenon.gradle" "-Dtenon.model=$work" :tenonModel
