"""The edges that lie on cycles: those with both ends in one SCC."""

import numpy as np

from sccbench.arrays import Csr, Int32s, Int64s, ReadOnly, Uint32s, Vertices
from sccbench.graph import csr, spill
from sccbench.graph.csr import neighbours
from sccbench.jit import parallel
from sccbench.kernels.state.components import Components

_GRAIN = 2048  # vertices; claiming a block then costs next to nothing


def inner_edges(components: Components, groups: Csr) -> Csr:
    """Those of the SCCs whose members `groups` lists. Its vertex i is `groups.indices[i]`."""
    graph, team, members = components.graph, components.team, groups.indices
    indptr, places = np.zeros(len(members) + 1, np.int64), np.empty(graph.vertices, np.uint32)
    places[members] = np.arange(len(members))
    _count(team, len(members), graph.forward, components.labels, members, indptr)
    indices = spill.empty(int(np.cumsum(indptr, out=indptr)[-1]), np.uint32, graph.vertices)
    _fill(team, len(members), graph.forward, components.labels, members, places, indptr, indices)
    return csr.frozen(indptr, indices)


@parallel(_GRAIN)
def _count(start: int, stop: int, graph: Csr, labels: Int32s, members: ReadOnly[Vertices], indptr: Int64s) -> None:
    for i in range(start, stop):
        for w in neighbours(graph, members[i]):
            indptr[i + 1] += labels[w] == labels[members[i]]


@parallel(_GRAIN)
def _fill(
    start: int,
    stop: int,
    graph: Csr,
    labels: Int32s,
    members: ReadOnly[Vertices],
    places: Uint32s,
    indptr: Int64s,
    indices: Vertices,
) -> None:
    at = indptr[start]
    for i in range(start, stop):
        for w in neighbours(graph, members[i]):
            if labels[w] == labels[members[i]]:
                indices[at] = places[w]
                at += 1
