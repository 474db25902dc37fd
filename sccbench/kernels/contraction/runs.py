"""Contracting runs of consecutive vertices, as in a genome's de Bruijn graph or a program's straight-line code.

A *link* is a vertex whose only edge leads to the next id. A run is a row of links and the vertex after them, and other
edges enter it only at its first vertex. So it lies in one SCC if it is on a cycle, and otherwise each of its vertices
is an SCC.
"""

from collections.abc import Callable

import numpy as np

from sccbench.arrays import ZERO, Bitmap, Csr, Int64s, Lists, Uint32s, Vertices
from sccbench.graph import Graph, bitmap, csr
from sccbench.graph.bitmap import BLOCK, BLOCK_WORDS
from sccbench.graph.csr import degree, neighbours
from sccbench.jit import parallel, view
from sccbench.kernels.state.edge_sample import ListSample
from sccbench.kernels.state.run import DONE, Run

_LINKS = 0.9  # the share of the vertices that must be links
_MOST_EDGES = 1.5  # for each vertex, which bounds the copy's memory
_SHRINK = 4  # the copy must have this many times fewer vertices, or searching it would save too little


def pays(run: Run, lists: ListSample) -> bool:
    return run.graph.edges < _MOST_EDGES * run.graph.vertices and lists.links > _LINKS


def solve_contracted(run: Run, solve: Callable[[Run], None]) -> None:
    """Resolve every vertex; or none, if the runs turn out to be short."""
    team, graph, starts = run.team, run.graph.lists, bitmap.empty(run.graph.vertices + 1)
    starts[0] = 1
    _find_starts(team, -(-run.graph.vertices // 64), graph, starts)
    ranks = bitmap.ranks(starts)
    count = int(ranks[-1]) - 1  # the last vertex is no link, so the id after it counts as a start
    if count * _SHRINK > run.graph.vertices:
        return
    bounds, indptr = bitmap.members(team, starts), np.zeros(count + 1, np.int64)
    _count_edges(team, count, graph, bounds, indptr)
    indices = np.empty(np.cumsum(indptr, out=indptr)[-1], np.uint32)
    _copy_edges(team, count, graph, bounds, starts, ranks, indptr, indices)
    contracted = Run(Graph(csr.frozen(indptr, indices)), team, run.seed)
    solve(contracted)
    words, run.state = np.empty(count, np.uint32), np.empty(run.graph.vertices, np.uint32)
    _name_runs(team, count, contracted.forward, contracted.state, bounds, words)
    _expand(team, run.graph.vertices, bounds, starts, ranks, words, run.state)
    run.resolved, run.counters["quotient_vertices"] = run.graph.vertices, count


@parallel(4 * BLOCK_WORDS)
def _find_starts(start: int, stop: int, graph: Lists, starts: Bitmap) -> None:
    for first in range(64 * start, 64 * stop, 64):
        offsets, others = view(graph.indptr, first, min(first + 65, len(graph.indptr))), ZERO
        size = np.uint64(len(offsets) - 1)
        if offsets[size] - offsets[0] == size:  # as usual; and then no target's place depends on an offset
            targets = view(graph.indices, offsets[0], offsets[size])
            for i in range(size):
                is_single = np.uint32(offsets[i] - offsets[0]) == np.uint32(i)
                others |= np.uint64(not (is_single & (targets[i] == np.uint32(np.uint64(first + 1) + i))))
            if not others:
                continue
        for v in range(first, first + np.int64(size)):
            if degree(graph, v) != 1 or neighbours(graph, v)[0] != v + 1:
                bitmap.put(starts, v + 1)
                for w in neighbours(graph, v):
                    bitmap.put(starts, w)


@parallel(BLOCK)
def _count_edges(start: int, stop: int, graph: Lists, bounds: Vertices, indptr: Int64s) -> None:
    for at in range(start + 1, stop + 1):
        indptr[at] = degree(graph, bounds[at] - 1)


@parallel(BLOCK)
def _copy_edges(
    start: int, stop: int, graph: Lists, bounds: Vertices, starts: Bitmap, ranks: Uint32s, indptr: Int64s, out: Vertices
) -> None:
    for at in range(start, stop):
        for i, w in enumerate(neighbours(graph, bounds[at + 1] - 1)):
            out[indptr[at] + i] = bitmap.rank(starts, ranks, w)


@parallel(BLOCK)
def _name_runs(start: int, stop: int, contracted: Csr, solved: Uint32s, bounds: Vertices, words: Uint32s) -> None:
    """The word of all of a run's vertices, or 0 if it is on no cycle."""
    for at in range(start, stop):
        words[at] = 0
        for other in neighbours(contracted, at):
            if solved[other] == solved[at]:
                words[at] = DONE | bounds[solved[at] - DONE]


@parallel(4 * BLOCK)
def _expand(
    start: int, stop: int, bounds: Vertices, starts: Bitmap, ranks: Uint32s, words: Uint32s, state: Uint32s
) -> None:
    at = bitmap.rank(starts, ranks, start + 1) - 1
    while start < stop:
        word, end = words[at], min(int(np.int64(bounds[at + 1])), stop)
        for v in range(np.uint64(start), np.uint64(end)):
            state[v] = word if word else np.uint32(v | np.uint64(DONE))
        start, at = end, at + 1
