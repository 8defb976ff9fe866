#!/usr/bin/env bash
# Builds and runs the example as a crate of its own, which depends on kspine by path.
set -euo pipefail
project=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
mkdir "$work/src"
cp "$project/examples/own_oracle.rs" "$work/src/main.rs"
cp "$project/Cargo.lock" "$work"
[ "$(wc -l <"$work/src/main.rs")" -lt 20 ]
# The same profile and target folder, so that most of what is compiled can be reused.
cat >"$work/Cargo.toml" <<MANIFEST
[package]
name = "dependent"
edition = "2024"

[dependencies]
kspine = { path = "$project" }

$(sed -n '/^\[profile/,$p' "$project/Cargo.toml")
MANIFEST
cargo run --quiet --manifest-path "$work/Cargo.toml" --target-dir "$project/target"
