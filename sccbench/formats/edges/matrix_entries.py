"""The edges that a sparse matrix's shape and coordinates stand for."""

import numpy as np

from sccbench.arrays import Array
from sccbench.errors import InputError
from sccbench.formats.edges.edge_arrays import Edges


def coordinates(vertices: int, rows: Array, columns: Array) -> Edges:
    if rows.ndim != 1 or rows.shape != columns.shape or {rows.dtype.kind, columns.dtype.kind} - set("iu"):
        raise InputError("the rows and columns of the entries must be integer arrays of one length.")
    if len(rows) and (min(rows.min(), columns.min()) < 0 or max(rows.max(), columns.max()) >= vertices):
        raise InputError(f"an entry lies outside the {vertices:,} rows and columns.")
    return Edges(vertices, [rows.astype(np.uint32), columns.astype(np.uint32)])
