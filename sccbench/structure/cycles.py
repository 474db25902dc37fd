"""A short cycle, in linear time. The shortest of all would take a search from every vertex.

Two vertices with edges both ways are found if there are any. Otherwise each SCC gives the shortest cycle through its
vertex of most successors, and the shortest of those is cut at any chord.
"""

import numbers

import numpy as np

from sccbench.arrays import Array, Csr, Int32s, Uint32s, Vertices
from sccbench.errors import UsageError
from sccbench.graph import Graph
from sccbench.graph.csr import degree, neighbours
from sccbench.jit import kernel
from sccbench.kernels.state.components import Components

_NONE = 2**32 - 1


def vertex_called(graph: Graph, name: object) -> int:
    ids, name = graph.ids, name.item() if isinstance(name, np.generic) else name
    if ids.dtype == object or not isinstance(name, str | numbers.Real):
        found = np.flatnonzero([own == name for own in ids.tolist()])
    else:
        found = np.flatnonzero(ids == name)
    if not len(found):
        raise UsageError(f"the graph has no vertex {name!r}. Its first ids are {ids[:3].tolist()}.")
    return int(found[0])


def shortest_through(graph: Graph, vertex: int) -> Vertices:
    """It starts at `vertex`, and is empty if there is none."""
    return _shortest_from(graph, np.zeros(graph.vertices, np.int32), np.array([vertex], np.uint32))


def short_cycle(components: Components) -> Vertices:
    """It starts at its smallest vertex, and is empty if there is none."""
    graph = components.graph
    if components.count == graph.vertices:
        return np.empty(0, np.uint32)
    v, w = _mutual_pair(graph.forward, components.labels, np.zeros(graph.vertices, np.uint32))
    if v != w:
        return np.array([v, w], np.uint32)
    hubs = np.full(components.count, _NONE, np.uint32)
    _find_hubs(graph.forward, components.labels, hubs)
    cycle = _shortest_from(graph, components.labels, hubs[components.sizes > 1])
    places = np.full(graph.vertices, _NONE, np.uint32)
    places[cycle] = np.arange(len(cycle))
    first, last = _shortest_chord(graph.forward, cycle, places)
    cycle = cycle[first : last + 1]
    return np.roll(cycle, -cycle.argmin())


def _shortest_from(graph: Graph, labels: Array, roots: Vertices) -> Vertices:
    parents, queue = np.full(graph.vertices, _NONE, np.uint32), np.empty(graph.vertices, np.uint32)
    return queue[: _search(graph.forward, labels, roots, parents, queue)]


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


@kernel
def _find_hubs(graph: Csr, labels: Int32s, hubs: Vertices) -> None:
    for v in range(len(labels)):
        hub = hubs[labels[v]]
        if hub == _NONE or degree(graph, v) > degree(graph, hub):
            hubs[labels[v]] = v


@kernel
def _search(graph: Csr, labels: Int32s, roots: Vertices, parents: Vertices, queue: Vertices) -> int:
    """Breadth first from each root, among its label. Leaves the best cycle in `queue`, and returns its length."""
    shortest, closer = len(labels) + 1, np.uint32(_NONE)
    for root in roots:
        queue[0], parents[root], head, tail, length = root, root, 0, 1, 1
        while head < tail and length < shortest:
            level_end = tail
            while head < level_end and length < shortest:
                v = queue[head]
                for w in neighbours(graph, v):
                    if w == root:
                        shortest, closer = length, v
                    elif parents[w] == _NONE and labels[w] == labels[root]:
                        parents[w], queue[tail] = v, w
                        tail += 1
                head += 1
            length += 1
    if closer == _NONE:
        return 0
    for place in range(shortest - 1, -1, -1):
        queue[place], closer = closer, parents[closer]
    return shortest


@kernel
def _shortest_chord(graph: Csr, cycle: Vertices, places: Uint32s) -> tuple[int, int]:
    """The places between which an edge leads back. A shortest path has none that skips ahead."""
    first, last = 0, len(cycle) - 1
    for place in range(len(cycle)):
        for w in neighbours(graph, cycle[place]):
            if 0 < place - np.int64(places[w]) < last - first:
                first, last = places[w], place
    return first, last
