"""A graph's SCCs, their sizes, and the largest of them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sccbench.arrays import MAX_VERTICES, Array, Bitmap, Csr, Int32s, Int64s, Uint32s, Vertices
from sccbench.graph import Graph, bitmap, csr, induced
from sccbench.graph.bitmap import BLOCK, BLOCK_WORDS
from sccbench.jit import Team, atomic_add, kernel, parallel, scratch, view
from sccbench.kernels.state.labels import dense_labels
from sccbench.kernels.state.run import Run, zeros

_TALLIES = 64  # a block counts this many labels by itself, so that threads do not fight over the large SCCs


@dataclass
class Components:
    graph: Graph
    team: Team
    count: int
    labels: Array

    @classmethod
    def of(cls, run: Run) -> "Components":
        """The labels take the place of the run's state."""
        return cls(run.graph, run.team, *dense_labels(run.team, run.state))

    @cached_property
    def sizes(self) -> Array:
        """A graph with no vertices has one size, of 0."""
        sizes = zeros(self.team, max(self.count, 1))
        _count_labels(self.team, len(self.labels), self.labels, sizes)
        return sizes

    @cached_property
    def largest_label(self) -> int:
        return int(self.sizes.argmax())

    @cached_property
    def in_largest(self) -> Bitmap:
        members = bitmap.empty(len(self.labels))
        _select(self.team, len(members), self.labels, self.largest_label, members)
        return members

    def largest(self) -> Graph:
        graph, vertices = self.graph, bitmap.members(self.team, self.in_largest)
        indptr = induced.offsets(self.team, graph.forward, self.in_largest, vertices)
        rows = induced.subgraph(self.team, graph.forward, self.in_largest, vertices, indptr)
        return Graph(rows, f"largest SCC of {graph.name}", graph.ids_of(vertices))

    @cached_property
    def cyclic(self) -> Array:
        """The labels of the SCCs with more than one vertex, by falling size and then rising label."""
        labels = np.flatnonzero(self.sizes > 1)
        return labels[np.argsort(~self.sizes[labels], kind="stable")]

    def top(self, most: int, shown: int) -> dict[int, Vertices]:
        """The labels of the largest SCCs, in the same order, each with its first vertices."""
        chosen = self.cyclic[:most]
        chosen = np.append(chosen, np.flatnonzero(self.sizes == 1)[: most - len(chosen)])
        starts, vertices = self.members(chosen, shown)
        return {label: vertices[starts[row] : starts[row + 1]] for row, label in enumerate(chosen.tolist())}

    def members(self, chosen: Array, most: int = MAX_VERTICES) -> Csr:
        """A row for each of the `chosen` labels, with its vertices in ascending order."""
        starts = np.zeros(len(chosen) + 1, np.int64)
        np.cumsum(np.minimum(self.sizes[chosen], most), out=starts[1:])
        rows = np.zeros(self.count, np.uint32)  # counted from 1, so that the pages of the other labels stay untouched
        rows[chosen] = np.arange(1, len(chosen) + 1)
        vertices, ends = np.empty(starts[-1], np.uint32), np.append(0, starts[:-1])
        _list_members(self.labels, rows, starts, ends, vertices)
        return csr.frozen(starts, vertices)


@parallel(4 * BLOCK)
def _count_labels(start: int, stop: int, labels: Int32s, sizes: Uint32s) -> None:
    held, tallies = scratch(_TALLIES, np.int32), scratch(_TALLIES, np.uint32)
    for slot in range(_TALLIES):
        held[slot], tallies[slot] = 0, 0
    for label in view(labels, start, stop):
        slot = label & (_TALLIES - 1)
        if held[slot] != label:
            if tallies[slot]:
                atomic_add(sizes, held[slot], tallies[slot])
            held[slot], tallies[slot] = label, 0
        tallies[slot] += 1
    for slot in range(_TALLIES):
        if tallies[slot]:
            atomic_add(sizes, held[slot], tallies[slot])


@parallel(4 * BLOCK_WORDS)
def _select(start: int, stop: int, labels: Int32s, label: int, members: Bitmap) -> None:
    for word in range(start, stop):
        own, bits = view(labels, 64 * word, min(64 * word + 64, len(labels))), np.uint64(0)
        for i in range(np.uint64(len(own))):
            bits |= np.uint64(own[i] == label) << i
        members[word] = bits


@kernel
def _list_members(labels: Int32s, rows: Uint32s, limits: Int64s, ends: Int64s, vertices: Vertices) -> None:
    for v in range(np.uint64(len(labels))):
        row = rows[np.uint32(labels[v])]
        if ends[row] < limits[row]:
            vertices[np.uint64(ends[row])] = v
            ends[row] += 1
