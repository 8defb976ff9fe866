#!/usr/bin/env bash
# Opens a report in headless Chromium, and finds its table and its plots laid out.
set -euo pipefail
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
"$KSPINE" generate road --vertices 5000 | "$KSPINE" run - --name '<b>a&b' --samples 200 --out "$work" --quiet

# The report has no scripts, so a copy gets one that says what the browser made of it.
cat "$work/report.html" - >"$work/probe.html" <<'PROBE'
<script>
const drawn = (svg) => svg.getBoundingClientRect().width > 300 && svg.querySelectorAll("polyline").length > 10;
const plots = [...document.querySelectorAll("figure svg")].filter(drawn).length;
const cells = document.querySelector("table tbody tr").cells;
const found = cells[0].textContent === "<b>a&b" && cells[1].textContent === "5,000";
document.title = `plots=${plots} table=${found} requests=${performance.getEntriesByType("resource").length}`;
</script>
PROBE
flags=(--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking
  --disable-component-update --disable-sync --window-size="1280,1400" --user-data-dir="$work/profile")
[ "$(id -u)" != 0 ] || flags+=(--no-sandbox)
title=$(timeout 120 chromium "${flags[@]}" --dump-dom "file://$work/probe.html" 2>/dev/null | grep -o '<title>[^<]*')
echo "Chromium: ${title#<title>}"
[ "$title" = "<title>plots=3 table=true requests=0" ]
