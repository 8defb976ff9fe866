#!/usr/bin/env bash
# Lays out one of the two crates that are no part of kspine in FOLDER: the fuzz targets, or the peers.
# Their manifests are not kept as files, since `cargo install --git` would find them and not know
# which package to install.
# Usage: scripts/side-crate.sh fuzz|peer FOLDER
set -euo pipefail
project=$(cd "$(dirname "$0")/.." && pwd)
mkdir -p "$2"
cd "$2"
[ -e Cargo.lock ] || cp "$project/Cargo.lock" .
{
  printf '[workspace]\n\n[package]\nname = "%s"\nedition = "2024"\n\n' "$1"
  case $1 in
    fuzz) cat <<MANIFEST ;;
[package.metadata]
cargo-fuzz = true

[dependencies]
kspine = { path = "$project" }
libfuzzer-sys = "0.4"
rayon = "1"
tempfile = "3"
twox-hash = { version = "2", default-features = false, features = ["std", "xxhash3_64"] }

[[bin]]
name = "read"
path = "$project/fuzz/read.rs"

[[bin]]
name = "store"
path = "$project/fuzz/store.rs"
MANIFEST
    peer) cat <<MANIFEST ;;
[dependencies]
graph_builder = "0.4"
memmap2 = "0.9"
rand = "0.8"
robust-binary-search = "0.1.1"

[[bin]]
name = "graph_builder"
path = "$project/scripts/peers/graph_builder.rs"

[[bin]]
name = "robust"
path = "$project/scripts/peers/robust_search.rs"
MANIFEST
  esac
  sed -n '/^\[profile/,$p' "$project/Cargo.toml"
} >Cargo.toml
