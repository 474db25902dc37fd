"""Trim2: two vertices that are each other's only predecessor, or only successor, are an SCC."""

import numpy as np

from sccbench.arrays import Bitmap, Csr, Uint32s, Vertices
from sccbench.graph import bitmap
from sccbench.graph.bitmap import BLOCK, BLOCK_WORDS, expand
from sccbench.graph.csr import visit
from sccbench.jit import parallel, scratch
from sccbench.kernels.state.run import DONE, Run
from sccbench.kernels.trimming.neighbour_scan import few_neighbours


def trim_pairs(run: Run) -> None:
    """Par-Trim2, Algorithm 8 of Hong et al. Finding sole neighbours first keeps a hub from being scanned often."""
    for edges in (run.backward, run.forward):
        _find_sole(run.team, len(run.alive), edges, run.alive, run.state, run.coloured, run.queue)
        pairs = _match(run.team, len(run.alive), run.alive.copy(), run.alive, run.state, run.queue)
        run.resolved += 2 * pairs
        run.counters["trim2_pairs"] += pairs


@parallel(BLOCK_WORDS)
def _find_sole(
    start: int, stop: int, edges: Csr, alive: Bitmap, state: Uint32s, coloured: bool, sole: Vertices
) -> None:
    """`sole[v]` becomes v's only remaining neighbour, or v itself."""
    batch = expand(alive, start, stop, scratch(BLOCK, np.uint32))
    for i in range(len(batch)):
        v = visit(edges, batch, i)
        sole[v] = few_neighbours(edges, alive, state, coloured, v, 1)[1]


@parallel(BLOCK_WORDS)
def _match(start: int, stop: int, candidates: Bitmap, alive: Bitmap, state: Uint32s, sole: Vertices) -> int:
    pairs = 0
    for v in expand(candidates, start, stop, scratch(BLOCK, np.uint32)):
        w = sole[v]
        if v < w and sole[w] == v:  # only the lower end acts, so a pair counts once
            bitmap.take(alive, v)
            bitmap.take(alive, w)
            state[v] = state[w] = DONE | v
            pairs += 1
    return pairs
