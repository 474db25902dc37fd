"""SCCMulti, Algorithm 5 of Tomkins, Smith, Amato and Rauchwerger (2015).

Across a remaining edge one end's mark set contains the other's, so equal sizes mean equal sets. Edges are removed by
giving each vertex a colour hashed from its old colour and its two sizes. Should two hashes collide, an edge survives
a round longer; no SCC is ever cut.
"""

import numpy as np

from sccbench.arrays import Array, Bitmap, Int64s, Uint32s, Vertices
from sccbench.graph import bitmap
from sccbench.graph.bitmap import BLOCK, BLOCK_WORDS, expand
from sccbench.graph.hashing import mix
from sccbench.jit import atomic_add, atomic_min, parallel, scratch
from sccbench.kernels.reachability.label_propagation import UNMARKED
from sccbench.kernels.reachability.mark_sets import MarkSets, contains, mark_sets
from sccbench.kernels.reachability.reach import ancestors, descendants
from sccbench.kernels.state.run import DONE, Run
from sccbench.kernels.trimming.trim import trim

_FEW_PIVOTS = 8  # so few may each reach most of the graph, where a bitmap holds a mark far better than a table
_FORWARD, _BACKWARD = 1, 1 << 32  # a vertex's two set sizes share a 64-bit word


def sccmulti(run: Run) -> None:
    with run.phase("trim"):
        trim(run)
    sizes, owners = np.zeros(run.graph.vertices, np.int64), np.full(run.graph.vertices, UNMARKED, np.uint32)
    batch = 1
    while run.remaining:
        with run.phase("reach"):
            alive = bitmap.members(run.team, run.alive)
            pivots = run.rng.choice(alive, min(batch, len(alive)), replace=False, shuffle=False)
            few = batch <= (_FEW_PIVOTS if run.team.serial_below else 1)
            (_mark_in_bitmaps if few else _mark_in_tables)(run, pivots, sizes, owners)
        with run.phase("divide"):
            run.resolved += _divide(run.team, len(run.alive), run.alive, run.state, sizes, owners)
            run.coloured = True
        with run.phase("trim-again"):
            trim(run)
        run.counters["rounds"] += 1
        run.counters["queries"] += 2 * len(pivots)
        batch *= 2


def _mark_in_bitmaps(run: Run, pivots: Vertices, sizes: Array, owners: Vertices) -> None:
    for pivot in map(int, pivots):
        subgraph = run.subgraph_of(pivot)
        forward, backward = descendants(run, pivot, subgraph), ancestors(run, pivot, subgraph)
        _count_bits(run.team, len(forward), forward | backward, forward, backward, pivot, sizes, owners)


def _mark_in_tables(run: Run, pivots: Vertices, sizes: Array, owners: Vertices) -> None:
    forward, backward = mark_sets(run, run.forward, pivots), mark_sets(run, run.backward, pivots)
    _count_pairs(run.team, len(forward.pairs) + len(backward.pairs), forward, backward, sizes, owners)


@parallel(BLOCK_WORDS)
def _count_bits(
    start: int,
    stop: int,
    either: Bitmap,
    forward: Bitmap,
    backward: Bitmap,
    pivot: int,
    sizes: Int64s,
    owners: Vertices,
) -> None:
    for v in expand(either, start, stop, scratch(BLOCK, np.uint32)):
        if bitmap.has(forward, v) and bitmap.has(backward, v):
            owners[v] = pivot
        else:
            sizes[v] += _FORWARD if bitmap.has(forward, v) else _BACKWARD


@parallel(BLOCK)
def _count_pairs(start: int, stop: int, forward: MarkSets, backward: MarkSets, sizes: Int64s, owners: Vertices) -> None:
    for i in range(start, stop):
        if i < len(forward.pairs):
            atomic_add(sizes, forward.pairs[i] >> 32, _FORWARD)
        else:
            pair = backward.pairs[i - len(forward.pairs)]
            atomic_add(sizes, pair >> 32, _BACKWARD)
            if contains(forward, pair):
                atomic_min(owners, pair >> 32, pair & 0xFFFFFFFF)


@parallel(BLOCK_WORDS)
def _divide(start: int, stop: int, alive: Bitmap, state: Uint32s, sizes: Int64s, owners: Vertices) -> int:
    resolved = 0
    for v in expand(alive, start, stop, scratch(BLOCK, np.uint32)):
        if owners[v] != UNMARKED:
            state[v] = DONE | owners[v]
            bitmap.discard(alive, v)
            resolved += 1
        else:
            state[v] = mix(mix(state[v]) ^ np.uint64(sizes[v])) % np.uint64(DONE)
            sizes[v] = 0
    return resolved
