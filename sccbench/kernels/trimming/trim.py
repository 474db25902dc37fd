"""Trim: a vertex with no predecessor or no successor left in its subgraph is an SCC by itself.

Sweeps over all vertices run while each removes a good share. A worklist then reaches the fixed point: only the
neighbours of removed vertices are looked at again, each from about where its last scan stopped, so the work is
linear.
"""

from typing import NamedTuple

import numpy as np

from sccbench.arrays import Array, Bitmap, Csr, Int64s, Lists, Rows, Uint32s, Uint64s, Vertices
from sccbench.graph import bitmap
from sccbench.graph.bitmap import BLOCK, BLOCK_WORDS, expand, expand_in_order, has
from sccbench.graph.csr import degree, neighbours, visit
from sccbench.jit import inline, kernel, parallel, popcount, scratch, threads_of, view
from sccbench.kernels.state.frontier import (
    GRAIN,
    OUTBOX,
    flush,
    list_unless_hub,
    longest_list,
    post,
    room_for_hubs,
    slice_of_hub,
)
from sccbench.kernels.state.run import DONE, Run, linked
from sccbench.support import system

_SWEEP_RATIO = 16  # a worklist entry costs about as much as sweeping this many vertices
_MAX_SWEEPS = 8  # keeps the sweeps' work linear
_RESCAN = 16  # edges; looking at so few again costs less than remembering where the scan stopped
_SWEEP_PAYS = 0.2  # what a sweep costs for each vertex, as a share of what Tarjan's search does
_SWEEP_PAYS_IF_SCATTERED = 0.04  # and where that search misses the cache
_SAMPLES = 128  # vertices; enough to know a share to within a tenth


class _Worklist(NamedTuple):
    forward: Csr
    backward: Csr
    alive: Bitmap
    state: Uint32s
    coloured: bool
    scanned: Rows[Uint32s]  # for each side and vertex, a place before which no edge remains, so racing writes are right
    resumed: Rows[Uint64s]  # for each side, a bitmap of the vertices for which `scanned` is set
    queue: Vertices
    counts: Int64s  # the queue's tail, then how many hubs each side has set aside
    hubs: Rows[Uint32s]  # for each side
    longest: int


def trim(run: Run) -> None:
    """Trim until nothing changes (Par-Trim, Algorithm 4 of Hong et al.)."""
    if (not run.resolved and not run.coloured and not trim_by_degree(run, run.backward)) or not run.remaining:
        return
    # Few of its words are ever written, so it should not have NumPy's huge pages, each of which takes long to clear.
    pages = system.fresh_pages(8 * run.graph.vertices)
    work = _Worklist(
        forward=run.forward,
        backward=run.backward,
        alive=run.alive,
        state=run.state,
        coloured=run.coloured,
        scanned=np.frombuffer(pages, np.uint32).reshape(2, -1),
        resumed=np.empty((2, len(run.alive)), np.uint64),
        queue=run.queue,
        counts=np.zeros(3, np.int64),
        hubs=np.empty((2, len(room_for_hubs(run.team, run.graph))), np.uint32),
        longest=longest_list(run.team),
    )
    room = np.empty_like(run.alive), np.empty(len(run.alive) + 1, np.uint32)
    removed, passes = run.team.drive(_to_fixed_point, work, *room, run.remaining)
    run.resolved += removed
    run.counters["trim_passes"] += passes


def trim_by_degree(run: Run, backward: Csr | None) -> int:
    """One pass that reads only the stored degrees: out-degrees alone, if there is no reverse graph."""
    removed = _drop_empty_rows(
        run.team, len(run.alive), run.forward, backward or run.forward, run.alive, run.state, np.empty_like(run.alive)
    )
    run.counters["trim_passes"] += 1
    run.resolved += removed
    return removed


def sweep(run: Run, edges: Csr, descending: bool = False) -> int:
    """One pass that removes the vertices with none of `edges` left. A removal counts for the rest of the pass."""
    removed = _sweep(run.team, len(run.alive), edges, run.alive, run.state, run.coloured, descending)
    run.resolved += removed
    return removed


def sweep_while_it_pays(run: Run, backward: Csr | None) -> None:
    """Sweep a side whenever a sample shows that it would remove enough, in the order that removals run in."""
    if not run.worth_sharing():
        return
    pays, upward = _SWEEP_PAYS_IF_SCATTERED if run.sample.misses_cache else _SWEEP_PAYS, run.live_sample().upward
    sides = [(run.graph.lists, upward > 0.5)] + ([(Lists(*backward), upward < 0.5)] if backward else [])
    for _ in range(2 * _MAX_SWEEPS):
        share, side = max((_share_removable(edges, run.alive, run.state), i) for i, (edges, _) in enumerate(sides))
        if share < pays or not run.worth_sharing():
            return
        if run.resolved:
            sweep(run, run.backward if side else run.forward, sides[side][1])
        else:
            trim_by_degree(run, backward)


@inline
def _first_link(edges: Csr, alive: Bitmap, state: Array, coloured: bool, v: int, skip: int) -> int:
    """The position in v's list of its first remaining edge from `skip` on, or -1."""
    others = neighbours(edges, v)
    for at in range(skip, len(others)):
        if linked(alive, state, coloured, v, others[np.uint64(at)]):
            return at
    return -1


@parallel(BLOCK_WORDS)
def _drop_empty_rows(
    start: int, stop: int, forward: Csr, backward: Csr, alive: Bitmap, state: Uint32s, empty: Bitmap
) -> int:
    for word in range(start, stop):
        bits = np.uint64(0)
        for v in range(np.uint64(64 * word), np.uint64(min(64 * word + 64, len(state)))):
            bits |= np.uint64((degree(forward, v) == 0) | (degree(backward, v) == 0)) << (v & np.uint64(63))
        empty[word] = alive[word] & bits
        alive[word] &= ~bits
    removed = expand(empty, start, stop, scratch(BLOCK, np.uint32))
    for v in removed:
        state[v] = DONE | v
    return len(removed)


@parallel(BLOCK_WORDS)
def _sweep(start: int, stop: int, edges: Csr, alive: Bitmap, state: Uint32s, coloured: bool, descending: bool) -> int:
    # A thread writes only its own words. Seeing another's vertex alive for too long just delays a removal.
    batch, removed = expand_in_order(alive, start, stop, scratch(BLOCK, np.uint32), descending), 0
    for i in range(len(batch)):
        v = visit(edges, batch, i)
        if _first_link(edges, alive, state, coloured, v, 0) < 0:
            bitmap.discard(alive, v)
            state[v] = DONE | v
            removed += 1
    return removed


_sweep_block = _sweep.block


@parallel(BLOCK_WORDS)
def _sweep_both(
    start: int, stop: int, forward: Csr, backward: Csr, alive: Bitmap, state: Array, coloured: bool, gone: Bitmap
) -> int:
    for word in range(start, stop):
        gone[word] = alive[word]
    descending = np.bool_(False)
    removed = _sweep_block(start, stop, forward, alive, state, coloured, descending)
    removed += _sweep_block(start, stop, backward, alive, state, coloured, descending)
    for word in range(start, stop):
        gone[word] ^= alive[word]
    return removed


@kernel
def _share_removable(edges: Lists, alive: Bitmap, state: Uint32s) -> float:
    batch, removable, sampled = bitmap.sample(alive, scratch(_SAMPLES, np.uint32)), 0, 0
    for i in range(len(batch)):
        v = visit(edges, batch, i)
        weight = popcount(alive[v >> 6])
        sampled += weight
        removable += weight * (_first_link(edges, alive, state, False, v, 0) < 0)
    return removable / max(sampled, 1)


@inline
def _recheck_list(work: _Worklist, side: int, others: Vertices, outbox: Vertices, held: int) -> int:
    """Remove those of a removed vertex's neighbours that had no other link that way. Returns `held` anew."""
    against, resumed = work.backward if side else work.forward, work.resumed[side]
    for w in others:
        if has(work.alive, w):
            skip = np.int64(work.scanned[side, w] if bitmap.has_in_order(resumed, w) else np.uint32(0))
            at = _first_link(against, work.alive, work.state, work.coloured, w, skip)
            if at >= skip + _RESCAN:
                work.scanned[side, w] = at
                bitmap.put(resumed, w)
            elif at < 0 and bitmap.take(work.alive, w):
                work.state[w] = DONE | w
                held = post(outbox, held, w, work.queue, work.counts)
    return held


@parallel(GRAIN)
def _recheck(start: int, stop: int, work: _Worklist, head: int) -> None:
    outbox, held = scratch(OUTBOX, np.uint32), 0
    batch = view(work.queue, head + start, head + stop)
    for side in range(2):
        along, hubs = work.forward if side else work.backward, work.hubs[side]
        for i in range(len(batch)):
            others = list_unless_hub(along, visit(along, batch, i), work.longest, hubs, work.counts, 1 + side)
            held = _recheck_list(work, side, others, outbox, held)
    flush(outbox, held, work.queue, work.counts)


@parallel(1)
def _recheck_hubs(number: int, _: int, slices: int, work: _Worklist, side: int) -> int:
    outbox = scratch(OUTBOX, np.uint32)
    others = slice_of_hub(work.forward if side else work.backward, work.hubs[side], number, slices)
    flush(outbox, _recheck_list(work, side, others, outbox, 0), work.queue, work.counts)
    return len(others)


_sweep_both_within, _recheck_within, _recheck_hubs_within = _sweep_both.within, _recheck.within, _recheck_hubs.within


@kernel
def _to_fixed_point(crew: Int64s, work: _Worklist, gone: Bitmap, ranks: Uint32s, left: int) -> tuple[int, int]:
    """Returns how many of the `left` vertices it removed, and in how many passes."""
    swept = passes = removed = 0
    while passes < _MAX_SWEEPS and (passes == 0 or removed * _SWEEP_RATIO > left - swept > 0):
        removed = _sweep_both_within(
            crew, len(gone), work.forward, work.backward, work.alive, work.state, work.coloured, gone
        )
        swept, passes = swept + removed, passes + 1
    if removed == 0 or swept == left:
        return swept, passes
    for word in range(len(gone)):
        work.resumed[0, word] = work.resumed[1, word] = 0
    head, counts = 0, work.counts
    counts[0] = bitmap.members_within(crew, gone, ranks, work.queue)
    while head < counts[0]:
        size = counts[0] - head
        _recheck_within(crew, size, work, head)
        for side in range(2):
            _recheck_hubs_within(crew, counts[1 + side] * threads_of(crew), threads_of(crew), work, side)
            counts[1 + side] = 0
        head, passes = head + size, passes + 1
    return swept + head - removed, passes
