"""Multistep, of Slota, Rajamanickam and Madduri (IPDPS 2014)."""

import numpy as np

from sccbench.arrays import MAX_VERTICES, Array, Bitmap, Vertices
from sccbench.graph import bitmap
from sccbench.graph.bitmap import BLOCK, BLOCK_WORDS, expand
from sccbench.jit import parallel, scratch
from sccbench.kernels import dfs
from sccbench.kernels.flood import UNMARKED, flood
from sccbench.kernels.frontier import OUTBOX, flush, post
from sccbench.kernels.peel import best_connected
from sccbench.kernels.reach import ancestors, descendants
from sccbench.kernels.run import DONE, Run
from sccbench.kernels.trim import trim_by_degree

_SERIAL_FINISH = 10_000  # vertices; the authors' program has the same cut-off


def multistep(run: Run) -> None:
    with run.phase("trim"):
        trim_by_degree(run, run.backward)
    with run.phase("parallel-fwbw"):
        if run.remaining:
            pivot = best_connected(run)
            run.resolve(ancestors(run, pivot, descendants(run, pivot, run.alive)), pivot)
    with run.phase("colouring"):
        marks = np.empty(run.graph.vertices, np.uint32)
        while run.remaining > (_SERIAL_FINISH if run.team.serial_below else 0):
            _colour(run, marks)
            run.counters["rounds"] += 1
    with run.phase("tarjan"):
        dfs.search(run, run.alive)


def _colour(run: Run, marks: Array) -> None:
    """The highest id spreads forward as a colour. A vertex that keeps its own has its SCC behind it in that colour."""
    vertices, tail = bitmap.members(run.team, run.alive), np.zeros(1, np.int64)
    run.state[vertices] = MAX_VERTICES - vertices  # the flood keeps the lowest mark
    flood(run, run.forward, run.state, vertices)
    _find_roots(run.team, len(vertices), vertices, run.state, marks, run.queue, tail)
    run.coloured = True
    flood(run, run.backward, marks, run.queue[: tail[0]])
    run.coloured = False
    run.resolved += _collect(run.team, len(run.alive), run.alive, run.state, marks)


@parallel(BLOCK)
def _find_roots(
    start: int, stop: int, vertices: Vertices, state: Array, marks: Array, roots: Vertices, tail: Array
) -> None:
    outbox, held = scratch(OUTBOX, np.uint32), 0
    for v in vertices[start:stop]:
        marks[v] = UNMARKED
        if state[v] == MAX_VERTICES - v:
            marks[v] = v
            held = post(outbox, held, v, roots, tail)
    flush(outbox, held, roots, tail)


@parallel(BLOCK_WORDS)
def _collect(start: int, stop: int, alive: Bitmap, state: Array, marks: Array) -> int:
    resolved = 0
    for v in expand(alive, start, stop, scratch(BLOCK, np.uint32)):
        state[v] = 0
        if marks[v] != UNMARKED:
            state[v] = DONE | marks[v]
            bitmap.discard(alive, v)
            resolved += 1
    return resolved
