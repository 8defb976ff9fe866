#!/usr/bin/env bash
# Downloads the paper's datasets from Network Repository, resuming what was cut short.
# Usage: scripts/download.sh [FOLDER [NAME...]]    The default is all four, into data/.
# KSPINE_DATA_URL names a mirror. Needs curl and unzip.
set -euo pipefail
base=${KSPINE_DATA_URL:-https://nrvis.com/download/data}
folder=${1:-$(dirname "$0")/../data}
names=("${@:2}")
[ ${#names[@]} -gt 0 ] || names=(road-luxembourg-osm sc-msdoor soc-orkut soc-orkut-dir)
for tool in curl unzip; do
  command -v "$tool" >/dev/null || { echo "error: this needs $tool" >&2; exit 1; }
done

# The publisher gives no hashes, so the check is the archive's own checksums.
is_whole() { unzip -tqq "$1" >/dev/null 2>&1; }

fetch() {
  local file=$folder/$1.zip part=$folder/$1.zip.part status
  if [ -e "$file" ]; then
    is_whole "$file" && { echo "$file is already here" >&2; return 0; }
    echo "error: $file is not a whole zip archive; remove it to download it again" >&2
    return 1
  fi
  for _ in 1 2 3 4 5; do
    status=0
    is_whole "$part" || curl --fail --location --progress-bar --continue-at - \
      --output "$part" "$base/${1%%-*}/$1.zip" || status=$?
    case $status in
      0) break ;;
      33) rm -f "$part" ;; # The server cannot resume.
      22) break ;;         # The server refuses.
    esac
  done
  if [ "$status" -ne 0 ]; then
    echo "error: could not download $1; run this again to resume" >&2
    return 1
  elif ! is_whole "$part"; then
    rm -f "$part"
    echo "error: what the server sent for $1 is not a whole zip archive" >&2
    return 1
  fi
  mv "$part" "$file"
}

mkdir -p "$folder"
failed=0
for name in "${names[@]}"; do fetch "$name" || failed=1; done
exit "$failed"
