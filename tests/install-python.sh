#!/usr/bin/env bash
# Installs the Python package as users would, from its wheel and from a git URL, each into a clean environment far from the
# checkout. Both must give the hash that the command line gives. It installs what is committed.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$root/target} PIP_DISABLE_PIP_VERSION_CHECK=1
unset PYTHONPATH

cd "$root"
# The program to compare with may be given; otherwise it is built.
[ $# -gt 0 ] || set -- cargo run --quiet --release --bin cohue --
"$@" record theatre --seed 2 -o "$work/expected.cohue" | tee "$work/printed"
expected=$(awk '$1 == "hash" { print $2 }' "$work/printed")

cd "$work"
git clone --quiet "$root" checkout
for source in wheel git; do python3 -m venv "$source é"; done
"wheel é/bin/pip" wheel --quiet --no-deps ./checkout
"wheel é/bin/pip" install --quiet "$(echo ./cohue-*-abi3-*.whl)[ifc]"
"git é/bin/pip" install --quiet "cohue[ifc] @ git+file://localhost$work/checkout"
rm -rf checkout

for source in wheel git; do
  cd "$work/$source é"
  bin/cohue record theatre --seed 2 -o command.cohue >/dev/null
  bin/python -m cohue.ifc --help >/dev/null
  bin/python - "$expected" <<'PYTHON'
import sys
from importlib.resources import files

import cohue

run = cohue.record("theatre", "python.cohue", seed=2)
assert run.hash == cohue.open("command.cohue").hash == sys.argv[1], run.hash
assert len(run.to_pandas()) == run.info()["agent_frames"]
assert files("cohue").joinpath("py.typed").is_file() and files("cohue").joinpath("_native.pyi").is_file()
PYTHON
  echo "Installed from the $source: Python and its command both give $expected."
done
