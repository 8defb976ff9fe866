"""NumPy arrays and SciPy matrices as the compiled code takes them. Nothing else imports NumPy."""

from __future__ import annotations

from typing import Any

from . import _native
from ._errors import InvalidError
from ._listener import Listener


def _alike(first: Any, second: Any) -> tuple[Any, Any]:
    """Contiguous arrays of one integer type. Those that are so already are not copied."""
    import numpy

    is_narrow = all(numpy.can_cast(array.dtype, numpy.int32) for array in (first, second))
    kind = numpy.int32 if is_narrow else numpy.int64
    return numpy.require(first, kind, ["C", "A"]), numpy.require(second, kind, ["C", "A"])


def are_numbered(edges: Any) -> bool:
    """Whether this is an array of edges between numbers that are small enough to stay numbers."""
    if not hasattr(edges, "dtype") or edges.dtype.kind not in "iu" or edges.shape[1:] != (2,):
        return False
    return bool(
        edges.size
        and edges.min() >= 0
        and edges.max() < min(max(1 << 26, edges.size), (1 << 31) - 1)
    )


def read_edges(edges: Any, building: dict[str, Any], listener: Listener) -> _native.Tree:
    import numpy

    first, second = numpy.asarray(edges).T
    return _native.read_edges(_alike(first, second), None, None, building, listener)


def read_matrix(matrix: Any, building: dict[str, Any], listener: Listener) -> _native.Tree:
    import numpy

    matrix = matrix if hasattr(matrix, "tocoo") else numpy.asarray(matrix)
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InvalidError(
            f"an adjacency matrix is square, but this has the shape {matrix.shape}; "
            "a list of edges goes to Tree.from_edges"
        )
    # Directions are dropped, so columns will do for rows.
    if getattr(matrix, "format", None) in ("csr", "csc"):
        rows = _alike(matrix.indptr, matrix.indices[: matrix.indptr[-1]])
        return _native.read_csr(rows, building, listener)
    if hasattr(matrix, "tocoo"):
        entries = matrix.tocoo(copy=False)
        ends = _alike(entries.row, entries.col)
    else:
        ends = _alike(*matrix.nonzero())
    return _native.read_edges(ends, matrix.shape[0], None, building, listener)
