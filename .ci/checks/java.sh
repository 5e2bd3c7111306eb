#!/usr/bin/env bash
# Lints the Java that the plugins carry as source. The test runner must work with Java 8, so it is
# compiled for that against Debian's frameworks, and then against the current ones.
set -euo pipefail
cd "$(dirname "$0")/../.."
shopt -s globstar

classes=$(mktemp -d)
trap 'rm -rf "$classes"' EXIT

lint() { javac -J-XX:TieredStopAtLevel=1 -Xlint:all -Werror -proc:none -d "$classes" "$@"; }
joined() { local IFS=:; echo "$*"; }

runner=(libs/jvm/java/testing/*.java)

lint --release 11 plugin-api/jvm/java/tenon/worker/*.java examples/tools/src/*.java
lint -sourcepath plugin-api/jvm/java libs/jvm/java/compiling/*.java

# Debian's jars name others in their manifests that need not be installed.
older=(/usr/share/java/{junit4,hamcrest,opentest4j,apiguardian-api,testng,junit-platform-{commons,engine,launcher}}.jar)
lint -Xlint:-options,-path --release 8 -cp "$(joined "${older[@]}")" "${runner[@]}"

libraries=${TENON_TEST_LIBRARIES:?names the folder that .ci/install/maven.sh fills}
current=("$libraries"/{junit/junit/4.13.2,org/junit/platform/*/6.1.3,org/testng/testng/7.12.0,org/apiguardian,org/jspecify,org/opentest4j}/**/*.jar)
lint -cp "$(joined "${current[@]}")" "${runner[@]}"

asm=("$libraries"/org/ow2/asm/*/9.9/*.jar)
lint --release 11 -cp "$(joined "${asm[@]}")" -sourcepath plugin-api/jvm/java \
    plugin-api/jvm/java/tenon/transform/*.java examples/java-model/src/*.java

boot=("$libraries"/org/{springframework/boot/spring-boot-loader-tools/4.2.0,apache/commons/commons-compress/1.27.1,jspecify}/**/*.jar)
lint -sourcepath plugin-api/jvm/java -cp "$(joined "${boot[@]}")" plugins/spring-boot/java/Boot.java
bnd=("$libraries"/biz/aQute/bnd/*/7.1.0/*.jar)
lint -Xlint:-classfile -cp "$(joined "${bnd[@]}")" -sourcepath plugin-api/jvm/java plugins/java/java/*.java

# Compiles an adapter against the jars in these folders of the libraries.
adapter() {
    local sources=$1 jars=() folder
    shift
    for folder; do jars+=("$libraries/$folder"/*.jar); done
    # shellcheck disable=SC2086 # The sources are a pattern.
    lint -Xlint:-classfile,-path -sourcepath plugin-api/jvm/java -cp "$(joined "${jars[@]}")" $sources
}
adapter 'plugins/android/java/*.java' com/android/tools/r8/9.5.29
adapter 'plugins/checkstyle/java/*.java' com/puppycrawl/tools/checkstyle/12.3.1
adapter 'plugins/jacoco/java/*.java' org/jacoco/org.jacoco.{core,report}/0.8.16
adapter 'plugins/format/java/*.java' com/facebook/ktfmt/0.64 com/google/googlejavaformat/google-java-format/1.28.0 \
    com/palantir/javaformat/palantir-java-format{,-spi}/2.80.0
adapter 'plugins/kotlin/java/common/*.java plugins/kotlin/java/compile/*.java' \
    org/jetbrains/kotlin/kotlin-{build-tools-api,compiler-embeddable,stdlib}/2.3.20
adapter 'plugins/kotlin/java/common/*.java plugins/kotlin/java/ksp/*.java' org/jetbrains/kotlin/kotlin-stdlib/2.3.20 \
    com/google/devtools/ksp/symbol-processing-{aa-embeddable,api,common-deps}/2.3.6
