"""The edges of a NetworkX or igraph graph."""

from itertools import chain
from typing import Any

import numpy as np

from sccbench.arrays import Array, Vertices
from sccbench.formats.edges.edge_arrays import Edges


def of_networkx(graph: Any) -> Edges:
    number = {node: v for v, node in enumerate(graph.nodes)}
    ends = np.fromiter((number[end] for edge in graph.edges() for end in edge), np.uint32)
    ids = np.fromiter(number, object, len(number))
    return Edges(len(ids), two_columns(ends), ids, symmetric=not graph.is_directed())


def columns_of_igraph(graph: Any) -> list[Vertices]:
    return two_columns(np.fromiter(chain.from_iterable(graph.get_edgelist()), np.uint32))


def two_columns(ends: Array) -> list[Vertices]:
    return [ends[::2].copy(), ends[1::2].copy()]
