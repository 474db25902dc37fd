"""Par-WCC: the weakly connected components of what is unresolved (Algorithm 7 of Hong et al.).

Rounds of passing the smaller head across each edge and then shortening chains of heads, until nothing changes. The
head passes in whichever direction lowers it, and lowers the old head too, so a long path takes few rounds.
"""

import numpy as np

from sccbench.arrays import Bitmap, Csr, Uint32s, Vertices
from sccbench.graph import bitmap
from sccbench.graph.csr import neighbours, visit
from sccbench.jit import atomic_min, parallel, view
from sccbench.kernels.state.run import Run, linked

_GRAIN = 1024  # few vertices are left by now, so blocks are smaller than a sweep's


def weak_components(run: Run) -> Vertices:
    """For each unresolved vertex in ascending order, the place in that order of its component's first vertex."""
    vertices, ranks = bitmap.members(run.team, run.alive, run.queue), bitmap.ranks(run.alive)
    heads = np.arange(len(vertices), dtype=np.uint32)
    run.counters["wcc_rounds"] += 1
    while _join(run.team, len(heads), run.forward, run.alive, run.state, run.coloured, vertices, ranks, heads):
        _shorten(run.team, len(heads), heads)
        run.counters["wcc_rounds"] += 1
    return heads


@parallel(_GRAIN)
def _join(
    start: int,
    stop: int,
    edges: Csr,
    alive: Bitmap,
    state: Uint32s,
    coloured: bool,
    vertices: Vertices,
    ranks: Uint32s,
    heads: Vertices,
) -> int:
    # Heads only fall and stay in their component, so a stale one costs at most another round.
    batch, changes = view(vertices, start, stop), 0
    for i in range(len(batch)):
        v = visit(edges, batch, i)
        for w in neighbours(edges, v):
            if linked(alive, state, coloured, v, w):
                here, there = heads[heads[start + i]], heads[heads[bitmap.rank(alive, ranks, w)]]
                if here != there:
                    if heads[max(here, there)] > min(
                        here, there
                    ):  # many edges ask the same of a large component's head
                        atomic_min(heads, max(here, there), min(here, there))
                    changes += 1
    return changes


@parallel(4 * _GRAIN)
def _shorten(start: int, stop: int, heads: Vertices) -> None:
    for i in range(start, stop):
        while heads[heads[i]] != heads[i]:
            heads[i] = heads[heads[i]]
