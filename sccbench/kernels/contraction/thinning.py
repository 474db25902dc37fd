"""Solving a graph whose edges exceed the memory, in three passes over them.

The first keeps a few edges of each vertex. What those connect strongly is strongly connected in the whole graph, and
holds nearly all the edges of a giant SCC. The other two copy the edges between such pieces, which are solved next.
"""

from collections.abc import Callable

import numpy as np

from sccbench.arrays import Array, Csr, Int32s, Int64s, Uint32s, Vertices
from sccbench.graph import Graph, csr, spill
from sccbench.graph.bitmap import BLOCK
from sccbench.graph.csr import degree, neighbours
from sccbench.graph.hashing import random_below
from sccbench.jit import parallel, view
from sccbench.kernels.contraction.contracted_edges import ContractedEdges
from sccbench.kernels.state.components import Components
from sccbench.kernels.state.run import DONE, Run
from sccbench.support import memory

_KEPT = 3  # edges of each vertex
_SHRINK = 2  # a copy must have this many times fewer edges than its original, which keeps the work linear


def pays(run: Run) -> bool:
    """Whether the edges are on disk, and far more than thinning would keep."""
    graph = run.graph
    is_dense = graph.edges > _SHRINK * _KEPT * graph.vertices
    return is_dense and spill.is_mapped(graph.indices) and not memory.fits_once_built(graph.vertices, graph.edges)


def strong_pieces(run: Run, solve: Callable[[Run], None]) -> Components:
    """The SCCs of the thinned graph."""
    thin = Run(Graph(_thinned(run)), run.team, run.seed)
    solve(thin)
    pieces = Components.of(thin)
    pieces.graph = run.graph
    return pieces


def join(run: Run, pieces: Components, solve: Callable[[Run], None]) -> None:
    """Resolve every vertex; or none, if most edges run between the pieces."""
    edges = ContractedEdges(pieces)
    if _SHRINK * edges.indptr[-1] > run.graph.edges:
        return
    quotient = Run(Graph(csr.frozen(edges.indptr, edges.indices())), run.team, run.seed)
    run.counters["quotient_vertices"], run.counters["quotient_edges"] = pieces.count, quotient.graph.edges
    solve(quotient)
    quotient.free_queue()
    members = np.empty(pieces.count, np.uint32)
    _choose_members(run.team, run.graph.vertices, pieces.labels, members)
    _name_all(run.team, run.graph.vertices, pieces.labels, quotient.state, members, run.state)
    run.resolved = run.graph.vertices


def _thinned(run: Run) -> Csr:
    vertices = run.graph.vertices
    indptr: Array = spill.empty(vertices + 1, np.int64, vertices, lines=_KEPT * vertices)
    indptr[0] = 0
    _count_kept(run.team, vertices, run.forward, indptr)
    np.cumsum(indptr, out=indptr)
    indices = spill.empty(int(indptr[-1]), np.uint32, vertices, lines=_KEPT * vertices)
    _keep(run.team, vertices, run.forward, run.seed, indptr, indices)
    return csr.frozen(indptr, indices)


@parallel(4 * BLOCK)
def _count_kept(start: int, stop: int, graph: Csr, indptr: Int64s) -> None:
    for v in range(start, stop):
        indptr[v + 1] = min(degree(graph, v), _KEPT)


@parallel(BLOCK)
def _keep(start: int, stop: int, graph: Csr, seed: int, indptr: Int64s, indices: Vertices) -> None:
    """One edge from each of a few equal stretches of a list. Its first ones would all lead to low ids."""
    for v in range(start, stop):
        others, kept = neighbours(graph, v), view(indices, indptr[v], indptr[v + 1])
        offset = random_below(seed, v, max(len(others), 1))
        for i in range(len(kept)):
            kept[i] = others[(i * len(others) + offset) // len(kept)]


@parallel(4 * BLOCK)
def _choose_members(start: int, stop: int, labels: Int32s, members: Vertices) -> None:
    for v in range(start, stop):
        members[labels[v]] = v  # any member will do, so whichever write comes last


@parallel(4 * BLOCK)
def _name_all(start: int, stop: int, labels: Int32s, words: Uint32s, members: Vertices, state: Uint32s) -> None:
    for v in range(start, stop):
        state[v] = DONE | members[words[labels[v]] - DONE]
