"""Graphs that are already in memory: SciPy matrices, edge arrays and NetworkX graphs. None is ever modified."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from sccbench.arrays import Array
from sccbench.errors import InputError
from sccbench.formats.edges import Edges
from sccbench.formats.text.numbering import renumber
from sccbench.formats.text.scanner import Layout
from sccbench.graph import Graph, csr, require_size
from sccbench.jit import Team


def square_size(shape: Sequence[object]) -> int:
    if len(shape) != 2 or shape[0] != shape[1] or not isinstance(shape[0], int | np.integer) or shape[0] < 0:
        raise InputError(f"a matrix of shape {tuple(shape)} is not square, so it is not a graph.")
    require_size(int(shape[0]))
    return int(shape[0])


def coordinates(vertices: int, rows: Array, columns: Array) -> Edges:
    if rows.ndim != 1 or rows.shape != columns.shape or {rows.dtype.kind, columns.dtype.kind} - set("iu"):
        raise InputError("the rows and columns of the entries must be integer arrays of one length.")
    if len(rows) and (min(rows.min(), columns.min()) < 0 or max(rows.max(), columns.max()) >= vertices):
        raise InputError(f"an entry lies outside the {vertices:,} rows and columns.")
    return Edges(vertices, [rows.astype(np.uint32), columns.astype(np.uint32)])


def borrow(matrix: Any, team: Team) -> Graph | None:
    """A CSR matrix's own arrays as a graph, with any loops and repeats. For CSC, the reverse: its SCCs are the same."""
    if not hasattr(matrix, "tocoo") or matrix.format not in ("csr", "csc"):
        return None
    vertices = square_size(matrix.shape)
    if len(matrix.indptr) != vertices + 1:
        raise InputError(f"there are {len(matrix.indptr):,} row offsets for {vertices:,} rows.")
    return Graph(csr.checked(team, matrix.indptr, matrix.indices))


def edges_of(source: Any) -> Edges:
    if borrowed := borrow(source, Team.of_all_cores()):
        edges = Edges.of_rows(borrowed.forward)
        if source.format == "csc":
            edges.columns.reverse()
        return edges
    if hasattr(source, "tocoo"):
        vertices, entries = square_size(source.shape), source.tocoo()
        return coordinates(vertices, entries.row, entries.col)
    if hasattr(source, "is_directed") and hasattr(source, "nodes"):
        return _of_networkx(source)
    return _of_pairs(source)


def _of_networkx(graph: Any) -> Edges:
    number = {node: v for v, node in enumerate(graph.nodes)}
    pairs = np.fromiter((number[end] for edge in graph.edges() for end in edge), np.uint32)
    ids = np.fromiter(number, object, len(number))
    return Edges(len(ids), [pairs[::2].copy(), pairs[1::2].copy()], ids, symmetric=not graph.is_directed())


def _of_pairs(source: object) -> Edges:
    expected = "expected a graph's name or path, a SciPy sparse matrix, a NetworkX graph, or an (m, 2) array of edges"
    try:
        pairs = np.asarray(source)
    except ValueError as error:
        raise InputError(f"{expected}; got rows of different lengths.") from error
    if pairs.shape in ((0,), (0, 2)):
        pairs = np.empty((0, 2), np.int64)
    if pairs.ndim != 2 or pairs.shape[1] != 2 or pairs.dtype.kind not in "iufUSTO":
        raise InputError(f"{expected}; got {type(source).__name__} of shape {pairs.shape} and type {pairs.dtype}.")
    if pairs.dtype.kind == "f":
        if not ((np.abs(pairs) <= 2 ** (np.finfo(pairs.dtype).nmant + 1)) & (pairs == np.round(pairs))).all():
            raise InputError("the ids in an edge array must be exact whole numbers or names.")
        pairs = pairs.astype(np.int64)
    if pairs.dtype.kind in "iu" and pairs.min(initial=0) >= 0 and int(pairs.max(initial=0)) <= Layout().highest:
        columns = [pairs[:, side].astype(np.uint32) for side in (0, 1)]
        ids = renumber(columns, np.empty(0, np.int64))
    else:
        try:
            ids, numbers = np.unique(pairs, return_inverse=True)
        except TypeError as error:
            raise InputError("the ids in an edge array must be all numbers or all names, with none missing.") from error
        columns = [numbers[:, side].astype(np.uint32) for side in (0, 1)]
    return Edges(len(ids), columns, ids)
