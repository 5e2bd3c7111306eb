#!/usr/bin/env bash
# The fuzz driver is outside the workspace, whose checks cover its targets in tests/parsers. Clippy
# would compile the host once more for these few lines, so they are only checked for their format.
set -euo pipefail
cd "$(dirname "$0")/../.."

cargo fmt --manifest-path fuzz/Cargo.toml --check
