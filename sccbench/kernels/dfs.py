"""Tarjan's depth-first search, iterative, in Pearce's form with one word per vertex.

The word of a vertex under search is its low-link. A resolved word is larger than any low-link, so one minimum
handles both. The search path and the finished vertices that await their root share an array, from either end.

`STUCK` is a low-link below all others: whatever reaches a stuck vertex stays unresolved and becomes stuck itself.
That lets several threads search one graph, each taking the others' vertices for stuck ones. It also lets a search
treat a set that is known to be strongly connected as a single vertex.
"""

import numpy as np

from sccbench import bitmap
from sccbench.arrays import MAX_VERTICES, Array, Bitmap, Csr, Vertices
from sccbench.bitmap import BLOCK, BLOCK_WORDS, expand
from sccbench.csr import visit
from sccbench.jit import atomic_add, claim, compare_and_swap, inline, kernel, parallel, prefetch, scratch
from sccbench.kernels.run import DONE, Run

STUCK = 1
_LOWERED = 1 << 31  # on a path entry: the vertex has seen a lower index than its own, so it is no root
_SHARED_DEPTH = 4096  # vertices that one of several threads may hold; their stack stays in cache
_AHEAD = 8  # path entries to prefetch, and half the neighbours; more gained nothing
_MAX_ROUNDS = 4  # threads that met by chance try again while that resolves more than it wastes
_STUCK_SHARE = 32  # threads give up once one vertex in this many is stuck, which bounds the wasted work


def search(run: Run, roots: Bitmap) -> None:
    """Resolve, on one thread, all that `roots` reach. Unresolved words must be 0 or `STUCK`."""
    size = run.graph.vertices
    run.resolved += _search_all(run.forward, run.state, roots, run.queue, np.empty(size, np.uint32))


def search_together(run: Run) -> None:
    """Resolve in parallel what the threads can without meeting, and leave the rest uncoloured and in `run.alive`."""
    workers = min(run.team.threads, MAX_VERTICES // _SHARED_DEPTH)
    for _ in range(_MAX_ROUNDS):
        cursor, allowance = np.zeros(1, np.int64), np.array([run.remaining // _STUCK_SHARE])
        resolved = _search_shared(run.team, workers, cursor, allowance, run.forward, run.state, run.alive)
        run.resolved += resolved
        release(run)
        if run.remaining <= run.team.serial_below or resolved <= 2 * run.remaining // _STUCK_SHARE:
            return


def release(run: Run) -> None:
    """After a search that left vertices stuck: bring `run.alive` up to date, and clear their words."""
    _release(run.team, len(run.alive), run.alive, run.state)


@inline
def _look_down(graph: Csr, state: Array, edge: np.uint64, end: np.uint64) -> None:
    """Fetch what the first neighbours will need. One of them is usually entered next, so their misses overlap."""
    prefetch(graph.indices, edge + np.uint64(16))
    for ahead in range(edge, min(end, edge + np.uint64(2 * _AHEAD))):
        prefetch(state, graph.indices[ahead])
        prefetch(graph.indptr, graph.indices[ahead])


@inline
def _look_up(graph: Csr, state: Array, stack: Vertices, resume: Array, depth: np.uint64) -> None:
    """Fetch the lists that the search will return to. On a deep path they left the cache long ago."""
    if depth >= _AHEAD:
        far, near = stack[depth - np.uint64(_AHEAD)] & (_LOWERED - 1), depth - np.uint64(_AHEAD // 2)
        prefetch(graph.indptr, far + 1)
        prefetch(state, far)
        edge = graph.indptr[(stack[near] & (_LOWERED - 1)) + 1] - resume[near]
        prefetch(graph.indices, edge)
        prefetch(graph.indices, edge + 16)


@inline
def _search(
    graph: Csr, state: Array, root: int, first: int, stack: Vertices, resume: Array, shared: bool
) -> tuple[int, np.int64]:
    """Search from `root`, whose word is already `first`. Returns how many it resolved and how many are stuck."""
    indptr, indices, one = graph.indptr, graph.indices, np.uint64(1)
    end_of_stack = np.uint64(len(stack))
    depth, waiting, resolved = np.uint64(0), end_of_stack, 0
    v, low, lowered = np.uint64(root), np.uint32(first), False
    index = first + 1
    edge, end = np.uint64(indptr[v]), np.uint64(indptr[v + one])
    while True:
        while edge < end:
            w = np.uint64(indices[edge])
            edge += one
            word = state[w]
            if shared:
                if word == 0:
                    if depth + one >= waiting or not compare_and_swap(state, w, 0, index):
                        word = np.uint32(STUCK)
                elif word < DONE and not first <= word < index:
                    word = np.uint32(STUCK)
            if word == 0:
                prefetch(indices, indptr[indices[min(edge, end - one)]])  # the next neighbour may be entered soon
                state[v] = low
                stack[depth] = v | np.uint64(_LOWERED * lowered)
                resume[depth] = end - edge
                depth += one
                v, low, lowered = w, np.uint32(index), False
                state[v] = low
                index += 1
                edge, end = np.uint64(indptr[v]), np.uint64(indptr[v + one])
                _look_down(graph, state, edge, end)
            else:
                lowered |= word < low
                low = min(low, word)

        if lowered:
            state[v] = low
            waiting -= one
            stack[waiting] = v
        else:
            size = 1
            while waiting < end_of_stack and state[stack[waiting]] >= low:
                state[stack[waiting]] = v | np.uint64(DONE)
                waiting += one
                size += 1
            low = np.uint32(v | np.uint64(DONE))
            state[v] = low
            index -= size
            resolved += size

        if depth == 0:
            for at in range(waiting, end_of_stack):
                state[stack[at]] = STUCK
            return resolved, np.int64(end_of_stack - waiting)
        depth -= one
        _look_up(graph, state, stack, resume, depth)
        v = np.uint64(stack[depth] & (_LOWERED - 1))
        lowered = (stack[depth] >= _LOWERED) | (low < state[v])
        low = min(low, state[v])
        end = np.uint64(indptr[v + one])
        edge = end - resume[depth]


@kernel
def _search_all(graph: Csr, state: Array, roots: Bitmap, stack: Vertices, resume: Array) -> int:
    room, resolved = scratch(BLOCK, np.uint32), 0
    for start in range(0, len(roots), BLOCK_WORDS):
        for root in expand(roots, start, min(start + BLOCK_WORDS, len(roots)), room):
            if state[root] == 0:
                state[root] = STUCK + 1
                resolved += _search(graph, state, root, STUCK + 1, stack, resume, False)[0]
    return resolved


@parallel(1)
def _search_shared(
    worker: int, _: int, cursor: Array, allowance: Array, graph: Csr, state: Array, roots: Bitmap
) -> int:
    # A worker's indices have a range of their own. Another's word may be read late, but only a final one is trusted.
    first = STUCK + 1 + worker * _SHARED_DEPTH
    stack, resume = scratch(_SHARED_DEPTH, np.uint32), scratch(_SHARED_DEPTH, np.uint32)
    room, resolved = scratch(BLOCK, np.uint32), 0
    start, stop = claim(cursor, BLOCK_WORDS, len(roots))
    while start < stop:
        batch = expand(roots, start, stop, room)
        for i in range(len(batch)):
            root = visit(graph, batch, i)
            if state[root] == 0 and compare_and_swap(state, root, 0, first):
                done, stuck = _search(graph, state, root, first, stack, resume, True)
                resolved += done
                if stuck and atomic_add(allowance, 0, -stuck) < stuck:
                    return resolved
        start, stop = claim(cursor, BLOCK_WORDS, len(roots))
    return resolved


@parallel(BLOCK_WORDS)
def _release(start: int, stop: int, alive: Bitmap, state: Array) -> None:
    for v in expand(alive, start, stop, scratch(BLOCK, np.uint32)):
        if state[v] >= DONE:
            bitmap.discard(alive, v)
        else:
            state[v] = 0
