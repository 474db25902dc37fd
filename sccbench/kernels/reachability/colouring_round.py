"""One round of colouring, which resolves the SCC of every vertex that no higher one reaches."""

import numpy as np

from sccbench.arrays import MAX_VERTICES, Array, Bitmap, Int64s, Uint32s, Vertices
from sccbench.graph import bitmap
from sccbench.graph.bitmap import BLOCK, BLOCK_WORDS, expand
from sccbench.jit import parallel, scratch
from sccbench.kernels.reachability.label_propagation import UNMARKED, flood
from sccbench.kernels.state.frontier import OUTBOX, flush, post
from sccbench.kernels.state.run import DONE, Run


def colour_round(run: Run, marks: Array) -> None:
    """The highest id spreads forward as a colour. A vertex that keeps its own has its SCC behind it in that colour."""
    vertices, tail = bitmap.members(run.team, run.alive), np.zeros(1, np.int64)
    run.state[vertices] = MAX_VERTICES - vertices  # the flood keeps the lowest mark
    flood(run, run.forward, run.state, vertices)
    _find_roots(run.team, len(vertices), vertices, run.state, marks, run.queue, tail)
    run.coloured = True
    flood(run, run.backward, marks, run.queue[: tail[0]])
    run.coloured = False
    run.resolved += _collect(run.team, len(run.alive), run.alive, run.state, marks)
    run.counters["rounds"] += 1


@parallel(BLOCK)
def _find_roots(
    start: int, stop: int, vertices: Vertices, state: Uint32s, marks: Uint32s, roots: Vertices, tail: Int64s
) -> None:
    outbox, held = scratch(OUTBOX, np.uint32), 0
    for v in vertices[start:stop]:
        marks[v] = UNMARKED
        if state[v] == MAX_VERTICES - v:
            marks[v] = v
            held = post(outbox, held, v, roots, tail)
    flush(outbox, held, roots, tail)


@parallel(BLOCK_WORDS)
def _collect(start: int, stop: int, alive: Bitmap, state: Uint32s, marks: Uint32s) -> int:
    resolved = 0
    for v in expand(alive, start, stop, scratch(BLOCK, np.uint32)):
        state[v] = 0
        if marks[v] != UNMARKED:
            state[v] = DONE | marks[v]
            bitmap.discard(alive, v)
            resolved += 1
    return resolved
