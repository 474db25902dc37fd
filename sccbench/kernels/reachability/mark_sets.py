"""Many searches at once, in which each vertex keeps every pivot that reaches it.

All the sets are one concurrent hash table of (vertex, pivot) pairs, and the frontier is a queue of such pairs.
"""

from typing import NamedTuple

import numpy as np

from sccbench.arrays import Array, Bitmap, Csr, Int64s, Uint32s, Vertices
from sccbench.graph.csr import neighbours
from sccbench.graph.hashing import mix
from sccbench.jit import atomic_load, compare_and_swap, inline, kernel, parallel, scratch, view
from sccbench.kernels.state.frontier import GRAIN, OUTBOX, flush, post
from sccbench.kernels.state.run import Run, linked


class MarkSets(NamedTuple):
    table: Int64s  # open addressing; a pair is stored plus one, so that 0 is free
    pairs: Int64s  # vertex << 32 | pivot, in order of discovery
    tail: Int64s  # how many pairs there are
    limit: int  # searches stop past this; the arrays have room for what their outboxes then hold


def mark_sets(run: Run, edges: Csr, pivots: Vertices) -> MarkSets:
    """Search from every pivot along the remaining edges. A table that proves too small is doubled."""
    limit = 2 * run.remaining  # the expected number of marks is of the order of the vertices
    while True:
        room = limit + (run.team.threads + 1) * OUTBOX
        table = np.zeros(1 << (3 * room // 2).bit_length(), np.int64)
        sets = MarkSets(table, np.empty(room, np.int64), np.array([len(pivots)]), limit)
        _seed(run.team, len(pivots), sets, pivots)
        arguments, head = (edges, run.alive, run.state, run.coloured, sets), 0
        while (size := int(sets.tail[0]) - head) and sets.tail[0] <= limit:
            if size < run.team.serial_below:
                head, levels = _small_levels(*arguments, head, run.team.serial_below)
            else:
                _level(run.team, size, *arguments, head)
                head, levels = head + size, 1
            run.counters["bfs_levels"] += levels
        if sets.tail[0] <= limit:
            return sets._replace(pairs=sets.pairs[:head])
        limit *= 2


@inline
def _slot(table: Array, pair: int, slot: np.uint64) -> np.uint64:
    """The first slot from `slot` on that holds `pair` or is free."""
    mask = np.uint64(len(table) - 1)
    while table[slot & mask] != 0 and table[slot & mask] != pair + 1:
        slot += np.uint64(1)
    return slot & mask


@inline
def contains(sets: MarkSets, pair: int) -> bool:
    return sets.table[_slot(sets.table, pair, mix(pair))] != 0


@inline
def _insert(table: Array, pair: int) -> bool:
    slot = mix(pair)
    while True:
        slot = _slot(table, pair, slot)
        if atomic_load(table, slot) == pair + 1:
            return False
        if compare_and_swap(table, slot, 0, pair + 1):
            return True


@parallel(GRAIN)
def _seed(start: int, stop: int, sets: MarkSets, pivots: Vertices) -> None:
    for i in range(start, stop):
        sets.pairs[i] = np.int64(pivots[i]) << 32 | pivots[i]
        _insert(sets.table, sets.pairs[i])


@parallel(GRAIN)
def _level(
    start: int, stop: int, edges: Csr, alive: Bitmap, state: Uint32s, coloured: bool, sets: MarkSets, head: int
) -> None:
    outbox, held = scratch(OUTBOX, np.int64), 0
    for pair in view(sets.pairs, head + start, head + stop):
        v = pair >> 32
        for w in neighbours(edges, v):
            if linked(alive, state, coloured, v, w):
                if held == 0 and atomic_load(sets.tail, 0) > sets.limit:  # at most one more outbox follows
                    return
                onward = np.int64(w) << 32 | pair & 0xFFFFFFFF
                if _insert(sets.table, onward):
                    held = post(outbox, held, onward, sets.pairs, sets.tail)
    flush(outbox, held, sets.pairs, sets.tail)


_level_block = _level.block


@kernel
def _small_levels(
    edges: Csr, alive: Bitmap, state: Uint32s, coloured: bool, sets: MarkSets, head: int, small: int
) -> tuple[int, int]:
    levels = 0
    while 0 < sets.tail[0] - head < small and sets.tail[0] <= sets.limit:
        size = sets.tail[0] - head
        _level_block(np.int64(0), size, edges, alive, state, coloured, sets, head)
        head += size
        levels += 1
    return head, levels
