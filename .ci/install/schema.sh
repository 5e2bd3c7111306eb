# shellcheck shell=bash
# Python's jsonschema is the independent validator for what `tenon schema` prints.

if ! python3 -c 'import jsonschema' 2>/dev/null; then
    export PYTHONPATH="$CI_TOOLS/jsonschema${PYTHONPATH:+:$PYTHONPATH}"
    [ -d "$CI_TOOLS/jsonschema" ] ||
        python3 -m pip install --quiet --only-binary :all: --target "$CI_TOOLS/jsonschema" 'jsonschema==4.26.0'
fi
