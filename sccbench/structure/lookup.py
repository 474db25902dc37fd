"""Finding a graph's vertices and edges by their ids."""

import numbers
import re

import numpy as np

from sccbench.arrays import Array, Csr, Int64s
from sccbench.errors import UsageError, suggestion
from sccbench.graph import Graph, csr
from sccbench.graph.csr import neighbours
from sccbench.jit import kernel

ABSENT = -1
_MOST_COMPARED = 100_000  # names, for a suggestion


def vertex_called(graph: Graph, name: object) -> int:
    ids, name = graph.ids, name.item() if isinstance(name, np.generic) else name
    if ids.dtype == object or not isinstance(name, str | numbers.Real):
        found = np.flatnonzero([own == name for own in ids.tolist()])
    else:
        found = np.flatnonzero(ids == name)
    if not len(found):
        are_names = isinstance(name, str) and ids.dtype.kind == "T" and len(ids) <= _MOST_COMPARED
        hint = suggestion(str(name), ids.tolist()) if are_names else ""
        raise UsageError(f"the graph has no vertex {name!r}. {hint or f'Its first ids are {ids[:3].tolist()}.'}")
    return int(found[0])


def id_written(graph: Graph, text: str) -> int | str:
    """What someone means who types `text`."""
    return int(text) if not graph.has_names and re.fullmatch(r"-?[0-9]{1,100}", text) else text


def vertices_written(graph: Graph, texts: list[str]) -> Array:
    """`ABSENT` where there is none."""
    wanted = [id_written(graph, text) for text in texts]
    found = dict.fromkeys(wanted, ABSENT)
    found.update((own, v) for v, own in enumerate(graph.ids.tolist()) if own in found)
    return np.array([found[own] for own in wanted], np.int64)


def edge_places(graph: Graph, sources: Array, targets: Array) -> Array:
    """Where each edge is in `graph.indices`, or `ABSENT`. An end may be that too."""
    places = np.full(len(sources), ABSENT, np.int64)
    _find_edges(graph.forward, sources, targets, places)
    return places


def without_edges(graph: Graph, places: Array) -> Graph:
    places = np.unique(places)
    rows = csr.frozen(graph.indptr - np.searchsorted(places, graph.indptr), np.delete(graph.indices, places))
    return Graph(rows, graph.name, graph.original_ids, graph.first_id)


@kernel
def _find_edges(graph: Csr, sources: Int64s, targets: Int64s, places: Int64s) -> None:
    for i in range(len(sources)):
        if sources[i] != ABSENT:
            own = neighbours(graph, sources[i])
            low, high = 0, len(own)
            while low < high:
                middle = (low + high) // 2
                low, high = (middle + 1, high) if own[middle] < targets[i] else (low, middle)
            if low < len(own) and own[low] == targets[i]:
                places[i] = graph.indptr[sources[i]] + low
