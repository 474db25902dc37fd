"""SciPy's sparse matrices, and the arrays that they are made of."""

from typing import Any

from sccbench.errors import InputError
from sccbench.formats.edges.edge_arrays import Edges
from sccbench.formats.edges.matrix_entries import coordinates, square_size
from sccbench.graph import BorrowedGraph, Graph, csr
from sccbench.jit import Team


def is_matrix(source: object) -> bool:
    return hasattr(type(source), "tocoo")


def borrow(matrix: Any, team: Team) -> Graph | None:
    """A CSR matrix's own arrays as a graph, with any loops and repeats. For CSC, the reverse: its SCCs are the same."""
    if not is_matrix(matrix) or matrix.format not in ("csr", "csc"):
        return None
    vertices = square_size(matrix.shape)
    if len(matrix.indptr) != vertices + 1:
        raise InputError(f"there are {len(matrix.indptr):,} row offsets for {vertices:,} rows.")
    return BorrowedGraph(team, csr.checked_lists(team, matrix.indptr, matrix.indices))


def edges_of(matrix: Any) -> Edges:
    if borrowed := borrow(matrix, Team.of_all_cores()):
        edges = Edges.of_rows(borrowed.forward)
        if matrix.format == "csc":
            edges.columns.reverse()
        return edges
    vertices, entries = square_size(matrix.shape), matrix.tocoo()
    if matrix.format == "dia" or (matrix.format == "bsr" and matrix.blocksize != (1, 1)):
        filled = entries.data != 0  # these layouts pad with zeros, which cannot be told from stored ones
        return coordinates(vertices, entries.row[filled], entries.col[filled])
    return coordinates(vertices, entries.row, entries.col)
