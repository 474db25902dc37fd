"""Few edges whose removal leaves no cycle. Finding the fewest is NP-hard.

The vertices are put in an order, and the edges that run backward in it are cut. Every step is serial, and the effort
is counted in steps, so the answer depends on neither the threads nor the clock.

1. The first order is that of Eades, Lin and Smyth (1993). Sinks go to the back and sources to the front. When there are
   none, the vertex whose successors most outnumber its predecessors goes to the front. The vertices wait in circular
   lists, one for each kind and surplus, so it is linear.
2. Sifting moves each vertex to where the fewest of its edges run backward. Its place is a key, with room between keys,
   so a move touches no other vertex. A new key differs from its neighbours', so ties change no edge's direction.
3. Cut edges that close no cycle are put back. A search from the edge's target looks for its source among the vertices
   between the two. If it finds none, all that it reached moves behind the source, and the edge runs forward.
"""

from typing import NamedTuple

import numpy as np

from sccbench.arrays import Array, Csr, Flags, Int32s, Int64s, Rows, Uint32s, Vertices
from sccbench.graph import building, csr
from sccbench.graph.csr import neighbours
from sccbench.graph.row_sorting import sort_in_place
from sccbench.jit import helper, inline, kernel, stop_if_abandoned, view
from sccbench.kernels.state.components import Components
from sccbench.structure.inner_edges import inner_edges

_SIFTED_EDGES = 1 << 24  # over all rounds; about a second
_FEWEST_ROUNDS, _MOST_ROUNDS = 2, 24  # of sifting; the first two gain most, and later ones next to nothing
_SEARCH_STEPS = 1 << 28  # about a second too
_SEARCH_STEPS_PER_EDGE = 4  # more, so that a large graph still gets some searching
_MOST_PASSES = 4  # what is put back frees the order to be sifted again
_SINKS, _SOURCES, _BY_SURPLUS = range(3)  # the lists, whose heads follow the vertices in `links`
_OUT, _IN = range(2)
_NEXT, _PREVIOUS = range(2)
_PLACED = -1
_LAST_KEY = 2**32 - 1


class Cut(NamedTuple):
    sources: Vertices
    targets: Vertices


def edges_to_cut(components: Components) -> Cut:
    """By source, and then by target."""
    team, groups = components.team, components.members(components.cyclic)
    graph = inner_edges(components, groups)
    edges = len(graph.indices)
    if not edges:
        return Cut(graph.indices, graph.indices)
    reverse, sources = building.transpose(team, graph), csr.sources(team, graph)
    group_of = np.repeat(np.arange(len(groups.indptr) - 1, dtype=np.uint32), np.diff(groups.indptr))
    rounds = max(_SIFTED_EDGES // edges, _FEWEST_ROUNDS)
    passes = min(max(rounds // _MOST_ROUNDS, 1), _MOST_PASSES)
    order = greedy_order(graph, reverse)
    for _ in range(passes):
        for turn in range(min(rounds, _MOST_ROUNDS)):
            stop_if_abandoned()
            order = sift(graph, reverse, order, leftwards=turn % 2 == 0)
        order = order[np.argsort(group_of[order], kind="stable")]
        is_cut = restore(graph, sources, group_of, order, _SEARCH_STEPS // passes + _SEARCH_STEPS_PER_EDGE * edges)
    return _in_the_whole_graph(groups, sources[is_cut], graph.indices[is_cut])


def _in_the_whole_graph(groups: Csr, sources: Array, targets: Array) -> Cut:
    sources, targets = groups.indices[sources], groups.indices[targets]
    order = np.argsort(sources, kind="stable")
    return Cut(sources[order], targets[order])


def greedy_order(graph: Csr, reverse: Csr) -> Vertices:
    degrees = np.column_stack([np.diff(graph.indptr), np.diff(reverse.indptr)]).astype(np.int32)
    most_out, most_in = degrees.max(axis=0).tolist()
    links = np.repeat(np.arange(len(degrees) + _BY_SURPLUS + most_in + most_out + 1, dtype=np.uint32), 2).reshape(-1, 2)
    order = np.empty(len(degrees), np.uint32)
    _place_all(graph, reverse, degrees, links, most_in, order)
    return order


@kernel
def _place_all(
    graph: Csr, reverse: Csr, degrees: Rows[Int32s], links: Rows[Uint32s], most_in: int, order: Vertices
) -> None:
    heads, front, back, highest = len(order), 0, len(order) - 1, len(links) - 1
    for v in range(len(order)):
        _enlist(links, v, _list_for(degrees, v, most_in))
    while front <= back:
        while links[highest, _NEXT] == highest and highest > heads + _BY_SURPLUS:
            highest -= 1
        if links[heads + _SINKS, _NEXT] < heads:
            v = order[back] = links[heads + _SINKS, _NEXT]
            back -= 1
        else:
            head = heads + _SOURCES if links[heads + _SOURCES, _NEXT] < heads else highest
            v = order[front] = links[head, _NEXT]
            front += 1
        _unlist(links, v)
        degrees[v, _OUT] = _PLACED
        for side in (_IN, _OUT):
            for w in neighbours(graph if side == _IN else reverse, v):
                if degrees[w, _OUT] != _PLACED:
                    degrees[w, side] -= 1
                    head = _list_for(degrees, w, most_in)
                    _unlist(links, w)
                    _enlist(links, w, head)
                    highest = max(highest, head)


@inline
def _list_for(degrees: Rows[Int32s], v: int, most_in: int) -> int:
    successors, predecessors = np.int64(degrees[v, _OUT]), np.int64(degrees[v, _IN])
    if successors and predecessors:
        return int(len(degrees) + _BY_SURPLUS + most_in + successors - predecessors)
    return len(degrees) + (_SOURCES if successors else _SINKS)


@inline
def _enlist(links: Rows[Uint32s], v: int, head: int) -> None:
    first = links[head, _NEXT]
    links[v, _NEXT], links[v, _PREVIOUS] = first, head
    links[head, _NEXT] = links[first, _PREVIOUS] = v


@inline
def _unlist(links: Rows[Uint32s], v: int) -> None:
    after, before = links[v, _NEXT], links[v, _PREVIOUS]
    links[before, _NEXT], links[after, _PREVIOUS] = after, before


def sift(graph: Csr, reverse: Csr, order: Vertices, leftwards: bool) -> Vertices:
    """Of equally good places, a vertex takes the first if `leftwards`, or else the last. That opens up new moves."""
    keys = np.empty(len(order), np.uint32)
    keys[order] = np.arange(1, len(order) + 1) * (_LAST_KEY // (len(order) + 1))
    longest = max(int(np.diff(rows.indptr).max()) for rows in (graph, reverse))
    turns = order if leftwards else order[::-1].copy()
    _move_each(graph, reverse, turns, keys, leftwards, np.empty((3, longest), np.uint32))
    return np.argsort(keys, kind="stable").astype(np.uint32)


@kernel
def _move_each(graph: Csr, reverse: Csr, order: Vertices, keys: Uint32s, leftwards: bool, room: Rows[Uint32s]) -> None:
    for v in order:
        outs = view(room[0], 0, _sorted_keys(neighbours(graph, v), keys, room[0], room[2]))
        ins = view(room[1], 0, _sorted_keys(neighbours(reverse, v), keys, room[1], room[2]))
        passed_outs, passed_ins, low, fewest = 0, 0, 0, len(outs) + len(ins) + 1
        while low < _LAST_KEY:
            next_out = int(np.int64(outs[passed_outs])) if passed_outs < len(outs) else _LAST_KEY
            next_in = int(np.int64(ins[passed_ins])) if passed_ins < len(ins) else _LAST_KEY
            high, backward = min(next_out, next_in), passed_outs + len(ins) - passed_ins
            if high - low > 1 and (backward < fewest or (backward == fewest and not leftwards)):
                keys[v], fewest = (low + high) // 2, backward
            passed_outs += next_out == high
            passed_ins += next_out != high
            low = high


@helper
def _sorted_keys(vertices: Vertices, keys: Uint32s, out: Uint32s, spare: Uint32s) -> int:
    for i in range(len(vertices)):
        out[i] = keys[vertices[i]]
    sort_in_place(view(out, 0, len(vertices)), spare)
    return len(vertices)


def restore(graph: Csr, sources: Vertices, group_of: Array, order: Vertices, steps: int) -> Flags:
    """Whether each edge is still cut. `order` has each group in one stretch, the smallest last, and is changed.

    Small groups and short stretches are the cheapest to search, so they come first.
    """
    places = np.empty_like(order)
    places[order] = np.arange(len(order))
    is_cut = places[sources] > places[graph.indices]
    cut = np.flatnonzero(is_cut)
    spans = places[sources[cut]] - places[graph.indices[cut]]
    cut = cut[np.argsort((~group_of[sources[cut]]).astype(np.uint64) << 32 | spans, kind="stable")]
    reached, queue = np.zeros(len(order), np.bool_), np.empty_like(order)
    _restore_each(graph, sources, cut, is_cut, order, places, reached, queue, steps)
    return is_cut


@kernel
def _restore_each(
    graph: Csr,
    sources: Vertices,
    cut: Int64s,
    is_cut: Flags,
    order: Vertices,
    places: Uint32s,
    reached: Flags,
    queue: Vertices,
    steps: int,
) -> None:
    for edge in cut:
        source, target = sources[edge], graph.indices[edge]
        if steps < 0:
            is_cut[edge] = places[source] > places[target]
            continue
        if places[source] < places[target]:
            is_cut[edge] = False
            continue
        queue[0], reached[target], head, tail = target, True, 0, 1
        while head < tail and not reached[source]:
            first, last = graph.indptr[queue[head]], graph.indptr[queue[head] + 1]
            for at in range(first, last):
                w = graph.indices[at]
                if not is_cut[at] and places[w] <= places[source] and not reached[w]:
                    queue[tail], reached[w] = w, True
                    tail += 1
            head, steps = head + 1, steps - (last - first)
        if not reached[source]:
            steps -= _move_behind(np.int64(places[target]), np.int64(places[source]), order, places, reached, queue)
            is_cut[edge] = False
        for i in range(tail):
            reached[queue[i]] = False


@helper
def _move_behind(first: int, last: int, order: Vertices, places: Uint32s, reached: Flags, held: Vertices) -> int:
    """Within the stretch, both kinds of vertex keep their order. The reached ones are left in `held`."""
    moved = 0
    for place in range(first, last + 1):
        v = order[place]
        if reached[v]:
            held[moved] = v
            moved += 1
        else:
            order[place - moved], places[v] = v, place - moved
    for i in range(moved):
        order[last + 1 - moved + i], places[held[i]] = held[i], last + 1 - moved + i
    return last - first
