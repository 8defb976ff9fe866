#!/usr/bin/env bash
# Fuzzes each parser, the containers and the store reader in turn.
# Usage: scripts/fuzz.sh [SECONDS_EACH [TARGET...]]    Needs `cargo install --locked cargo-fuzz`.
set -euo pipefail
cd "$(dirname "$0")/.."
seconds=${1:-600}
targets=("${@:2}")
[ ${#targets[@]} -gt 0 ] || targets=(mtx table konect metis dimacs newick ncbi graphml gml pajek nexus
  swc epanet ott adjacency paths list parquet npy npz xlsx json gexf dot detect coordinates store)

seed() {
  cp -f tests/cases/* "$1"
  cp -f tests/misread/* "$1"
  cp -f tests/ordinary/*.* tests/kites/* tests/typed/* "$1"
  printf 'strict digraph "g" { edge [len=2] a:p -> {b <c>} /* d */ subgraph s { "e" + "f" } }' >"$1/dot"
  printf '<?xml version="1.0"?><graphml><graph><node id="a&amp;"><graph><node id="b"/></graph></node>%s' \
    '<edge source="a&#38;" target="b"><data><![CDATA[x]]></data></edge></graph></graphml>' >"$1/graphml"
  printf 'graph [ node [ id 1 label "&#233;" ] # c\nnode [ id 2 label "b" ] edge [ source 1 target 2 ] ]' >"$1/gml"
  printf '*Network n\n*Vertices 3 1\n1 "a b"\n2 c\n3 d\n*Arcs\n1: 1 2\n*Edgeslist\n1 -3\n*Matrix\n0 1\n*Vector\n' >"$1/pajek"
  printf "#NEXUS\nbegin taxa; taxlabels a 'b c'; end;\nbegin trees; translate k d, l e; tree t = [&R] (1,k,#H1);\nend;" >"$1/nexus"
  printf '[JUNCTIONS]\n"a b" 1 ;c\n[TANKS]\nt\n[PIPES]\np "a b" t\n[END]\n' >"$1/epanet"
  printf '%% bip unweighted\n%% 3 2 2\n1 1\n1 2\n2 2\n' >"$1/konect"
  printf 'c note\np sp 3 2\na 1 2 5\na 2 3 7\n' >"$1/dimacs"
  printf '1\t|\t1\t|\tno rank\t|\n2\t|\t1\t|\tgenus\t|\n' >"$1/ncbi"
  printf 'Title;;\r\n\r\n;"from";"to"\r\n0;1,0;2e+00\r\n1;"a ""b""";007\r\n' >"$1/table"
  printf 'id,lat,lon\n1,0,5\n2,1.5,7\n3,4,6e0\n' >"$1/places"
  printf '%%%%MatrixMarket matrix array real general\n3 2\n0\n1.5\n4\n5\n7\n6\n' >"$1/array"
  [ "$2" = detect ] || return 0
  for pack in gzip bzip2 xz zstd; do "$pack" -c <tests/cases/names.csv >"$1/$pack"; done
  tar -b 1 -C tests/cases -cf "$1/tar" names.csv zero-id.mtx
  gzip -c <"$1/tar" >"$1/tgz"
  zip -qj "$1/archive.zip" tests/cases/huge-ids.txt
}

scripts/side-crate.sh fuzz target/fuzz
for target in "${targets[@]}"; do
  corpus=target/fuzz/corpus/$target
  binary="read"
  mkdir -p "$corpus"
  if [ "$target" = store ]; then binary=store; else seed "$corpus" "$target"; fi
  echo "== $target"
  # A zstd frame may claim a window of 2 GiB, which kspine allows for `zstd --long=31`.
  KSPINE_FUZZ_FORMAT=$target cargo fuzz run --fuzz-dir target/fuzz \
    --sanitizer none --debug-assertions --codegen-units 16 "$binary" "$corpus" -- \
    -max_total_time="$seconds" -max_len=8192 -timeout=20 -rss_limit_mb=4096 -print_final_stats=1
done
