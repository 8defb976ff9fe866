#!/usr/bin/env bash
# Opens a report in headless Chromium, as wide as a laptop and as a phone. What it shows must be
# page.txt. After a change that is meant, run this with --update and read the difference.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
"$KSPINE" sweep "$here/study.toml" --out "$work" --quiet >/dev/null

# The report has no scripts, so a page around it says what the browser made of it.
cat >"$work/probe.html" <<'PROBE'
<meta charset="utf-8"><pre id="seen"></pre>
<iframe src="report.html" width="1200"></iframe><iframe src="report.html" width="375"></iframe>
<script>
onload = () => {
  const pages = [...document.querySelectorAll("iframe")].map((frame) => {
    const page = frame.contentDocument, root = page.documentElement;
    const drawn = (svg) => svg.getBoundingClientRect().width > 300 && svg.querySelectorAll("polyline").length > 10;
    const plots = [...page.querySelectorAll("figure svg")].filter(drawn).length;
    const requests = frame.contentWindow.performance.getEntriesByType("resource").length;
    return `width=${frame.width} plots=${plots} overflows=${root.scrollWidth > root.clientWidth} requests=${requests}`;
  });
  // A plot's words go on one line, and its ticks are left out.
  for (const svg of frames[0].document.querySelectorAll("svg")) {
    const words = [...svg.querySelectorAll("text")].map((text) => text.textContent.trim());
    svg.replaceWith(`[${words.filter((word) => !/^-?[\d.]+[kMG]?$/.test(word)).join(" | ")}]`);
  }
  const text = frames[0].document.body.innerText.replace(/kspine \d+(\.\d+)+( \(.*?\))?/, "kspine VERSION");
  seen.textContent = "SEEN" + encodeURIComponent([...pages, text].join("\n") + "\n") + "SEEN";
};
</script>
PROBE
flags=(--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking
  --disable-component-update --disable-sync --allow-file-access-from-files --user-data-dir="$work/profile")
[ "$(id -u)" != 0 ] || flags+=(--no-sandbox)
timeout 120 chromium "${flags[@]}" --dump-dom "file://$work/probe.html" 2>/dev/null |
  python3 -c 'import sys, urllib.parse; print(urllib.parse.unquote(sys.stdin.read().split("SEEN")[1]), end="")' |
  sed -E 's/\t/ | /g; s/ +$//; /^$/d' >"$work/page.txt"
[ "${1:-}" != --update ] || cp "$work/page.txt" "$here/page.txt"
diff "$here/page.txt" "$work/page.txt"
echo "Chromium shows the page as expected."
