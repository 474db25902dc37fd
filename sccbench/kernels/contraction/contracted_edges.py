"""The edges between a graph's components, written straight into their rows in two passes.

The largest component's row would be one thread's to sort, and is mostly repeats, so it is gathered in a bitmap instead.
"""

from typing import NamedTuple

import numpy as np

from sccbench.arrays import Array, Bitmap, Csr, Int32s, Int64s, Vertices
from sccbench.graph import bitmap, spill
from sccbench.graph.csr import neighbours
from sccbench.jit import atomic_add, inline, parallel, prefetch, scratch
from sccbench.kernels.state.components import Components

_GRAIN = 2048
_AHEAD = 32  # edges between asking for a target's label and needing it


class _Labelled(NamedTuple):
    graph: Csr
    labels: Int32s
    in_largest: Bitmap  # it stays in cache where the labels do not
    largest: int


class ContractedEdges:
    """Making one counts them, in `indptr`. The lists are in no order, and may hold repeats."""

    def __init__(self, components: Components) -> None:
        graph, largest = components.graph, components.largest_label
        self._team, self._vertices = components.team, graph.vertices
        self._labelled = _Labelled(graph.forward, components.labels, components.in_largest, largest)
        self.indptr, self._heads = np.zeros(components.count + 1, np.int64), bitmap.empty(components.count)
        _count(self._team, graph.vertices, self._labelled, self.indptr[1:], self._heads)
        self.indptr[largest + 1 : largest + 2] = bitmap.count(self._heads)
        np.cumsum(self.indptr, out=self.indptr)

    def indices(self) -> Array:
        indices = spill.empty(int(self.indptr[-1]), np.uint32, self._vertices)
        bitmap.members(self._team, self._heads, indices[self.indptr[self._labelled.largest] :])
        _fill(self._team, self._vertices, self._labelled, self.indptr[:-1].copy(), indices)
        return indices


@inline
def _list_heads(labelled: _Labelled, v: int, out: Vertices, at: int) -> int:
    """Count the other components that v has edges to, less most repeats. Unless `at` is -1, list them from there on."""
    graph, labels, in_largest, largest = labelled
    own = previous = np.int64(labels[v])
    count, enters_largest = 0, False
    for edge in range(np.uint64(graph.indptr[v]), np.uint64(graph.indptr[v + 1])):
        prefetch(labels, graph.indices[min(edge + np.uint64(_AHEAD), np.uint64(len(graph.indices) - 1))])
        w = graph.indices[edge]
        if bitmap.has(in_largest, w):
            enters_largest = True
        elif labels[w] != own and labels[w] != previous:
            previous = np.int64(labels[w])
            if at >= 0:
                out[np.uint64(at + count)] = previous
            count += 1
    if enters_largest and at >= 0:
        out[np.uint64(at + count)] = largest
    return count + enters_largest


@parallel(_GRAIN)
def _count(start: int, stop: int, labelled: _Labelled, sizes: Int64s, heads: Bitmap) -> None:
    graph, labels, in_largest, _ = labelled
    for v in range(start, stop):
        if bitmap.has(in_largest, v):
            for w in neighbours(graph, v):
                if not bitmap.has(in_largest, w):
                    bitmap.put(heads, labels[w])
        else:
            count = _list_heads(labelled, v, scratch(1, np.uint32), -1)
            if count:
                atomic_add(sizes, labels[v], count)


@parallel(_GRAIN)
def _fill(start: int, stop: int, labelled: _Labelled, cursors: Int64s, indices: Vertices) -> None:
    for v in range(start, stop):
        if not bitmap.has(labelled.in_largest, v):
            count = _list_heads(labelled, v, indices, -1)
            if count:
                _list_heads(labelled, v, indices, atomic_add(cursors, labelled.labels[v], count))
