"""Benchmarks of Parquet, and of tables in parts."""

from __future__ import annotations

from functools import partial
from typing import Callable

from .bench import BRIEF, Bench
from .measure import Cost, best_of, compare, measure, output, show_stages

# PyArrow's defaults: snappy, dictionaries, and row groups of about a million rows.
WRITE = """
import sys, pathlib, pyarrow.csv as csv, pyarrow.parquet as parquet
text, whole, folder = map(pathlib.Path, sys.argv[1:])
with text.open() as lines:
    top = next(at for at, line in enumerate(lines, 1) if not line.startswith("%"))
names = csv.ReadOptions(skip_rows=top, column_names=["src", "dst"])
table = csv.read_csv(text, names, csv.ParseOptions(delimiter=" "))
folder.mkdir(exist_ok=True)
share = -(-len(table) // 64)
for part in range(64):
    parquet.write_table(table.slice(part * share, share), folder / f"part-{part}.parquet")
parquet.write_table(table, whole)
"""
PEERS = {
    "DuckDB": "import sys, duckdb; duckdb.read_parquet(sys.argv[1]).sum('src, dst').fetchall()",
    "Polars": "import sys, polars; polars.read_parquet(sys.argv[1], columns=['src', 'dst'])",
}


def parquet(bench: Bench) -> None:
    """The social graph from Parquet and from 64 parts, against its text, DuckDB and Polars."""
    python = bench.peer_python("pyarrow", "duckdb", "polars")
    for order in ("sorted", "random"):
        text = bench.social(order=order)
        whole, parts = text.with_suffix(".parquet"), text.with_suffix(".parts")
        if not whole.exists():
            output(python, "-c", WRITE, text, whole, parts)
        contenders: dict[str, Callable[[], Cost]] = {
            name: partial(bench.run, [bench.kspine], path, BRIEF, "social")
            for name, path in {"Text": text, "Parquet": whole, "64 parts": parts}.items()
        }
        for name, script in PEERS.items():
            contenders[name] = partial(measure, python, "-c", script, whole)
        costs = best_of(bench.turns, contenders)
        compare(f"In {order} order", costs)
        show_stages(costs)
