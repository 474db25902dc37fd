"""SCCMulti-PriorityAware, Algorithm 6 of Tomkins, Smith, Amato and Rauchwerger (2015).

Every vertex is a pivot, and its priority is its place in a random permutation. Pivots start in doubling batches,
best first. One that a better pivot has reached never starts, and a search stops at any better mark, so a round
costs about one query of the whole graph.
"""

import numpy as np

from sccbench.arrays import Array, Bitmap, Csr, Int64s, Uint32s, Vertices
from sccbench.graph import bitmap
from sccbench.graph.bitmap import BLOCK, BLOCK_WORDS, expand
from sccbench.graph.hashing import mix
from sccbench.jit import parallel, scratch
from sccbench.kernels.reachability.label_propagation import UNMARKED, flood
from sccbench.kernels.reachability.reach import Search
from sccbench.kernels.state.frontier import OUTBOX, flush, post
from sccbench.kernels.state.run import DONE, Run
from sccbench.kernels.trimming.trim import trim


def sccmulti_pa(run: Run) -> None:
    with run.phase("trim"):
        trim(run)
    forward, backward = np.empty((2, run.graph.vertices), np.uint32)
    while run.remaining:
        with run.phase("reach"):
            pivots = bitmap.members(run.team, run.alive)
            run.rng.shuffle(pivots)
            _mark_by_priority(run, run.forward, run.backward, pivots, forward)
            _mark_by_priority(run, run.backward, run.forward, pivots, backward)
        with run.phase("divide"):
            run.resolved += _divide(run.team, len(run.alive), run.alive, run.state, pivots, forward, backward)
            run.coloured = True
        with run.phase("trim-again"):
            trim(run)
        run.counters["rounds"] += 1


def _mark_by_priority(run: Run, along: Csr, against: Csr, pivots: Vertices, marks: Array) -> None:
    """Give each vertex the place in `pivots` of the first one that reaches it."""
    first = Search(run, along, against, run.subgraph_of(int(pivots[0])), pivots[:1]).finish()
    run.paint(first, 0, marks)
    run.paint(run.alive & ~first, UNMARKED, marks)
    run.counters["queries"] += 1
    started = 1
    while started < len(pivots):
        batch, tail = pivots[started : 2 * started], np.zeros(1, np.int64)
        _start(run.team, len(batch), batch, started, marks, run.queue, tail)
        flood(run, along, marks, run.queue[: tail[0]])
        run.counters["queries"] += int(tail[0])
        started *= 2


@parallel(BLOCK)
def _start(start: int, stop: int, batch: Vertices, first: int, marks: Uint32s, sources: Vertices, tail: Int64s) -> None:
    outbox, held = scratch(OUTBOX, np.uint32), 0
    for i in range(start, stop):
        if marks[batch[i]] == UNMARKED:
            marks[batch[i]] = first + i
            held = post(outbox, held, batch[i], sources, tail)
    flush(outbox, held, sources, tail)


@parallel(BLOCK_WORDS)
def _divide(
    start: int, stop: int, alive: Bitmap, state: Uint32s, pivots: Vertices, forward: Uint32s, backward: Uint32s
) -> int:
    """Colours are hashed from the pair of marks. Should two collide, an edge survives a round longer."""
    resolved = 0
    for v in expand(alive, start, stop, scratch(BLOCK, np.uint32)):
        if forward[v] == backward[v]:
            state[v] = DONE | pivots[forward[v]]
            bitmap.discard(alive, v)
            resolved += 1
        else:
            state[v] = mix(np.int64(forward[v]) << 32 | backward[v]) % np.uint64(DONE)
    return resolved
