#!/usr/bin/env bash
# Checks the library with no feature and with each feature alone, and keeps the smallest build small.
set -euo pipefail
cd "$(dirname "$0")/.."
for feature in "" archives cli parquet report xlsx; do
  cargo clippy --quiet --no-default-features --features "$feature" -- -D warnings
done
packages=$(cargo tree --no-default-features --prefix none | grep -o '^[^ ]* v[^ ]*' | sort -u | wc -l)
[ "$packages" -le 75 ] || { echo "error: with no features, an example builds $packages packages" >&2 && exit 1; }
cargo run --quiet --no-default-features --example own_oracle
cargo test --quiet --no-default-features --test features
