"""Writes a graph in each of the ways that have a path of their own through kspine's reader.

usage: write_spellings.py FILE.mtx

The files are written beside the Matrix Market file, unless they are there already. Parquet needs
PyArrow.
"""

from __future__ import annotations

import sys
import zipfile
from array import array
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Callable

RELATIONS = ["follows", "friend of", "likes"]


def long_id(vertex: int) -> int:
    """Fifteen digits, in another order than the vertices."""
    return 10**14 + vertex * 556_230_589_874_893 % (9 * 10**14)


# Each table's header, and its line for two vertices.
TABLES: dict[str, tuple[str, Callable[[int, int], str]]] = {
    "numbers.txt": ("", lambda u, v: f"{u} {v}\n"),
    "text-ids.txt": ("", lambda u, v: f"user_{u} user_{v}\n"),
    "long-ids.txt": ("", lambda u, v: f"{long_id(u)} {long_id(v)}\n"),
    "quoted.csv": (
        '"relation","source","target"\n',
        lambda u, v: f'"{RELATIONS[(u + v) % 3]}","{u}","{v}"\n',
    ),
}


def edges_of(matrix: Path) -> Iterator[tuple[int, int]]:
    with matrix.open() as lines:
        entries = (line.split() for line in lines if not line.startswith("%"))
        next(entries)
        yield from ((int(u), int(v)) for u, v in entries)


def table_lines(matrix: Path, name: str) -> Iterator[str]:
    header, line = TABLES[name]
    yield header
    yield from (line(u, v) for u, v in edges_of(matrix))


def metis_lines(matrix: Path) -> Iterator[str]:
    vertices = max(map(max, edges_of(matrix)))
    lists = [array("I") for _ in range(vertices)]
    for u, v in edges_of(matrix):
        lists[u - 1].append(v)
        lists[v - 1].append(u)
    lists = [array("I", sorted(set(neighbours))) for neighbours in lists]
    yield f"{vertices} {sum(map(len, lists)) // 2}\n"
    yield from (" ".join(map(str, neighbours)) + "\n" for neighbours in lists)


def write_lines(lines: Iterator[str], path: Path) -> None:
    with path.open("w") as file:
        file.writelines(lines)


def write_zip(path: Path) -> None:
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.write(path.with_name("numbers.txt"), "numbers.txt")


def write_parquet(path: Path) -> None:
    """With PyArrow's defaults: 64-bit integers, dictionaries and snappy."""
    from pyarrow import csv, parquet

    names, spaces = csv.ReadOptions(column_names=["src", "dst"]), csv.ParseOptions(delimiter=" ")
    parquet.write_table(csv.read_csv(path.with_name("numbers.txt"), names, spaces), path)


def main() -> None:
    matrix = Path(sys.argv[1])
    writers: dict[str, Callable[[Path], None]] = {
        **{name: partial(write_lines, table_lines(matrix, name)) for name in TABLES},
        "lists.metis": partial(write_lines, metis_lines(matrix)),
        "numbers.zip": write_zip,
        "numbers.parquet": write_parquet,
    }
    for name, write in writers.items():
        if not matrix.with_name(name).exists():
            write(matrix.with_name("unfinished"))
            matrix.with_name("unfinished").rename(matrix.with_name(name))


if __name__ == "__main__":
    main()
