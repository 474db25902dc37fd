"""The four ways to advance a search, from the narrowest frontier to the widest. `reach.py` chooses among them.

Creep: one thread takes level after level from a queue, with no atomics.
Push: all threads take one level from the queue.
Spread: all threads push one level in order of ids, each into a bitmap of its own.
Pull: every unreached vertex looks for a reached neighbour, and stops at the first.

A hub, whose list is longer than `LONGEST`, is set aside until its level ends. All threads then share its list.
"""

from typing import NamedTuple

import numpy as np

from sccbench.arrays import LINE, Array, Bitmap, Csr, Int64s, Vertices
from sccbench.graph import bitmap
from sccbench.graph.bitmap import BLOCK, BLOCK_WORDS, expand, expand_in_order, has
from sccbench.graph.csr import degree, neighbours, visit
from sccbench.jit import (
    Team,
    atomic_add,
    helper,
    inline_view,
    parallel,
    popcount,
    prefetch,
    scratch,
    set_threads,
    threads_of,
    view,
)
from sccbench.kernels.state.frontier import GRAIN, OUTBOX, flush, list_unless_hub, post, slice_of_hub

TAIL = 0  # of `Queue.progress`. All threads move it, so it is kept apart from what they read for each vertex.
HEAD, LEVELS, WORK, WIDTH, LONGEST, HUBS, FIELDS = range(LINE, LINE + 7)

_AHEAD = 8  # queue entries between asking for a list and reading it
_SAMPLES = 256
_HUB = 64  # edges; a longer list that happens to be sampled would stand for thousands of vertices
_SAMPLED_EDGES = 256  # of one list, so that a hub costs the forecast no more than any vertex


class Queue(NamedTuple):
    """A search whose frontier is `vertices[progress[HEAD]:progress[TAIL]]`."""

    along: Csr
    unreached: Bitmap
    vertices: Vertices
    progress: Int64s
    hubs: Vertices  # the first `progress[HUBS]` are set aside


@inline_view
def _list_unless_hub(queue: Queue, v: int) -> Vertices:
    return list_unless_hub(queue.along, v, queue.progress[LONGEST], queue.hubs, queue.progress, HUBS)


@helper
def creep(queue: Queue, until_work: int) -> None:
    """Take levels until the frontier is empty or `WIDTH` wide, or `WORK`, in vertices and edges, is `until_work`,
    or a hub was met."""
    along, unreached, vertices, progress, _ = queue
    head, tail, work, levels = np.uint64(progress[HEAD]), np.uint64(progress[TAIL]), progress[WORK], 0
    one = np.uint64(1)
    while 0 < np.int64(tail - head) < progress[WIDTH] and work < until_work and not progress[HUBS]:
        for at in range(head, tail):
            prefetch(along.indptr, vertices[min(at + np.uint64(2 * _AHEAD), tail - one)])
            prefetch(along.indices, along.indptr[vertices[min(at + np.uint64(_AHEAD), tail - one)]])
            others = _list_unless_hub(queue, vertices[at])
            work += 1 + len(others)
            for w in others:
                if has(unreached, w):
                    bitmap.discard(unreached, w)
                    vertices[tail] = w
                    tail += one
            head += one
        levels += 1
    progress[HEAD], progress[TAIL], progress[WORK] = head, tail, work
    progress[LEVELS] += levels


def pull(
    team: Team, against: Csr, unreached: Bitmap, reached: Bitmap, found: Bitmap, descending: bool = False
) -> tuple[int, int]:
    """Move to `reached` each vertex with a neighbour there. `found` becomes those. Returns how many, and the work."""
    size = np.zeros(1, np.int64)
    work = _pull(team, len(reached), against, unreached, reached, found, size, descending)
    return int(size[0]), work


def run_out(team: Team, queue: Queue) -> int:
    """Finish with no more levels: each block of the frontier is followed to the end. Returns how many were found."""
    frontier = queue.vertices[queue.progress[HEAD] : queue.progress[TAIL]].copy()
    return _run_out(team, len(frontier), queue, frontier)


@helper
def forecast(along: Csr, against: Csr, unreached: Bitmap, within: Bitmap) -> tuple[float, float, float]:
    """From a sample, for each unreached vertex on average: the edges that a pull would read, its chance of being in
    the next level, and the edges that it adds to that level."""
    batch = bitmap.sample(unreached, scratch(_SAMPLES, np.uint32))
    sampled = reading = hits = spreading = 0
    for i in range(len(batch)):
        v = visit(against, batch, i)
        weight, others = popcount(unreached[v >> 6]), neighbours(against, v)
        sampled += weight
        for w in view(others, 0, min(len(others), _SAMPLED_EDGES)):
            reading += weight
            if has(within, w) & (not has(unreached, w)):
                hits += weight
                spreading += weight * min(degree(along, v), _HUB)
                break
    sampled = max(sampled, 1)
    return reading / sampled, hits / sampled, spreading / sampled


@parallel(GRAIN)
def _push(start: int, stop: int, queue: Queue, head: int) -> int:
    outbox, held, work = scratch(OUTBOX, np.uint32), 0, stop - start
    batch = view(queue.vertices, head + start, head + stop)
    for i in range(len(batch)):
        others = _list_unless_hub(queue, visit(queue.along, batch, i))
        work += len(others)
        for w in others:
            if bitmap.take(queue.unreached, w):
                held = post(outbox, held, w, queue.vertices, queue.progress)
    flush(outbox, held, queue.vertices, queue.progress)
    return work


@parallel(GRAIN // 16)
def _run_out(start: int, stop: int, queue: Queue, frontier: Vertices) -> int:
    # A block's private queue is linked through its vertices' own words, which belong to whoever took them.
    after, found = queue.vertices, 0
    for at in range(start, stop - 1):
        after[frontier[at]] = frontier[at + 1]
    v, last = frontier[start], frontier[stop - 1]
    while True:
        for w in neighbours(queue.along, v):
            if bitmap.take(queue.unreached, w):
                prefetch(queue.along.indices, queue.along.indptr[w])
                after[last], last = w, w
                found += 1
        if v == last:
            return found
        v = after[v]


@parallel(1, per_worker=True)
def _spread(worker: int, block: int, _: int, grain: int, queue: Queue, frontier: Bitmap, marks: Array) -> int:
    own, room, work = marks[worker], scratch(BLOCK, np.uint32), 0
    start, stop = block * grain, min((block + 1) * grain, len(frontier))
    while start < stop:
        size = 0
        while start < stop and size + 64 <= BLOCK:
            size += len(expand(frontier, start, start + 1, view(room, size, BLOCK)))
            start += 1
        batch = view(room, 0, size)
        for i in range(size):
            others = _list_unless_hub(queue, visit(queue.along, batch, i))
            work += 1 + len(others)
            for w in others:
                bitmap.add(own, w)
    return work


@parallel(1)
def _push_hubs(number: int, _: int, slices: int, queue: Queue) -> int:
    outbox, held, others = scratch(OUTBOX, np.uint32), 0, slice_of_hub(queue.along, queue.hubs, number, slices)
    for w in others:
        if bitmap.take(queue.unreached, w):
            held = post(outbox, held, w, queue.vertices, queue.progress)
    flush(outbox, held, queue.vertices, queue.progress)
    return len(others)


@parallel(1, per_worker=True)
def _spread_hubs(worker: int, number: int, _: int, slices: int, queue: Queue, marks: Array) -> int:
    own, others = marks[worker], slice_of_hub(queue.along, queue.hubs, number, slices)
    for w in others:
        bitmap.add(own, w)
    return len(others)


@parallel(16 * BLOCK_WORDS)
def _merge(start: int, stop: int, marks: Array, unreached: Bitmap, frontier: Bitmap) -> int:
    size = 0
    for word in range(np.uint64(start), np.uint64(stop)):
        marked = np.uint64(0)
        for worker in range(len(marks)):
            marked |= marks[worker, word]
        frontier[word] = unreached[word] & marked
        unreached[word] &= ~marked
        size += popcount(frontier[word])
    return size


@parallel(BLOCK_WORDS)
def _pull(
    start: int,
    stop: int,
    against: Csr,
    unreached: Bitmap,
    reached: Bitmap,
    found: Bitmap,
    size: Int64s,
    descending: bool,
) -> int:
    # A thread writes only its own words. Reading another's too early just leaves a vertex for the next step.
    batch = expand_in_order(unreached, start, stop, scratch(BLOCK, np.uint32), descending)
    work = len(batch)
    for i in range(len(batch)):
        v = visit(against, batch, i)
        for w in neighbours(against, v):
            work += 1
            if has(reached, w):
                bitmap.add(reached, v)
                break
    moved = 0
    for word in range(len(found) - stop, len(found) - start) if descending else range(start, stop):
        found[word] = unreached[word] & reached[word]
        unreached[word] ^= found[word]
        moved += popcount(found[word])
    atomic_add(size, 0, moved)
    return work


@parallel(16 * BLOCK_WORDS)
def _clear(start: int, stop: int, marks: Array) -> None:
    for worker in range(len(marks)):
        for word in range(np.uint64(start), np.uint64(stop)):
            marks[worker, word] = 0


push_within, pull_within, clear_within = _push.within, _pull.within, _clear.within
_push_hubs_within, _spread_within, _spread_hubs_within = _push_hubs.within, _spread.within, _spread_hubs.within
_merge_within = _merge.within


@helper
def push_hubs(crew: Array, queue: Queue) -> None:
    """Finish the level that a creep or a push has just taken."""
    work = _push_hubs_within(crew, queue.progress[HUBS] * threads_of(crew), threads_of(crew), queue)
    queue.progress[WORK] += work
    queue.progress[HUBS] = 0


@helper
def spread(crew: Array, queue: Queue, frontier: Bitmap, width: int, marks: Array) -> tuple[int, int]:
    """Replace `frontier` by the next. `marks` has a bitmap for each worker. Returns its size and the work done."""
    grain = len(frontier) // max(width // GRAIN, 4 * len(marks)) + 1  # words that hold about `GRAIN` vertices
    threads = threads_of(crew)
    set_threads(crew, len(marks))
    work = _spread_within(crew, -(-len(frontier) // grain), grain, queue, frontier, marks)
    work += _spread_hubs_within(crew, queue.progress[HUBS] * threads, threads, queue, marks)
    set_threads(crew, threads)
    queue.progress[HUBS] = 0
    return _merge_within(crew, len(frontier), marks, queue.unreached, frontier), work
