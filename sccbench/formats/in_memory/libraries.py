"""The graphs of NetworkX, igraph and rustworkx. Each keeps its own vertices, in its own order."""

from collections.abc import Callable
from typing import Any

import numpy as np

from sccbench.formats.edges.edge_arrays import Edges
from sccbench.formats.edges.library_edges import columns_of_igraph, of_networkx, two_columns


def reader_for(source: object) -> Callable[[Any], Edges] | None:
    kind = type(source)
    if hasattr(kind, "is_directed") and hasattr(source, "nodes"):
        return of_networkx
    if hasattr(kind, "get_edgelist") and hasattr(kind, "vcount"):
        return _of_igraph
    if hasattr(kind, "edge_list") and hasattr(kind, "node_indices"):
        return _of_rustworkx
    return None


def _of_igraph(graph: Any) -> Edges:
    names = np.fromiter(graph.vs["name"], object) if "name" in graph.vs.attributes() else None
    return Edges(graph.vcount(), columns_of_igraph(graph), names, symmetric=not graph.is_directed())


def _of_rustworkx(graph: Any) -> Edges:
    """The ids are its node indices, which have gaps where nodes were removed."""
    indices, ends = np.array(graph.node_indices(), np.int64), np.array(graph.edge_list(), np.int64).ravel()
    number = np.empty(indices.max(initial=-1) + 1, np.uint32)
    number[indices] = np.arange(len(indices))
    return Edges(len(indices), two_columns(number[ends]), indices, symmetric=not hasattr(graph, "predecessors"))
