"""What people want SCCs for: the largest one as a graph, and the condensation."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sccbench.arrays import Array, Csr
from sccbench.graph import Graph, bitmap, csr, induced
from sccbench.graph.csr import neighbours
from sccbench.jit import Team, kernel


class Condensation(NamedTuple):
    """`labels` maps the graph's vertices to those of `dag`. Every edge of `dag` goes forward in `order`."""

    dag: Graph
    labels: NDArray[np.int32]
    order: NDArray[np.int32]


def largest_component(team: Team, graph: Graph, labels: Array) -> Graph:
    vertices = np.flatnonzero(labels == np.bincount(labels, minlength=1).argmax()).astype(np.uint32)
    keep = bitmap.of(graph.vertices, vertices)
    rows = induced.subgraph(team, graph.forward, keep, vertices, induced.offsets(team, graph.forward, keep, vertices))
    return Graph(rows, f"largest SCC of {graph.name}", graph.ids[vertices])


def condensation(team: Team, graph: Graph, count: int, labels: Array) -> Condensation:
    components = labels.view(np.uint32)
    tails, heads = np.repeat(components, np.diff(graph.indptr)), components[graph.indices]
    between = tails != heads
    columns = [tails[between], heads[between]]
    del tails, heads
    dag = Graph(csr.from_edges(team, count, columns)[0], f"condensation of {graph.name}")
    order = np.empty(count, np.int32)
    _sort_topologically(dag.forward, np.bincount(dag.indices, minlength=count), order)
    return Condensation(dag, labels, order)


@kernel
def _sort_topologically(dag: Csr, in_degrees: Array, order: Array) -> None:
    """Kahn's algorithm, with `order` as its queue."""
    tail = 0
    for v in range(len(order)):
        if in_degrees[v] == 0:
            order[tail] = v
            tail += 1
    for head in range(len(order)):
        for w in neighbours(dag, order[head]):
            in_degrees[w] -= 1
            if in_degrees[w] == 0:
                order[tail] = w
                tail += 1
