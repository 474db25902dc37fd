"""Short cycles, in linear time. The shortest of all would take a search from every vertex.

An SCC gives the shortest cycle through its vertex of most successors, cut at any chord.
"""

import numpy as np

from sccbench.arrays import Csr, Int32s, Int64s, Uint32s, Vertices
from sccbench.graph import Graph, csr
from sccbench.graph.csr import degree, neighbours, visit
from sccbench.jit import helper, kernel, parallel, view
from sccbench.kernels.state.components import Components


def shortest_through(graph: Graph, vertex: int) -> Vertices:
    """It starts at `vertex`, and is empty if there is none."""
    parents, queue = np.zeros(graph.vertices, np.uint32), np.empty(graph.vertices, np.uint32)
    return queue[: _search_once(graph.forward, np.zeros(graph.vertices, np.int32), vertex, vertex, parents, queue)]


def shortest_along(components: Components, source: int, target: int) -> Vertices:
    """Of an edge that lies on a cycle, or of a self-loop. It starts at `source`."""
    graph = components.graph
    parents, queue = np.zeros(graph.vertices, np.uint32), np.empty(graph.vertices, np.uint32)
    length = 0 if source == target else _search_once(graph.forward, components.labels, target, source, parents, queue)
    return np.append(np.uint32(source), queue[:length])


def short_cycle(components: Components) -> Vertices:
    """Of two vertices if any is. It starts at its smallest vertex, and is empty if there is none."""
    graph = components.graph
    if components.count == graph.vertices:
        return np.empty(0, np.uint32)
    v, w = _mutual_pair(graph.forward, components.labels, np.zeros(graph.vertices, np.uint32))
    if v != w:
        return np.array([v, w], np.uint32)
    starts, vertices = cycle_of_each(components, components.members(np.sort(components.cyclic)))
    shortest = np.diff(starts).argmin()
    return vertices[starts[shortest] : starts[shortest + 1]]


def cycle_of_each(components: Components, groups: Csr) -> Csr:
    """A row for each row of `groups`, the members of SCCs that have cycles. Each starts at its smallest vertex."""
    graph, starts = components.graph, np.zeros(len(groups.indptr), np.int64)
    parents, places = np.zeros(graph.vertices, np.uint32), np.zeros(graph.vertices, np.uint32)
    queues, cycles = np.empty_like(groups.indices), np.empty_like(groups.indices)
    arguments = graph.forward, components.labels, groups, parents, places, queues, cycles, starts[1:]
    _find_one_in_each(components.team, len(starts) - 1, *arguments)
    lengths = starts[1:].copy()
    np.cumsum(starts, out=starts)
    return csr.frozen(starts, cycles[np.repeat(groups.indptr[:-1] - starts[:-1], lengths) + np.arange(starts[-1])])


@kernel
def _mutual_pair(graph: Csr, labels: Int32s, passed: Uint32s) -> tuple[int, int]:
    """Lists ascend, and so does v, so each is read only once. Equal vertices mean that there is no pair."""
    for v in range(len(labels)):
        for w in neighbours(graph, v):
            if w > v and labels[w] == labels[v]:
                others = neighbours(graph, w)
                while passed[w] + 1 < len(others) and others[passed[w]] < v:
                    passed[w] += 1
                if others[passed[w]] == v:
                    return v, w
    return 0, 0


@parallel(1024)
def _find_one_in_each(
    start: int,
    stop: int,
    graph: Csr,
    labels: Int32s,
    groups: Csr,
    parents: Uint32s,
    places: Uint32s,
    queues: Vertices,
    cycles: Vertices,
    lengths: Int64s,
) -> None:
    """A group touches only its own vertices, and its own stretch of `queues` and `cycles`."""
    for group in range(start, stop):
        first, members = groups.indptr[group], neighbours(groups, group)
        hub, queue = members[0], view(queues, first, first + len(members))
        for v in members:
            if degree(graph, v) > degree(graph, hub):
                hub = v
        whole = view(queue, 0, _search(graph, labels, np.int64(hub), np.int64(hub), parents, queue))
        begin, end = _shortest_chord(graph, labels, whole, places)
        smallest, lengths[group] = begin, end - begin
        for place in range(begin, end):
            if whole[place] < whole[smallest]:
                smallest = place
        for step in range(end - begin):
            cycles[first + step] = whole[begin + (smallest - begin + step) % (end - begin)]


@kernel
def _search_once(graph: Csr, labels: Int32s, root: int, goal: int, parents: Uint32s, queue: Vertices) -> int:
    return _search(graph, labels, root, goal, parents, queue)


@helper
def _search(graph: Csr, labels: Int32s, root: int, goal: int, parents: Uint32s, queue: Vertices) -> int:
    """Breadth first among the root's label. Leaves in `queue` a shortest path up to `goal`, and returns its length.

    `parents` count from 1. A level is searched for a way back before it is expanded, as that takes far longer.
    """
    queue[0], parents[root], head, tail, length = root, root + 1, 0, 1, 1
    while head < tail:
        level, head = view(queue, head, tail), tail
        for i in range(len(level)):
            for w in neighbours(graph, visit(graph, level, i)):
                if w == goal:
                    v = np.int64(level[i])
                    for place in range(length - 1, -1, -1):
                        queue[place], v = v, np.int64(parents[v]) - 1
                    return length
        for i in range(len(level)):
            for w in neighbours(graph, visit(graph, level, i)):
                if labels[w] == labels[root] and not parents[w]:
                    parents[w], queue[tail] = level[i] + 1, w
                    tail += 1
        length += 1
    return 0


@helper
def _shortest_chord(graph: Csr, labels: Int32s, cycle: Vertices, places: Uint32s) -> tuple[int, int]:
    """The stretch whose last vertex has an edge back to its first. A shortest path has none that skips ahead."""
    begin, end = 0, len(cycle)
    for place in range(len(cycle)):
        places[cycle[place]] = place + 1
        for w in neighbours(graph, cycle[place]):
            back = places[w] - 1 if labels[w] == labels[cycle[0]] else -1
            if back >= 0 and place + 1 - back < end - begin:
                begin, end = back, place + 1
    return begin, end
