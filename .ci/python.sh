#!/usr/bin/env bash
# Builds the wheel, and checks it as it is installed. The argument is a Python 3.9.
set -euo pipefail
cd "$(dirname "$0")/.."
python3 -m venv target/python
bin=$PWD/target/python/bin
"$bin/pip" install --quiet --disable-pip-version-check \
  maturin mypy pytest matplotlib networkx numpy pandas polars pyarrow scipy
rm -rf target/wheel
# The tests' profile, and a folder of its own, since the module needs other features of some crates.
"$bin/maturin" build --quiet --profile dev --target-dir target/module --out target/wheel
wheel=(target/wheel/kspine-*-cp39-abi3-*.whl)
"$bin/pip" install --quiet --disable-pip-version-check --force-reinstall "${wheel[@]}"

"$bin/mypy" --strict python/kspine examples/*.py
"$bin/stubtest" --mypy-config-file pyproject.toml kspine
"$bin/pytest" --quiet -r fEs

# The oldest Python, with no other package. PyPy cannot load the wheel, and is passed over.
if "$1" -c 'import sys; sys.exit(sys.implementation.name != "cpython")'; then
  .ci/try-wheel.sh "$1" "${wheel[@]}"
else
  echo "skipped: the wheel under CPython 3.9, which is not installed"
fi
