#!/usr/bin/env bash
# Runs benchmarks of config/benchmarks, each by its name, into kspine-results/NAME. It first builds
# kspine, and puts the other tools and the files that the benchmark needs into target/peers.
# Usage: scripts/benchmark.sh NAME...
set -euo pipefail
cd "$(dirname "$0")/.."
for name in "${@:-}"; do
  [ -f "config/benchmarks/$name.toml" ] && continue
  echo "usage: scripts/benchmark.sh NAME..., with names among:" >&2
  basename -s .toml config/benchmarks/*.toml >&2
  exit 2
done

peers=$PWD/target/peers
cargo build --release --target-dir target
python3 -m venv "$peers/venv"
export PATH=$PWD/target/release:$peers/venv/bin:$peers/crate/target/release:$PATH

for name in "$@"; do
  sweep=(kspine sweep "config/benchmarks/$name.toml")
  case $name in
    scipy) pip install --quiet scipy ;;
    road) pip install --quiet scipy igraph ;;
    loaders)
      pip install --quiet scipy networkit
      scripts/side-crate.sh peer "$peers/crate"
      (cd "$peers/crate" && cargo build --release --target-dir target --bin graph_builder)
      ;;
    files)
      pip install --quiet pyarrow
      mkdir -p "$peers/files"
      kspine generate social -n 1000000 -m 20000000 --out "$peers/files/social.mtx"
      python3 scripts/write_spellings.py "$peers/files/social.mtx"
      ;;
    searches | cpython) [ -e data/road-luxembourg-osm.zip ] || scripts/download.sh data road-luxembourg-osm ;;
  esac
  "${sweep[@]}"
  if [ "$name" = beyond-memory ]; then
    cp "kspine-results/$name"/{builds,builds-with-all-memory}.csv
    python3 scripts/hold_memory.py 1024 "${sweep[@]}"
  fi
done
