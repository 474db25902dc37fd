"""Tarjan's depth-first search, iterative, with one word of state per vertex.

The word of a vertex under search is its index, or its low-link. A resolved word is larger than any index, so one
minimum finds the low-link. The search path and the finished vertices that await their root share an array, from either
end. The search stops early once it holds all that is left in one SCC, as Tarjan and Zwick suggest (2024).
"""

import numpy as np

from sccbench.arrays import ONE, Array, Lists, Uint32s, Vertices
from sccbench.graph.csr import neighbours
from sccbench.jit import inline, keep_loops_rolled, kernel, prefetch, rarely, view
from sccbench.kernels.state.edge_sample import CACHED
from sccbench.kernels.state.run import DONE, Run

_LOWERED = 1 << 31  # on a vertex of the path: its word is a low-link below its own index
_AHEAD = 8  # path entries and roots to prefetch, and half the neighbours; more gained nothing


def search(run: Run) -> None:
    """Resolve all that is left, on one thread. Unresolved words must be 0."""
    is_large = run.graph.vertices > CACHED
    search_all = _search_all_looking_ahead if is_large and run.sample.misses_cache else _search_all
    cursors = np.empty(run.graph.vertices, np.uint32)
    search_all(run.graph.lists, run.state, run.queue, cursors, run.remaining, is_large and run.sample.descending)
    run.resolved = run.graph.vertices


@inline
def _explore(graph: Lists, state: Array, root: int, path: Vertices, cursors: Array, left: int, look_ahead: bool) -> int:
    """Search from `root`, and return how many of the `left` unresolved vertices remain.

    `cursors` has the low 32 bits of the next edge of each vertex on the path.
    """
    keep_loops_rolled()
    indptr, indices = graph
    v, depth, waiting = np.uint64(root), np.uint64(0), np.uint64(len(path))
    index = low = own = np.uint32(1)  # `own` is v's index; or 0, once `low` is known to be below it
    state[v] = index
    edge, end = np.uint64(indptr[v]), np.uint64(indptr[v + ONE])
    while True:
        while edge < end:
            w = np.uint64(indices[edge])
            edge += ONE
            if state[w]:
                low = min(low, state[w])
                continue
            state[v], path[depth], cursors[depth] = low, v | np.uint64(low != own) * np.uint64(_LOWERED), edge
            depth += ONE
            prefetch(indices, indptr[indices[min(edge, end - ONE)]])  # a sibling, which may be entered soon
            index = low = own = np.uint32(index + 1)
            v, state[w] = w, index
            edge, end = np.uint64(indptr[v]), np.uint64(indptr[v + ONE])
            if look_ahead:
                _look_down(graph, state, edge, end)

        if low == own:
            others = view(path, waiting, waiting + np.uint64(index - low))
            _name_component(state, v, others)
            waiting, index, left = waiting + np.uint64(len(others)), np.uint32(low - 1), left - len(others) - 1
        elif rarely(index == left) and low == 1:  # all that is left is held, and leads back to the root
            _name_the_rest(state)
            return 0
        else:
            waiting -= ONE
            path[waiting] = v

        if depth == 0:
            return left
        depth -= ONE
        _look_up(graph, state, path, cursors, depth)
        v = _vertex(path[depth])
        edge, end = np.uint64(cursors[depth]), np.uint64(indptr[v + ONE])
        edge = end - np.uint32(end - edge)  # no list has 2^32 edges, so its end gives back the high bits
        low, own = min(low, state[v]), np.uint32(0) if path[depth] >= _LOWERED else state[v]


@inline
def _vertex(entry: np.uint32) -> np.uint64:
    return np.uint64(entry) & np.uint64(_LOWERED - 1)


@inline
def _name_component(state: Array, root: np.uint64, others: Vertices) -> None:
    """Give an SCC's words its smallest vertex, which spares `labels.py` two passes."""
    keep_loops_rolled()
    smallest = np.uint32(root)
    for v in others:
        state[v], smallest = root | np.uint64(DONE), min(smallest, v)
    if smallest != root:
        for v in others:
            state[v] = smallest | DONE
    state[root] = smallest | DONE


@inline
def _name_the_rest(state: Array) -> None:
    smallest = np.uint64(0)
    while state[smallest] >= DONE:
        smallest += ONE
    for v in range(smallest, np.uint64(len(state))):
        state[v] = state[v] if state[v] >= DONE else np.uint32(smallest | np.uint64(DONE))


@inline
def _look_down(graph: Lists, state: Array, edge: np.uint64, end: np.uint64) -> None:
    """Fetch what the first neighbours will need. One of them is usually entered next, so their misses overlap."""
    keep_loops_rolled()
    prefetch(graph.indices, edge + np.uint64(16))
    for ahead in range(edge, min(end, edge + np.uint64(2 * _AHEAD))):
        prefetch(state, graph.indices[ahead])
        prefetch(graph.indptr, graph.indices[ahead])


@inline
def _look_up(graph: Lists, state: Array, path: Vertices, cursors: Array, depth: np.uint64) -> None:
    """Fetch the list that the search will return to. On a deep path it left the cache long ago."""
    if depth >= _AHEAD:
        above = depth - np.uint64(_AHEAD)
        prefetch(graph.indices, cursors[above])
        prefetch(graph.indptr, _vertex(path[above]))
        prefetch(state, _vertex(path[above]))


@inline
def _look_along(graph: Lists, state: Array, sooner: int, later: int) -> None:
    """Fetch the first neighbours of two roots to come, since most SCCs are small."""
    if 0 <= later < len(state):
        distant, near = neighbours(graph, later), neighbours(graph, sooner)
        if len(distant):
            prefetch(state, distant[0])
            prefetch(graph.indptr, distant[0])
        if len(near):
            prefetch(graph.indices, graph.indptr[near[0]])


@inline
def from_every_root(
    graph: Lists, state: Array, path: Vertices, cursors: Array, left: int, descending: bool, look_ahead: bool
) -> None:
    """`look_ahead` is a constant. It pays where a search waits for memory, and is wasted where ids are local."""
    keep_loops_rolled()
    root, step = (len(state) - 1, -1) if descending else (0, 1)
    while left:
        if state[np.uint64(root)] == 0:
            if look_ahead:
                _look_along(graph, state, root + step * _AHEAD // 2, root + step * _AHEAD)
            left = _explore(graph, state, root, path, cursors, left, look_ahead)
        root += step


@kernel
def _search_all(graph: Lists, state: Uint32s, path: Vertices, cursors: Uint32s, left: int, descending: bool) -> None:
    keep_loops_rolled()
    from_every_root(graph, state, path, cursors, left, descending, False)


@kernel
def _search_all_looking_ahead(
    graph: Lists, state: Uint32s, path: Vertices, cursors: Uint32s, left: int, descending: bool
) -> None:
    keep_loops_rolled()
    from_every_root(graph, state, path, cursors, left, descending, True)
