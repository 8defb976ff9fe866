"""One graph, written in each of the ways that have a path of their own through the reader."""

from __future__ import annotations

from array import array
from collections.abc import Iterator
from pathlib import Path
from typing import Callable

RELATIONS = ["follows", "friend of", "likes"]


def long_id(vertex: int) -> int:
    """Fifteen digits, in another order than the vertices."""
    return 10**14 + vertex * 556_230_589_874_893 % (9 * 10**14)


# Each table's header, and its line for a row number and two vertices.
TABLES: dict[str, tuple[str, Callable[[int, int, int], str]]] = {
    "Two plain numbers": ("", lambda _, u, v: f"{u} {v}\n"),
    "Text ids": ("", lambda _, u, v: f"user_{u} user_{v}\n"),
    "15-digit ids": ("", lambda _, u, v: f"{long_id(u)} {long_id(v)}\n"),
    "Quoted CSV, after a row number": (
        '"id","source","target"\n',
        lambda row, u, v: f'"{row}","{u}","{v}"\n',
    ),
    "Quoted CSV, after a word": (
        '"relation","source","target"\n',
        lambda _, u, v: f'"{RELATIONS[(u + v) % 3]}","{u}","{v}"\n',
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
    yield from (line(row, u, v) for row, (u, v) in enumerate(edges_of(matrix), 1))


def metis_lines(matrix: Path, vertices: int) -> Iterator[str]:
    lists = [array("I") for _ in range(vertices)]
    for u, v in edges_of(matrix):
        lists[u - 1].append(v)
        lists[v - 1].append(u)
    lists = [array("I", sorted(set(neighbours))) for neighbours in lists]
    yield f"{vertices} {sum(map(len, lists)) // 2}\n"
    yield from (" ".join(map(str, neighbours)) + "\n" for neighbours in lists)


def write_all(matrix: Path, vertices: int) -> dict[str, Path]:
    """Writes the files that are missing beside a Matrix Market file, and returns them all."""
    contents = {name: table_lines(matrix, name) for name in TABLES}
    contents["METIS"] = metis_lines(matrix, vertices)
    files = {name: matrix.with_suffix(f".{index}") for index, name in enumerate(contents)}
    for name, path in files.items():
        if not path.exists():
            unfinished = matrix.with_suffix(".part")
            with unfinished.open("w") as file:
                file.writelines(contents[name])
            unfinished.rename(path)
    return files
