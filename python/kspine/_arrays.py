"""Converts NumPy arrays and SciPy matrices to the integer arrays that the Rust extension reads."""

from __future__ import annotations

from typing import Any

from . import _native
from ._building import Building
from ._errors import InvalidError
from ._ids import Ids
from ._listener import Listener


def as_int_arrays(first: Any, second: Any) -> tuple[Any, Any]:
    """The two arrays as contiguous arrays of one type, int32 or int64.

    An array that already has that form is not copied.
    """
    import numpy

    is_narrow = all(numpy.can_cast(array.dtype, numpy.int32) for array in (first, second))
    kind = numpy.int32 if is_narrow else numpy.int64
    return numpy.require(first, kind, ["C", "A"]), numpy.require(second, kind, ["C", "A"])


def small_numbers(columns: tuple[Any, Any]) -> tuple[Any, Any] | None:
    """The two columns as integer arrays, if their values can serve directly as vertex numbers.

    That takes NumPy or Arrow columns of whole numbers that are neither negative nor too large. For
    any other columns the result is `None`.
    """
    arrays = []
    for column in columns:
        kind = str(getattr(column, "type", ""))
        if kind.startswith(("int", "uint", "float", "double")) and not column.null_count:
            column = column.to_numpy()
        if not hasattr(column, "flags") or hasattr(column, "iloc") or not len(column):
            return None
        limit = min(max(1 << 26, 2 * len(column)), (1 << 31) - 1)
        if column.dtype.kind not in "iuf" or not (column.min() >= 0 and column.max() < limit):
            return None
        whole = column.astype("int32") if column.dtype.kind in "uf" else column
        if column.dtype.kind == "f" and (whole != column).any():
            return None
        arrays.append(whole)
    return arrays[0], arrays[1]


def _dense_entries(matrix: Any) -> tuple[tuple[Any, Any], Any]:
    """The edges of a dense matrix, as their two ends and their values.

    Zero, infinity, NaN and a masked entry all mean that there is no edge.
    """
    import numpy

    values = numpy.asarray(matrix)
    try:
        values = values if values.dtype.kind in "biufc" else values.astype(float)
    except (TypeError, ValueError) as error:
        raise InvalidError(f"an adjacency matrix has numbers: {error}") from None
    is_edge = (values != 0) & numpy.isfinite(values)
    if numpy.ma.isMaskedArray(matrix):
        is_edge &= ~numpy.ma.getmaskarray(matrix)
    return as_int_arrays(*is_edge.nonzero()), values[is_edge]


def read_matrix(matrix: Any, building: Building, listener: Listener) -> _native.Tree:
    import numpy

    shape = numpy.shape(matrix)
    if len(shape) != 2 or shape[0] != shape[1]:
        raise InvalidError(
            f"an adjacency matrix is square, but this has the shape {shape}; "
            "a list of edges goes to Tree.from_edges"
        )
    if isinstance(building.lengths, str) or building.lists_lengths():
        raise InvalidError("the lengths of a matrix are its entries; give lengths=True")

    def settings(values: Any) -> dict[str, Any]:
        return building.native(Ids(), values if building.wants_lengths() else None)

    if getattr(matrix, "format", None) in ("bsr", "dia"):
        # These formats store zeros as padding in their blocks and diagonals. Those are not edges.
        matrix = matrix.tocsr(copy=True)
        matrix.eliminate_zeros()
    if building.wants_lengths() and not getattr(matrix, "has_canonical_format", True):
        matrix = matrix.copy()
        matrix.sum_duplicates()
    # Edge directions are ignored, so a CSC matrix can be read as if it were CSR.
    if getattr(matrix, "format", None) in ("csr", "csc"):
        rows = as_int_arrays(matrix.indptr, matrix.indices[: matrix.indptr[-1]])
        return _native.read_csr(rows, settings(matrix.data[: matrix.indptr[-1]]), listener)
    if hasattr(matrix, "tocoo"):
        entries = matrix.tocoo(copy=False)
        ends, values = as_int_arrays(entries.row, entries.col), entries.data
    else:
        ends, values = _dense_entries(matrix)
    return _native.read_edges(ends, shape[0], None, settings(values), listener)
