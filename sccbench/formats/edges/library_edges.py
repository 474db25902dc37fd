"""The edges of a NetworkX or igraph graph, whether a caller made it or that library read it from a file."""

import re
import tempfile
import warnings
from itertools import chain
from typing import Any

import numpy as np

from sccbench.arrays import Array, Vertices
from sccbench.errors import InputError
from sccbench.formats.edges.edge_arrays import Edges

# Only labels hold other bytes, and igraph aborts the process on those that are not UTF-8.
_TO_ASCII = bytes(range(128)) + b"x" * 128


def of_networkx(graph: Any) -> Edges:
    number = {node: v for v, node in enumerate(graph.nodes)}
    ends = np.fromiter((number[end] for edge in graph.edges() for end in edge), np.uint32)
    ids = np.fromiter(number, object, len(number))
    return Edges(len(ids), two_columns(ends), ids, symmetric=not graph.is_directed())


def columns_of_igraph(graph: Any) -> list[Vertices]:
    return two_columns(np.fromiter(chain.from_iterable(graph.get_edgelist()), np.uint32))


def two_columns(ends: Array) -> list[Vertices]:
    return [ends[::2].copy(), ends[1::2].copy()]


def parse_with_igraph(name: str, kind: str, data: bytes) -> Any:
    import igraph

    with tempfile.TemporaryFile() as file, warnings.catch_warnings(action="ignore"):  # all about attributes
        file.write(data.translate(_TO_ASCII))
        file.seek(0)
        try:
            return igraph.Graph.Read(file, format=kind)
        except (igraph.InternalError, NotImplementedError, ValueError) as error:
            reason = re.sub(r"^Error at \S+ | -- .*$", "", str(error))
            raise InputError(f"{name}: igraph cannot read it: {reason}") from error
