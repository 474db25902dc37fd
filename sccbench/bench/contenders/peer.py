"""Other libraries' serial codes. Converting the graph, and their answer, is outside the clock.

A library may keep on its graph what a call found out, so each call gets a graph that no other has seen.
"""

import itertools
import time
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from sccbench.arrays import Array
from sccbench.bench.contenders import Outcome, Task, Trial
from sccbench.bench.entries.resolving import Entry
from sccbench.errors import CannotRun
from sccbench.graph import Graph
from sccbench.jit import Team
from sccbench.support import memory
from sccbench.support.wording import format_bytes

if TYPE_CHECKING:
    from scipy.sparse import csr_array

_CHUNK = 1 << 20  # edges at a time, as Python tuples


class Peer(NamedTuple):
    unseen: Callable[[], Any]  # its graph
    call: Callable[[Any], object]  # on that; this alone is timed
    labels: Callable[[Any], object]  # from what the call returned


def scipy_matrix(graph: Graph) -> "csr_array":
    """In float64 with 32-bit indices, which SciPy would otherwise convert to inside the clock."""
    from scipy.sparse import csr_array

    if graph.edges >= 2**31:
        raise CannotRun("SciPy's search has 32-bit offsets, and this graph has 2^31 edges or more.")
    arrays = np.ones(graph.edges), graph.indices.astype(np.int32), graph.indptr.astype(np.int32)
    return csr_array(arrays, shape=(graph.vertices, graph.vertices))


def _scipy(graph: Graph) -> Peer:
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    matrix = scipy_matrix(graph)
    return Peer(
        unseen=lambda: csr_array((matrix.data, matrix.indices, matrix.indptr), shape=matrix.shape),
        call=lambda own: connected_components(own, connection="strong"),
        labels=lambda result: result[1],
    )


def _pairs(graph: Graph) -> Array:
    return np.column_stack([np.repeat(np.arange(graph.vertices), np.diff(graph.indptr)), graph.indices])


def _igraph(graph: Graph) -> Peer:
    import igraph

    theirs = igraph.Graph(graph.vertices, _pairs(graph), directed=True)
    # The base class returns plain labels; the subclass would spend the clock on wrapping them.
    return Peer(theirs.copy, call=lambda own: igraph.GraphBase.connected_components(own, "strong"), labels=np.array)


def _networkit(graph: Graph) -> Peer:
    import networkit

    theirs = networkit.Graph(graph.vertices, directed=True)
    if graph.edges:
        theirs.addEdges(tuple(np.ascontiguousarray(column, np.uint64) for column in _pairs(graph).T))
    return Peer(
        unseen=lambda: theirs,  # what it finds stays in the algorithm's object
        call=lambda own: networkit.components.StronglyConnectedComponents(own).run(),
        labels=lambda result: np.array(result.getPartition().getVector()),
    )


def _rustworkx(graph: Graph) -> Peer:
    import rustworkx

    if graph.edges >= 2**32 - 1:
        raise CannotRun("rustworkx numbers edges in 32 bits, and this graph has more.")
    theirs: rustworkx.PyDiGraph[None, None] = rustworkx.PyDiGraph()
    theirs.add_nodes_from([None] * graph.vertices)
    pairs = _pairs(graph)
    for start in range(0, len(pairs), _CHUNK):
        theirs.add_edges_from_no_data(list(zip(*pairs[start : start + _CHUNK].T.tolist(), strict=True)))

    def labels(components: list[list[int]]) -> Array:
        out = np.full(graph.vertices, -1)
        out[list(itertools.chain(*components))] = np.repeat(np.arange(len(components)), list(map(len, components)))
        return out

    return Peer(lambda: theirs, call=rustworkx.strongly_connected_components, labels=labels)  # it keeps nothing


# With a low estimate of the bytes per edge that each needs beside our own copy.
_PEERS = {"scipy": (_scipy, 12), "igraph": (_igraph, 64), "networkit": (_networkit, 48), "rustworkx": (_rustworkx, 40)}


def prepare(entry: Entry, task: Task) -> Trial:
    convert, bytes_per_edge = _PEERS[entry.name]
    if (needed := (8 + bytes_per_edge) * task.graph.edges) > memory.budget():
        raise CannotRun(f"{entry.name}'s copy of the graph needs over {format_bytes(needed)} of memory.")
    peer = convert(task.graph)
    waiting = [peer.unseen()]  # made a turn ahead, or copying it would warm the caches for this entry alone

    def trial(team: Team, seed: int) -> Outcome:
        with task.footprint.of_this_process():
            started = time.perf_counter()
            result = peer.call(waiting[0])
            seconds = time.perf_counter() - started
        waiting.clear()
        waiting.append(peer.unseen())
        return Outcome(seconds=seconds, labels=peer.labels(result))

    return trial
