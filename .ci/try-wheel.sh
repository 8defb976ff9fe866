#!/usr/bin/env bash
# Installs a wheel with no other package, and runs its command and an example. For Linux and macOS.
# Usage: .ci/try-wheel.sh PYTHON WHEEL
set -euo pipefail
[ $# = 2 ] || { echo "usage: $0 PYTHON WHEEL" >&2 && exit 2; }
project=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
"$1" -m venv "$work"
"$work/bin/pip" install --quiet --disable-pip-version-check "$2"
"$work/bin/kspine" generate road --vertices 2000 --quiet --out "$work/road.mtx"
"$work/bin/kspine" search "$work/road.mtx" --prediction 5 --target 900 --quiet | grep 'Found 900'
"$work/bin/python" "$project/examples/algorithm_1.py" "$work/road.mtx"
