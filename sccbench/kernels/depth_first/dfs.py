"""Tarjan's depth-first search, iterative, with one word of state per vertex.

The word of a vertex under search is its index. A resolved word is larger than any index, so one minimum finds the
low-link. The search path and the finished vertices that await their root share an array, from either end.

`STUCK` is an index below all others: whatever reaches a stuck vertex stays unresolved and becomes stuck itself.
That lets a search treat a set that is known to be strongly connected as a single vertex.

The search stops early once it holds all that is left in one SCC, as Tarjan and Zwick suggest (2024).

`explore` is the search. Here it runs alone; `concurrent_tarjan.py` and `ranges.py` run it on several threads.
"""

from typing import NamedTuple

import numpy as np

from sccbench.arrays import Array, Bitmap, Csr, Vertices
from sccbench.graph import bitmap
from sccbench.graph.bitmap import BLOCK, BLOCK_WORDS, expand, expand_in_order
from sccbench.graph.csr import degree, neighbours
from sccbench.jit import atomic_load, compare_and_swap, inline, kernel, parallel, pause, prefetch, scratch, view
from sccbench.kernels.state.run import DONE, Run

STUCK = 1
FIRST_INDEX = STUCK + 1
OPEN = 1 << 30  # with a member's number: an SCC of one range that has a way out of it, and so may be part of more
ALONE, TOGETHER, IN_RANGE = range(3)  # how a search treats the vertices that may be another thread's

FRAME = 3  # words for a vertex on the path: its low-link, and the low 32 bits of its next edge and of its list's end
_AHEAD = 8  # path entries to prefetch, and half the neighbours; more gained nothing
# Looks at a vertex that another thread holds, of about a nanosecond each. A thread with more at stake waits longer.
_PATIENCE, _PATIENCE_PER_VERTEX, _MOST_PATIENCE = 2000, 16, 50_000
_CACHED = 1 << 17  # vertices whose words and offsets fit a core's own cache
_SCATTERED = 0.2  # with a smaller share of edges between nearby ids, nearly every edge is a miss


class Path(NamedTuple):
    """Room for a search: a word and a frame for each vertex that it may hold."""

    vertices: Vertices
    frames: Array


class Territory(NamedTuple):
    """What a search may enter, and where one `IN_RANGE` records the ways out."""

    start: int
    stop: int
    unresolved: int  # for a search `ALONE`
    alive: Bitmap  # for a search `TOGETHER`: no vertex outside it is unresolved
    border: Bitmap  # the vertices with an edge to another range's unresolved vertex, or to an open SCC
    heads: Bitmap  # one member of each open SCC


def search(run: Run, roots: Bitmap) -> None:
    """Resolve, on one thread, all that `roots` reach. Unresolved words must be 0 or `STUCK`."""
    descending = run.graph.vertices > _CACHED and run.sample.descending
    run.resolved += _search_all(
        run.forward, run.state, roots, run.remaining, path_in(run.queue), looks_ahead(run), descending
    )


def path_in(room: Vertices) -> Path:
    return Path(room, np.empty(FRAME * len(room), np.uint32))


def looks_ahead(run: Run) -> bool:
    """Whether it pays to prefetch the neighbours of each vertex entered. Where ids are local it is wasted."""
    return run.graph.vertices > _CACHED and run.sample.near < _SCATTERED


def release(run: Run) -> None:
    """After a search that left vertices unresolved: bring `run.alive` up to date, and clear their words."""
    _release(run.team, len(run.alive), run.alive, run.state)


@inline
def _look_down(graph: Csr, state: Array, edge: np.uint64, end: np.uint64) -> None:
    """Fetch what the first neighbours will need. One of them is usually entered next, so their misses overlap."""
    prefetch(graph.indices, edge + np.uint64(16))
    for ahead in range(edge, min(end, edge + np.uint64(2 * _AHEAD))):
        prefetch(state, graph.indices[ahead])
        prefetch(graph.indptr, graph.indices[ahead])


@inline
def _look_up(graph: Csr, state: Array, path: Path, depth: np.uint64) -> None:
    """Fetch the lists that the search will return to. On a deep path they left the cache long ago."""
    if depth >= _AHEAD:
        above = depth - np.uint64(_AHEAD)
        prefetch(graph.indices, path.frames[np.uint64(FRAME) * above + np.uint64(1)])
        prefetch(state, path.vertices[above])


@inline
def _suspend(path: Path, depth: np.uint64, v: np.uint64, low: np.uint32, edge: np.uint64, end: np.uint64) -> None:
    frame = view(path.frames, np.uint64(FRAME) * depth, np.uint64(FRAME) * (depth + np.uint64(1)))
    path.vertices[depth], frame[0], frame[1], frame[2] = v, low, edge, end


@inline
def _resume(graph: Csr, path: Path, depth: np.uint64) -> tuple[np.uint64, np.uint32, np.uint64, np.uint64]:
    frame = view(path.frames, np.uint64(FRAME) * depth, np.uint64(FRAME) * (depth + np.uint64(1)))
    v, edge, end = np.uint64(path.vertices[depth]), np.uint64(frame[1]), np.uint64(frame[2])
    if len(graph.indices) >= 2**32:  # no list is that long, so its end gives back the high bits
        left, end = np.uint32(end - edge), np.uint64(graph.indptr[v + np.uint64(1)])
        edge = end - left
    return v, frame[0], edge, end


@inline
def _claim(state: Array, w: np.uint64, index: int, held: int, leads: bool) -> np.uint32:
    """Enter w once no other thread holds it. Returns 0 if it entered, or w's final word, or `STUCK` to give way."""
    patience = _PATIENCE + min(_PATIENCE_PER_VERTEX * held, _MOST_PATIENCE)
    while True:
        word = atomic_load(state, w)
        if word >= DONE or (word == 0 and compare_and_swap(state, w, 0, index)):
            return word
        patience -= 1
        if patience < 0:
            if not leads:
                return np.uint32(STUCK)
            pause(0)


@inline
def _give_back(graph: Csr, state: Array, v: np.uint64, stack: Vertices, depth: np.uint64, waiting: np.uint64) -> int:
    """Clear the words of all that a search holds, and count those vertices and their edges."""
    stack[depth], work = v, 0
    for held in (view(stack, 0, depth + np.uint64(1)), view(stack, waiting, len(stack))):
        for w in held:
            state[w] = 0
            work += 1 + degree(graph, w)
    return work


@inline
def _name_component(state: Array, root: np.uint64, others: Vertices, flag: int) -> np.uint32:
    """Give an SCC's words its smallest vertex, which spares `labels.py` two passes."""
    smallest = np.uint32(root)
    for v in others:
        state[v] = root | np.uint64(flag)
        smallest = min(smallest, v)
    if smallest != root:
        for v in others:
            state[v] = smallest | flag
    state[root] = smallest | flag
    return smallest


@inline
def _name_the_rest(state: Array) -> None:
    smallest = np.uint64(0)
    while state[smallest] >= DONE:
        smallest += np.uint64(1)
    for v in range(smallest, np.uint64(len(state))):
        state[v] = state[v] if state[v] >= DONE else np.uint32(smallest | np.uint64(DONE))


@inline
def next_root(graph: Csr, state: Array, batch: Vertices, i: int, look_ahead: bool) -> int:
    """`batch[i]`. With `look_ahead`, later roots' first neighbours are on their way, since most SCCs are small."""
    if look_ahead and i + _AHEAD < len(batch):
        later, sooner = (
            neighbours(graph, batch[np.uint64(i + _AHEAD)]),
            neighbours(graph, batch[np.uint64(i + _AHEAD // 2)]),
        )
        if len(later):
            prefetch(state, later[0])
            prefetch(graph.indptr, later[0])
        if len(sooner):
            prefetch(graph.indices, graph.indptr[sooner[0]])
    return batch[np.uint64(i)]


@inline
def explore(
    graph: Csr, state: Array, root: int, first: int, path: Path, look_ahead: bool, mode: int, territory: Territory
) -> tuple[int, int]:
    """Search from `root`, whose word is already `first`, the lowest of this thread's indices.

    Returns how many vertices it resolved; and `IN_RANGE`, a bound on the ways out that it saw, or `TOGETHER`, the work
    that it gave back. `mode` is a constant, so the compiler keeps only its branches.
    """
    indptr, indices, stack, one = graph.indptr, graph.indices, path.vertices, np.uint64(1)
    end_of_stack = np.uint64(len(stack))
    depth, waiting, resolved, exits = np.uint64(0), end_of_stack, 0, 0
    v, low, index = np.uint64(root), np.uint32(first), np.uint32(first)
    last_exit = np.uint32(0)  # the vertices on the path with an index up to this one have a way out
    edge, end = np.uint64(indptr[v]), np.uint64(indptr[v + one])
    while True:
        while edge < end:
            w = np.uint64(indices[edge])
            edge += one
            if mode == TOGETHER and not look_ahead and not bitmap.has(territory.alive, w):
                continue  # a bit stays in cache where a word does not
            word = state[w]
            # Another thread's word may be read late, but only a final one is trusted.
            trusted = (word >= DONE) | (np.uint32(word - first) <= np.uint32(index - first))
            if word != 0 if mode == ALONE else trusted:
                low = min(low, word)
                continue
            if mode == TOGETHER:
                held = np.int64(index - first) + 1
                word = (
                    _claim(state, w, index + 1, held, first == FIRST_INDEX) if held < len(stack) else np.uint32(STUCK)
                )
                if word == STUCK:
                    return resolved, _give_back(graph, state, v, stack, depth, waiting)
                if word:
                    continue
            if mode == IN_RANGE and (word or not territory.start <= np.int64(w) < territory.stop):
                bitmap.add(territory.border, v)
                last_exit, exits = index, exits + 1
                continue
            prefetch(indices, indptr[indices[min(edge, end - one)]])  # the next neighbour may be entered soon
            _suspend(path, depth, v, low, edge, end)
            depth += one
            index = np.uint32(index + 1)
            v, low = w, index
            state[v] = index
            edge, end = np.uint64(indptr[v]), np.uint64(indptr[v + one])
            if look_ahead:
                _look_down(graph, state, edge, end)

        if low != state[v]:
            if mode == ALONE and index - first + 1 + resolved == territory.unresolved and low == first:
                _name_the_rest(state)  # all that is left is held, and leads back to the root
                return territory.unresolved, 0
            waiting -= one
            stack[waiting] = v
        elif index == low and not (mode == IN_RANGE and last_exit >= low):
            state[v] = v | np.uint64(DONE)
            index, resolved = np.uint32(low - 1), resolved + 1
        else:
            is_open = mode == IN_RANGE and last_exit >= low
            others = view(stack, waiting, waiting + np.uint64(index - low))
            smallest = _name_component(state, v, others, OPEN if is_open else DONE)
            waiting += np.uint64(len(others))
            if is_open:
                bitmap.add(territory.heads, smallest)
                if depth:
                    bitmap.add(territory.border, stack[depth - one])
                last_exit, exits = np.uint32(low - 1), exits + 1
            else:
                resolved += len(others) + 1
            index = np.uint32(low - 1)

        if depth == 0:
            for at in range(waiting, end_of_stack):
                state[stack[at]] = STUCK
            return resolved, exits
        depth -= one
        _look_up(graph, state, path, depth)
        v, parents_low, edge, end = _resume(graph, path, depth)
        low = min(low, parents_low)


@kernel
def _search_all(
    graph: Csr, state: Array, roots: Bitmap, unresolved: int, path: Path, look_ahead: bool, descending: bool
) -> int:
    if look_ahead:  # as a constant, so that the other search has the registers to itself
        return _search_each(graph, state, roots, unresolved, path, True, descending)
    return _search_each(graph, state, roots, unresolved, path, False, descending)


@inline
def _search_each(
    graph: Csr, state: Array, roots: Bitmap, unresolved: int, path: Path, look_ahead: bool, descending: bool
) -> int:
    room, resolved = scratch(BLOCK, np.uint32), 0
    for start in range(0, len(roots), BLOCK_WORDS):
        batch = expand_in_order(roots, start, min(start + BLOCK_WORDS, len(roots)), room, descending)
        for i in range(len(batch)):
            root = next_root(graph, state, batch, i, look_ahead)
            if state[root] == 0:
                state[root] = FIRST_INDEX
                everything = Territory(0, len(state), unresolved - resolved, roots, roots, roots)
                resolved += explore(graph, state, root, FIRST_INDEX, path, look_ahead, ALONE, everything)[0]
                if resolved == unresolved:
                    return resolved
    return resolved


@parallel(BLOCK_WORDS)
def _release(start: int, stop: int, alive: Bitmap, state: Array) -> None:
    for v in expand(alive, start, stop, scratch(BLOCK, np.uint32)):
        if state[v] >= DONE:
            bitmap.discard(alive, v)
        else:
            state[v] = 0
