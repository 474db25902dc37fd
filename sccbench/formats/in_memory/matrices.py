"""Adjacency matrices: SciPy's sparse ones, and dense arrays."""

from typing import Any

import numpy as np

from sccbench.formats.edges.edge_arrays import Edges
from sccbench.formats.edges.matrix_entries import coordinates
from sccbench.graph.matrices import borrow, square_size
from sccbench.jit import Team


def is_dense(source: object) -> bool:
    """A square array of numbers that cannot be pairs."""
    if not isinstance(source, np.ndarray) or source.ndim != 2 or source.dtype.kind not in "biuf":
        return False
    return source.shape[0] == source.shape[1] and (len(source) != 2 or source.dtype == bool)


def edges_of(team: Team, matrix: Any) -> Edges:
    if borrowed := borrow(matrix, team):
        edges = Edges.of_rows(team, borrowed.forward)
        if matrix.format == "csc":
            edges.columns.reverse()
        return edges
    vertices = square_size(matrix.shape)
    if is_dense(matrix):  # as SciPy reads it
        is_edge = ~np.ma.getmaskarray(matrix) if np.ma.isMaskedArray(matrix) else (matrix != 0) & np.isfinite(matrix)
        return coordinates(vertices, *np.nonzero(is_edge))
    entries = matrix.tocoo()
    if matrix.format == "dia" or (matrix.format == "bsr" and matrix.blocksize != (1, 1)):
        filled = entries.data != 0  # these layouts pad with zeros, which cannot be told from stored ones
        return coordinates(vertices, entries.row[filled], entries.col[filled])
    return coordinates(vertices, entries.row, entries.col)
