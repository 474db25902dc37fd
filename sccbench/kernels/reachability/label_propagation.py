"""Many searches at once, in which each vertex keeps the lowest mark that reaches it.

A search stops where it meets a lower mark. That is the priority-aware query of Tomkins et al., and with every
vertex as a source it is the colouring of Orzan and of Slota et al.
"""

from typing import NamedTuple

import numpy as np

from sccbench.arrays import Array, Bitmap, Csr, Int64s, Uint32s, Vertices
from sccbench.graph import bitmap
from sccbench.graph.csr import neighbours, visit
from sccbench.jit import atomic_load, atomic_min, kernel, parallel, scratch, stop_if_abandoned, view
from sccbench.kernels.state.frontier import GRAIN, OUTBOX, flush, post
from sccbench.kernels.state.run import Run, linked

UNMARKED = 2**32 - 1

_LEVELS_AT_ONCE = 4096  # a flood is not linear, so it returns now and then to see if it is still wanted


class _Flood(NamedTuple):
    marks: Uint32s
    alive: Bitmap
    state: Uint32s
    coloured: bool
    queued: Bitmap  # the vertices that wait in either queue, so that none enters one level twice
    tail: Int64s


def flood(run: Run, edges: Csr, marks: Array, sources: Vertices) -> None:
    """Spread the marks of `sources` along the remaining edges until no mark falls."""
    shared = _Flood(marks, run.alive, run.state, run.coloured, bitmap.of(len(marks), sources), np.zeros(1, np.int64))
    current, following, size = run.queue, np.empty(run.remaining, np.uint32), len(sources)
    current[:size] = sources
    while size:
        stop_if_abandoned()
        if size < run.team.serial_below:
            levels = _small_levels(edges, shared, current, following, size, run.team.serial_below)
        else:
            shared.tail[0], levels = 0, 1
            _level(run.team, size, edges, shared, current, following)
        if levels % 2:
            current, following = following, current
        size = int(shared.tail[0])
        run.counters["bfs_levels"] += levels


@parallel(GRAIN)
def _level(start: int, stop: int, edges: Csr, shared: _Flood, current: Vertices, following: Vertices) -> None:
    outbox, held, marks = scratch(OUTBOX, np.uint32), 0, shared.marks
    batch = view(current, start, stop)
    for i in range(len(batch)):
        v = visit(edges, batch, i)
        bitmap.take(shared.queued, v)  # before the mark is read, so that a later fall queues v again
        mark = atomic_load(marks, v)
        for w in neighbours(edges, v):
            lowers = linked(shared.alive, shared.state, shared.coloured, v, w) and mark < marks[w]
            if lowers and mark < atomic_min(marks, w, mark) and bitmap.put_in_order(shared.queued, w):
                held = post(outbox, held, w, following, shared.tail)
    flush(outbox, held, following, shared.tail)


_level_block = _level.block


@kernel
def _small_levels(edges: Csr, shared: _Flood, current: Vertices, following: Vertices, size: int, small: int) -> int:
    levels = 0
    while 0 < size < small and levels < _LEVELS_AT_ONCE:
        shared.tail[0] = 0
        _level_block(np.int64(0), size, edges, shared, current, following)
        current, following, size = following, current, shared.tail[0]
        levels += 1
    return levels
