# shellcheck shell=bash
# Gradle is what resolution is compared with, and Gradle and Maven consume what Tenon publishes.
# Their libraries also fill /usr/share/maven-repo with hundreds of real POMs.

apt_install gradle maven junit4 junit5 testng libguava-java libgoogle-gson-java openssl

# Debian's Gradle is too old to read module metadata, so the current one comes from conda-forge.
export TENON_TEST_GRADLE="$CI_TOOLS/peers/bin/gradle"
if [ ! -x "$TENON_TEST_GRADLE" ]; then
    if ! command -v micromamba >/dev/null; then
        echo "micromamba is needed to install Gradle 9.3.1; install it, and run this again" >&2
        return 1
    fi
    micromamba create --quiet --yes --prefix "$CI_TOOLS/peers" --channel conda-forge gradle=9.3.1 maven=3.9.16
fi

# Tests never ask a public repository. Maven fills a folder with the libraries that .ci/libraries
# lists, one `group:name:version[:type[:classifier]]` on each line, and with their dependencies.
export TENON_TEST_LIBRARIES="$CI_TOOLS/libraries"
mkdir -p "$TENON_TEST_LIBRARIES"
touch "$TENON_TEST_LIBRARIES/.fetched"
mapfile -t lacking < <(grep -hsvE '^(#|$)' .ci/libraries/*.txt | sort -u | grep -vxFf "$TENON_TEST_LIBRARIES/.fetched")
if [ ${#lacking[@]} -gt 0 ]; then
    maven_get true "" "${lacking[@]}"
    printf '%s\n' "${lacking[@]}" >>"$TENON_TEST_LIBRARIES/.fetched"
fi
