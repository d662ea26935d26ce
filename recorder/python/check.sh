#!/usr/bin/env bash
# Lints, type-checks and tests the Python package, on the build that `cargo test` makes. Options go to pytest.
# With --install alone, it only makes the environment, in target/python.
set -euo pipefail
cd "$(dirname "$0")/../.."
target=${CARGO_TARGET_DIR:-target}
environment=$target/python
[ -x "$environment/bin/python" ] || python3 -m venv "$environment"
"$environment/bin/pip" install --quiet --disable-pip-version-check --no-compile -r recorder/python/tests/requirements.txt
[ "${1:-}" != --install ] || exit 0

# With the tests selected too, Cargo keeps to the features that it has built for them.
PYO3_BUILD_EXTENSION_MODULE=1 cargo build --workspace --lib --bins --tests
install "$target/debug/libcohue_python.so" recorder/python/cohue/_native.abi3.so
export PYTHONPATH=$PWD/recorder/python
"$environment/bin/ruff" format --no-cache --check recorder/python
"$environment/bin/ruff" check --no-cache recorder/python tests
"$environment/bin/mypy"
"$environment/bin/pytest" --quiet "$@"
