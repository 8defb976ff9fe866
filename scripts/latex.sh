#!/usr/bin/env bash
# Sets the table.tex, figure.tex and any plots.tex of a results folder in a plain article, as
# article.pdf in one column and article-2.pdf in two, in the current folder. Fails on an error or an overfull box.
# Needs pdflatex, booktabs and pgfplots.
# Usage: scripts/latex.sh RESULTS
set -euo pipefail
[ $# = 1 ] || { echo "usage: $0 RESULTS" >&2 && exit 2; }
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cp "$1/table.tex" "$1/figure.tex" "$work"
[ ! -e "$1/plots.tex" ] || cp "$1/plots.tex" "$work"
for paper in article:onecolumn article-2:twocolumn; do
  name=${paper%:*}
  cat >"$work/$name.tex" <<ARTICLE
\documentclass[${paper#*:}]{article}
\usepackage{booktabs}
\usepackage{pgfplots}
\pgfplotsset{compat=1.16}
\begin{document}
\input{table}
\input{figure}
\InputIfFileExists{plots}{}{}
\end{document}
ARTICLE
  if ! (cd "$work" && pdflatex -interaction=nonstopmode -halt-on-error -no-shell-escape "$name.tex" >output); then
    tail -n 20 "$work/output" >&2
    exit 1
  fi
  cp "$work/$name.pdf" .
  if grep -A 2 -E '^(Overfull|Missing character)' "$work/$name.log" >&2; then
    exit 1
  fi
done
echo "article.pdf and article-2.pdf have the tables and the figure, with no overfull box."
