"""Tarjan's depth-first search, iterative, with one word of state per vertex.

The word of a vertex under search is its index, or its low-link. A resolved word is larger than any index, so one
minimum finds the low-link. The search path and the finished vertices that await their root share an array, from either
end.

`STUCK` marks a vertex that reaches a *core*, a set that is known to be strongly connected. A search that meets one ends
there, since all that it holds reaches the core too, and marks all of that as stuck. So it reads few edges.

The search stops early once it holds all that is left in one SCC, as Tarjan and Zwick suggest (2024).

`explore` is the search. Here it runs alone; `concurrent_tarjan.py` and `ranges.py` run it on several threads.
"""

from typing import NamedTuple

import numpy as np

from sccbench.arrays import Array, Bitmap, Csr, Uint32s, Vertices
from sccbench.graph import bitmap
from sccbench.graph.bitmap import BLOCK, BLOCK_WORDS, expand_in_order
from sccbench.graph.csr import neighbours
from sccbench.jit import (
    atomic_load,
    compare_and_swap,
    helper,
    inline,
    kernel,
    parallel,
    pause,
    popcount,
    prefetch,
    scratch,
    view,
)
from sccbench.kernels.state.edge_sample import CACHED
from sccbench.kernels.state.run import DONE, Run

STUCK = 1
FIRST_INDEX = STUCK + 1
OPEN = 1 << 30  # with a member's number: an SCC of one range that has a way out of it, and so may be part of more
LEADING, HELPING, IN_RANGE = range(3)  # how a search treats the vertices that may be another thread's

FRAME = 2  # words for a vertex on the path: the low 32 bits of the bounds of the edges that it has left
_LOWERED = 1 << 31  # on a vertex of the path: its word is a low-link below its own index
_AHEAD = 8  # path entries to prefetch, and half the neighbours; more gained nothing
_PATIENCE = 20_000  # looks, of about a nanosecond each, at a vertex that another helper holds
_FOLLOWED = 4  # with nothing to show for it, a helper follows the leader for one part in this many of its room
_YIELDS, _NAP = 16, 50  # and then microseconds of sleep; spinning would slow a leader that shares the core
_GIVE_WAY = FIRST_INDEX  # in place of a word: the helper must give back all that it holds


class Path(NamedTuple):
    """Room for a search: a word and a frame for each vertex that it may hold."""

    vertices: Vertices
    frames: Uint32s


class Territory(NamedTuple):
    """What a search may enter, and where one `IN_RANGE` records the ways out."""

    start: int
    stop: int
    unresolved: int  # for a search `LEADING`
    leaders_words: Array  # for a search `HELPING`, which has words of its own
    border: Bitmap  # the vertices with an edge to another range's unresolved vertex, or to an open SCC
    heads: Bitmap  # one member of each open SCC


def search(run: Run) -> None:
    """Resolve all that is left, on one thread. Unresolved words must be 0."""
    run.resolved += search_within(run, path_in(run.queue))[0]


def search_within(run: Run, path: Path) -> tuple[int, int]:
    """Search from every unresolved vertex until `path` is full. Returns how many it resolved, and the core or -1."""
    descending = run.graph.vertices > CACHED and run.sample.descending
    search_all = _search_all_looking_ahead if looks_ahead(run) else _search_all
    return tuple(search_all(run.forward, run.state, run.alive, run.remaining, path, descending))


def path_in(room: Vertices) -> Path:
    return Path(room, np.empty(FRAME * len(room), np.uint32))


def looks_ahead(run: Run) -> bool:
    """Whether it pays to prefetch the neighbours of each vertex entered. Where ids are local it is wasted."""
    return run.graph.vertices > CACHED and run.sample.misses_cache


def release(run: Run, helpers_words: Array | None = None) -> Bitmap:
    """After a search that may have left vertices unresolved: bring the run up to date, and clear their words.

    Returns those that were stuck.
    """
    stuck, others = np.empty_like(run.alive), run.state if helpers_words is None else helpers_words
    run.resolved = run.graph.vertices - _release(run.team, len(stuck), run.alive, run.state, others, stuck)
    return stuck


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
        prefetch(graph.indices, path.frames[np.uint64(FRAME) * above])
        prefetch(state, _vertex(path.vertices[above]))


@inline
def _vertex(entry: np.uint32) -> np.uint64:
    return np.uint64(entry) & np.uint64(_LOWERED - 1)


@inline
def _suspend(path: Path, depth: np.uint64, v: np.uint64, is_lowered: bool, edge: np.uint64, end: np.uint64) -> None:
    frame = view(path.frames, np.uint64(FRAME) * depth, np.uint64(FRAME) * (depth + np.uint64(1)))
    path.vertices[depth], frame[0], frame[1] = v | np.uint64(is_lowered) * np.uint64(_LOWERED), edge, end


@inline
def _resume(graph: Csr, path: Path, depth: np.uint64) -> tuple[np.uint64, bool, np.uint64, np.uint64]:
    frame = view(path.frames, np.uint64(FRAME) * depth, np.uint64(FRAME) * (depth + np.uint64(1)))
    v, edge, end = _vertex(path.vertices[depth]), np.uint64(frame[0]), np.uint64(frame[1])
    if len(graph.indices) >= 2**32:  # no list is that long, so its start gives back the high bits
        start = np.uint64(graph.indptr[v])
        edge, end = start + np.uint32(edge - start), start + np.uint32(end - start)
    return v, path.vertices[depth] >= _LOWERED, edge, end


@inline
def _is_known(word: np.uint32, first: int, index: np.uint32, mode: int) -> bool:
    """Whether a word is final, or this search's own. Another thread's may be read late, so no other is trusted."""
    if mode == LEADING:
        return bool(word > STUCK)
    return bool((word >= DONE) | (np.uint32(word - first) <= np.uint32(index - first)))


@inline
def _claim(state: Array, w: np.uint64, index: int) -> np.uint32:
    """Enter w once no other helper holds it. Returns 0 if it entered, or w's final word, or `_GIVE_WAY`."""
    for _ in range(_PATIENCE):
        word = atomic_load(state, w)
        if word >= DONE or (word == 0 and compare_and_swap(state, w, 0, index)):
            return word
    return np.uint32(_GIVE_WAY)


@inline
def _outcome(leaders_words: Array, w: np.uint64) -> np.uint32:
    """Wait for the leader to be done with w. It waits for no one, so that ends. `_GIVE_WAY` if it gave w up."""
    looks = 0
    while STUCK < atomic_load(leaders_words, w) < DONE:
        looks += 1
        pause(0 if looks < _YIELDS else _NAP)
    word = atomic_load(leaders_words, w)
    return word if word == STUCK or word >= DONE else np.uint32(_GIVE_WAY)


@helper
def _leave_core(state: Array, path: Vertices, waiting: Vertices) -> int:
    """Clear the words that a suspended search holds, but for its largest strongly connected piece, which gets stuck.

    Returns a member of that.
    """
    member, first, last = 0, 0, -1
    end = low = FIRST_INDEX + len(path) + len(waiting) - 1
    for depth in range(len(path) - 1, -1, -1):
        word = int(np.int64(state[_vertex(path[depth])]))
        if path[depth] < _LOWERED and word <= low:
            if end - word > last - first:
                member, first, last = int(np.int64(path[depth])), word, end
            end = word - 1
        low = min(low, word)
    for held in (path, waiting):
        for entry in held:
            state[_vertex(entry)] = STUCK if first <= state[_vertex(entry)] <= last else 0
    return member


@inline
def _let_go(state: Array, held: Vertices, is_stuck: bool, mode: int, leaders_words: Array) -> None:
    for entry in held:
        state[_vertex(entry)] = STUCK if mode == LEADING else 0
        if mode == HELPING and is_stuck:
            compare_and_swap(leaders_words, _vertex(entry), 0, STUCK)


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

    Returns how many vertices it resolved, and a second number. `IN_RANGE` that is a bound on the ways out that it saw.
    `HELPING` it is how many vertices it gave back. `LEADING` it is 0, or if the path filled, 1 more than a member of
    the core that it left. `mode` is a constant, so the compiler keeps only its branches.
    """
    indptr, indices, stack, one = graph.indptr, graph.indices, path.vertices, np.uint64(1)
    end_of_stack = np.uint64(len(stack))
    depth, waiting, resolved, exits, followed = np.uint64(0), end_of_stack, 0, 0, 0
    v, low, index = np.uint64(root), np.uint32(first), np.uint32(first)
    own = low  # v's index; or 0, once `low` is known to be below it
    last_exit = np.uint32(0)  # the vertices on the path with an index up to this one have a way out
    edge, end = np.uint64(indptr[v]), np.uint64(indptr[v + one])
    while True:
        # A loop of its own, so that the compiler gives the registers to the edges that lead nowhere new.
        w, word = v, np.uint32(DONE)
        while edge < end:
            if mode == HELPING:  # from the other end of each list, so that it soon parts from the leader
                end -= one
                w = np.uint64(indices[end])
            else:
                w = np.uint64(indices[edge])
                edge += one
            word = state[w]
            if not _is_known(word, first, index, mode):
                if mode != HELPING or territory.leaders_words[w] < DONE:
                    break
                word = np.uint32(DONE)
            low = min(low, word)

        if not _is_known(word, first, index, mode):
            if mode == IN_RANGE and (word or not territory.start <= np.int64(w) < territory.stop):
                bitmap.add(territory.border, v)
                last_exit, exits = index, exits + 1
                continue
            if mode == HELPING:
                word = territory.leaders_words[w]
                if STUCK < word < DONE:  # going where the leader is can help it, but only while that resolves something
                    followed += 1
                    word = (
                        np.uint32(0)
                        if followed < len(stack) // _FOLLOWED + resolved
                        else _outcome(territory.leaders_words, w)
                    )
                if word == 0:
                    word = _claim(state, w, index + 1) if depth + one < waiting else np.uint32(_GIVE_WAY)
                if word >= DONE:
                    continue
            state[v] = low
            _suspend(path, depth, v, low != own, edge, end)
            depth += one
            if mode != IN_RANGE and (word or depth == waiting):
                break
            sibling = max(edge + one, end) - one if mode == HELPING else min(edge, end - one)
            prefetch(indices, indptr[indices[sibling]])  # it may be entered soon
            index = np.uint32(index + 1)
            v, low, own = w, index, index
            state[v] = index
            edge, end = np.uint64(indptr[v]), np.uint64(indptr[v + one])
            if look_ahead:
                _look_down(graph, state, edge, end)
            continue

        if low != own:
            if mode == LEADING and index - first + 1 + resolved == territory.unresolved and low == first:
                _name_the_rest(state)  # all that is left is held, and leads back to the root
                return territory.unresolved, 0
            waiting -= one
            stack[waiting] = v
        elif index == low and not (mode == IN_RANGE and last_exit >= low):
            state[v] = v | np.uint64(DONE)
            if mode == HELPING:
                compare_and_swap(territory.leaders_words, v, 0, v | np.uint64(DONE))
            index, resolved = np.uint32(low - 1), resolved + 1
        else:
            is_open = mode == IN_RANGE and last_exit >= low
            others = view(stack, waiting, waiting + np.uint64(index - low))
            smallest = _name_component(state, v, others, OPEN if is_open else DONE)
            waiting += np.uint64(len(others))
            if mode == HELPING:
                compare_and_swap(territory.leaders_words, v, 0, smallest | DONE)
                for other in others:
                    compare_and_swap(territory.leaders_words, other, 0, smallest | DONE)
            if is_open:
                bitmap.add(territory.heads, smallest)
                if depth:
                    bitmap.add(territory.border, _vertex(stack[depth - one]))
                last_exit, exits = np.uint32(low - 1), exits + 1
            else:
                resolved += len(others) + 1
            index = np.uint32(low - 1)

        if depth == 0:
            return resolved, exits
        depth -= one
        _look_up(graph, state, path, depth)
        v, is_lowered, edge, end = _resume(graph, path, depth)
        low, own = min(low, state[v]), np.uint32(0) if is_lowered else state[v]

    on_path, finished = view(stack, 0, depth), view(stack, waiting, end_of_stack)
    if mode == LEADING and not word:
        return resolved, 1 + _leave_core(state, on_path, finished)
    _let_go(state, on_path, word == STUCK, mode, territory.leaders_words)
    _let_go(state, finished, word == STUCK, mode, territory.leaders_words)
    return resolved, 0 if word == STUCK else len(on_path) + len(finished)


@kernel
def _search_all(
    graph: Csr, state: Uint32s, roots: Bitmap, unresolved: int, path: Path, descending: bool
) -> tuple[int, int]:
    return _lead_from_all(graph, state, roots, unresolved, path, False, descending)


@kernel
def _search_all_looking_ahead(
    graph: Csr, state: Uint32s, roots: Bitmap, unresolved: int, path: Path, descending: bool
) -> tuple[int, int]:
    return _lead_from_all(graph, state, roots, unresolved, path, True, descending)


@inline
def _lead_from_all(
    graph: Csr, state: Uint32s, roots: Bitmap, unresolved: int, path: Path, look_ahead: bool, descending: bool
) -> tuple[int, int]:
    room, resolved = scratch(BLOCK, np.uint32), 0
    for start in range(0, len(roots), BLOCK_WORDS):
        batch = expand_in_order(roots, start, min(start + BLOCK_WORDS, len(roots)), room, descending)
        done, core = lead(graph, state, batch, unresolved - resolved, path, look_ahead)
        resolved += done
        if core >= 0 or resolved == unresolved:
            return resolved, core
    return resolved, -1


@helper
def lead(graph: Csr, state: Array, roots: Vertices, unresolved: int, path: Path, look_ahead: bool) -> tuple[int, int]:
    """Search from each of `roots`, heeding no other thread. Returns how many it resolved, and the core or -1."""
    if look_ahead:  # as a constant, so that the other search has the registers to itself
        return _lead(graph, state, roots, unresolved, path, True)
    return _lead(graph, state, roots, unresolved, path, False)


@inline
def _lead(graph: Csr, state: Array, roots: Vertices, unresolved: int, path: Path, look_ahead: bool) -> tuple[int, int]:
    resolved, unused = 0, scratch(1, np.uint64)
    for i in range(len(roots)):
        root = next_root(graph, state, roots, i, look_ahead)
        if state[root] == 0:
            state[root] = FIRST_INDEX
            everything = Territory(0, len(state), unresolved - resolved, state, unused, unused)
            done, past_core = explore(graph, state, root, FIRST_INDEX, path, look_ahead, LEADING, everything)
            resolved += done
            if past_core:
                return resolved, past_core - 1
    return resolved, -1


@parallel(BLOCK_WORDS)
def _release(start: int, stop: int, alive: Bitmap, state: Uint32s, others: Uint32s, stuck: Bitmap) -> int:
    """Of two final words for a vertex the smaller is right; `concurrent_tarjan.py` says why."""
    left = 0
    for at in range(start, stop):
        stuck[at] = 0
        if not alive[at]:
            continue
        own = view(state, 64 * at, min(64 * at + 64, len(state)))
        theirs, in_all, in_any = view(others, 64 * at, 64 * at + len(own)), np.uint32(DONE), np.uint32(0)
        for i in range(np.uint64(len(own))):
            name = np.uint32(min(np.uint32(own[i] ^ DONE), np.uint32(theirs[i] ^ DONE)) ^ DONE)
            own[i] = name if name >= DONE else own[i]
            in_all, in_any = np.uint32(in_all & own[i]), np.uint32(in_any | own[i])
        if in_all:
            alive[at] = 0
        elif in_any:
            open_bits = stuck_bits = np.uint64(0)
            for i in range(np.uint64(len(own))):
                open_bits |= np.uint64(own[i] < DONE) << i
                stuck_bits |= np.uint64(own[i] == STUCK) << i
                own[i] = own[i] if own[i] >= DONE else np.uint32(0)
            alive[at], stuck[at] = open_bits, stuck_bits
        left += popcount(alive[at])
    return left
