"""The subgraph that a vertex set induces, renumbered in ascending order."""

import numpy as np

from sccbench.arrays import Array, Bitmap, Csr, Int64s, Uint32s, Vertices
from sccbench.graph import bitmap, csr, spill
from sccbench.graph.bitmap import has
from sccbench.graph.csr import neighbours, visit
from sccbench.jit import Team, parallel, view

_GRAIN = 2048


def offsets(team: Team, graph: Csr, keep: Bitmap, vertices: Vertices) -> Array:
    """The subgraph's row offsets. `vertices` lists `keep`."""
    indptr = np.zeros(len(vertices) + 1, np.int64)
    _count(team, len(vertices), graph, keep, vertices, indptr)
    return np.cumsum(indptr, out=indptr)


def subgraph(team: Team, graph: Csr, keep: Bitmap, vertices: Vertices, indptr: Array) -> Csr:
    indices = spill.empty(int(indptr[-1]), np.uint32, len(graph.indptr) - 1)
    _fill(team, len(vertices), graph, keep, bitmap.ranks(keep), vertices, indptr, indices)
    return csr.frozen(indptr, indices)


@parallel(_GRAIN)
def _count(start: int, stop: int, graph: Csr, keep: Bitmap, vertices: Vertices, indptr: Int64s) -> None:
    batch = view(vertices, start, stop)
    for i in range(len(batch)):
        kept = 0
        for w in neighbours(graph, visit(graph, batch, i)):
            kept += has(keep, w)
        indptr[start + i + 1] = kept


@parallel(_GRAIN)
def _fill(
    start: int,
    stop: int,
    graph: Csr,
    keep: Bitmap,
    ranks: Uint32s,
    vertices: Vertices,
    indptr: Int64s,
    indices: Vertices,
) -> None:
    batch, at = view(vertices, start, stop), indptr[start]
    for i in range(len(batch)):
        for w in neighbours(graph, visit(graph, batch, i)):
            if at < indptr[stop]:  # written whether kept or not, to save a branch that cannot be predicted
                indices[np.uint64(at)] = bitmap.rank(keep, ranks, w)
            at += has(keep, w)
