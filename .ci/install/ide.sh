# shellcheck shell=bash
# The Eclipse JDT language server opens the files that `tenon ide` writes. It needs Java 21.

export TENON_TEST_JDTLS="$CI_TOOLS/jdtls"
if [ ! -d "$TENON_TEST_JDTLS/libexec/jdtls" ]; then
    if ! command -v micromamba >/dev/null; then
        echo "micromamba is needed to install the Eclipse JDT language server; install it, and run this again" >&2
        return 1
    fi
    micromamba create --quiet --yes --prefix "$TENON_TEST_JDTLS" --channel conda-forge --no-deps jdtls=1.57.0 'openjdk=21.*'
fi
