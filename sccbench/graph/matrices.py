"""SciPy's compressed matrices as graphs, in place."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from sccbench.errors import InputError
from sccbench.graph import BorrowedGraph, Graph, csr, require_size
from sccbench.jit import Team


def is_matrix(source: object) -> bool:
    return hasattr(type(source), "tocoo")


def square_size(shape: Sequence[object]) -> int:
    if len(shape) != 2 or shape[0] != shape[1] or not isinstance(shape[0], int | np.integer) or shape[0] < 0:
        raise InputError(f"a matrix of shape {tuple(shape)} is not square, so it is not a graph.")
    require_size(int(shape[0]))
    return int(shape[0])


def borrow(matrix: Any, team: Team) -> Graph | None:
    """A CSR matrix's own arrays as a graph, with any loops and repeats. For CSC, the reverse: its SCCs are the same."""
    if not is_matrix(matrix) or matrix.format not in ("csr", "csc"):
        return None
    vertices = square_size(matrix.shape)
    if len(matrix.indptr) != vertices + 1:
        raise InputError(f"there are {len(matrix.indptr):,} row offsets for {vertices:,} rows.")
    return BorrowedGraph(team, csr.checked_lists(team, matrix.indptr, matrix.indices))
