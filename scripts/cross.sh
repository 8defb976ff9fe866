#!/usr/bin/env bash
# Checks kspine for other platforms, from Debian on x86-64.
#   mac             Type-checks the library, the binary and the tests for Apple silicon.
#   arm [GRAPH...]  Builds for ARM Linux and, under qemu, compares its stores and results with this
#                   machine's, on a generated social graph and on each GRAPH. Also runs the unit tests.
# It unpacks Debian's own Rust into target/cross, since that has the sources and the ARM library.
# `arm` needs the packages gcc-aarch64-linux-gnu and qemu-user-static.
set -euo pipefail
project=$(cd "$(dirname "$0")/.." && pwd)
cross=$project/target/cross
root=$cross/root
target=aarch64-unknown-linux-gnu
qemu=(qemu-aarch64-static -L /usr/aarch64-linux-gnu)

# Unpacks packages into the root, and leaves the system's own lists and packages alone.
unpack() {
  local package apt=(-qq -o "Dir::State::Lists=$cross/lists" -o "Dir::Cache=$cross/cache"
    -o APT::Architectures::=arm64 -o "APT::Sandbox::User=$(id -un)")
  mkdir -p "$cross"/{lists/partial,cache,debs} "$root"
  [ -e "$cross/lists/done" ] || { apt-get "${apt[@]}" update && touch "$cross/lists/done"; }
  for package in "$@"; do
    [ ! -e "$cross/debs/$package.done" ] || continue
    (cd "$cross/debs" && apt-get "${apt[@]}" download "$package" && dpkg -x ./*.deb "$root" && rm ./*.deb)
    # The compiler's libraries have their versions in their names.
    # shellcheck disable=SC2046
    unpack $(apt-cache "${apt[@]:1}" depends "$package" | awk '/Depends: (libstd-rust|libllvm)/ {print $2}')
    touch "$cross/debs/$package.done"
  done
}

use_debians_rust() {
  unpack rustc-web
  cat >"$cross/rustc" <<WRAPPER
#!/bin/sh
LD_LIBRARY_PATH="$root/usr/lib/x86_64-linux-gnu:$root/usr/lib" exec "$root/usr/bin/rustc" --sysroot "$root/usr" "\$@"
WRAPPER
  chmod +x "$cross/rustc"
}

cargo_with_it() {
  (cd "$project" && RUSTC=$cross/rustc CARGO_TARGET_DIR=$cross/build cargo "$@" --locked --quiet)
}

mac() {
  use_debians_rust
  unpack rust-web-src
  [ -d "$cross/zig" ] || python3 -m venv "$cross/zig"
  "$cross/zig/bin/pip" install --quiet --disable-pip-version-check ziglang
  # Zig compiles zstd's C for macOS, but does not know the flags that the `cc` crate adds for it.
  cat >"$cross/cc" <<'WRAPPER'
#!/usr/bin/env bash
flags=()
while [ $# -gt 0 ]; do
  case $1 in --target=* | -mmacosx*) ;; -arch) shift ;; *) flags+=("$1") ;; esac
  shift
done
exec "$(dirname "$0")/zig/bin/python" -m ziglang cc -target aarch64-macos "${flags[@]}"
WRAPPER
  chmod +x "$cross/cc"
  RUSTC_BOOTSTRAP=1 CC_aarch64_apple_darwin=$cross/cc \
    cargo_with_it check -Zbuild-std --target aarch64-apple-darwin --lib --bins --tests
  echo "The library, the binary and the tests type-check for aarch64-apple-darwin."
}

# Runs kspine on x86 or on ARM. qemu logs each piece of code that runs, which shows the parser's path.
on() {
  case $1 in
    x86) "$project/target/release/kspine" --quiet "${@:2}" ;;
    arm) "${qemu[@]}" -d in_asm -D "$work/code.log" "$cross/build/$target/release/kspine" --quiet "${@:2}" ;;
  esac
}

arm() {
  local graph side
  for side in aarch64-linux-gnu-gcc "${qemu[0]}"; do
    command -v "$side" >/dev/null || { echo "error: install gcc-aarch64-linux-gnu and qemu-user-static" >&2 && exit 1; }
  done
  (cd "$project" && cargo build --release --locked --quiet)
  use_debians_rust
  unpack libstd-rust-web-dev:arm64
  export CC_aarch64_unknown_linux_gnu=aarch64-linux-gnu-gcc
  export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER=aarch64-linux-gnu-gcc
  export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUNNER="${qemu[*]}"
  cargo_with_it build --release --target "$target"
  cargo_with_it test --release --lib --target "$target"

  work=$(mktemp -d)
  trap 'rm -rf "$work"' EXIT
  for side in x86 arm; do on "$side" generate social --vertices 100000 --edges 3000000 --out "$work/$side.mtx"; done
  cmp "$work"/{x86,arm}.mtx
  for graph in "$work/x86.mtx" "$@"; do
    for side in x86 arm; do on "$side" build "$graph" --out "$work/$side.store" >/dev/null; done
    grep -q '^IN: .*neon.*scan' "$work/code.log" || { echo "error: $graph was not parsed with NEON" >&2 && exit 1; }
    diff -r "$work"/{x86,arm}.store
    for side in x86 arm; do
      on "$side" run "$work/$side.store" --name graph --samples 2000 --out "$work/$side" \
        --strategies trace,centroid,spine,spine-topdown,spine-literal,robust,weighted >/dev/null
    done
    cmp "$work"/{x86,arm}/results.csv
    echo "${graph/$work\/x86.mtx/The social stand-in}: ARM, through NEON, gives the same store and results.csv as x86."
  done
}

case ${1:-} in
  mac) mac ;;
  arm) arm "${@:2}" ;;
  *) echo "usage: $0 mac | arm [GRAPH...]" >&2 && exit 2 ;;
esac
