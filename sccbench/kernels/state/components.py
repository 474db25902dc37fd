"""A graph's SCCs, their sizes, and the largest of them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sccbench.arrays import Array, Bitmap, Int32s, Int64s, Rows, Uint32s, Vertices
from sccbench.graph import Graph, bitmap, induced
from sccbench.graph.bitmap import BLOCK, BLOCK_WORDS
from sccbench.jit import Team, atomic_add, kernel, parallel, scratch, view
from sccbench.kernels.state.labels import dense_labels
from sccbench.kernels.state.run import Run
from sccbench.kernels.state.zeroed_arrays import zeros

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

    def top(self, most: int, shown: int) -> dict[int, Vertices]:
        """The labels of the largest SCCs, by falling size and then rising label, each with its first vertices."""
        most = min(most, self.count)
        keys = -(self.sizes[: self.count].astype(np.int64) << 32) + np.arange(self.count)
        chosen = np.sort(np.partition(keys, most - 1)[:most] if most else keys[:0]) & 0xFFFFFFFF
        rows = np.full(self.count, -1, np.int32)
        rows[chosen] = np.arange(most)
        members, filled = np.empty((most, shown), np.uint32), np.zeros(most, np.int64)
        _list_first_members(self.labels, rows, members, filled)
        return {label: members[row, : filled[row]] for row, label in enumerate(chosen.tolist())}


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
        atomic_add(sizes, held[slot], tallies[slot])


@parallel(4 * BLOCK_WORDS)
def _select(start: int, stop: int, labels: Int32s, label: int, members: Bitmap) -> None:
    for word in range(start, stop):
        own, bits = view(labels, 64 * word, min(64 * word + 64, len(labels))), np.uint64(0)
        for i in range(np.uint64(len(own))):
            bits |= np.uint64(own[i] == label) << i
        members[word] = bits


@kernel
def _list_first_members(labels: Int32s, rows: Int32s, members: Rows[Uint32s], filled: Int64s) -> None:
    for v in range(len(labels)):
        row = rows[labels[v]]
        if row >= 0 and filled[row] < members.shape[1]:
            members[row, filled[row]] = v
            filled[row] += 1
