#!/usr/bin/env bash
# The checks of the Rust code that run none of it: clippy on every crate and on each feature alone,
# the documentation, and the types for Apple silicon.
set -euo pipefail
cd "$(dirname "$0")/.."
# Cargo locks its folder, and the tests are being built in the usual one.
export CARGO_TARGET_DIR=$PWD/target/type-checks

cargo clippy --quiet --workspace --all-targets -- -D warnings
for feature in "" archives cli parquet report xlsx; do
  cargo clippy --quiet --no-default-features --features "$feature" -- -D warnings
done
packages=$(cargo tree --no-default-features --prefix none | grep -o '^[^ ]* v[^ ]*' | sort -u | wc -l)
[ "$packages" -le 75 ] || { echo "error: with no features, an example builds $packages packages" >&2 && exit 1; }
for crate in fuzz peer; do
  scripts/side-crate.sh "$crate" "target/$crate"
  # Nothing is linked, so libFuzzer itself need not be compiled.
  CUSTOM_LIBFUZZER_PATH=$PWD/target/libunused.a \
    cargo clippy --quiet --manifest-path "target/$crate/Cargo.toml" -- -D warnings
done
RUSTDOCFLAGS='-D warnings' cargo doc --quiet --no-deps --lib
scripts/cross.sh mac
