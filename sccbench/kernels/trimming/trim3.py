"""Trim-3 of Ji et al.: three vertices that reach each other and nothing else, one way or the other, are an SCC."""

import numpy as np

from sccbench.arrays import Array, Bitmap, Csr, Rows, Uint32s, Vertices
from sccbench.graph import bitmap
from sccbench.graph.csr import visit
from sccbench.jit import inline, parallel, scratch, view
from sccbench.kernels.state.run import DONE, Run
from sccbench.kernels.trimming.trim2 import few_neighbours

_GRAIN = 1024  # few vertices are left by now
_MANY = 2**32 - 1


def trim_triples(run: Run) -> None:
    """Listing each vertex's few neighbours first keeps a hub from being scanned often."""
    for edges in (run.backward, run.forward):
        vertices, ranks = bitmap.members(run.team, run.alive, run.queue), bitmap.ranks(run.alive)
        few = np.empty((len(vertices), 2), np.uint32)
        _find_few(run.team, len(vertices), edges, run.alive, run.state, run.coloured, vertices, ranks, few)
        triples = _match(run.team, len(vertices), run.alive, run.state, vertices, few)
        run.resolved += 3 * triples
        run.counters["trim3_triples"] += triples


@parallel(_GRAIN)
def _find_few(
    start: int,
    stop: int,
    edges: Csr,
    alive: Bitmap,
    state: Uint32s,
    coloured: bool,
    vertices: Vertices,
    ranks: Uint32s,
    few: Rows[Uint32s],
) -> None:
    """Row i gets the places in `vertices` of that vertex's neighbours, padded with i; or `_MANY` if it has over two."""
    batch = view(vertices, start, stop)
    for i in range(len(batch)):
        has_few, first, second = few_neighbours(edges, alive, state, coloured, visit(edges, batch, i), 2)
        few[start + i, 0] = bitmap.rank(alive, ranks, first) if has_few else _MANY
        few[start + i, 1] = bitmap.rank(alive, ranks, second)


@inline
def _reaches_just_three(few: Array, first: int, found: Array) -> bool:
    """If so, they are left in `found`."""
    found[0] = found[1] = found[2] = first
    head, tail = 0, 1
    while head < tail:
        for place in (few[found[head], 0], few[found[head], 1]):
            if place != found[0] and place != found[1] and place != found[2]:
                if place == _MANY or tail == 3:
                    return False
                found[tail] = place
                tail += 1
        head += 1
    return tail == 3


@parallel(_GRAIN)
def _match(start: int, stop: int, alive: Bitmap, state: Uint32s, vertices: Vertices, few: Rows[Uint32s]) -> int:
    triple, spare, triples = scratch(3, np.int64), scratch(3, np.int64), 0
    for first in range(start, stop):
        # Only the lowest of the three acts, so a triple counts once.
        leads = _reaches_just_three(few, first, triple) and first < min(triple[1], triple[2])
        if leads and _reaches_just_three(few, triple[1], spare) and _reaches_just_three(few, triple[2], spare):
            for place in triple:
                bitmap.take(alive, vertices[place])
                state[vertices[place]] = DONE | vertices[first]
            triples += 1
    return triples
