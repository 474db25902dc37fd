"""The graphs of NetworkX, igraph and rustworkx. Each keeps its own vertices, in its own order."""

from collections.abc import Callable
from itertools import chain
from typing import Any

import numpy as np

from sccbench.arrays import Array, Vertices
from sccbench.formats.edges import Edges


def reader_for(source: object) -> Callable[[Any], Edges] | None:
    kind = type(source)
    if hasattr(kind, "is_directed") and hasattr(source, "nodes"):
        return of_networkx
    if hasattr(kind, "get_edgelist") and hasattr(kind, "vcount"):
        return _of_igraph
    if hasattr(kind, "edge_list") and hasattr(kind, "node_indices"):
        return _of_rustworkx
    return None


def of_networkx(graph: Any) -> Edges:
    number = {node: v for v, node in enumerate(graph.nodes)}
    ends = np.fromiter((number[end] for edge in graph.edges() for end in edge), np.uint32)
    ids = np.fromiter(number, object, len(number))
    return Edges(len(ids), _two_columns(ends), ids, symmetric=not graph.is_directed())


def columns_of_igraph(graph: Any) -> list[Vertices]:
    return _two_columns(np.fromiter(chain.from_iterable(graph.get_edgelist()), np.uint32))


def _of_igraph(graph: Any) -> Edges:
    names = np.fromiter(graph.vs["name"], object) if "name" in graph.vs.attributes() else None
    return Edges(graph.vcount(), columns_of_igraph(graph), names, symmetric=not graph.is_directed())


def _of_rustworkx(graph: Any) -> Edges:
    """The ids are its node indices, which have gaps where nodes were removed."""
    indices, ends = np.array(graph.node_indices(), np.int64), np.array(graph.edge_list(), np.int64).ravel()
    number = np.empty(indices.max(initial=-1) + 1, np.uint32)
    number[indices] = np.arange(len(indices))
    return Edges(len(indices), _two_columns(number[ends]), indices, symmetric=not hasattr(graph, "predecessors"))


def _two_columns(ends: Array) -> list[Vertices]:
    return [ends[::2].copy(), ends[1::2].copy()]
