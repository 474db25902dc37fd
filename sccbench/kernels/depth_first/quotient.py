"""Joining the open SCCs that a search by ranges leaves: each is a vertex of a quotient graph, which is solved next."""

from collections.abc import Callable

import numpy as np

from sccbench.arrays import Bitmap, Csr, Int64s, Uint32s, Uint64s, Vertices
from sccbench.graph import Graph, bitmap, building, csr
from sccbench.graph.bitmap import BLOCK, BLOCK_WORDS, expand
from sccbench.graph.csr import neighbours, visit
from sccbench.jit import parallel, scratch
from sccbench.kernels.depth_first import dfs
from sccbench.kernels.depth_first.compaction import copy_back
from sccbench.kernels.depth_first.dfs import OPEN
from sccbench.kernels.depth_first.ranges import MOST_OPEN, OpenSccs
from sccbench.kernels.state.frontier import OUTBOX, flush, post
from sccbench.kernels.state.run import DONE, Run


def join(run: Run, opened: OpenSccs, solve: Callable[[Run], None]) -> None:
    """Resolve every open vertex; or if the quotient would be too large to pay, release them all."""
    if bitmap.count(opened.heads) > MOST_OPEN * run.graph.vertices:
        dfs.release(run)
        return
    heads = bitmap.members(run.team, opened.heads)
    quotient = Run(Graph(_edges(run, opened, len(heads))), run.team, run.seed)
    run.counters["quotient_vertices"], run.counters["quotient_edges"] = len(heads), quotient.graph.edges
    solve(quotient)
    copy_back(run, heads, quotient)
    run.resolved += _follow_heads(run.team, run.graph.vertices, run.state) + len(heads)


def _edges(run: Run, opened: OpenSccs, vertices: int) -> Csr:
    pairs, tail, ranks = np.empty(opened.exits, np.uint64), np.zeros(1, np.int64), bitmap.ranks(opened.heads)
    _list_edges(run.team, len(opened.border), run.forward, run.state, opened.border, opened.heads, ranks, pairs, tail)
    columns = [np.empty(tail[0], np.uint32), np.empty(tail[0], np.uint32)]
    _unpack(run.team, int(tail[0]), pairs, *columns)
    del pairs
    return csr.frozen(*building.group(run.team, vertices, columns))


@parallel(BLOCK_WORDS)
def _list_edges(
    start: int,
    stop: int,
    graph: Csr,
    state: Uint32s,
    border: Bitmap,
    heads: Bitmap,
    ranks: Uint32s,
    out: Uint64s,
    tail: Int64s,
) -> None:
    batch = expand(border, start, stop, scratch(BLOCK, np.uint32))
    outbox, held, last = scratch(OUTBOX, np.uint64), 0, np.uint64(0)
    for i in range(len(batch)):
        v = visit(graph, batch, i)
        own = state[v]
        for w in neighbours(graph, v):
            other = state[w]
            if (other != own) & (other < DONE):
                words = np.uint64(own) << np.uint64(32) | np.uint64(other)
                if words != last:  # most repeats follow each other
                    last = words
                    pair = bitmap.rank(heads, ranks, own ^ OPEN) << 32 | bitmap.rank(heads, ranks, other ^ OPEN)
                    held = post(outbox, held, pair, out, tail)
    flush(outbox, held, out, tail)


@parallel(4 * BLOCK)
def _unpack(start: int, stop: int, pairs: Uint64s, sources: Vertices, targets: Vertices) -> None:
    for at in range(np.uint64(start), np.uint64(stop)):
        sources[at], targets[at] = pairs[at] >> np.uint64(32), pairs[at]


@parallel(4 * BLOCK)
def _follow_heads(start: int, stop: int, state: Uint32s) -> int:
    # Every representative's word is final already, so an open vertex and a resolved one can be treated alike.
    followed = 0
    for v in range(np.uint64(start), np.uint64(stop)):
        followed += state[v] < DONE
        state[v] = state[np.uint64(state[v] & (OPEN - 1))]
    return followed
